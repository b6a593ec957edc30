"""The turned elements' rates over a grid of the fast angles, with slow time held at each Chebyshev node."""

import math

import numpy as np

from satorbit.core.arrays import Complexes, Floats, Integers
from satorbit.core.chebyshev import Lobatto
from satorbit.core.compiled import kernel
from satorbit.core.lanes import LANES, lanes_at
from satorbit.forces.arc import POLAR_MOTION, samples_from
from satorbit.forces.catalogue import acceleration_m_s2
from satorbit.forces.force import Force, Samples
from satorbit.forces.gravity import Gravity
from satorbit.forces.shadow import shadow_depths, sunlight
from satorbit.propagation.numerical_analytic.stage import Stage

_BATCH = 2048  # samples at a time, so that their arrays stay in the processor's cache
_SHADOW_POINTS = 1024


class Sampler:
    def __init__(self, stage: Stage, grid: Lobatto) -> None:
        self._stage = stage
        self.grid = grid
        self.elapsed_s = stage.elapsed_s(grid.nodes)
        self._slow = stage.arc.slow(stage.start_s + self.elapsed_s)
        self.earth_angle_rad = stage.earth_angle_rad(self.elapsed_s, self._slow)
        perigee_rad, node_rad = stage.rates_rad_s[1:, None] * self.elapsed_s
        self._turns = np.array([np.cos(perigee_rad), np.sin(perigee_rad), np.cos(node_rad), np.sin(node_rad), node_rad])

    def rates(self, forces: list[Force], elements: Floats, earth_angle_rad: Floats | None = None) -> Floats:
        """The rates at turned `elements`, both (6, node, ψ, u). In the elements, u stands in place of λ.

        `earth_angle_rad` is ψ, shaped (ψ, 1) or (node, 1, u). Without it the forces should not care how the Earth is
        turned.
        """
        centres, (_, nodes, angles, points) = self._stage.centres, elements.shape
        rings, node_of_ring = elements.reshape(6, -1, points), np.arange(nodes).repeat(angles)
        rates, turns, stride = np.empty(rings.shape), self._turns.repeat(angles, axis=1), max(1, _BATCH // points)
        earth_rad = self.earth_angle_rad[:, None, None] if earth_angle_rad is None else earth_angle_rad
        earth_rad = (earth_rad + np.zeros((nodes, angles, 1))).reshape(nodes * angles, -1)
        for first in range(0, nodes * angles, stride):
            last = min(first + stride, nodes * angles)
            own = _unturned(rings, turns, first, last)
            states, own_rates = centres.states_and_rates(own)
            samples = self._samples(
                states, node_of_ring[first:last], earth_rad[first:last], earth_angle_rad is not None
            )
            if any(force.shadowed for force in forces):
                samples.sunlight = _smoothed_sunlight(samples, points)
            pull_m_s2 = acceleration_m_s2(forces, samples)
            centres.remove_oblateness(states, pull_m_s2)
            forced = centres.forced_rates(own, states, pull_m_s2)
            _turn_rates(own, own_rates, forced, self._stage.rates_rad_s, turns, first, last, rates)
        return rates.reshape(elements.shape)

    def tesseral_spectrum(self, gravity: Gravity, ring: Floats, angles: int) -> Complexes:
        """The Fourier coefficients (6, node, m, j) of the tesseral harmonics' rates, on a ring (6, node, 1, u).

        An order is one harmonic of ψ, so ψ needs no sampling, and one set of Gauss's equations serves all orders.
        """
        stage, (_, nodes, _, points) = self._stage, ring.shape
        own = _unturned(ring.reshape(6, nodes, points), self._turns, 0, nodes)
        states = stage.centres.states_and_rates(own)[0]
        units = np.eye(3).repeat(nodes * points, axis=1)
        gauss = stage.centres.forced_rates(np.hstack(3 * [own]), np.hstack(3 * [states]), units)
        pull_m_s2 = gravity.by_order_m_s2(self._samples(states, np.arange(nodes), np.zeros(1), False))
        along_u = _apply_gauss(gauss, pull_m_s2, self._turns).view(complex)
        np.fft.fft(along_u, norm="forward", out=along_u)
        spectrum, count = np.zeros((6, nodes, angles, (points + 1) // 2), complex), (points + 1) // 2
        # The rates are real, so the term (−j, m) is the conjugate of (j, −m).
        ahead, behind = spectrum[:, :, 1 : gravity.order + 1], spectrum[:, :, : -gravity.order - 1 : -1]
        ahead[:], behind[..., 0] = along_u[..., :count], along_u[..., 0].conj()
        np.conjugate(along_u[..., :-count:-1], out=behind[..., 1:])
        return spectrum

    def _samples(self, states: Floats, nodes: Integers, earth_angle_rad: Floats, polar_motion: bool) -> Samples:
        """Polar motion would make even the zonal harmonics turn."""
        seconds = self._stage.start_s + self.elapsed_s[nodes]
        each = states.shape[1] // len(seconds)
        slow = self._slow[:, nodes].repeat(each, axis=1)
        if not polar_motion:
            slow[POLAR_MOTION] = 0.0
        rotation_rad = earth_angle_rad + self._stage.handedness * self._turns[4, nodes, None]
        rotation_rad = rotation_rad.repeat(states.shape[1] // rotation_rad.size)
        return samples_from(seconds.repeat(each), states[:3], states[3:], slow, rotation_rad)


def _smoothed_sunlight(samples: Samples, points: int) -> Floats:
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
        sun_m = samples.sun_m[:, near * points].repeat(fine, axis=1)
        moon_m = -sun_m  # Held still for a whole node, the Moon would cast a day's shadow for an hour's.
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
def _apply_gauss(gauss: Floats, pull_m_s2: Floats, turns: Floats) -> Floats:
    """The turned rates' coefficients of e^(imψ), m from 1 up: (6, node, m, u), real and imaginary side by side.

    `gauss` (6, axis × node × u) is the rates for a unit pull along each axis.
    """
    nodes, count, whole = turns.shape[1], pull_m_s2.shape[3], lanes_at(0)
    points = count // nodes
    rates, parts = np.empty((6, nodes, len(pull_m_s2) - 1, 2 * points)), np.empty((2, 6, LANES))
    for node in range(nodes):
        for m in range(1, len(pull_m_s2)):
            for start in range(0, points, LANES):
                at = node * points + start
                for part in range(2):
                    for row in range(6):
                        total = 0.0
                        for axis in range(3):
                            total += gauss[row, lanes_at(axis * count + at)] * pull_m_s2[m, part, axis, lanes_at(at)]
                        parts[part, row, whole] = (0.5 - part) * total
                    for row in (1, 3):
                        x, y, cosine, sine = (
                            parts[part, row, whole],
                            parts[part, row + 1, whole],
                            turns[row - 1, node],
                            turns[row, node],
                        )
                        parts[part, row, whole], parts[part, row + 1, whole] = (
                            cosine * x + sine * y,
                            cosine * y - sine * x,
                        )
                for row in range(6):
                    line = rates[row, node, m - 1, 2 * start :]
                    for lane in range(min(LANES, points - start)):
                        line[2 * lane], line[2 * lane + 1] = parts[0, row, lane], parts[1, row, lane]
    return rates
