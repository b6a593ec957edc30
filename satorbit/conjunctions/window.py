"""The screening of one time window: the unit of work that cores, machines and checkpoints deal in."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from satorbit.conjunctions.census import Census
from satorbit.conjunctions.closest import closest_approach, distance_m, receding_m2_s, speed_m_s
from satorbit.conjunctions.criteria import Criteria
from satorbit.conjunctions.fleet import Fleet
from satorbit.conjunctions.sieve import close_pairs
from satorbit.core.arrays import Flags, Floats, Integers

SLOW_M_S = 100.0
_AT_THE_EDGE_S = 1e-3

EVENT = np.dtype([("pair", "i8", 2), ("seconds", "f8"), ("states", "f8", (2, 6)), ("at_edge", "?")])
STAY = np.dtype([("pair", "i8", 2), ("steps", "i8"), ("farthest_m", "f8")])  # steps spent within the distance
FAILURE = np.dtype([("member", "i8"), ("last_s", "f8"), ("cause", "U300")])


class Findings(NamedTuple):
    events: NDArray[Any]
    stays: NDArray[Any]
    failures: NDArray[Any]


@dataclass(frozen=True)
class Window:
    """Some members, with their sides, over some of the screening's equal steps."""

    members: Integers
    sides: NDArray[np.uint8]
    steps: range
    all_steps: int


def screen_window(fleet: Fleet, census: Census, criteria: Criteria, window: Window) -> Findings:
    step_s = criteria.span_s / window.all_steps
    nodes_s: Floats = step_s * np.arange(window.steps.start - 1, window.steps.stop + 2, dtype=np.float64)
    positions_m = fleet.positions_m(window.members, criteria.start.shifted(nodes_s), 2.0 * step_s)
    candidates = close_pairs(positions_m, window.sides, step_s, criteria.distance_m, criteria.radii_m)
    steps, pairs = window.steps.start + candidates[:, 0], np.sort(window.members[candidates[:, 1:]], axis=1)

    def states(pairs: Integers, seconds: Floats) -> Floats:
        times = criteria.start.shifted(np.repeat(seconds, 2))
        return fleet.states(pairs.ravel(), times, 2.0 * step_s).reshape(-1, 2, 6)

    # A step owns its end but not its start, so each minimum is found once however the work is split.
    early_s, late_s = nodes_s[1 + candidates[:, 0]], nodes_s[2 + candidates[:, 0]]
    early, late = states(pairs, early_s), states(pairs, late_s)
    before, after = receding_m2_s(early), receding_m2_s(late)
    turns = np.flatnonzero((before < 0.0) & (after >= 0.0))
    guess_s = early_s[turns] + step_s * before[turns] / (before[turns] - after[turns])
    minima = closest_approach(
        lambda rows, at_s: states(pairs[turns[rows]], at_s), early_s[turns], late_s[turns], guess_s
    )
    opening = (steps == 0) & (before >= 0.0) & _lingers(early)
    closing = (steps == window.all_steps - 1) & (after < 0.0) & _lingers(late)
    events = np.concatenate(
        [
            _events(pairs[turns], *minima, at_edge=False),
            _events(pairs[opening], early_s[opening], early[opening], at_edge=True),
            _events(pairs[closing], late_s[closing], late[closing], at_edge=True),
        ]
    )
    farthest_m = np.maximum(distance_m(early), distance_m(late))
    within = farthest_m <= criteria.distance_m
    return Findings(
        events[_wanted(events, census, criteria)],
        total_stays(pairs[within], np.ones(within.sum(), int), farthest_m[within]),
        _failures(fleet, window.members, nodes_s, positions_m),
    )


def total_stays(pairs: Integers, steps: Integers, farthest_m: Floats) -> NDArray[Any]:
    """One STAY for each pair."""
    distinct, rows = np.unique(pairs, axis=0, return_inverse=True)
    stays = np.zeros(len(distinct), STAY)
    stays["pair"] = distinct
    np.add.at(stays["steps"], rows.ravel(), steps)
    np.maximum.at(stays["farthest_m"], rows.ravel(), farthest_m)
    return stays


def _lingers(states: Floats) -> Flags:
    """A fast pair that is close at the window's edge has its approach in the next window, unless that is right here."""
    speed = speed_m_s(states)
    return (speed < SLOW_M_S) | (np.abs(receding_m2_s(states)) < _AT_THE_EDGE_S * speed**2)


def _events(pairs: Integers, seconds: Floats, states: Floats, at_edge: bool) -> NDArray[Any]:
    events = np.zeros(len(pairs), EVENT)
    events["pair"], events["seconds"], events["states"], events["at_edge"] = pairs, seconds, states, at_edge
    return events


def _wanted(events: NDArray[Any], census: Census, criteria: Criteria) -> Flags:
    states, (low_m, high_m) = events["states"], criteria.radii_m
    radius_m = np.linalg.norm(states[:, :, :3], axis=2).mean(axis=1)
    return (
        (distance_m(states) <= criteria.distance_m)
        & (speed_m_s(states) >= criteria.min_speed_m_s)
        & (radius_m >= low_m)
        & (radius_m <= high_m)
        & (events["seconds"] >= census.since_s[events["pair"]].max(axis=1) - _AT_THE_EDGE_S)
        & (events["seconds"] <= census.until_s[events["pair"]].min(axis=1) + _AT_THE_EDGE_S)
    )


def _failures(fleet: Fleet, members: Integers, nodes_s: Floats, positions_m: Floats) -> NDArray[Any]:
    """The members whose propagator gave out in this window, each with the last step that it reached."""
    rows = []
    for member, cause in fleet.failures.items():
        for column in np.flatnonzero(members == member):
            lost = np.isnan(positions_m[1:-1, 0, column])
            if lost.any():
                rows.append((member, nodes_s[np.argmax(lost)], cause))
    return np.array(rows, FAILURE)
