"""The turned elements' rates over a grid of the fast angles, with slow time held at each Chebyshev node."""

import math

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.chebyshev import Lobatto
from satorbit.core.compiled import kernel
from satorbit.core.lanes import LANES, lanes_at
from satorbit.forces.arc import MOON, POLAR_MOTION, SUN, samples_from
from satorbit.forces.catalogue import acceleration_m_s2
from satorbit.forces.force import Force, Samples
from satorbit.forces.shadow import shadow_depths, sunlight
from satorbit.propagation.numerical_analytic.stage import Stage

_BATCH = 4096  # samples at a time, so that their arrays stay in the processor's cache
_SHADOW_POINTS = 1024


class Sampler:
    def __init__(self, stage: Stage, grid: Lobatto) -> None:
        self._stage = stage
        self.elapsed_s = stage.elapsed_s(grid.nodes)
        self._slow = stage.arc.slow(stage.start_s + self.elapsed_s)
        self.earth_angle_rad = stage.earth_angle_rad(self.elapsed_s, self._slow)
        perigee_rad, node_rad = stage.rates_rad_s[1:, None] * self.elapsed_s
        self._turns = np.array([np.cos(perigee_rad), np.sin(perigee_rad), np.cos(node_rad), np.sin(node_rad), node_rad])

    def rates(self, forces: list[Force], elements: Floats, earth_angle_rad: Floats | None) -> Floats:
        """The rates at turned `elements`, both (6, node, ψ, u). In the elements, u stands in place of λ.

        `earth_angle_rad` is ψ, in any shape that spreads to (node, ψ, u). With None the forces should not care
        how the Earth is turned, and polar motion, which would make them, is left out.
        """
        stage, slow = self._stage, self._slow
        if earth_angle_rad is None:
            earth_angle_rad, slow = self.earth_angle_rad[:, None, None], slow.copy()
            slow[POLAR_MOTION] = 0.0
        rotation_rad = earth_angle_rad + stage.handedness * self._turns[4, :, None, None]
        rotation_rad = np.broadcast_to(rotation_rad, elements.shape[1:]).reshape(len(self.elapsed_s), -1)
        flat, rates = elements.reshape(6, *rotation_rad.shape), np.empty((6, *rotation_rad.shape))
        nodes, each = rotation_rad.shape
        stride = max(1, _BATCH // each)
        for first in range(0, nodes, stride):
            last = min(first + stride, nodes)
            own = _unturned(flat, self._turns, first, last)
            states, own_rates = stage.centres.states_and_rates(own)
            seconds = stage.start_s + self.elapsed_s[first:last].repeat(each)
            repeated = slow[:, first:last].repeat(each, axis=1)
            samples = samples_from(seconds, states[:3], states[3:], repeated, rotation_rad[first:last].ravel())
            if any(force.shadowed for force in forces):
                samples.sunlight = _smoothed_sunlight(samples, elements.shape[-1], repeated)
            pull_m_s2 = acceleration_m_s2(forces, samples)
            stage.centres.remove_oblateness(states, pull_m_s2)
            forced = stage.centres.forced_rates(own, states, pull_m_s2)
            _turn_rates(own, own_rates, forced, stage.rates_rad_s, self._turns, first, last, rates)
        return rates.reshape(elements.shape)


def _smoothed_sunlight(samples: Samples, points: int, slow: Floats) -> Floats:
    """The shadow's own Fourier series, cut to what the ring can hold: sampling its edges would alias them."""
    rings_m = samples.position_m.reshape(3, -1, points)
    light = np.ones(rings_m.shape[1:])
    depths = shadow_depths(samples.position_m, samples.sun_m)[0].reshape(light.shape)
    # Between samples the depth can rise by no more than its second difference.
    near = np.flatnonzero(
        np.max(depths + np.abs(np.diff(depths, 2, prepend=depths[:, -1:], append=depths[:, :1])), 1) > 0
    )
    if len(near):
        fine = max(_SHADOW_POINTS, points)
        position_m = np.fft.irfft(np.fft.rfft(rings_m[:, near], norm="forward"), fine, norm="forward").reshape(3, -1)
        sun_m, moon_m = (slow[body][:, near * points].repeat(fine, axis=1) for body in (SUN, MOON))
        nothing = np.empty(0)
        fraction = sunlight(Samples(nothing, position_m, nothing, nothing, nothing, sun_m, moon_m)).reshape(-1, fine)
        light[near] = np.fft.irfft(np.fft.rfft(fraction, norm="forward")[:, : points // 2], points, norm="forward")
    return light.ravel()


@kernel
def _unturned(elements: Floats, turns: Floats, first: int, last: int) -> Floats:
    each = elements.shape[2]
    own = np.empty((6, last - first, each))
    for node in range(first, last):
        for start in range(0, each, LANES):
            i, at = lanes_at(start), node - first
            own[0, at, i], own[5, at, i] = elements[0, node, i], elements[5, node, i] + turns[4, node] % math.tau
            for row in (1, 3):
                cosine, sine = turns[row - 1, node], turns[row, node]
                own[row, at, i] = cosine * elements[row, node, i] - sine * elements[row + 1, node, i]
                own[row + 1, at, i] = sine * elements[row, node, i] + cosine * elements[row + 1, node, i]
    return own.reshape(6, -1)


@kernel
def _turn_rates(
    own: Floats,
    own_rates: Floats,
    forced: Floats,
    turning_rad_s: Floats,
    turns: Floats,
    first: int,
    last: int,
    rates: Floats,
) -> None:
    """The unperturbed and the forced rates together, as seen from the turning axes."""
    each = rates.shape[2]
    for node in range(first, last):
        for start in range(0, each, LANES):
            i, j = lanes_at(start), lanes_at((node - first) * each + start)
            rates[0, node, i], rates[5, node, i] = forced[0, j], (own_rates[0, j] - turning_rad_s[0]) + forced[5, j]
            for row in (1, 3):
                slip = own_rates[(row + 1) // 2, j] - turning_rad_s[(row + 1) // 2]
                x, y = forced[row, j] - slip * own[row + 1, j], forced[row + 1, j] + slip * own[row, j]
                cosine, sine = turns[row - 1, node], turns[row, node]
                rates[row, node, i], rates[row + 1, node, i] = cosine * x + sine * y, cosine * y - sine * x
