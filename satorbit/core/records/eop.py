"""Measured and predicted Earth orientation."""

from dataclasses import dataclass

from satorbit.core.arrays import Floats


@dataclass(frozen=True)
class EopTable:
    """One row a day at 0 h UTC, with no day missing. The pole offsets dX and dY are from IAU 2006/2000A."""

    mjd_utc: Floats
    xp_rad: Floats
    yp_rad: Floats
    ut1_minus_utc_s: Floats
    dx_rad: Floats
    dy_rad: Floats
    last_measured_mjd: float
    source: str = ""
