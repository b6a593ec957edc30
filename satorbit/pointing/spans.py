"""Stretches of time on many curves at once: where a function is positive, and where it is greatest.

A function is sampled more finely than its turning points lie, and every turning point that could hide a change of sign
is then found. So a stretch is not lost by being shorter than the step.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from satorbit.core.arrays import Flags, Floats, Integers

# The curves' numbers and the seconds, both (n,), to n values.
CurveFunction: TypeAlias = Callable[[Integers, Floats], Floats]

_GOLDEN = (math.sqrt(5.0) - 1.0) / 2.0
_SHORTEST_S = 0.02  # a stretch longer than this is always found
_PEAK_S = 1e-4


@dataclass(frozen=True, eq=False)
class Spans:
    curve: Integers
    start_s: Floats
    end_s: Floats

    def __len__(self) -> int:
        return len(self.curve)

    def __getitem__(self, rows: Any) -> Spans:
        return Spans(self.curve[rows], self.start_s[rows], self.end_s[rows])

    def where_positive(self, function: CurveFunction, step_s: Floats | float) -> tuple[Spans, Integers]:
        """The parts in order, and for each the row of the span that it is part of."""
        row, seconds, values = self._sampled(function, step_s)
        # Peaks below zero and troughs above it are both peaks of −|f|.
        sign = np.where(values > 0.0, -1.0, 1.0)
        at, low_s, high_s = _peaks(row, seconds, values, sign)
        peak_s, peak = _climb(lambda s: sign[at] * function(self.curve[row[at]], s), low_s, high_s, _SHORTEST_S)
        row, seconds = np.append(row, row[at]), np.append(seconds, peak_s)
        order = np.lexsort((seconds, row))
        row, seconds, values = row[order], seconds[order], np.append(values, sign[at] * peak)[order]

        positive, (first, last) = values > 0.0, _ends(row)
        before = np.flatnonzero((positive[:-1] != positive[1:]) & ~last[:-1])
        brackets = seconds[before], seconds[before + 1], values[before], values[before + 1]
        crossing_s = _root(lambda s: function(self.curve[row[before]], s), *brackets)
        start_s, end_s = seconds.copy(), seconds.copy()
        start_s[before + 1], end_s[before] = crossing_s, crossing_s
        opens, closes = positive & (first | ~np.roll(positive, 1)), positive & (last | ~np.roll(positive, -1))
        return Spans(self.curve[row[opens]], start_s[opens], end_s[closes]), row[opens]

    def greatest(self, function: CurveFunction, step_s: Floats | float) -> tuple[Floats, Floats]:
        """When the function is greatest in each span, ends included, and its value then."""
        row, seconds, values = self._sampled(function, step_s)
        at, low_s, high_s = _peaks(row, seconds, values, np.ones(len(row)))
        peak_s, peak = _climb(lambda s: function(self.curve[row[at]], s), low_s, high_s, _PEAK_S)
        better = peak > values[at]
        peak_s, peak = np.where(better, peak_s, seconds[at]), np.where(better, peak, values[at])
        order = np.lexsort((peak, row[at]))
        best = order[_ends(row[at])[1]]
        return peak_s[best], peak[best]

    def _sampled(self, function: CurveFunction, step_s: Floats | float) -> tuple[Integers, Floats, Floats]:
        length_s = self.end_s - self.start_s
        steps = np.maximum(np.ceil(length_s / step_s), 2).astype(np.int64)
        row = np.repeat(np.arange(len(self)), steps + 1)
        share = (np.arange(len(row)) - (np.cumsum(steps + 1) - steps - 1)[row]) / steps[row]
        seconds = (1.0 - share) * self.start_s[row] + share * self.end_s[row]
        return row, seconds, function(self.curve[row], seconds)


def _ends(row: Integers) -> tuple[Flags, Flags]:
    return np.diff(row, prepend=-1) != 0, np.diff(row, append=-1) != 0


def _peaks(row: Integers, seconds: Floats, values: Floats, sign: Floats) -> tuple[Integers, Floats, Floats]:
    """The samples where sign × value is no lower than at the neighbours, and the neighbours' times."""
    first, last = _ends(row)
    above_earlier = first | (sign * values > sign * np.roll(values, 1))
    at = np.flatnonzero(above_earlier & (last | (sign * values >= sign * np.roll(values, -1))))
    return at, seconds[at - ~first[at]], seconds[at + ~last[at]]


def _rounds(low_s: Floats, high_s: Floats, tolerance_s: float, shrinking: float) -> range:
    widest_s = float(np.max(high_s - low_s, initial=tolerance_s))
    return range(math.ceil(math.log(tolerance_s / widest_s, shrinking)))


def _climb(function: Callable[[Floats], Floats], a: Floats, b: Floats, tolerance_s: float) -> tuple[Floats, Floats]:
    """Golden-section search, which needs no smoothness: elevation has a cusp in the zenith.

    The best point lies nearer to `b` than to `a`, whichever of the two is later.
    """
    best_s = a + _GOLDEN * (b - a)
    best = function(best_s)
    for _ in _rounds(a, b, tolerance_s, _GOLDEN):
        trial_s = a + _GOLDEN * (best_s - a)
        trial = function(trial_s)
        better = trial > best
        a, b = np.where(better, a, b), np.where(better, best_s, trial_s)
        best_s, best = np.where(better, trial_s, best_s), np.where(better, trial, best)
    return best_s, best


def _root(function: Callable[[Floats], Floats], a: Floats, b: Floats, at_a: Floats, at_b: Floats) -> Floats:
    """Bisection, and then a chord across what is left."""
    for _ in _rounds(a, b, _SHORTEST_S, 0.5):
        middle = 0.5 * (a + b)
        value = function(middle)
        like_a = (value > 0.0) == (at_a > 0.0)
        a, at_a = np.where(like_a, middle, a), np.where(like_a, value, at_a)
        b, at_b = np.where(like_a, b, middle), np.where(like_a, at_b, value)
    return a + (b - a) * at_a / (at_a - at_b)
