"""Measured and predicted Earth orientation, and leap seconds."""

from dataclasses import dataclass

from satorbit.core.arrays import Floats


@dataclass(frozen=True)
class EopTable:
    """A row a day at 0 h UTC; as loaded for a job, no day is missing. The offsets dX and dY are from IAU 2006/2000A."""

    mjd_utc: Floats
    xp_rad: Floats
    yp_rad: Floats
    ut1_minus_utc_s: Floats
    dx_rad: Floats
    dy_rad: Floats
    last_measured_mjd: float
    source: str = ""
    gaps_mjd: tuple[float, ...] = ()  # days that no file gives, and that are interpolated


@dataclass(frozen=True)
class LeapSeconds:
    steps: tuple[tuple[int, int], ...]  # the MJD from which TAI − UTC has a value, and that value in seconds
    expiry_mjd: int  # up to here, no other leap second can come
