"""The Earth's orientation in space: IAU 2006/2000A precession-nutation, rotation and polar motion.

IERS Conventions 2010, chapter 5, in the CIO-based form: ITRF = W(xp, yp, s') R3(ERA) Q(X, Y, s) GCRF.
"""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from functools import cached_property

import erfa
import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S
from satorbit.core.errors import warn
from satorbit.core.interpolation import interpolate_uniform
from satorbit.core.records.eop import EopTable
from satorbit.core.records.tidal_series import TidalSeries
from satorbit.core.time import J2000_JD, Time, tai_minus_utc_s
from satorbit.core.time_text import iso_text
from satorbit.earth.subdaily import subdaily_variations

_NUTATION_POINTS = 10  # daily values interpolate to 1 µas
_EOP_POINTS = 4  # as the IERS recommends


@dataclass(frozen=True)
class EopValues:
    xp_rad: Floats
    yp_rad: Floats
    ut1_minus_tt_s: Floats
    dx_rad: Floats
    dy_rad: Floats


@dataclass(frozen=True)
class Orientation:
    """The three factors of the rotation from GCRF to ITRF, at n times."""

    gcrf_to_cirs: Floats  # (n, 3, 3)
    rotation_angle_rad: Floats
    tirs_to_itrf: Floats  # (n, 3, 3)

    @property
    def gcrf_to_itrf(self) -> Floats:
        return self.tirs_to_itrf @ erfa.rz(self.rotation_angle_rad, self.gcrf_to_cirs)


class EarthOrientation:
    """Outside its table the pole and UT1 − UTC keep their values at the nearer end, with a warning.

    With a `subdaily` series, `at` adds the tidal terms that daily tables leave out; `values` never does.
    """

    def __init__(self, table: EopTable, subdaily: TidalSeries | None = None) -> None:
        self.table = table
        self.subdaily = subdaily
        # UT1 − TT has no leap seconds to interpolate across.
        ut1_minus_tt_s = table.ut1_minus_utc_s - tai_minus_utc_s(table.mjd_utc) - 32.184
        self._columns = np.array([table.xp_rad, table.yp_rad, ut1_minus_tt_s, table.dx_rad, table.dy_rad])

    @cached_property
    def daily(self) -> EarthOrientation:
        """The same without the sub-daily terms: smoother and quicker, and up to 4 cm off on the ground."""
        return self if self.subdaily is None else EarthOrientation(self.table)

    def values(self, times: Time, quiet: bool = False) -> EopValues:
        mjd_utc = times.as_array().mjd()
        first, last = self.table.mjd_utc[0], self.table.mjd_utc[-1]
        inside = np.clip(mjd_utc, first, last)
        columns = interpolate_uniform(self._columns, inside - first, min(_EOP_POINTS, len(self.table.mjd_utc)))
        if np.any(inside != mjd_utc):
            columns[2] -= tai_minus_utc_s(mjd_utc) - tai_minus_utc_s(inside)
            if not quiet:
                self.warn_if_outside(times)
        return EopValues(*columns)

    def warn_if_outside(self, times: Time) -> None:
        first, last = self.table.mjd_utc[[0, -1]]
        cost = "Earth-fixed positions can be off by 0.4 km and pointing by 15″ or more"
        if times.latest().mjd() > last:
            end = iso_text(Time.from_mjd(last))[:10]
            warn(
                f"the Earth-orientation table ends on {end}, and its last values are held after that. The error grows "
                f"by about 0.5 m a day at the equator; in the long run {cost}. `satorbit data update` renews it."
            )
        if times.earliest().mjd() < first:
            start = iso_text(Time.from_mjd(first))[:10]
            warn(f"the Earth-orientation table starts on {start}. Before that, {cost}.")

    def at(self, times: Time) -> Orientation:
        times = times.as_array()
        eop = self.values(times)
        x, y, s = celestial_pole_rad(times)
        dxp_rad, dyp_rad, dut1_s = np.zeros(3) if self.subdaily is None else subdaily_variations(self.subdaily, times)
        return Orientation(
            erfa.c2ixys(x + eop.dx_rad, y + eop.dy_rad, s),
            erfa.era00(times.jd1, times.jd2 + (eop.ut1_minus_tt_s + dut1_s) / DAY_S),
            erfa.pom00(eop.xp_rad + dxp_rad, eop.yp_rad + dyp_rad, erfa.sp00(times.jd1, times.jd2)),
        )


def celestial_pole_rad(times: Time) -> Floats:
    """X, Y and s of IAU 2006/2000A, (3, n). The series is costly, so many times are served from daily values."""
    days = times.as_array().days_since_j2000
    if len(days) == 0 or len(days) <= np.ptp(days) + _NUTATION_POINTS:
        return np.array(erfa.xys06a(J2000_JD, days))
    first, stop = math.floor(days.min()) - _NUTATION_POINTS // 2 + 1, math.ceil(days.max()) + _NUTATION_POINTS // 2 + 1
    return interpolate_uniform(_daily_pole_rad(first, stop), days - first, _NUTATION_POINTS)


@functools.lru_cache(maxsize=32)
def _daily_pole_rad(first_day: int, stop_day: int) -> Floats:
    return np.array(erfa.xys06a(J2000_JD, np.arange(first_day, stop_day, dtype=float)))
