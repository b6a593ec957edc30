"""An observer's place on the Earth, and its local axes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import erfa
import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import WGS84_FLATTENING, WGS84_RADIUS_M
from satorbit.core.time import Time
from satorbit.earth.frames import convert_states
from satorbit.earth.orientation import EarthOrientation


@dataclass(frozen=True, eq=False)
class Site:
    """Geodetic coordinates are on WGS 84. The vertical is the ellipsoid's normal, some arcseconds from a plumb line."""

    position_itrf_m: Floats  # (3,)
    name: str = ""
    ilrs_code: int | None = None

    @staticmethod
    def from_geodetic(latitude_deg: float, longitude_deg: float, height_m: float = 0.0, name: str = "") -> Site:
        longitude_rad, latitude_rad = np.radians([longitude_deg, latitude_deg])
        position_m = erfa.gd2gce(WGS84_RADIUS_M, WGS84_FLATTENING, longitude_rad, latitude_rad, height_m)
        return Site(position_m, name or f"{latitude_deg:g},{longitude_deg:g},{height_m:g}")

    @cached_property
    def _geodetic(self) -> tuple[float, ...]:
        return tuple(map(float, erfa.gc2gde(WGS84_RADIUS_M, WGS84_FLATTENING, self.position_itrf_m)))

    @property
    def longitude_rad(self) -> float:
        return self._geodetic[0]

    @property
    def latitude_rad(self) -> float:
        return self._geodetic[1]

    @property
    def height_m(self) -> float:
        return self._geodetic[2]

    @cached_property
    def itrf_to_local(self) -> Floats:
        """The rows are east, north and up."""
        return erfa.rx(np.pi / 2 - self.latitude_rad, erfa.rz(np.pi / 2 + self.longitude_rad, np.eye(3)))

    @property
    def up_itrf(self) -> Floats:
        return self.itrf_to_local[2]

    def states_gcrf(self, times: Time, earth: EarthOrientation) -> Floats:
        """Positions and velocities, (n, 6)."""
        times = times.as_array()
        fixed = np.tile(np.append(self.position_itrf_m, np.zeros(3)), (len(times), 1))
        return convert_states(fixed, times, "itrf", "gcrf", earth)
