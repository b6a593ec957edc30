"""The intermediate orbit that the perturbations are counted from."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S
from satorbit.core.elements import elements_from_states
from satorbit.forces.arc import Arc
from satorbit.propagation.dynamic import DynamicOrbit
from satorbit.propagation.intermediate.centres import Centres
from satorbit.propagation.numerical.orbit import NumericalOrbit

_SMALLEST = 1e-5  # of e and I: below it the perigee and the node have no rate


@dataclass(frozen=True)
class Reference:
    """Elements as `Centres` has them, so those of a retrograde orbit are its mirror image's."""

    arc: Arc
    centres: Centres
    a_m: float
    e: float
    i_rad: float
    node_rad: float
    perigee_rad: float
    anomaly_rad: float

    @staticmethod
    def of(orbit: DynamicOrbit) -> "Reference":
        """J2 and J3 leave these elements alone. A is averaged all the same, since a resonance hangs on it."""
        centres = Centres.of_date(orbit.arc, 0.0, orbit.state)
        _, k, h, q, p, longitude_rad = centres.elements(orbit.state[:, None])[:, 0].tolist()
        reach_s = max(0.25 * DAY_S, 2.0 * math.tau / orbit.arc.mean_motion_rad_s)
        loose = replace(orbit.dynamics, model=replace(orbit.dynamics.model, tolerance_m=1.0, manoeuvres=()))
        nearby = NumericalOrbit(orbit.identity, orbit.epoch, orbit.state, loose, reach_s)
        along = centres.elements(nearby.states(orbit.epoch.shifted(np.linspace(-reach_s, reach_s, 401))).T)
        a_m = float(np.average(along[0], weights=np.hanning(401)))
        e, i_rad = max(math.hypot(k, h), _SMALLEST), max(2.0 * math.atan(math.hypot(q, p)), _SMALLEST)
        node_rad, apse_rad = math.atan2(p, q), math.atan2(h, k)
        # J3 is to be a perturbation like the others, so the centres that go on hold J2 alone.
        gm_m3_s2, c_m, sigma = centres.constants
        centres = Centres(np.array([gm_m3_s2, c_m * math.hypot(1.0, sigma), 0.0]), centres.axes)
        return Reference(orbit.arc, centres, a_m, e, i_rad, node_rad, apse_rad - node_rad, longitude_rad - apse_rad)

    @property
    def true_i_rad(self) -> float:
        return self.i_rad if self.centres.handedness > 0.0 else math.pi - self.i_rad

    @property
    def mean_a_m(self) -> float:
        """The a of the mean elements. `a_m` is A = −GM / 2α₁, which differs from it by a part of order J2."""
        states = self.centres.keplerian_states(self.elements(*np.zeros((3, 1))))
        return float(elements_from_states(states, self.arc.gm_m3_s2).a_m[0])

    def elements(self, anomaly_rad: Floats, perigee_rad: Floats, node_rad: Floats) -> Floats:
        """(6, n), with these angles in place of its own."""
        return _regular(self.a_m, self.e, self.i_rad, anomaly_rad, perigee_rad, node_rad)

    @cached_property
    def rates_rad_s(self) -> Floats:
        """Of λ, ϖ and h."""
        return self._rates_rad_s(np.zeros(3))

    @cached_property
    def coupling(self) -> Floats:
        """∂(those rates)/∂(A, e, I), (3, 3)."""
        steps = 0.5 * _SMALLEST * np.array([self.a_m, 1.0, 1.0])
        return np.column_stack([self._rates_rad_s(step) - self._rates_rad_s(-step) for step in np.diag(steps)]) / (
            2 * steps
        )

    def _rates_rad_s(self, change: Floats) -> Floats:
        a_m, e, i_rad = change + np.array([self.a_m, self.e, self.i_rad])
        zero = np.zeros(1)
        return self.centres.rates_rad_s(_regular(a_m, e, i_rad, zero, zero, zero))[:, 0]


def _regular(a_m: float, e: float, i_rad: float, l: Floats, g: Floats, h: Floats) -> Floats:
    apse, pole = e * np.exp(1j * (g + h)), math.tan(0.5 * i_rad) * np.exp(1j * h)
    return np.array([np.full(len(l), a_m), apse.real, apse.imag, pole.real, pole.imag, (l + g + h) % math.tau])
