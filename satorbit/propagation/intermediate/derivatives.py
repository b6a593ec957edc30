"""How a force changes the intermediate orbit's elements: Gauss's equations for two fixed centres."""

import math

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.compiled import kernel
from satorbit.core.lanes import LANES, floor, lanes_at, sqrt
from satorbit.propagation.intermediate.quadratures import times
from satorbit.propagation.intermediate.to_elements import on_axes, spheroidal

_NUDGE = 6e-8  # of the speed: it balances rounding against curvature, and leaves 1e-7 of a force that is 1e-6 itself


@kernel
def remove_oblateness(centres: Floats, axes: Floats, states: Floats, acceleration_m_s2: Floats) -> None:
    """Subtract what the two centres add to a point mass. Their potential is GM Re[(1 + iσ) / (ξ − icη)]."""
    gm_m3_s2, c, sigma = centres[0], centres[1], centres[2]
    for start in range(0, states.shape[1], LANES):
        i = lanes_at(start)
        x, y, z = on_axes(axes, states, 0, i)
        xi, eta = spheroidal(x, y, z - c * sigma, c)
        inverse_j, squared = 1.0 / (xi * xi + c * c * eta * eta), x * x + y * y + z * z
        inverse = xi * inverse_j, c * eta * inverse_j
        real, imaginary = times(times(inverse, inverse), times(inverse, (1.0, sigma)))
        radial = gm_m3_s2 * (real - 1.0 / (squared * sqrt(squared)))
        axial = gm_m3_s2 * c * (imaginary - sigma * real)
        for axis in range(3):
            acceleration_m_s2[axis, i] += radial * states[axis, i] + axial * axes[2, axis]


@kernel
def nudged_states(states: Floats, acceleration_m_s2: Floats) -> tuple[Floats, Floats]:
    """The states after the acceleration has acted alone for a short time, and that time."""
    nudged, seconds = np.empty(states.shape), np.empty(states.shape[1])
    for start in range(0, states.shape[1], LANES):
        i = lanes_at(start)
        speed_squared, pull_squared = 0.0, 1e-60
        for axis in range(3):
            speed_squared += states[3 + axis, i] * states[3 + axis, i]
            pull_squared += acceleration_m_s2[axis, i] * acceleration_m_s2[axis, i]
        seconds[i] = _NUDGE * sqrt(speed_squared / pull_squared)
        for axis in range(3):
            nudged[axis, i] = states[axis, i]
            nudged[3 + axis, i] = states[3 + axis, i] + seconds[i] * acceleration_m_s2[axis, i]
    return nudged, seconds


@kernel
def difference_quotients(
    gm_m3_s2: float, elements: Floats, states: Floats, acceleration_m_s2: Floats, seconds: Floats, nudged: Floats
) -> None:
    """Replace the `nudged` elements by their rates. That of A is exact, since its error would drift along the track."""
    for start in range(0, states.shape[1], LANES):
        i = lanes_at(start)
        power, per_second = 0.0, 1.0 / seconds[i]
        for axis in range(3):
            power += states[3 + axis, i] * acceleration_m_s2[axis, i]
        nudged[0, i] = 2.0 / gm_m3_s2 * elements[0, i] * elements[0, i] * power
        for row in range(1, 5):
            nudged[row, i] = (nudged[row, i] - elements[row, i]) * per_second
        turn = nudged[5, i] - elements[5, i]
        nudged[5, i] = (turn - math.tau * floor(turn * (1.0 / math.tau) + 0.5)) * per_second
