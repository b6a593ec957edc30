"""Any of our orbits as a Skyfield vector function."""

from typing import Any

import numpy as np
from skyfield.vectorlib import VectorFunction

from satorbit.core.arrays import Floats
from satorbit.core.constants import ASTRONOMICAL_UNIT_M, DAY_S
from satorbit.core.time import Time
from satorbit.propagation.orbit import Orbit

_EARTH = 399


class SkyfieldOrbit(VectorFunction):  # type: ignore[misc]
    """Used like an `EarthSatellite`: `(SkyfieldOrbit(orbit) - wgs84.latlon(56.95, 24.06)).at(t).altaz()`."""

    center = _EARTH

    def __init__(self, orbit: Orbit) -> None:
        self.orbit = orbit
        self.target = -100_000 - (orbit.identity.norad or 0)  # NAIF's number for an Earth satellite
        self.name = orbit.identity.label

    @property
    def target_name(self) -> str:
        return self.name

    def _at(self, t: Any) -> tuple[Floats, Floats, None, None]:
        times = Time.from_jd_tt(*(part.ravel() for part in np.broadcast_arrays(t.whole, t.tt_fraction)))
        states_au = self.orbit.states(times).T.reshape(6, *t.shape) / ASTRONOMICAL_UNIT_M
        return states_au[:3], states_au[3:] * DAY_S, None, None
