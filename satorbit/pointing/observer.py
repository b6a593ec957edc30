"""Who is looking: a site, the air above it, and the part of the sky that the telescope may point at."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.earth.refraction import Weather
from satorbit.earth.site import Site
from satorbit.sky.solar_system import SolarSystem


@dataclass(frozen=True)
class Horizon:
    """Trees, hills and domes: the lowest usable elevation, linear in azimuth between the points given."""

    azimuth_rad: Floats
    elevation_rad: Floats

    @staticmethod
    def from_degrees(points_deg: Floats) -> Horizon:
        """Rows of azimuth and elevation. Two points at one azimuth make a wall, with the first on its left."""
        azimuth_deg = points_deg[:, 0] + 1e-9 * (
            np.arange(len(points_deg)) - len(points_deg) * (points_deg[:, 0] >= 360)
        )
        return Horizon(np.radians(azimuth_deg), np.radians(points_deg[:, 1]))

    def at(self, azimuth_rad: Floats) -> Floats:
        return np.interp(azimuth_rad, self.azimuth_rad, self.elevation_rad, period=math.tau)


@dataclass(frozen=True)
class Observer:
    site: Site
    sky: SolarSystem
    min_elevation_rad: float = math.radians(10.0)
    horizon: Horizon | None = None
    sun_avoidance_rad: float = 0.0
    dark_below_rad: float = math.radians(-6.0)  # the Sun's elevation under which a sunlit satellite can be seen
    weather: Weather | None = None  # None: no refraction
    geometric: bool = False  # True: no light time
