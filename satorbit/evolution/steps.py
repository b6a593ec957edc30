"""Lasting steps in a noisy, drifting, unevenly sampled quantity, of which there may be several measures.

At each interval between samples, the mean of the 1, 2, 4 or 8 values after it is compared with the mean of as many
before it. The drift and the scatter of that difference are running medians of the difference itself, so nothing is
assumed about the noise, which in a catalogue changes from year to year. Short windows go first and part close steps;
long ones find steps that are small, or that a catalogue's orbit fit has smeared over days.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from satorbit.core.arrays import Flags, Floats

_WINDOWS = (1, 2, 4, 8)
_DRIFT_SAMPLES = 27  # a solar rotation of daily sets
_SCATTER_SAMPLES = 61
_MAD_TO_SIGMA = 1.4826


@dataclass(frozen=True)
class Series:
    """A value at each of n samples, or its mean over each of the n − 1 intervals between them."""

    seconds: Floats  # (n,)
    values: Floats
    floor: float  # the least scatter to believe
    # Where it is more than 1, a falling drift may stop or grow by this factor at any time. One for each interval.
    surge: Floats | float = 1.0


@dataclass(frozen=True)
class Step:
    """Between the samples numbered `before` and `after`."""

    before: int
    after: int
    significance: float


@dataclass(frozen=True)
class Jumps:
    """At each interval; NaN where the series ends too near."""

    excess: Floats  # the change less the drift
    unnatural: Floats  # the part of that which no surge explains
    sigma: Floats
    drift_per_s: Floats


def running_median(values: Floats, width: int) -> Floats:
    """NaNs are passed over. Near the ends the window stops sliding, so that it stays full."""
    known = np.flatnonzero(np.isfinite(values))
    if len(known) <= width:
        return np.full(len(values), np.median(values[known]) if len(known) else np.nan)
    medians = np.median(sliding_window_view(values[known], width), axis=1)
    return np.interp(np.arange(len(values)), known[width // 2 : len(known) - width // 2], medians)


def jumps(series: Series, window: int = 1, known: Sequence[Step] = ()) -> Jumps:
    """Windows that touch a `known` step have no say in the drift and the scatter."""
    intervals_s = np.diff(series.seconds)
    ignored = _covered(known, len(intervals_s), window)
    of_intervals = len(series.values) == len(intervals_s)
    seconds = series.seconds[:-1] + 0.5 * intervals_s if of_intervals else series.seconds
    weights = intervals_s if of_intervals else np.ones(len(seconds))

    def after_less_before(values: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            means = _sums(np.pad(weights * values, window), window) / _sums(np.pad(weights, window), window)
        return means[window + 1 :][: len(intervals_s)] - means[1 - of_intervals :][: len(intervals_s)]

    change, apart_s = after_less_before(series.values - series.values[0]), after_less_before(seconds)
    drift_per_s = running_median(np.where(ignored, np.nan, change / apart_s), _DRIFT_SAMPLES + 4 * window)
    excess = change - drift_per_s * apart_s
    # Across a gap the drift's own error grows.
    stretch = np.maximum(apart_s / running_median(apart_s, _SCATTER_SAMPLES), 1.0) ** 0.75
    spread = running_median(np.where(ignored, np.nan, np.abs(excess) / stretch), _SCATTER_SAMPLES)
    fall = np.where(np.greater(series.surge, 1.0), np.minimum(drift_per_s * apart_s, 0.0), 0.0)
    unnatural = excess - np.clip(excess, (series.surge - 1.0) * fall, -fall)
    return Jumps(excess, unnatural, np.maximum(_MAD_TO_SIGMA * spread, series.floor) * stretch, drift_per_s)


def spikes(series: Series, threshold: float) -> list[Step]:
    """Runs of one or two samples that leave the series and come back."""
    single = jumps(series)
    level, score = np.append(0.0, np.cumsum(single.excess)), np.abs(single.excess) / single.sigma
    found: list[Step] = []
    for before in map(int, np.flatnonzero(score > threshold)):
        if found and before < found[-1].after:
            continue
        for after in range(before + 2, min(before + 4, len(level))):
            if abs(level[after] - level[before]) < 0.5 * np.abs(level[before + 1 : after] - level[before]).min():
                found.append(Step(before, after, float(score[before])))
                break
    return found


def find_steps(measures: Sequence[Series], threshold: float, known: Sequence[Step] = ()) -> list[Step]:
    """Steps of more than `threshold` standard deviations that no measure denies. The first measure is of samples."""
    single = jumps(measures[0])
    steps, taken = list(known), _covered(known, len(single.excess))
    for window in (window for window in _WINDOWS if 4 * window < len(taken)):
        reach = window if window > 1 else 0
        score = _score([jumps(series, window, steps) for series in measures])
        candidates = np.flatnonzero(np.abs(score) > threshold)
        for index in map(int, candidates[np.argsort(-np.abs(score[candidates]))]):
            if taken[max(index - reach, 0) : index + reach + 1].any():
                continue
            share = np.where(taken, 0.0, np.sign(score[index]) * single.excess / single.sigma)
            before, after = _widened(share, max(index - window // 2, 0), min(index + 1 + window // 4, len(taken)))
            taken[before:after] = True
            steps.append(Step(before, after, float(abs(score[index]))))
    return sorted(steps, key=lambda step: step.before)


def _score(measures: Sequence[Jumps]) -> Floats:
    """The weighted mean step over its error; zero where a measure that could see the step shows under a third of it."""
    size, sigma = np.array([one.unnatural for one in measures]), np.array([one.sigma for one in measures])
    weight = np.where(np.isfinite(size + sigma), sigma**-2.0, 0.0)
    total = np.maximum(weight.sum(axis=0), np.finfo(float).tiny)
    mean = np.nansum(weight * size, axis=0) / total
    denied = np.sign(mean) * size + sigma < np.abs(mean) / 3.0
    return np.where(denied.any(axis=0), 0.0, mean * np.sqrt(total))


def _widened(share: Floats, before: int, after: int) -> tuple[int, int]:
    """Take in the neighbouring changes that go the same way. `share` is each change over its scatter."""
    least = max(2.0, 0.1 * share[before:after].max())
    while before > 0 and share[before - 1] > least:
        before -= 1
    while after < len(share) and share[after] > least:
        after += 1
    return before, after


def _covered(steps: Sequence[Step], count: int, margin: int = 0) -> Flags:
    covered = np.zeros(count, dtype=bool)
    for step in steps:
        covered[max(step.before - margin, 0) : step.after + margin] = True
    return covered


def _sums(values: Floats, count: int) -> Floats:
    return sliding_window_view(values, count).sum(axis=1)
