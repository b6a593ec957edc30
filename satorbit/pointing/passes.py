"""When satellites rise, culminate and set, and when they can be seen."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from satorbit.core.arrays import Flags, Floats, Integers
from satorbit.core.errors import InputError
from satorbit.core.time import Time
from satorbit.pointing.limits import Limit, darkness_limit, sunlit_limit, tracking_limits
from satorbit.pointing.observer import Observer
from satorbit.pointing.spans import Spans
from satorbit.pointing.tracks import NODE_STEP_S, Tracks, sample_tracks
from satorbit.pointing.view import View
from satorbit.propagation.orbit import Orbit

_BATCH_NODES = 200_000  # 10 MB of states
_PEAK_STEP_S = 300.0


@dataclass(frozen=True, eq=False)
class Passes:
    """The stretches in which a satellite is within the observer's limits, by orbit and then by time.

    A stretch is cut at the window's ends. Trees or the Sun's neighbourhood can part one pass into several stretches.
    """

    tracks: Tracks
    spans: Spans

    def __len__(self) -> int:
        return len(self.spans)

    def __getitem__(self, rows: Any) -> Passes:
        return Passes(self.tracks, self.spans[rows])

    @property
    def orbits(self) -> list[Orbit]:
        return [self.tracks.orbits[curve] for curve in self.spans.curve]

    def at(self, seconds: Floats) -> View:
        """One instant of each pass."""
        return self.tracks.view(self.spans.curve, seconds)

    def along(self, row: int, points: int) -> View:
        """Instants spread evenly over one pass."""
        seconds = np.linspace(self.spans.start_s[row], self.spans.end_s[row], points)
        return self.tracks.view(np.full(points, self.spans.curve[row]), seconds)

    def at_greatest(self, quantity: Callable[[View], Floats]) -> View:
        return self.at(self.spans.greatest(self.tracks.function(quantity), _PEAK_STEP_S)[0])

    @cached_property
    def rise(self) -> View:
        return self.at(self.spans.start_s)

    @cached_property
    def culmination(self) -> View:
        """The highest point, where there are two."""
        return self.at_greatest(lambda view: view.elevation_rad)

    @cached_property
    def set(self) -> View:
        return self.at(self.spans.end_s)

    @property
    def rises(self) -> Flags:
        """False for a satellite that is up already when the window opens."""
        return self.spans.start_s > self._reach.start_s

    @property
    def sets(self) -> Flags:
        return self.spans.end_s < self._reach.end_s

    def parts(self, *limits: Limit) -> tuple[Spans, Integers]:
        """Where these limits hold too, and the pass that each such part belongs to."""
        spans, rows = self.spans, np.arange(len(self))
        for limit in limits:
            step_s: Floats | float = limit.step_s
            if limit.travel_rad:
                speed = self.tracks.function(lambda view: view.horizontal.speed_rad_s)
                step_s = np.clip(
                    limit.travel_rad / (spans.greatest(speed, _PEAK_STEP_S)[1] + 1e-12), step_s, _PEAK_STEP_S
                )
            spans, within = spans.where_positive(self.tracks.function(limit.margin), step_s)
            rows = rows[within]
        return spans, rows

    @cached_property
    def visible_parts(self) -> tuple[Spans, Integers]:
        """Sunlit in a dark sky."""
        return self.parts(darkness_limit(self.tracks.observer), sunlit_limit())

    @cached_property
    def visible_s(self) -> tuple[Floats, Floats]:
        """The first and the last visible instant of each pass; NaN if it has none."""
        spans, rows = self.visible_parts
        first_s, last_s = np.full((2, len(self)), np.nan)
        np.fmin.at(first_s, rows, spans.start_s)
        np.fmax.at(last_s, rows, spans.end_s)
        return first_s, last_s

    @cached_property
    def best(self) -> View:
        """The highest visible point of each pass; the culmination of one that is not visible."""
        spans, rows = self.visible_parts
        seconds = self.culmination.seconds.copy()
        nearest_s = np.clip(seconds[rows], spans.start_s, spans.end_s)
        lowest_first = np.argsort(self.tracks.view(spans.curve, nearest_s).elevation_rad)
        seconds[rows[lowest_first]] = nearest_s[lowest_first]
        return self.at(seconds)

    @property
    def _reach(self) -> Spans:
        return self.tracks.reach[np.searchsorted(self.tracks.reach.curve, self.spans.curve)]


def find_passes(
    orbits: Sequence[Orbit], observer: Observer, start: Time, end: Time, visible: bool = False, alone: bool = True
) -> Passes:
    """`visible` keeps the passes that are sunlit in a dark sky for a time. `alone`: these are all the job's orbits."""
    span_s = float(end.seconds_since(start))
    if span_s == 0.0:
        raise InputError("the window has no length. Give a --span, such as 1d.")
    tracks = sample_tracks(orbits, observer, start if span_s > 0.0 else end, abs(span_s), alone and len(orbits) == 1)
    passes = Passes(tracks, Passes(tracks, tracks.reach).parts(*tracking_limits(observer))[0])
    return passes[np.isfinite(passes.visible_s[0])] if visible else passes


def batch_size(span_s: float) -> int:
    """How many orbits `find_passes` takes at once in little memory."""
    return max(1, int(_BATCH_NODES / (abs(span_s) / NODE_STEP_S + 10.0)))
