"""Times as people write them, and as we write them: ISO 8601 with Z."""

import datetime as dt
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satorbit.core.constants import DAY_S
from satorbit.core.errors import InputError
from satorbit.core.time import MJD_ZERO_JD, UNIX_EPOCH_MJD, Scale, Time, tai_minus_utc_s

_ISO = re.compile(
    r"(?P<year>\d{4})(?:[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)|-(?P<yday>\d{3})|(?P<packed>\d{4}))"
    r"(?:(?:T|\s+)(?P<hour>\d\d?)(?::?(?P<minute>\d\d)(?::?(?P<second>\d\d(?:[.,]\d*)?))?)?)?"
    r"\s*(?:Z|UTC?|GMT)?(?:(?P<sign>[+-])(?P<zone_hour>\d\d?)(?::?(?P<zone_minute>\d\d))?)?",
    re.IGNORECASE,
)
_DAY_COUNT = re.compile(r"(?:M?JD\s*[:=]?\s*)?(\d{5}|\d{7})(\.\d*)?", re.IGNORECASE)
_MJD_ZERO = dt.date(1858, 11, 17)


def parse_time(text: str, scale: Scale = "utc") -> Time:
    """ISO 8601 by date or day of year, with or without an offset; an MJD or a JD; or `now`."""
    text = text.strip()
    if text.lower() == "now":
        days, seconds = divmod(dt.datetime.now(dt.UTC).timestamp(), DAY_S)
        return Time.from_mjd(UNIX_EPOCH_MJD + days, round(seconds))
    if count := _DAY_COUNT.fullmatch(text):
        whole = int(count[1]) - (MJD_ZERO_JD if len(count[1]) == 7 else 0.0)
        days, fraction = divmod(whole % 1.0 + float(f"0{count[2] or ''}"), 1.0)
        return Time.from_mjd(whole // 1.0 + days, fraction * DAY_S, scale)
    try:
        return Time.from_mjd(*_day_and_seconds(text, scale), scale)
    except (ValueError, OverflowError) as cause:
        raise InputError(f"{text!r} is not a time: {cause}. Write it as 2026-05-10T21:30:00.") from None


def _day_and_seconds(text: str, scale: Scale) -> tuple[int, float]:
    match = _ISO.fullmatch(text)
    if not match:
        raise ValueError("it is neither ISO 8601 nor an MJD")
    year = int(match["year"])
    if match["yday"]:
        date = dt.date(year, 1, 1) + dt.timedelta(int(match["yday"]) - 1)
        if date.year != year:
            raise ValueError(f"{year} has no day {match['yday']}")
    else:
        month, day = divmod(int(match["packed"]), 100) if match["packed"] else (match["month"], match["day"])
        date = dt.date(year, int(month), int(day))
    hour, minute = int(match["hour"] or 0), int(match["minute"] or 0)
    second = float((match["second"] or "0").replace(",", "."))
    if minute > 59 or second >= 61.0 or (hour, minute, second) > (24, 0, 0.0):
        raise ValueError("the time of day is out of range")
    zone_minutes = 60 * int(match["zone_hour"] or 0) + int(match["zone_minute"] or 0)
    days, minutes = divmod(60 * hour + minute + (zone_minutes if match["sign"] == "-" else -zone_minutes), 1440)
    mjd = (date - _MJD_ZERO).days + days
    if second >= 60.0 and not (scale == "utc" and minutes == 1439 and _day_length_s(mjd) > DAY_S + 0.5):
        raise ValueError("there is no leap second in that minute")
    return mjd, 60.0 * minutes + second


def _day_length_s(mjd_utc: Any) -> Any:
    return DAY_S + tai_minus_utc_s(mjd_utc + 1.0) - tai_minus_utc_s(mjd_utc + 0.9999999999)


def iso_texts(times: Time, digits: int = 6, scale: Scale = "utc") -> NDArray[np.str_]:
    """2026-05-10T21:30:00.000000 with up to nine decimals, and a Z after it in UTC."""
    day, seconds = times.as_array().day_and_seconds(scale)
    unit = 10**digits
    ticks = np.rint(seconds * unit).astype(np.int64)
    for late in np.flatnonzero(ticks >= 86_400 * unit):
        length = round(float(_day_length_s(day[late]) if scale == "utc" else DAY_S) * unit)
        if ticks[late] >= length:
            day[late], ticks[late] = day[late] + 1, ticks[late] - length
    whole, fraction = np.divmod(ticks, unit)
    minutes = np.minimum(whole // 60, 1439)
    days, which = np.unique(day, return_inverse=True)
    dates = np.datetime_as_string((days - UNIX_EPOCH_MJD).astype("datetime64[D]")).astype("U10")

    # Filling in code points is twenty times faster than formatting each time by itself.
    template = "0000-00-00T00:00:00" + ("." + "0" * digits if digits else "") + ("Z" if scale == "utc" else "")
    points = np.tile(np.array([template]).view(np.uint32), (len(day), 1))
    points[:, :10] = dates.view(np.uint32).reshape(-1, 10)[which]
    fields = (11, 2, minutes // 60), (14, 2, minutes % 60), (17, 2, whole - 60 * minutes), (20, digits, fraction)
    for first, width, value in fields:
        for place in range(width):
            points[:, first + width - 1 - place] = 48 + value // 10**place % 10
    return points.view(f"U{len(template)}").ravel()


def iso_text(time: Time, digits: int = 0, scale: Scale = "utc") -> str:
    """One instant, by default to the second, as a message wants it."""
    return str(iso_texts(time, digits, scale)[0])
