"""What a laser pass's residuals say of the station: its range bias, its time bias, and why it was rejected."""

import math
from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Flags, Floats

_FEWEST_FOR_TIME_BIAS = 3
_NOISE_M = 0.003  # of a normal point; it counts as one more point, lest three that happen to line up look perfect
_OUTLIER = 4.0


@dataclass(frozen=True)
class PassBiases:
    """Residual = range bias − range rate × time bias: both are what the station's figure is too large by."""

    range_bias_m: float
    range_bias_sigma_m: float
    time_bias_s: float  # NaN where the pass is too short to tell it from the range bias
    time_bias_sigma_s: float
    scatter_m: float  # the RMS that is left


def pass_biases(residuals_m: Floats, range_rate_m_s: Floats) -> PassBiases:
    """From all the pass's points but its own outliers: a rejected pass has biases too."""
    timed = len(residuals_m) >= _FEWEST_FOR_TIME_BIAS and np.ptp(range_rate_m_s) > 1.0
    design = np.column_stack([np.ones(len(residuals_m)), -range_rate_m_s])[:, : 1 + timed]
    good = _on_one_line(residuals_m, range_rate_m_s if timed else None)
    inverse = np.linalg.pinv(design[good])
    biases = inverse @ residuals_m[good]
    squares_m2 = float(np.sum((residuals_m[good] - design[good] @ biases) ** 2))
    freedom = int(good.sum()) - design.shape[1]
    sigmas = np.linalg.norm(inverse, axis=1) * math.sqrt((squares_m2 + _NOISE_M**2) / (freedom + 1))
    time_bias_s, time_sigma_s = (float(biases[1]), float(sigmas[1])) if timed else (math.nan, math.nan)
    scatter_m = math.sqrt(squares_m2 / freedom) if freedom > 0 else math.nan
    return PassBiases(float(biases[0]), float(sigmas[0]), time_bias_s, time_sigma_s, scatter_m)


def _on_one_line(residuals_m: Floats, range_rate_m_s: Floats | None) -> Flags:
    """Siegel's (1982) repeated medians: a line that up to half the points cannot pull away."""
    left_m = residuals_m
    if range_rate_m_s is not None:
        every = slice(None, None, 1 + len(residuals_m) // 200)  # enough of a full-rate pass
        rise, run = (values[every, None] - values[every] for values in (residuals_m, range_rate_m_s))
        slopes = np.divide(rise, run, out=np.full(rise.shape, np.nan), where=run != 0.0)
        left_m = residuals_m - np.median(np.nanmedian(slopes, axis=1)) * range_rate_m_s
    off_m = np.abs(left_m - np.median(left_m))
    good = off_m <= _OUTLIER * max(1.4826 * float(np.median(off_m)), _NOISE_M)
    return good if good.sum() >= _FEWEST_FOR_TIME_BIAS else np.ones(len(good), dtype=bool)


def rejection_reason(residuals_m: Floats, range_rate_m_s: Floats, elevation_rad: Floats, level_m: float) -> str:
    """The simplest fault that accounts for a rejected pass, in a fit whose RMS is `level_m`."""
    if elevation_rad.max() < 0.0:
        return "below the horizon: wrong target, station or date"

    def typical_m(values_m: Floats) -> float:
        return float(np.median(np.abs(values_m)))

    biases = pass_biases(residuals_m, range_rate_m_s)
    explained_m = max(level_m, 0.1 * typical_m(residuals_m))
    offset_m = float(np.median(residuals_m))
    lag_s = -float(range_rate_m_s @ residuals_m) / max(float(range_rate_m_s @ range_rate_m_s), 1.0)
    after_offset_m, after_lag_m = typical_m(residuals_m - offset_m), typical_m(residuals_m + lag_s * range_rate_m_s)
    if min(after_offset_m, after_lag_m) <= explained_m:
        return f"range bias {offset_m:+.3f} m" if after_offset_m <= after_lag_m else f"time bias {1e6 * lag_s:+.0f} µs"
    if biases.scatter_m <= explained_m and math.isfinite(biases.time_bias_s):
        return f"range bias {biases.range_bias_m:+.3f} m and time bias {1e6 * biases.time_bias_s:+.0f} µs"
    return f"scatter {np.std(residuals_m):.3f} m"
