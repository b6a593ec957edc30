"""A force's element rates as a Fourier series in every angle that it depends on.

The propagator samples the same rates over the two fast angles, and follows the rest in time. A budget must also tell
secular from long-period, so here the perigee, the node, the Sun and the Moon are sampled as well.

The six rates are those of A, e, I, λ, ϖ and h. The last two are multiplied by e and tan(I/2), which keeps them finite.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Complexes, Floats, Integers
from satorbit.core.constants import DAY_S
from satorbit.evolution.perturbations.reference import Reference
from satorbit.forces.arc import MOON, POLAR_MOTION, SUN, samples_from
from satorbit.forces.catalogue import acceleration_m_s2
from satorbit.forces.force import Force

SUN_RAD_S, MOON_RAD_S = math.tau / (365.2422 * DAY_S), math.tau / (27.321582 * DAY_S)  # of their mean longitudes
_BATCH = 8192


@dataclass(frozen=True)
class Clock:
    """Times spread over whole turns of the Sun and the Moon: a lattice rule in their two longitudes."""

    points: int = 1
    years: int = 0
    months: int = 0

    @property
    def seconds(self) -> Floats:
        period_s = math.tau * (self.months / MOON_RAD_S if self.months else self.years / SUN_RAD_S)
        return np.fft.fftfreq(self.points) * period_s

    @property
    def multiples(self) -> Integers:
        """(2, points): the smallest multiples of the two longitudes that fall into each Fourier bin."""
        sun, moon = np.mgrid[-self.points : self.points + 1, -self.points : self.points + 1].reshape(2, -1)
        order = np.argsort(sun**2 + moon**2 + np.abs(sun * moon), kind="stable")
        bins = (sun * self.years + moon * self.months)[order] % self.points
        return np.array([sun, moon])[:, order[np.unique(bins, return_index=True)[1]]]


HELD, YEAR, MONTH = Clock(), Clock(9, years=1), Clock(13, months=1)
YEARS_AND_MONTHS = Clock(47, years=3, months=40)  # which differ by three days


@dataclass(frozen=True)
class Torus:
    """Odd numbers of points in each angle. Every axis starts at the epoch's value, so there each term has phase 0."""

    clock: Clock
    node_points: int
    earth_points: int  # in θ − Ω
    perigee_points: int
    orbit_points: int
    from_node: bool  # whether the orbit's angle is l + g, in which a round orbit has few harmonics of g, or else l

    @staticmethod
    def for_degree(
        e: float, degree: int, clock: Clock = HELD, node_points: int = 1, earth_points: int = 1, orbit_points: int = 0
    ) -> "Torus":
        """Enough points for a force that is a polynomial of this degree in the satellite's direction."""
        quickest = (degree + 3) * (1.0 + e) ** 0.5 / (1.0 - e) ** 1.5
        tail = 42.0 * min(3.0 * e, 1.0) / (1.0 - e * e) ** 1.5  # Kepler's motion spreads each harmonic this far
        orbit_points = max(min(2 * int(quickest + tail) + 3, 4095), orbit_points)
        of_g = 3 + int(2.0 * degree * e + 10.0 * e)
        return Torus(clock, node_points, earth_points, 2 * min(of_g, degree + 1) + 1, orbit_points, of_g <= degree)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.clock.points, self.node_points, self.earth_points, self.perigee_points, self.orbit_points

    def multiples(self) -> list[Integers]:
        """Of l, g, Ω, θ, and the Sun's and the Moon's longitudes in each term; they broadcast to a spectrum's shape."""
        signed = (np.fft.fftfreq(count, 1.0 / count).round().astype(np.int64) for count in self.shape[1:4])
        time, node, earth, perigee, orbit = np.ix_(
            np.arange(self.clock.points), *signed, np.arange(self.orbit_points // 2 + 1)
        )
        sun, moon = self.clock.multiples
        return [orbit, perigee + orbit * self.from_node, node - earth, earth, sun[time], moon[time]]

    def points(self, reference: Reference, flat: Integers) -> tuple[Floats, Integers, Floats]:
        """At these flat indices: the elements, the index of the time, and how far the Earth has been turned."""
        time, *indices = np.unravel_index(flat, self.shape)
        node, earth, perigee, orbit = (math.tau * k / count for k, count in zip(indices, self.shape[1:], strict=True))
        elements = reference.elements(
            reference.anomaly_rad + orbit - perigee * self.from_node,
            reference.perigee_rad + perigee,
            reference.node_rad + node * reference.centres.handedness,
        )
        return elements, time, earth + node


def rate_spectrum(reference: Reference, forces: Sequence[Force], torus: Torus, less_centres: bool = False) -> Complexes:
    """(6, time, node, earth, perigee, orbit), for the multiples of the orbit's angle from 0 up."""
    arc, centres, seconds = reference.arc, reference.centres, torus.clock.seconds
    now = arc.slow(np.zeros(1))
    slow, later = now.repeat(len(seconds), axis=1), arc.slow(seconds)
    slow[SUN], slow[MOON], slow[POLAR_MOTION] = later[SUN], later[MOON], 0.0
    rotation_rad = arc.rotation_angle_rad(np.zeros(1), now)
    rates = np.empty((6, math.prod(torus.shape)))
    for flat in _batches(rates.shape[1]):
        elements, time, turn_rad = torus.points(reference, flat)
        states = centres.states_and_rates(elements)[0]
        samples = samples_from(seconds[time], states[:3], states[3:], slow.take(time, axis=1), rotation_rad + turn_rad)
        pull_m_s2 = acceleration_m_s2(forces, samples)
        if less_centres:
            centres.remove_oblateness(states, pull_m_s2)
        rates[:, flat] = to_classical(reference, elements, centres.forced_rates(elements, states, pull_m_s2))
    return np.fft.rfftn(rates.reshape(6, *torus.shape), axes=range(1, 6), norm="forward")


def to_classical(reference: Reference, elements: Floats, changes: Floats) -> Floats:
    """Small changes of the regular elements, as changes of A, e, I, λ, eϖ and tan(I/2) h."""
    apse, pole = ((changes[row] + 1j * changes[row + 1]) / _direction(elements, row) for row in (1, 3))
    return np.array(
        [changes[0], apse.real, pole.real * (1.0 + math.cos(reference.i_rad)), changes[5], apse.imag, pole.imag]
    )


def to_regular(reference: Reference, elements: Floats, changes: Floats) -> Floats:
    apse = (changes[1] + 1j * changes[4]) * _direction(elements, 1)
    pole = (changes[2] / (1.0 + math.cos(reference.i_rad)) + 1j * changes[5]) * _direction(elements, 3)
    return np.array([changes[0], apse.real, apse.imag, pole.real, pole.imag, changes[3]])


def _direction(elements: Floats, row: int) -> Complexes:
    return (elements[row] + 1j * elements[row + 1]) / np.hypot(elements[row], elements[row + 1])


def _batches(count: int) -> Iterator[Integers]:
    return (np.arange(start, min(start + _BATCH, count)) for start in range(0, count, _BATCH))
