"""SGP4, the theory that TLEs are made for, from the `sgp4` package (Vallado et al. 2006)."""

from typing import Any

import numpy as np
from sgp4.api import SGP4_ERRORS, WGS72, Satrec

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S
from satorbit.core.errors import JobError
from satorbit.core.records.orbits import ElementSet
from satorbit.core.time import MJD_ZERO_JD, Time
from satorbit.core.time_text import iso_text
from satorbit.earth.orientation import EarthOrientation
from satorbit.propagation.orbit import Orbit

_SGP4_EPOCH_MJD = 33_281  # 1949-12-31


def satrec(elements: ElementSet) -> Any:
    """The `sgp4` package's record of an element set."""
    day, seconds = elements.epoch.day_and_seconds()
    record = Satrec()
    record.sgp4init(
        WGS72,
        "i",
        0,  # The package refuses catalogue numbers above 339999, and needs none.
        float(day - _SGP4_EPOCH_MJD + seconds / DAY_S),
        elements.bstar_per_earth_radius,
        0.0,
        0.0,
        elements.e,
        elements.argp_rad,
        elements.i_rad,
        elements.mean_anomaly_rad,
        60.0 * elements.mean_motion_rad_s,
        elements.raan_rad,
    )
    record.jdsatepoch, record.jdsatepochF = float(day + MJD_ZERO_JD), float(seconds / DAY_S)
    return record


class Sgp4Orbit(Orbit):
    method = "sgp4"
    frame = "teme"

    def __init__(self, elements: ElementSet, earth: EarthOrientation) -> None:
        super().__init__(elements.identity, elements.epoch, earth)
        self.elements = elements
        self._record = satrec(elements)

    def _states(self, times: Time) -> Floats:
        # SGP4 counts time on the UTC clock, as the programs that make and use TLEs do.
        day, seconds = times.day_and_seconds()
        errors, position_km, velocity_km_s = self._record.sgp4_array(day + MJD_ZERO_JD, seconds / DAY_S)
        if np.any(errors):
            first = np.flatnonzero(errors)[0]
            raise JobError(
                f"SGP4 fails for {self.identity.label} at {iso_text(times[first])}: {SGP4_ERRORS[errors[first]]}. "
                "Use an element set nearer to that time."
            )
        return 1e3 * np.hstack([position_km, velocity_km_s])
