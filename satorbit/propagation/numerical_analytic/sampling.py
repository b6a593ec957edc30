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

        `earth_angle_rad` is ψ, as a column. With None the forces should not care how the Earth is turned, and polar
        motion, which would make them, is left out.
        """
        centres, turns = self._stage.centres, self._turns
        flat = elements.reshape(6, len(self.elapsed_s), -1)
        rates = np.empty(flat.shape)
        for first, last in self._batches(flat.shape[2]):
            own = _unturned(flat, turns, first, last)
            states, own_rates = centres.states_and_rates(own)
            pull_m_s2 = self._pull_m_s2(forces, states, slice(first, last), earth_angle_rad)
            centres.remove_oblateness(states, pull_m_s2)
            forced = centres.forced_rates(own, states, pull_m_s2)
            _turn_rates(own, own_rates, forced, self._stage.rates_rad_s, turns, first, last, rates)
        return rates.reshape(elements.shape)

    def added_rates(self, forces: list[Force], less: list[Force], ring: Floats, earth_angle_rad: Floats) -> Floats:
        """The rates of `forces` less the still ones `less`, on an orbit (6, node, 1, u) that is the same for all ψ.

        That is the first-order theory, and it is quick: one set of states and of Gauss's equations serves every ψ.
        """
        stage, (_, nodes, _, points), angles = self._stage, ring.shape, len(earth_angle_rad)
        own = _unturned(ring.reshape(6, nodes, points), self._turns, 0, nodes)
        states = stage.centres.states_and_rates(own)[0]
        gauss = np.array(
            [
                stage.turned_rates(stage.centres.forced_rates(own, states, unit), self.elapsed_s.repeat(points))
                for unit in np.eye(3)[:, :, None].repeat(nodes * points, axis=2)
            ]
        )
        still_m_s2 = self._pull_m_s2(less, states, slice(0, nodes), None)
        rates = np.empty((6, nodes, angles, points))
        for first, last in self._batches(angles * points):
            spread = states.reshape(6, nodes, 1, points)[:, first:last].repeat(angles, axis=2).reshape(6, -1)
            pull_m_s2 = self._pull_m_s2(forces, spread, slice(first, last), earth_angle_rad)
            _apply_gauss(gauss, pull_m_s2, still_m_s2, first, last, rates)
        return rates

    def _batches(self, each: int) -> list[tuple[int, int]]:
        nodes, stride = len(self.elapsed_s), max(1, _BATCH // each)
        return [(first, min(first + stride, nodes)) for first in range(0, nodes, stride)]

    def _pull_m_s2(self, forces: list[Force], states: Floats, nodes: slice, earth_angle_rad: Floats | None) -> Floats:
        seconds = self._stage.start_s + self.elapsed_s[nodes]
        each = states.shape[1] // len(seconds)
        slow = self._slow[:, nodes].repeat(each, axis=1)
        if earth_angle_rad is None:
            earth_angle_rad, slow[POLAR_MOTION] = self.earth_angle_rad[nodes], 0.0
        rotation_rad = (earth_angle_rad + self._stage.handedness * self._turns[4, nodes]).T
        rotation_rad = rotation_rad.repeat(states.shape[1] // rotation_rad.size)
        samples = samples_from(seconds.repeat(each), states[:3], states[3:], slow, rotation_rad)
        if any(force.shadowed for force in forces):
            samples.sunlight = _smoothed_sunlight(samples, each, slow)
        return acceleration_m_s2(forces, samples)


def _smoothed_sunlight(samples: Samples, points: int, slow: Floats) -> Floats:
    """The shadow's own Fourier series, cut to what the ring can hold: sampling its edges would alias them."""
    rings_m = samples.position_m.reshape(3, -1, points)
    light = np.ones(rings_m.shape[1:])
    depths = shadow_depths(samples.position_m, samples.sun_m, samples.moon_m)[0].reshape(light.shape)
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


@kernel
def _apply_gauss(gauss: Floats, pull_m_s2: Floats, less_m_s2: Floats, first: int, last: int, rates: Floats) -> None:
    """`gauss` (3, 6, node × u) is the rates for a unit pull along each axis."""
    angles, points = rates.shape[2], rates.shape[3]
    for node in range(first, last):
        for angle in range(angles):
            for start in range(0, points, LANES):
                i, j = lanes_at(node * points + start), lanes_at(((node - first) * angles + angle) * points + start)
                x, y = pull_m_s2[0, j] - less_m_s2[0, i], pull_m_s2[1, j] - less_m_s2[1, i]
                z = pull_m_s2[2, j] - less_m_s2[2, i]
                for row in range(6):
                    total = gauss[0, row, i] * x + gauss[1, row, i] * y + gauss[2, row, i] * z
                    rates[row, node, angle, lanes_at(start)] = total
