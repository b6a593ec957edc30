"""The fields that the ILRS's range formats share."""

import math

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S

LONGEST_FLIGHT_S = 3.0  # to the Moon and back


def day_offsets(seconds_of_day: Floats, middle_s: float) -> Floats:
    """The days to add, since seconds start again at midnight, so that each time is near the middle of its pass."""
    return np.rint((middle_s - seconds_of_day) / DAY_S)


def weather_si(pressure_hpa: float, temperature_k: float, humidity_percent: float) -> tuple[float, float, float]:
    """What no station's air can be is a failed sensor or a blank, and becomes NaN."""
    return (
        100.0 * pressure_hpa if 400.0 < pressure_hpa < 1150.0 else math.nan,
        temperature_k if 180.0 < temperature_k < 340.0 else math.nan,
        min(humidity_percent / 100.0, 1.0) if 0.0 <= humidity_percent <= 110.0 else math.nan,
    )


def checked_wavelength_m(wavelength_m: float) -> float:
    if not 200e-9 < wavelength_m < 3000e-9:
        raise ValueError(f"{wavelength_m * 1e9:g} nm is not a ranging laser's wavelength")
    return wavelength_m
