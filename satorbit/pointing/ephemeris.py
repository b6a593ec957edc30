"""A satellite's place in an observer's sky on a grid of times."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from satorbit.core.arrays import Flags, Floats, Integers
from satorbit.core.time import Time
from satorbit.pointing.backdrop import Backdrop
from satorbit.pointing.limits import darkness_limit, sunlit_limit, tracking_limits
from satorbit.pointing.observer import Observer
from satorbit.pointing.smooth import evaluate_densely
from satorbit.pointing.view import View
from satorbit.propagation.orbit import Orbit

_NODE_STEP_S = 30.0
_ROUGHNESS_M = 0.05  # an eighth difference this large leaves errors of 0.05 mm on a smooth curve, 1.5 mm at a step


def look(orbit: Orbit, observer: Observer, times: Time) -> View:
    """At every time, whether the satellite is up or not."""
    backdrop, seconds = _backdrop(orbit, observer, times)
    return look_against(orbit, observer, backdrop, seconds)


def look_against(orbit: Orbit, observer: Observer, backdrop: Backdrop, seconds: Floats) -> View:
    def states(at_s: Floats) -> Floats:
        return np.ascontiguousarray(orbit.states(backdrop.start.shifted(at_s), "itrf").T)

    if len(seconds) == 0:
        return View(observer, backdrop, seconds, np.empty((6, 0)))
    return View(observer, backdrop, seconds, evaluate_densely(states, seconds, _NODE_STEP_S, _ROUGHNESS_M))


def ephemeris(orbit: Orbit, observer: Observer, times: Time, visible: bool = False) -> tuple[Flags, View]:
    """Which times are within the observer's limits, and the view at those. `visible`: sunlit in a dark sky too."""
    view = look(orbit, observer, times)
    kept = np.ones(len(view), dtype=bool)
    for limit in tracking_limits(observer) + ([sunlit_limit(), darkness_limit(observer)] if visible else []):
        if len(view) and not np.all(met := limit.margin(view) >= 0.0):
            kept[kept], view = met, view[met]
    return kept, view


def numbered(chunks: Iterable[tuple[Flags, View]]) -> Iterator[tuple[Integers, View]]:
    """An `ephemeris` made chunk by chunk, with the pass that each row is in: a run of kept times, counted from 1."""
    passes, still_up = 0, False
    for kept, view in chunks:
        numbers = passes + np.cumsum(kept & ~np.append(still_up, kept[:-1]))
        passes, still_up = numbers[-1], kept[-1]
        yield numbers[kept], view


def pass_by_pass(orbit: Orbit, pieces: Iterable[tuple[Integers, View]]) -> Iterator[tuple[Integers, View]]:
    """The same, joined and cut so that each piece is one whole pass."""
    parts = ((number, view[numbers == number]) for numbers, view in pieces for number in np.unique(numbers))
    for number, group in itertools.groupby(parts, key=lambda part: part[0]):
        views = [view for _, view in group]
        backdrop, seconds = _backdrop(orbit, views[0].observer, Time.join([view.times for view in views]))
        states = np.hstack([view.state_itrf for view in views])
        yield np.full(len(seconds), number), View(views[0].observer, backdrop, seconds, states)


def _backdrop(orbit: Orbit, observer: Observer, times: Time) -> tuple[Backdrop, Floats]:
    start = times.earliest() if len(times.as_array()) else orbit.epoch
    seconds = times.as_array().seconds_since(start)
    return Backdrop(start, float(seconds.max(initial=0.0)), orbit.earth, observer.sky, len(seconds)), seconds
