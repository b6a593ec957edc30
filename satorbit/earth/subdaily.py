"""What ocean tides and libration do to the pole and UT1 within a day: up to 1 mas and 0.1 ms, or 4 cm on the ground.

Published Earth orientation leaves these terms out. IERS Conventions 2010, sections 5.5.1, 5.5.3 and 8.2.
"""

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.interpolation import interpolate_uniform
from satorbit.core.records.tidal_series import TidalSeries
from satorbit.core.time import Time
from satorbit.earth.doodson import doodson_arguments_rad

_STEP_S, _POINTS = 1800.0, 4  # half-hourly values interpolate to 0.1 µas


def subdaily_variations(series: TidalSeries, times: Time) -> Floats:
    """Δxp and Δyp in radians and ΔUT1 in seconds, (3, n). The table has a sine and a cosine column for each."""
    times = times.as_array()
    if len(times) > _POINTS:
        index = times.seconds_since(times.earliest()) / _STEP_S + _POINTS // 2
        rows = int(index.max()) + _POINTS
        if rows < len(times):
            grid = times.earliest().shifted((np.arange(rows) - _POINTS // 2) * _STEP_S)
            return interpolate_uniform(_summed(series, grid), index, _POINTS)
    return _summed(series, times)


def _summed(series: TidalSeries, times: Time) -> Floats:
    arguments_rad = doodson_arguments_rad(times)
    total = np.zeros((3, len(times)))
    for wave, coefficients in zip(series.doodson, series.coefficients, strict=True):
        phase_rad = wave @ arguments_rad
        total += coefficients.reshape(3, 2) @ np.array([np.sin(phase_rad), np.cos(phase_rad)])
    return total
