"""How much the air lifts a star or a satellite, by tracing rays through a model atmosphere scaled to the weather.

The air is in spherical layers: temperature falls by 6.5 K/km up to 11 km and is constant above, as in the almanacs'
model. Real air departs from that by a few arcseconds at 5° and by arcminutes on the horizon. Radio waves get the
refractivity of damp air but the profile of dry air, which is good above 10°.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import erfa
import numpy as np
from numpy.typing import ArrayLike

from satorbit.core.arrays import Floats
from satorbit.core.constants import EARTH_RADIUS_M
from satorbit.core.interpolation import interpolate_uniform

_LAPSE_K_M = 0.0065
_HYDROSTATIC_K_M = 0.03416  # gM/R of dry air
_TROPOPAUSE_M = 11_000.0
_TOP_M = 90_000.0
_RAYS = 200


@dataclass(frozen=True)
class Weather:
    """The air at the telescope, and the colour observed."""

    pressure_pa: float = 101_325.0
    temperature_k: float = 288.15
    relative_humidity: float = 0.5
    wavelength_m: float = 550e-9
    height_m: float = 0.0

    @staticmethod
    def standard(height_m: float, wavelength_m: float = 550e-9) -> Weather:
        """The International Standard Atmosphere at a site's height."""
        temperature_k = 288.15 - _LAPSE_K_M * min(height_m, _TROPOPAUSE_M)
        pressure_pa = 101_325.0 * (temperature_k / 288.15) ** (_HYDROSTATIC_K_M / _LAPSE_K_M)
        return Weather(pressure_pa, temperature_k, 0.5, wavelength_m, height_m)

    @property
    def refractivity(self) -> float:
        """n − 1 at the telescope, recovered from ERFA's constants A = γ(1 − β) and B = −γ(β − γ/2)."""
        a, b = erfa.refco(
            self.pressure_pa / 100.0, self.temperature_k - 273.15, self.relative_humidity, self.wavelength_m * 1e6
        )
        return float(1.0 - np.sqrt(1.0 - 2.0 * (a - b)))


def refraction_rad(elevation_rad: ArrayLike, weather: Weather, range_m: ArrayLike = np.inf) -> Floats:
    """What to add to an airless elevation. The default range is a star's; below the horizon the value is held."""
    parallax_rad = parallactic_refraction_rad(elevation_rad, weather, range_m)
    # A near object is lifted less, and its ray leaves the air at a slightly lower elevation than the object has.
    return _traced(np.asarray(elevation_rad) - parallax_rad, weather)[0] - parallax_rad


def parallactic_refraction_rad(elevation_rad: ArrayLike, weather: Weather, range_m: ArrayLike) -> Floats:
    """How far a satellite appears below the stars that are truly behind it: the correction to an astrometric place."""
    return _traced(elevation_rad, weather)[1] / np.asarray(range_m)


def _traced(elevation_rad: ArrayLike, weather: Weather) -> Floats:
    """The bending of the ray that leaves the air at this elevation, and how far above the telescope it then aims."""
    horizon_rad, table = _ray_table(weather)
    share = np.clip((np.asarray(elevation_rad, dtype=float) - horizon_rad) / (np.pi / 2 - horizon_rad), 0.0, 1.0)
    values = interpolate_uniform(table, (_RAYS - 1) * np.sqrt(share).ravel(), 4)
    return values.reshape(2, *share.shape)


@lru_cache(maxsize=16)
def _ray_table(weather: Weather) -> tuple[float, Floats]:
    """The airless elevation of the horizon, and `_traced` at equal steps in the root of the angle above it."""
    horizon_rad = -float(_bending_rad(np.zeros(1), weather)[0])
    airless_rad = horizon_rad + (np.pi / 2 - horizon_rad) * np.linspace(0.0, 1.0, _RAYS) ** 2
    seen_rad = airless_rad - horizon_rad
    for _ in range(16):
        seen_rad = np.clip(airless_rad + _bending_rad(seen_rad, weather), 0.0, np.pi / 2)
    # Bouguer's invariant, n r cos(elevation), is the distance of the outgoing ray from the Earth's centre.
    radius_m = EARTH_RADIUS_M + weather.height_m
    offset_m = radius_m * ((1.0 + weather.refractivity) * np.cos(seen_rad) - np.cos(airless_rad))
    return horizon_rad, np.array([seen_rad - airless_rad, offset_m])


def _bending_rad(seen_elevation_rad: Floats, weather: Weather) -> Floats:
    """−∫ tan z dn/n along each ray. The variable is the root of the height, which tames a horizontal ray."""
    tropopause_m = max(_TROPOPAUSE_M - weather.height_m, 1.0)
    nodes, weights = np.polynomial.legendre.leggauss(32)
    low, middle, top = 0.0, np.sqrt(tropopause_m), np.sqrt(_TOP_M)
    roots = np.hstack([a + (b - a) * (nodes + 1.0) / 2.0 for a, b in ((low, middle), (middle, top))])
    steps_m = roots * np.hstack([(middle - low) * weights, (top - middle) * weights])
    above_m = roots**2

    temperature_k = weather.temperature_k - _LAPSE_K_M * np.minimum(above_m, tropopause_m)
    density = (temperature_k / weather.temperature_k) ** (_HYDROSTATIC_K_M / _LAPSE_K_M - 1.0)
    density *= np.exp(-_HYDROSTATIC_K_M * np.maximum(above_m - tropopause_m, 0.0) / temperature_k)
    scale_height_m = temperature_k / (_HYDROSTATIC_K_M - _LAPSE_K_M * (above_m < tropopause_m))

    radius_m, refractivity = EARTH_RADIUS_M + weather.height_m, weather.refractivity
    n = 1.0 + refractivity * density
    sin_z = np.outer(np.cos(seen_elevation_rad), (1.0 + refractivity) * radius_m / (n * (radius_m + above_m)))
    return sin_z / np.sqrt(1.0 - sin_z**2) @ ((n - 1.0) / n / scale_height_m * steps_m)
