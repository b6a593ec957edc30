"""Two uncertain objects near their closest approach, taken to move in straight lines."""

import math
from dataclasses import dataclass

import numpy as np

from satorbit.conjunctions.closest import separation, speed_m_s
from satorbit.conjunctions.probability import EncounterPlane
from satorbit.core.arrays import Floats
from satorbit.core.constants import GM_EARTH_M3_S2
from satorbit.core.elements import elements_from_states, orbit_axes

_TAIL_SIGMAS = 5.0


@dataclass(frozen=True)
class Encounter:
    states: Floats  # (2, 6), on inertial axes
    covariances_rtn: Floats  # (2, 6, 6), each on its own object's radial, along-track and cross-track axes
    radius_m: float

    @property
    def covariance(self) -> Floats:
        """(6, 6): of the relative state, on the states' axes. The two objects' errors are taken as independent."""
        rotations = [np.kron(np.eye(2), axes) for axes in orbit_axes(self.states)]
        first, second = (to.T @ own @ to for to, own in zip(rotations, self.covariances_rtn, strict=True))
        return first + second

    @property
    def period_s(self) -> float:
        """The shorter of the two."""
        return math.tau * math.sqrt(float(elements_from_states(self.states).a_m.min()) ** 3 / GM_EARTH_M3_S2)

    @property
    def plane(self) -> EncounterPlane:
        axes = encounter_axes(self.states)[:2]
        miss_m = axes @ separation(self.states)[:3]
        return EncounterPlane(miss_m, axes @ self.covariance[:3, :3] @ axes.T, self.radius_m)

    @property
    def reach_s(self) -> float:
        """How far from the closest approach a collision can happen, at five sigmas. After Coppola 2012."""
        axes, (sigmas_m, directions) = encounter_axes(self.states), self.plane.principal
        covariance_m2 = axes @ self.covariance[:3, :3] @ axes.T
        # Given a hit, the error along the velocity has a mean that follows from the error across it.
        slope = covariance_m2[2, :2] @ directions / sigmas_m**2
        spread_m = math.sqrt(max(covariance_m2[2, 2] - np.sum((slope * sigmas_m) ** 2), 0.0))
        shift_m = abs(slope @ (self.plane.miss_m @ directions)) + self.radius_m * math.sqrt(1.0 + slope @ slope)
        speed = float(speed_m_s(self.states))
        return float(shift_m + _TAIL_SIGMAS * spread_m) / speed if speed else math.inf


def encounter_axes(states: Floats) -> Floats:
    """Rows: towards the second object at the closest approach, across that, and along the relative velocity."""
    offset_m, velocity_m_s = separation(states).reshape(2, 3)
    along = velocity_m_s if velocity_m_s.any() else np.cross(offset_m, states[0, :3] + states[0, 3:])
    # The QR factorisation completes the axes even where the objects meet dead centre.
    axes, triangle = np.linalg.qr(np.column_stack([along, offset_m]), mode="complete")
    along, towards = (axes[:, k] * math.copysign(1.0, triangle[k, k]) for k in range(2))
    return np.array([towards, np.cross(along, towards), along])
