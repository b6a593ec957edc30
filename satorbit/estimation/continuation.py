"""From one track, or from an old orbit, to an orbit through all tracks, by lengthening the arc a night at a time.

This is continuation (Chernitsov and Kraev 1982) with the arc's length as its parameter: each solution starts the next
problem inside the region where Gauss-Newton converges. Where the next track is so far off that the number of
revolutions up to it is in doubt, each possible number is tried, and rivals are carried on until the data decide.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

import numpy as np

from satorbit.core.arrays import Flags, Floats
from satorbit.core.constants import ARCSECOND_RAD, GM_EARTH_M3_S2
from satorbit.core.elements import elements_from_states, is_in_orbit
from satorbit.core.errors import JobError
from satorbit.core.time import Time
from satorbit.estimation.estimator import estimate
from satorbit.estimation.initial_orbit import circular, gauss, gooding, kepler_states, ranging
from satorbit.estimation.orbit_update import corrected_state
from satorbit.estimation.problem import STATE_NAMES, FreeCoefficient, OrbitArc
from satorbit.measurements.angles import AngleMeasurements
from satorbit.measurements.directions import Directions, unit
from satorbit.propagation.orbit import Orbit

if TYPE_CHECKING:
    from satorbit.propagation.dynamic import DynamicOrbit

_RIVALS = 3
_MOST_COUNTS = 15  # of revolutions, tried for one link
_SAFE_PHASE_RAD = 0.03  # a prediction this sure needs no search
_LONGEST_SEED_S = 36_000.0
_STRAINED = 1.5  # more misfit than its first track had, and an orbit is suspect: residuals over twice as large
_USUAL_E = 0.4
_LOOSE = 0.1  # how far a guessed state may be off, as a fraction of its radius and speed


@dataclass(frozen=True)
class Candidate:
    orbit: DynamicOrbit
    covariance: Floats  # of its state
    misfit: float  # the mean of log(1 + z²) over the residuals z, in stated sigmas: a few wild ones count for little
    origin: str  # where it started: gauss, gooding, circular, ranging or given

    @property
    def a_m(self) -> float:
        return float(elements_from_states(self.orbit.state).a_m)


def loose_sigmas(state: Floats) -> tuple[float, float]:
    """A prior, in m and m/s, that only keeps a short arc's orbit from running away."""
    return _LOOSE * float(np.linalg.norm(state[:3])), _LOOSE * float(np.linalg.norm(state[3:]))


@dataclass(frozen=True)
class Continuation:
    directions: Directions
    orbit_at: Callable[[Time, Floats], DynamicOrbit]  # from an epoch and a GCRF state, with a cheap model
    coefficients: Callable[[Floats, float], Sequence[FreeCoefficient]]  # to free, for a state and an arc's length

    def from_scratch(self) -> list[Candidate]:
        """The best first. Empty if nothing fits."""
        found: list[Candidate] = []
        for seed in self._seeds()[:3]:
            some = self.directions[seed]
            for guesses in (_exact_guesses(some), _scanned_guesses(some)):
                orbits = [(self.orbit_at(epoch, state), origin) for origin, epoch, state in guesses]
                starts = [one for orbit, origin in orbits for one in self._fitted(orbit, seed, origin)]
                starts = _best(starts, margin=1.0)
                found = _best(found + self._lengthened(starts, seed))
                if (
                    found
                    and starts
                    and found[0].misfit < min(max(starts[0].misfit, 0.5), _scatter_misfit(self.directions)) + _STRAINED
                ):
                    return found
        return found

    def from_orbit(self, orbit: Orbit) -> list[Candidate]:
        """From an orbit of the right shape, wherever along it the object may be; failing that, from none."""
        first = self.directions.track == self.directions.track[np.argmin(np.abs(self._seconds(orbit.epoch)))]
        epoch = self.directions[first].middle
        state = orbit.states(epoch)[0]
        lead_s = _lead_rad(state, epoch, self.directions[first]) / _mean_motion_rad_s(state)
        start = self.orbit_at(epoch, kepler_states(state, np.array([lead_s]))[0])
        starts = list(self._fitted(start, first, "given", tightness=100.0))
        found = self._lengthened(starts, first)
        if len(self.directions) < 3 or (found and found[0].misfit < _scatter_misfit(self.directions) + _STRAINED):
            return found
        return _best(found + self.from_scratch())

    def _seconds(self, epoch: Time) -> Floats:
        return self.directions.times.seconds_since(epoch)

    def _seeds(self) -> list[Flags]:
        """The tracks, those that show the path's curvature best first; with none to speak of, three close points."""
        seconds, worth = self._seconds(self.directions.times[0]), []
        for number in np.unique(self.directions.track):
            seed = self.directions.track == number
            seed &= seconds <= seconds[seed][0] + _LONGEST_SEED_S
            if np.ptp(seconds[seed]) > 0.0:
                worth.append(
                    (np.ptp(seconds[seed]) ** 2 * np.sqrt(np.sum(self.directions.sigma_rad[seed] ** -2)), seed)
                )
        ordered = np.sort(seconds)
        closest = np.argsort(ordered[2:] - ordered[:-2])[:3]
        triples = [(seconds >= ordered[first]) & (seconds <= ordered[first + 2]) for first in closest]
        return [seed for _, seed in sorted(worth, key=lambda pair: -pair[0])] + triples

    def _lengthened(self, candidates: list[Candidate], included: Flags) -> list[Candidate]:
        while candidates and not included.all():
            away_s = np.abs(self._seconds(candidates[0].orbit.epoch))
            nearest = self.directions.track == self.directions.track[~included][np.argmin(away_s[~included])]
            sure = max(map(_phase_rate_sigma_rad_s, candidates)) * away_s < _SAFE_PHASE_RAD
            # Forces that a short arc does not show are in no covariance, so the arc at most triples at a time.
            included = included | nearest | (sure & (away_s < 3.0 * away_s[included].max()))
            candidates = _best(
                [
                    one
                    for candidate in candidates
                    for start in self._links(candidate, self.directions[nearest])
                    for one in self._fitted(start, included, candidate.origin)
                ]
            )
        return candidates

    def _links(self, candidate: Candidate, track: Directions) -> Iterator[DynamicOrbit]:
        """The orbit with its period changed so as to meet a track, for each likely number of revolutions."""
        orbit, time = candidate.orbit, track.middle
        elapsed_s = float(time.seconds_since(orbit.epoch))
        sigma_rad = _phase_rate_sigma_rad_s(candidate) * abs(elapsed_s)
        if sigma_rad < _SAFE_PHASE_RAD or abs(elapsed_s) * _mean_motion_rad_s(orbit.state) < 1.0:
            yield orbit
            return
        try:
            leads_rad = _lead_rad(orbit.states(time)[0], time, track) + 2.0 * np.pi * np.arange(-50, 51)
        except JobError:
            return
        by_state = _a_by_state(orbit.state)
        # The line of variations: the change of state that the data so far resist least, for each metre of a.
        line = candidate.covariance @ by_state / (by_state @ candidate.covariance @ by_state)
        for rank, lead_rad in enumerate(sorted(leads_rad, key=abs)[:_MOST_COUNTS]):
            ratio = 1.0 + lead_rad / (elapsed_s * _mean_motion_rad_s(orbit.state))
            if ratio > 0.2 and (rank == 0 or abs(lead_rad) < 4.0 * sigma_rad):
                with contextlib.suppress(JobError):
                    state = corrected_state(orbit.state, line * candidate.a_m * (ratio ** (-2.0 / 3.0) - 1.0))
                    if is_in_orbit(state):
                        yield orbit.changed(state=state)

    def _fitted(self, orbit: DynamicOrbit, included: Flags, origin: str, tightness: float = 1.0) -> Iterator[Candidate]:
        """One candidate, or none if the fit leads nowhere."""
        some = self.directions[included]
        sigma_m, sigma_m_s = np.divide(loose_sigmas(orbit.state), tightness)
        free = self.coefficients(orbit.state, some.span_s)
        arc = OrbitArc(orbit, [AngleMeasurements(some)], free, position_sigma_m=sigma_m, velocity_sigma_m_s=sigma_m_s)
        with contextlib.suppress(JobError):
            solution = estimate([arc], rejection=10.0, max_iterations=15, precision=0.3)
            fitted = cast("DynamicOrbit", solution.arcs[0].orbit)
            if is_in_orbit(fitted.state):
                # Most orbits are nearly round, which decides between those that a short track fits alike.
                oddness = float(elements_from_states(fitted.state).e / _USUAL_E) ** 2 / (4.0 * len(some))
                misfit = _misfit(solution.points[0][0].residuals, some) + oddness
                yield Candidate(fitted, solution.covariance_of(list(STATE_NAMES)), misfit, origin)


def _misfit(residuals_arcsec: Floats, directions: Directions) -> float:
    return float(np.mean(np.log1p((residuals_arcsec * ARCSECOND_RAD / directions.sigma_rad[:, None]) ** 2)))


def _three(seed: Directions) -> tuple[Time, Floats, Floats, Floats]:
    """The middle sighting's time, and the seconds, directions and sites of the first, the middle and the last."""
    seconds = seed.times.seconds_since(seed.times[0])
    rows = [np.argmin(seconds), np.argmin(np.abs(seconds - 0.5 * (seconds.min() + seconds.max()))), np.argmax(seconds)]
    return seed.times[rows[1]], seconds[rows], seed.toward[rows], seed.site_state[rows, :3]


def _exact_guesses(seed: Directions) -> Iterator[tuple[str, Time, Floats]]:
    epoch, seconds, toward, sites_m = _three(seed)
    if np.all(np.diff(seconds) > 0.0):
        yield from (("gauss", epoch, state) for state in gauss(seconds, toward, sites_m))
        yield from (("gooding", epoch, state) for state in gooding(seconds, toward, sites_m))
    for state in circular(seconds[::2], toward[::2], sites_m[::2]) if seconds[2] > seconds[0] else ():
        yield "circular", epoch, kepler_states(state, seconds[1:2] - seconds[0])[0]


def _scanned_guesses(seed: Directions) -> Iterator[tuple[str, Time, Floats]]:
    epoch, seconds, toward, sites_m = _three(seed)
    if np.all(np.diff(seconds) > 0.0):
        yield from (("ranging", epoch, state) for state in ranging(seconds, toward, sites_m))


def _scatter_misfit(directions: Directions) -> float:
    """The misfit that the noise alone would leave; infinite if no track is long enough to show the noise."""
    return float(np.log1p(np.nan_to_num(directions.scatter_rad() / np.median(directions.sigma_rad), nan=np.inf) ** 2))


def _best(candidates: Sequence[Candidate], margin: float = 0.5) -> list[Candidate]:
    """The best, and its rivals: different orbits that fit nearly as well."""
    kept: list[Candidate] = []
    for one in sorted(candidates, key=lambda one: one.misfit):
        sigma_m = _phase_rate_sigma_rad_s(one) / _mean_motion_rad_s(one.orbit.state) * one.a_m / 1.5
        is_new = all(abs(one.a_m - other.a_m) > max(sigma_m, 1e-5 * one.a_m) for other in kept)
        if is_new and (not kept or one.misfit < kept[0].misfit + margin):
            kept.append(one)
    return kept[:_RIVALS]


def _lead_rad(state: Floats, epoch: Time, track: Directions) -> float:
    """How far ahead along the orbit of `state` lies the point nearest to the track's middle line of sight."""
    middle = len(track) // 2
    leads_rad = np.linspace(-np.pi, np.pi, 4001)
    seconds = track.times[middle].seconds_since(epoch) + leads_rad / _mean_motion_rad_s(state)
    lines = unit(kepler_states(state, seconds)[:, :3] - track.site_state[middle, :3])
    return float(leads_rad[np.argmax(lines @ track.toward[middle])])


def _mean_motion_rad_s(state: Floats) -> float:
    return float(np.sqrt(GM_EARTH_M3_S2 / elements_from_states(state).a_m ** 3))


def _a_by_state(state: Floats) -> Floats:
    """From the energy integral."""
    by_energy = 2.0 * elements_from_states(state).a_m ** 2
    return by_energy * np.append(state[:3] / np.linalg.norm(state[:3]) ** 3, state[3:] / GM_EARTH_M3_S2)


def _phase_rate_sigma_rad_s(candidate: Candidate) -> float:
    by_state = _a_by_state(candidate.orbit.state)
    sigma_m = np.sqrt(abs(by_state @ candidate.covariance @ by_state))
    return float(1.5 * _mean_motion_rad_s(candidate.orbit.state) * sigma_m / candidate.a_m)
