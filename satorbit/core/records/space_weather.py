"""The indices of solar and geomagnetic activity that drive the upper air."""

from dataclasses import dataclass

from satorbit.core.arrays import Floats
from satorbit.core.time import Time


@dataclass(frozen=True, eq=False)
class SpaceWeatherTable:
    """A row a day, observed and then forecast, and after that a row a month. NaN stands for no value."""

    mjd_utc: Floats
    flux_sfu: Floats  # F10.7 as observed, not scaled to 1 au
    ap: Floats  # (rows, 8), every three hours
    last_observed_mjd: float
    source: str = ""

    @property
    def valid_until(self) -> Time:
        return Time.from_mjd(self.last_observed_mjd + 1.0)
