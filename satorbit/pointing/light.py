"""Sunlight on a satellite, as an observer cares about it: shadow, twilight and brightness."""

import math

import numpy as np
from numpy.typing import NDArray

from satorbit.core.arrays import Floats
from satorbit.core.constants import EARTH_RADIUS_M, SUN_RADIUS_M
from satorbit.pointing.directions import length, separation_rad

_SUN_MAGNITUDE = -26.74
_ALBEDO = 0.175  # the value customary in debris surveys
_STANDARD_RANGE_M = 1e6
_EXTINCTION_PER_AIR_MASS = 0.2  # magnitudes, for a clear night in visual light
TWILIGHT_DEG = {"night": -90.0, "astronomical": -18.0, "nautical": -12.0, "civil": -6.0, "day": -0.833}


def sun_above_limb_rad(satellite_m: Floats, sun_m: Floats) -> Floats:
    """How high the Sun's centre stands over a spherical, airless Earth, seen from the satellite."""
    limb_rad = np.arcsin(np.minimum(EARTH_RADIUS_M / length(satellite_m), 1.0))
    return separation_rad(sun_m - satellite_m, -satellite_m) - limb_rad


def sunlight_fraction(satellite_m: Floats, sun_m: Floats) -> Floats:
    """The share of the Sun's disc in view. The limb is taken as straight, which is good to 0.4 % out to GEO."""
    height = np.clip(sun_above_limb_rad(satellite_m, sun_m) * length(sun_m) / SUN_RADIUS_M, -1.0, 1.0)
    return 0.5 + (np.arcsin(height) + height * np.sqrt(1.0 - height**2)) / math.pi


def twilight_names(sun_elevation_rad: Floats) -> NDArray[np.str_]:
    stage = np.searchsorted(list(TWILIGHT_DEG.values())[1:], np.degrees(sun_elevation_rad))
    return np.array(list(TWILIGHT_DEG))[stage]


def standard_magnitude(area_m2: Floats | float) -> Floats:
    """Of a matt sphere with this cross-section, 1000 km away and half lit."""
    return _SUN_MAGNITUDE - 2.5 * np.log10(2.0 / (3.0 * math.pi**2) * _ALBEDO * area_m2 / _STANDARD_RANGE_M**2)


def dimming_magnitudes(range_m: Floats, phase_rad: Floats, elevation_rad: Floats, sunlight: Floats) -> Floats:
    """What to add to the standard magnitude of a matt (Lambert) sphere; NaN in the umbra."""
    phase_function = np.sin(phase_rad) + (math.pi - phase_rad) * np.cos(phase_rad)
    flux = phase_function * sunlight * (_STANDARD_RANGE_M / range_m) ** 2
    rise = np.sin(np.maximum(elevation_rad, 0.0))
    air_mass = 1.0 / (rise + 0.025 * np.exp(-11.0 * rise))  # Rozenberg's, which is 40 on the horizon
    return -2.5 * np.log10(np.where(flux > 1e-15, flux, np.nan)) + _EXTINCTION_PER_AIR_MASS * air_mass
