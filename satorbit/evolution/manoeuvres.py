"""Manoeuvres in a history of element sets: lasting steps in the semi-major axis or in the orbit's plane.

The thesis (§3.8) reads them from jumps of the mean motion. The phase along the orbit is a second witness: only a real
change of height makes it slip, and the slip starts at the instant of the burn.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from satorbit.core.constants import EARTH_RADIUS_M, GM_EARTH_M3_S2
from satorbit.core.errors import InputError
from satorbit.core.records.orbits import ElementSet
from satorbit.core.time import Time
from satorbit.evolution.history import History, history_of, midpoints
from satorbit.evolution.steps import Series, Step, find_steps, jumps, spikes

THRESHOLD = 5.0  # in standard deviations
FEWEST_SETS = 8

_PLANE_FACTOR = 2.0  # the plane's errors have longer tails still, and a plane change is rarely small
_AIR_TOP_M = 1.5e6
_STORM_FACTOR = 6.0  # how much a great magnetic storm thickens the air
_SIDE_SETS = 3  # how many intervals on each side of a burn give its size and time
_DEEP_SPACE_M = 1.225e7  # a period of 225 minutes
# The least scatter to believe, as a fraction of a and in radians. Successive sets can agree much better than
# SGP4 follows the real orbit: near the Earth to 7 cm in a and 35 m across the track, in deep space to 80 m and 800 m.
_NEAR_FLOORS, _DEEP_FLOORS = (1e-8, 5e-6), (2e-6, 2e-5)


@dataclass(frozen=True)
class DetectedManoeuvre:
    """It shows between the epochs `before` and `after`, and took place most likely at `time`."""

    before: Time
    after: Time
    time: Time
    kind: Literal["along-track", "plane-change", "combined"]
    delta_a_m: float
    delta_i_rad: float
    plane_change_rad: float
    delta_v_m_s: float  # the least that can do it
    significance: float  # in standard deviations of the history's own scatter


@dataclass(frozen=True)
class ManoeuvreSearch:
    history: History  # without the outliers
    outliers: History
    manoeuvres: tuple[DetectedManoeuvre, ...]

    def between(self, start: Time | None, end: Time | None) -> "ManoeuvreSearch":
        history, outliers = (
            history_of([one for one in part.sets if one.epoch.between(start, end)])
            for part in (self.history, self.outliers)
        )
        if not history:
            raise InputError(f"no set of {self.history.identity.label} lies in the window. Change --start or --span.")
        return ManoeuvreSearch(history, outliers, tuple(one for one in self.manoeuvres if one.time.between(start, end)))


def find_manoeuvres(sets: Sequence[ElementSet], threshold: float = THRESHOLD) -> ManoeuvreSearch:
    """Search one object's element sets, which may be in any order."""
    everything = history_of(sets)
    if len(everything) < FEWEST_SETS:
        raise InputError(
            f"{sets[0].identity.label} has too few element sets of different epochs ({len(everything)}). "
            f"Telling a manoeuvre from the sets' own scatter takes at least {FEWEST_SETS}: give a longer history."
        )
    false = [
        spike for spike in spikes(_size(everything)[0], threshold) if not _left_a_slip(everything, spike, threshold)
    ]
    false += [spike for series in _plane(everything) for spike in spikes(series, _PLANE_FACTOR * threshold)]
    bad = {index for spike in false for index in range(spike.before + 1, spike.after)}
    history = history_of([one for index, one in enumerate(everything.sets) if index not in bad])

    size = _size(history)
    undone = [spike for spike in spikes(size[0], threshold) if _left_a_slip(history, spike, threshold)]
    along = find_steps(size, threshold, known=[half for spike in undone for half in _out_and_back(spike)])
    across = [step for series in _plane(history) for step in find_steps([series], _PLANE_FACTOR * threshold)]
    found = _described(history, _overlapping(along + across), along)
    return ManoeuvreSearch(history, history_of([everything.sets[index] for index in bad]), tuple(found))


def _floors(history: History) -> tuple[float, float]:
    return _DEEP_FLOORS if np.median(history.a_m) > _DEEP_SPACE_M else _NEAR_FLOORS


def _size(history: History) -> list[Series]:
    """The semi-major axis as the sets state it, and as the phase shows it."""
    # The air can thin to nothing or swell in a storm, but it never lifts an orbit.
    in_air = midpoints(history.a_m * (1.0 - history.e)) - EARTH_RADIUS_M < _AIR_TOP_M
    floor_m, surge = _floors(history)[0] * history.a_m.min(), np.where(in_air, _STORM_FACTOR, 1.0)
    return [Series(history.seconds, a_m, floor_m, surge) for a_m in (history.a_m, history.timed_a_m)]


def _plane(history: History) -> list[Series]:
    """The turn of the orbit's pole about two axes."""
    sin_i = np.sin(history.i_rad)
    if np.median(sin_i) < 0.1:  # Near the equator the node swings about, so take fixed axes.
        angles_rad = [sin_i * np.cos(history.raan_rad), sin_i * np.sin(history.raan_rad)]
    else:
        angles_rad = [history.i_rad, np.append(0.0, np.cumsum(midpoints(sin_i) * history.node_slip_rad))]
    return [Series(history.seconds, angle_rad, _floors(history)[1]) for angle_rad in angles_rad]


def _left_a_slip(history: History, spike: Step, threshold: float) -> bool:
    """Whether the phase bears out a short visit to another height, as after dodging a collision."""
    first, last = max(spike.before - 1, 0), min(spike.after + 1, len(history) - 1)
    intervals_s = np.diff(history.seconds[first : last + 1])
    level_m = history.a_m[[spike.before, spike.after]].mean()
    claimed_m = np.average(midpoints(history.a_m[first : last + 1]), weights=intervals_s) - level_m
    timed_m = np.average(history.timed_a_m[first:last], weights=intervals_s) - level_m
    nearby = slice(max(first - 30, 0), last + 30)
    noise_m = np.median(np.abs(history.timed_a_m - midpoints(history.a_m))[nearby]) + _floors(history)[0] * level_m
    return bool(np.sign(claimed_m) * timed_m > max(abs(claimed_m) / 3.0, 2.0 * threshold * noise_m))


def _out_and_back(spike: Step) -> tuple[Step, Step]:
    return replace(spike, after=spike.before + 1), replace(spike, before=spike.after - 1)


def _overlapping(steps: list[Step]) -> list[list[Step]]:
    groups: list[list[Step]] = []
    for step in sorted(steps, key=lambda step: step.before):
        if groups and step.before < max(other.after for other in groups[-1]):
            groups[-1].append(step)
        else:
            groups.append([step])
    return groups


def _described(history: History, groups: list[list[Step]], along: list[Step]) -> Iterator[DetectedManoeuvre]:
    spans = [(group[0].before, max(step.after for step in group)) for group in groups]
    limits = [(0, 0), *spans, (len(history) - 1, 0)]
    turns_rad = np.array([jumps(series).excess for series in _plane(history)])
    timed = jumps(_size(history)[1], _SIDE_SETS, [step for group in groups for step in group])
    decay_m_s = np.nan_to_num(timed.drift_per_s)
    for index, (steps, (before, after)) in enumerate(zip(groups, spans, strict=True)):
        first, last = max(before - _SIDE_SETS, limits[index][1]), min(after + _SIDE_SETS, limits[index + 2][0])
        delta_a_m, late_share = _burn(history, (first, before, after, last), decay_m_s[before])
        in_plane = [step in along for step in steps]
        if all(in_plane) and abs(delta_a_m) < 3.0 * timed.sigma[before]:
            continue  # The sets swung, but the phase went on as before.
        turn_rad = float(np.hypot(*turns_rad[:, before:after].sum(axis=1)))

        # Gauss's equations: a is changed most cheaply at perigee, and the plane at apogee.
        a_m, e = history.a_m[before], history.e[before]
        apogee_speed_m_s = np.sqrt(GM_EARTH_M3_S2 / a_m * (1.0 - e) / (1.0 + e))
        delta_v_m_s = apogee_speed_m_s * np.hypot(0.5 * delta_a_m / a_m, 0.0 if all(in_plane) else turn_rad)
        span_s = history.seconds[after] - history.seconds[before]
        yield DetectedManoeuvre(
            history.epochs[before],
            history.epochs[after],
            history.epochs[after].shifted(-span_s * (late_share if any(in_plane) else 0.5)),
            "along-track" if all(in_plane) else "combined" if any(in_plane) else "plane-change",
            delta_a_m,
            float(history.i_rad[after] - history.i_rad[before]),
            turn_rad,
            float(delta_v_m_s),
            max(step.significance for step in steps),
        )


def _burn(history: History, sets: tuple[int, int, int, int], decay_m_s: float) -> tuple[float, float]:
    """The step in a between the middle two of four sets, and the share of that span flown at the new height."""

    def level_m(start: int, end: int) -> float:
        seconds = history.seconds[start : end + 1]
        a_m = np.average(history.timed_a_m[start:end], weights=np.diff(seconds)) if end > start else history.a_m[end]
        return float(a_m - decay_m_s * 0.5 * (seconds[0] + seconds[-1]))

    old_m, mixed_m, new_m = (level_m(start, end) for start, end in pairwise(sets))
    return new_m - old_m, float(np.clip((mixed_m - old_m) / (new_m - old_m), 0.0, 1.0)) if new_m != old_m else 0.5
