"""A geostationary slot: where a satellite kept perfectly on station would be."""

import math

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.records.identity import Identity
from satorbit.core.time import J2000, Time
from satorbit.earth.orientation import EarthOrientation
from satorbit.propagation.orbit import Orbit

GEOSTATIONARY_RADIUS_M = 42_164_695.0  # Kepler's 42,164,170 m, raised by J2


class Slot(Orbit):
    method = "fixed"
    frame = "itrf"

    def __init__(self, longitude_deg: float, earth: EarthOrientation) -> None:
        east_deg = (longitude_deg + 180.0) % 360.0 - 180.0
        super().__init__(Identity(name=f"slot {abs(east_deg):g}{'W' if east_deg < 0.0 else 'E'}"), J2000, earth)
        self.longitude_rad = math.radians(east_deg)

    def _states(self, times: Time) -> Floats:
        direction = [math.cos(self.longitude_rad), math.sin(self.longitude_rad), 0.0, 0.0, 0.0, 0.0]
        return np.tile(GEOSTATIONARY_RADIUS_M * np.array(direction), (len(times), 1))
