"""Instants, held as two-part Julian dates in TT, and the time scales UTC, TAI, TT, GPS and TDB.

Leap seconds come from ERFA's table, which `load` brings up to date. UT1 needs measurements: see `earth.orientation`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import erfa
import numpy as np
from numpy.typing import ArrayLike

from satorbit.core.arrays import Flags, Floats, Integers
from satorbit.core.constants import DAY_S

Scale: TypeAlias = Literal["utc", "tai", "tt", "gps"]

MJD_ZERO_JD = 2_400_000.5
J2000_JD = 2_451_545.0
UNIX_EPOCH_MJD = 40_587
_TT_MINUS_S = {"tt": 0.0, "tai": 32.184, "gps": 51.184, "utc": 32.184}


def tai_minus_utc_s(mjd_utc: ArrayLike) -> Floats:
    """Zero before 1960; the last known value after the table's end."""
    year, month, day, fraction, _ = erfa.ufunc.jd2cal(MJD_ZERO_JD, mjd_utc)
    return erfa.ufunc.dat(year, month, day, fraction)[0]


@dataclass(frozen=True, eq=False)
class Time:
    """One instant or an array of them, good to 10 ps. `jd1` is a midnight and `jd2` lies in [0, 1)."""

    jd1: Floats
    jd2: Floats

    @staticmethod
    def from_jd_tt(jd1: ArrayLike, jd2: ArrayLike = 0.0) -> Time:
        first = np.asarray(jd1, dtype=float)
        midnight = np.floor(first - 0.5) + 0.5
        fraction = (first - midnight) + np.asarray(jd2, dtype=float)
        carry = np.floor(fraction)
        return Time(midnight + carry, fraction - carry)

    @staticmethod
    def from_mjd(mjd: ArrayLike, seconds: ArrayLike = 0.0, scale: Scale = "utc") -> Time:
        """A clock's reading: `seconds` elapsed since `mjd`, so 86400.5 on a leap-second day is 23:59:60.5."""
        day = np.floor(np.asarray(mjd, dtype=float))
        elapsed_s = (np.asarray(mjd, dtype=float) - day) * DAY_S + np.asarray(seconds, dtype=float)
        offset_s: float | Floats = _TT_MINUS_S[scale]
        if scale == "utc":
            offset_s = offset_s + tai_minus_utc_s(day + np.clip(elapsed_s / DAY_S, 0.0, 0.999999))
        return Time(day + MJD_ZERO_JD, np.zeros_like(day)).shifted(elapsed_s + offset_s)

    @staticmethod
    def from_calendar(
        year: ArrayLike, month: ArrayLike, day: ArrayLike, seconds: ArrayLike = 0.0, scale: Scale = "utc"
    ) -> Time:
        """Raises ValueError for a date that is not in the calendar."""
        _, mjd, status = erfa.ufunc.cal2jd(year, month, day)
        if np.any(status):
            raise ValueError("no such date")
        return Time.from_mjd(mjd, seconds, scale)

    @staticmethod
    def join(times: Sequence[Time]) -> Time:
        """One flat array from instants and arrays."""
        if not times:
            return Time(np.empty(0), np.empty(0))
        return Time(np.hstack([time.jd1 for time in times]), np.hstack([time.jd2 for time in times]))

    def shifted(self, seconds: ArrayLike) -> Time:
        """Later by elapsed SI seconds."""
        days, rest_s = np.divmod(np.asarray(seconds, dtype=float), DAY_S)
        return Time.from_jd_tt(self.jd1 + days, self.jd2 + rest_s / DAY_S)

    def seconds_since(self, other: Time) -> Floats:
        return (self.jd1 - other.jd1) * DAY_S + (self.jd2 - other.jd2) * DAY_S

    def between(self, start: Time | None, end: Time | None) -> Flags:
        """Both ends are included; None is unbounded."""
        return (self.seconds_since(start or self) >= 0.0) & (self.seconds_since(end or self) <= 0.0)

    def day_and_seconds(self, scale: Scale = "utc") -> tuple[Integers, Floats]:
        """The inverse of `from_mjd`. The seconds reach 86401 in a leap second."""
        day = self.jd1 - MJD_ZERO_JD
        seconds = self.jd2 * DAY_S - _TT_MINUS_S[scale]

        def reading_s(day: Floats, seconds: Floats) -> Floats:
            if scale != "utc":
                return seconds
            return seconds - tai_minus_utc_s(day + np.clip(seconds / DAY_S, 0.0, 0.999999))

        today_s = reading_s(day, seconds)
        early = today_s < 0.0
        if np.any(early):
            today_s = np.where(early, reading_s(day - 1.0, seconds + DAY_S), today_s)
        return np.asarray(day - early).astype(np.int64), today_s

    def mjd(self, scale: Scale = "utc") -> Floats:
        """One number, good to a microsecond: for looking up tables, not for timing."""
        day, seconds = self.day_and_seconds(scale)
        return day + np.minimum(seconds, DAY_S) / DAY_S

    @property
    def days_since_j2000(self) -> Floats:
        return (self.jd1 - J2000_JD) + self.jd2

    @property
    def tdb_minus_tt_s(self) -> Floats:
        """The two largest terms, good to 30 µs: the Moon moves 3 cm in that time."""
        anomaly_rad = 6.24006 + 0.01720197 * self.days_since_j2000
        return 0.001657 * np.sin(anomaly_rad) + 0.000014 * np.sin(2.0 * anomaly_rad)

    @property
    def shape(self) -> tuple[int, ...]:
        return np.shape(self.jd2)

    def as_array(self) -> Time:
        return self if np.ndim(self.jd1) and self.shape else Time(np.atleast_1d(self.jd1), np.atleast_1d(self.jd2))

    def earliest(self) -> Time:
        return self.as_array()[np.argmin(self.days_since_j2000)]

    def latest(self) -> Time:
        return self.as_array()[np.argmax(self.days_since_j2000)]

    def __bool__(self) -> bool:
        """Always true, so that `start or default` works for an optional instant."""
        return True

    def __len__(self) -> int:
        return len(self.jd2)

    def __getitem__(self, index: Any) -> Time:
        return Time(self.jd1[index], self.jd2[index])

    def __iter__(self) -> Iterator[Time]:
        return (self[index] for index in range(len(self)))


J2000 = Time.from_jd_tt(J2000_JD)
