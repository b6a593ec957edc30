"""Evenly spaced instants that stay round on the UTC clock."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from satorbit.core.constants import DAY_S
from satorbit.core.time import Time

_SLACK_S = 1e-6  # An end nearer than this to a step is that step.


@dataclass(frozen=True)
class Grid:
    """From `start` to `end`, both included, backwards if `end` is earlier. The last step may be a short one.

    Steps are counted on the clock, so the one that holds a leap second is a second longer. A step that divides the
    second needs no such help to stay round: it runs evenly through 23:59:60.
    """

    start: Time
    end: Time
    step_s: float

    @property
    def span_s(self) -> float:
        """Elapsed time; negative backwards."""
        return float(self.end.seconds_since(self.start))

    def reach_s(self, epoch: Time) -> float:
        """How far the grid goes from an orbit's epoch: the span that a tolerance refers to."""
        return max(abs(float(time.seconds_since(epoch))) for time in (self.start, self.end))

    def __len__(self) -> int:
        return self._length

    def times(self, first: int = 0, stop: int | None = None) -> Time:
        index = np.arange(first, len(self) if stop is None else min(stop, len(self)))
        offset_s = index * math.copysign(self.step_s, self.span_s)
        times = self.start.shifted(offset_s) if self._divides_second else on_the_clock(self.start, offset_s)
        for place, exact in (0, self.start), (len(self) - 1, self.end):
            times.jd1[index == place], times.jd2[index == place] = exact.jd1, exact.jd2
        return times

    def chunks(self, size: int = 16_384) -> Iterator[Time]:
        """A short grid gives the same array every time, so that what is computed from it can be cached."""
        if len(self) <= size:
            return iter([self._whole])
        return (self.times(first, first + size) for first in range(0, len(self), size))

    @cached_property
    def _whole(self) -> Time:
        return self.times()

    @cached_property
    def _length(self) -> int:
        (first_day, first_s), (last_day, last_s) = _reading(self.start), _reading(self.end)
        span_s = self.span_s if self._divides_second else (last_day - first_day) * DAY_S + (last_s - first_s)
        return max(math.ceil((abs(span_s) - _SLACK_S) / self.step_s), int(abs(self.span_s) > _SLACK_S)) + 1

    @property
    def _divides_second(self) -> bool:
        return self.step_s <= 1.0 and math.isclose(1.0 / self.step_s, round(1.0 / self.step_s))


def on_the_clock(start: Time, seconds: ArrayLike) -> Time:
    """Later by what a UTC clock shows, so that a day after noon is noon."""
    day, reading_s = _reading(start)
    days, rest_s = np.divmod(np.asarray(seconds, dtype=float), DAY_S)
    carry, reading = np.divmod(np.round(reading_s + rest_s, 9), DAY_S)
    return Time.from_mjd(day + days + carry, reading)


def _reading(time: Time) -> tuple[int, float]:
    """To the nanosecond, so that rounding cannot turn midnight into the end of the day before."""
    day, seconds = time.shifted(2e-10).day_and_seconds()
    return int(day), round(float(seconds) - 2e-10, 9)
