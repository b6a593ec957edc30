"""Two fixed centres on an axis, and the elements of motion around them.

The elements are the rows of a (6, n) array, and are regular for circular, equatorial and polar orbits:

    A = −GM / 2α₁,   e cos ϖ,   e sin ϖ,   tan(I/2) cos h,   tan(I/2) sin h,   λ = l + g + h

Here ϖ = g + h, sin I = s, and l, g and h are the thesis's angles, which grow evenly with time (g counted from the
ascending node). A retrograde orbit is taken in a mirror, where it is direct: the field looks the same there.
"""

from dataclasses import dataclass

import erfa
import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.elements import Elements, states_from_elements
from satorbit.forces.arc import Arc
from satorbit.propagation.intermediate.derivatives import difference_quotients, nudged_states, remove_oblateness
from satorbit.propagation.intermediate.to_elements import to_elements
from satorbit.propagation.intermediate.to_states import to_constants, to_states


@dataclass(frozen=True)
class Centres:
    constants: Floats  # GM, c and σ
    axes: Floats  # rows: the axes in GCRF, with z towards the pole and y reversed in the mirror

    @staticmethod
    def of_field(gm_m3_s2: float, radius_m: float, j2: float, j3: float, axes: Floats) -> "Centres":
        """Thesis, eq. 42."""
        shift = 0.5 * j3 / j2 if j2 > 0.0 else 0.0
        c = max(j2 - shift**2, 0.0) ** 0.5
        return Centres(np.array([gm_m3_s2, radius_m * c, shift / c if c else 0.0]), np.ascontiguousarray(axes))

    @staticmethod
    def of_date(arc: Arc, seconds: float, state_gcrf: Floats) -> "Centres":
        """On the Earth's axis at that time, with as much of J2 and J3 as the model has."""
        field, model = arc.dynamics.gravity, arc.model
        degree = 0 if "gravity" not in model.forces else field.degree if model.degree is None else model.degree
        j2, j3 = (-((2 * n + 1) ** 0.5) * field.c[n, 0] if n <= degree else 0.0 for n in (2, 3))
        axes = erfa.ufunc.c2ixys(*arc.slow(np.array([seconds]))[:3, 0])
        x, y, vx, vy = (state_gcrf.reshape(2, 3) @ axes[:2].T).ravel()
        if x * vy < y * vx:
            axes[1] *= -1.0
        return Centres.of_field(arc.gm_m3_s2, field.radius_m, j2, j3, axes)

    @property
    def handedness(self) -> float:
        """1, or −1 in the mirror."""
        return float(np.sign(np.linalg.det(self.axes)))

    def elements(self, states: Floats) -> Floats:
        """Of GCRF states (6, n)."""
        return to_elements(self.constants, self.axes, np.ascontiguousarray(states))

    def states_and_rates(self, elements: Floats) -> tuple[Floats, Floats]:
        """GCRF states (6, n), and the rates of λ, ϖ and h (3, n)."""
        return to_states(self.constants, self.axes, np.ascontiguousarray(elements))

    def rates_rad_s(self, elements: Floats) -> Floats:
        """Of λ, ϖ and h, (3, n)."""
        return to_constants(self.constants, np.ascontiguousarray(elements))[:3]

    def remove_oblateness(self, states: Floats, acceleration_m_s2: Floats) -> None:
        """Turn a non-central acceleration (3, n) into the part that the intermediate orbit does not hold."""
        remove_oblateness(self.constants, self.axes, states, acceleration_m_s2)

    def forced_rates(self, elements: Floats, states: Floats, acceleration_m_s2: Floats) -> Floats:
        """What a perturbing acceleration adds to the elements' rates, (6, n). λ should lie within a few turns of 0."""
        nudged, seconds = nudged_states(states, acceleration_m_s2)
        rates = to_elements(self.constants, self.axes, nudged)
        difference_quotients(self.constants[0], elements, states, acceleration_m_s2, seconds, rates)
        return rates

    def keplerian_states(self, elements: Floats) -> Floats:
        """GCRF states (n, 6) on Keplerian ellipses with the same a, e, I, l, g and h: a form that can be rotated."""
        _, k, h, q, p, longitude_rad = elements
        a_m = to_constants(self.constants, np.ascontiguousarray(elements))[3]
        perigee_rad, node_rad, i_rad = np.arctan2(h, k), np.arctan2(p, q), 2.0 * np.arctan(np.hypot(q, p))
        anomaly_rad = np.mod(longitude_rad - perigee_rad, 2.0 * np.pi)
        classical = Elements(a_m, np.hypot(k, h), i_rad, node_rad, perigee_rad - node_rad, anomaly_rad)
        return (states_from_elements(classical, self.constants[0]).reshape(-1, 3) @ self.axes).reshape(-1, 6)


def turned(elements: Floats, perigee_rad: Floats, node_rad: Floats) -> Floats:
    """Elements (6, n), or their rates, with ϖ and h advanced by the given angles and λ left alone."""
    result = np.empty((6, len(perigee_rad)))
    result[0], result[5] = elements[0], elements[5]
    for row, angle_rad in (1, perigee_rad), (3, node_rad):
        cosine, sine = np.cos(angle_rad), np.sin(angle_rad)
        result[row] = cosine * elements[row] - sine * elements[row + 1]
        result[row + 1] = sine * elements[row] + cosine * elements[row + 1]
    return result
