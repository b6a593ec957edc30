"""The averaged equations, integrated across a whole segment at once by Chebyshev–Picard iteration."""

import numpy as np

from satorbit.core.arrays import Complexes, Floats
from satorbit.core.compiled import kernel
from satorbit.core.lanes import LANES, any_positive, lanes_at, magnitude
from satorbit.core.trigonometry import sincos
from satorbit.propagation.intermediate.to_states import to_constants

_ITERATIONS = 60


@kernel
def unperturbed_rates(centres: Floats, turning_rad_s: Floats, mean: Floats) -> Floats:
    """The rates of turned elements (6, n) in the intermediate orbit."""
    own, rates = to_constants(centres, mean), np.empty(mean.shape)
    for start in range(0, mean.shape[1], LANES):
        i = lanes_at(start)
        rates[0, i], rates[5, i] = 0.0, own[0, i] - turning_rad_s[0]
        for row in (1, 3):
            slip = own[(row + 1) // 2, i] - turning_rad_s[(row + 1) // 2]
            rates[row, i], rates[row + 1, i] = -slip * mean[row + 1, i], slip * mean[row, i]
    return rates


@kernel
def periodic_sum(harmonics: Complexes, u_rad: float) -> Floats:
    """The short-period terms of the six elements, from their amplitudes (6, j) of e^(iju)."""
    total, turn = np.empty(6), complex(np.cos(u_rad), np.sin(u_rad))
    for row in range(6):
        value = 0j
        for j in range(harmonics.shape[1] - 1, -1, -1):
            value = value * turn + harmonics[row, j]
        total[row] = value.real
    return total


@kernel
def mean_start(osculating: Floats, harmonics: Complexes) -> Floats:
    """The mean elements that, with their short-period terms, give the osculating ones."""
    mean = osculating.copy()
    for _ in range(8):
        periodic = periodic_sum(harmonics, mean[5])
        for row in range(6):
            mean[row] = osculating[row] - periodic[row]
    return mean


@kernel
def integrate(
    centres: Floats,
    turning_rad_s: Floats,
    integral_s: Floats,
    known: Floats,
    forcing: Floats,
    multiples: Floats,
    phases_rad: Floats,
    resonant_rates: Floats,
    precision_rad: float,
    mean: Floats,
) -> bool:
    """Solve mean = known + ∫ (unperturbed rates + forcing + resonances) dt in place; False if that does not converge.

    Elements and rates are (6, node), and `integral_s` is [from node, to node]. Resonance r has the real and imaginary
    rates `resonant_rates[r]` (2, 6, node) and the phase `phases_rad[r] + multiples[r] * mean[5]`.
    """
    nodes = mean.shape[1]
    for _ in range(_ITERATIONS):
        rates = unperturbed_rates(centres, turning_rad_s, mean)
        for start in range(0, nodes, LANES):
            i = lanes_at(start)
            for row in range(6):
                rates[row, i] += forcing[row, i]
            for r in range(len(multiples)):
                sine, cosine = sincos(phases_rad[r, i] + multiples[r] * mean[5, i])
                for row in range(6):
                    rates[row, i] += resonant_rates[r, 0, row, i] * cosine - resonant_rates[r, 1, row, i] * sine
        moving = False
        for start in range(0, nodes, LANES):
            i = lanes_at(start)
            for row in range(6):
                total = 0.0
                for node in range(nodes):
                    total += integral_s[node, i] * rates[row, node]
                total += known[row, i]
                # An error in A grows along the track, but only the next iteration would show it.
                allowed = precision_rad * (1e-3 * known[0, 0] if row == 0 else 1.0) + 1e-15 * magnitude(total)
                moving |= any_positive(magnitude(total - mean[row, i]) - allowed)
                mean[row, i] = total
        if not moving:
            return True
    return False
