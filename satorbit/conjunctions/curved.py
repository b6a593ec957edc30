"""An encounter without the straight lines: errors are Gaussian in equinoctial elements, and motion is Keplerian.

A long error ellipsoid then bends with its orbit. Both objects' errors are written as twelve standard normal numbers z.
"""

import math
from dataclasses import dataclass

import numpy as np

from satorbit.conjunctions.closest import separation
from satorbit.conjunctions.encounter import Encounter, encounter_axes
from satorbit.conjunctions.probability import EncounterPlane
from satorbit.core.arrays import Floats
from satorbit.core.constants import GM_EARTH_M3_S2
from satorbit.core.elements import orbit_axes
from satorbit.core.equinoctial import equinoctial_from_states, states_from_equinoctial

_PROBES = np.array([10.0, 10.0, 10.0, 0.01, 0.01, 0.01])  # m and m/s


@dataclass(frozen=True)
class LikeliestHit:
    """The smallest errors that make the two centres meet. Near them, miss = by_errors (z − errors)."""

    errors: Floats  # (12,)
    by_errors: Floats  # (2, 12), m

    def plane(self, radius_m: float) -> EncounterPlane:
        return EncounterPlane(-self.by_errors @ self.errors, self.by_errors @ self.by_errors.T, radius_m)


class CurvedEncounter:
    def __init__(self, encounter: Encounter) -> None:
        self.encounter = encounter
        # On its own axes an orbit has no inclination, so a retrograde one is regular too.
        self._rotations = np.array([np.kron(np.eye(2), axes) for axes in orbit_axes(encounter.states)])
        own = np.einsum("oij,oj->oi", self._rotations, encounter.states)
        self._elements = equinoctial_from_states(own).T
        change = equinoctial_from_states(own[:, None] + np.diag(_PROBES))
        change -= equinoctial_from_states(own[:, None] - np.diag(_PROBES))
        change[5] = (change[5] + math.pi) % math.tau - math.pi
        by_state = np.moveaxis(change / (2.0 * _PROBES), 0, 1)
        self._by_errors = by_state @ np.array([_square_root(one) for one in encounter.covariances_rtn])

    def states(self, errors: Floats, seconds: Floats | float) -> Floats:
        """(n, 2, 6), for errors (n, 12), at seconds from the message's time. NaN where an orbit is no ellipse."""
        elements = self._elements.T[:, None] + np.einsum("oij,noj->ino", self._by_errors, errors.reshape(-1, 2, 6))
        elements[0, (elements[0] <= 0.0) | (np.hypot(elements[1], elements[2]) >= 1.0)] = np.nan
        elements[5] += np.sqrt(GM_EARTH_M3_S2 / elements[0] ** 3) * np.reshape(seconds, (-1, 1))
        with np.errstate(invalid="ignore"):
            return np.einsum("oji,noj->noi", self._rotations, states_from_equinoctial(elements))

    def likeliest_hit(self) -> LikeliestHit | None:
        """By Gauss-Newton, as in Hall, Baars and Casali 2023. None if there is none nearby."""
        errors, seconds, probe = np.zeros(12), 0.0, 1e-2
        for _ in range(40):
            states = self.states(errors + probe * np.vstack([np.zeros(12), np.eye(12), -np.eye(12)]), seconds)
            relative = separation(states)
            if not np.isfinite(states).all() or not relative[0, 3:].any():
                return None
            axes = encounter_axes(states[0])
            offset_m, by_errors = (
                axes @ relative[0, :3],
                axes @ (relative[1:13, :3] - relative[13:, :3]).T / (2 * probe),
            )
            step = np.linalg.lstsq(by_errors[:2], by_errors[:2] @ errors - offset_m[:2], rcond=1e-9)[0] - errors
            along_m = offset_m[2] + by_errors[2] @ step
            errors, seconds = errors + step, seconds - along_m / float(np.linalg.norm(relative[0, 3:]))
            if abs(seconds) > 0.25 * self.encounter.period_s:
                return None
            if np.linalg.norm(step) < 1e-3:
                met = np.linalg.norm(offset_m[:2] + by_errors[:2] @ step) < self.encounter.radius_m
                return LikeliestHit(errors, by_errors[:2]) if met else None
        return None


def _square_root(covariance: Floats) -> Floats:
    """L with L Lᵀ = covariance, less any negative part. Correlations are factored, so units do not matter."""
    sigmas = np.sqrt(np.diag(covariance))
    scale = np.where(sigmas > 0.0, sigmas, 1.0)
    values, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    return sigmas[:, None] * vectors * np.sqrt(np.maximum(values, 0.0))
