"""Normal points from full-rate ranges, by the ILRS's recipe.

Time is cut into bins counted from 0 h UTC. A bin's normal point is its return nearest to the mean time, with that
return's own departure from the trend replaced by the bin's mean departure. So the prediction leaves no trace in it.
"""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import Chebyshev

from satorbit.core.arrays import Floats, Integers
from satorbit.core.constants import DAY_S, EARTH_RADIUS_M, SPEED_OF_LIGHT_M_S
from satorbit.core.records.ranges import Ranges
from satorbit.measurements.laser_range import ComputedRanges, RangeModel
from satorbit.pointing.returns import Returns, pick_returns
from satorbit.pointing.smooth import evaluate_densely
from satorbit.propagation.orbit import Orbit

# Bins as the ILRS sets them for most satellites below each height.
_BIN_S_BELOW_M = {550e3: 5.0, 650e3: 15.0, 3_000e3: 30.0, 15_000e3: 120.0, np.inf: 300.0}


@dataclass(frozen=True)
class Screening:
    bin_s: float | None = None  # None: by the satellite's height
    clip: float = 2.5  # the ILRS's for single-photon detectors; 3 for the others
    min_returns: int = 3
    max_rms_m: float = 2.0


@dataclass(frozen=True, eq=False)
class ScreenedPass:
    """`residuals_m` belong to `full_rate`, and `point_residuals_m` to `normal_points`."""

    full_rate: Ranges
    residuals_m: Floats
    returns: Returns | None
    normal_points: Ranges
    point_residuals_m: Floats
    point_rows: Integers  # the return that each normal point stands on


def predicted(model: RangeModel, orbit: Orbit) -> tuple[ComputedRanges, float]:
    """The model's ranges, and the satellite's mean height."""
    start = model.times[0]
    seconds = model.times.seconds_since(start)
    states = evaluate_densely(lambda at_s: orbit.states(start.shifted(at_s)).T, seconds, 10.0, 0.05).T
    return model.from_states(states), float(np.linalg.norm(states[:, :3], axis=1).mean()) - EARTH_RADIUS_M


def self_predicted_m(ranges: Ranges) -> Floats:
    """Without an orbit: the range gate follows the satellite, and the square of a range is nearly a polynomial."""
    seconds = ranges.times.seconds_since(ranges.times[0])
    if (degree := min(8, len(np.unique(seconds)) - 1, len(ranges) // 2)) < 1:
        return ranges.range_m
    with warnings.catch_warnings(action="ignore", category=np.exceptions.RankWarning):
        return np.sqrt(np.abs(Chebyshev.fit(seconds, ranges.range_m**2, degree)(seconds)))


def screen_pass(ranges: Ranges, predicted_m: Floats, height_m: float, screening: Screening) -> ScreenedPass:
    """`ranges` are one pass in one colour."""
    bin_s = screening.bin_s or next(length_s for top_m, length_s in _BIN_S_BELOW_M.items() if height_m < top_m)
    day, of_day_s = ranges.times.day_and_seconds()
    bins = np.unique((day - day[0]) * np.ceil(DAY_S / bin_s + 1.0) + of_day_s // bin_s, return_inverse=True)[1]
    seconds, residuals_m = ranges.times.seconds_since(ranges.times[0]), ranges.range_m - predicted_m
    returns = pick_returns(seconds, residuals_m, predicted_m, bins, screening.clip, screening.max_rms_m)

    off_m = residuals_m - returns.trend_m if returns else residuals_m
    accepted = np.flatnonzero(returns.accepted if returns else [])
    groups = np.split(accepted, np.flatnonzero(np.diff(bins[accepted])) + 1)
    # A few points of noise can line up by chance, so a noisy bin needs twice as many, as the ILRS asks by day.
    in_bin = np.bincount(bins)
    groups = [rows for rows in groups if len(rows) >= screening.min_returns]
    groups = [rows for rows in groups if 2 * len(rows) >= min(in_bin[bins[rows[0]]], 4 * screening.min_returns)]
    middle = np.array(
        [rows[np.argmin(np.abs(seconds[rows] - seconds[rows].mean()))] for rows in groups], dtype=np.int64
    )
    shift_m = np.array([off_m[rows].mean() for rows in groups]) - off_m[middle]
    points = ranges.select(middle)
    points = replace(
        points,
        passes=tuple(replace(header, full_rate=False) for header in points.passes),
        flight_time_s=points.flight_time_s + 2.0 * shift_m / SPEED_OF_LIGHT_M_S,
        window_s=np.full(len(groups), bin_s),
        returns=np.array([float(len(rows)) for rows in groups]),
        scatter_s=2.0 * np.array([off_m[rows].std() for rows in groups]) / SPEED_OF_LIGHT_M_S,
    )
    return ScreenedPass(ranges, residuals_m, returns, points, residuals_m[middle] + shift_m, middle)
