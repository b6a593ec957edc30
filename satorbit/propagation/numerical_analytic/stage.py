"""A segment's slow time, and the turning axes on which its elements are nearly constant.

The "turned" elements are the intermediate orbit's, less the motion of the orbit through the segment's first state:
ϖ and h are counted from that orbit's moving perigee and node, and λ from its mean longitude.
The two fast angles are counted from its node too: u = λ − h₀(t) for the satellite, ψ = θ − h₀(t) for the Earth.
"""

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.forces.arc import Arc
from satorbit.propagation.intermediate.centres import Centres, turned

_NUDGE = 1e-6


class Stage:
    def __init__(self, arc: Arc, centres: Centres, start_s: float, start_elements: Floats, length_s: float) -> None:
        self.arc = arc
        self.centres = centres
        self.start_s = start_s
        self.start_elements = start_elements  # (6,), osculating
        self.end_s = start_s + length_s
        self.half_s = 0.5 * (self.end_s - start_s)  # negative when going backwards
        self.handedness = centres.handedness
        self.units = np.array([start_elements[0], 1.0, 1.0, 1.0, 1.0, 1.0])  # the elements over these are radians
        nudged = start_elements[:, None] + _NUDGE * self.units[:, None] * np.hstack(
            [np.eye(6), -np.eye(6), np.zeros((6, 1))]
        )
        rates_rad_s = centres.rates_rad_s(nudged)
        self.rates_rad_s = np.ascontiguousarray(rates_rad_s[:, -1])  # of λ, ϖ and h
        self.u_rate_rad_s = float(self.rates_rad_s[0] - self.rates_rad_s[2])
        # ∂(unperturbed rates)/∂(elements). Its square is zero: a change in A, e or I moves only the angles.
        longitude, perigee, node = (rates_rad_s[:, :6] - rates_rad_s[:, 6:12]) / (2.0 * _NUDGE * self.units)
        _, k, h, q, p, _ = start_elements
        self.coupling = np.array([0.0 * node, -h * perigee, k * perigee, -p * node, q * node, longitude])

    def elapsed_s(self, x: Floats) -> Floats:
        """The time since the start at Chebyshev's argument x."""
        return self.half_s * (1.0 + x)

    def argument(self, seconds: Floats) -> Floats:
        return (seconds - self.start_s) / self.half_s - 1.0

    def earth_angle_rad(self, elapsed_s: Floats, slow: Floats) -> Floats:
        """ψ."""
        rotation_rad = self.arc.rotation_angle_rad(self.start_s + elapsed_s, slow)
        return rotation_rad - self.handedness * self.rates_rad_s[2] * elapsed_s

    def unturned(self, elements: Floats, elapsed_s: Floats) -> Floats:
        """The intermediate orbit's own elements, (6, n)."""
        longitude_rad, perigee_rad, node_rad = self.rates_rad_s[:, None] * elapsed_s
        result = turned(elements, perigee_rad, node_rad)
        result[5] = np.mod(result[5] + longitude_rad, 2.0 * np.pi)
        return result

    def states(self, elements: Floats, seconds: Floats) -> Floats:
        """GCRF states (n, 6) of turned osculating elements."""
        return self.centres.states_and_rates(self.unturned(elements, seconds - self.start_s))[0].T

    def turned_rates(self, rates: Floats, elapsed_s: Floats) -> Floats:
        return turned(rates, -self.rates_rad_s[1] * elapsed_s, -self.rates_rad_s[2] * elapsed_s)
