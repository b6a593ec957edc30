"""The times in a file's records, read quickly and as spreadsheets respell them."""

import datetime as dt
import functools
import re

from satorbit.core.errors import InputError
from satorbit.core.time import Scale
from satorbit.core.time_text import parse_time

_PLAIN = re.compile(r"(\d{4}-(?:\d\d-\d\d|\d{3}))[T ]([01]\d|2[0-3]):([0-5]\d):([0-5]\d(?:\.\d*)?)Z?")
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_DAY_NUMBER = re.compile(r"\d{5}(?:\.\d*)?")
_YEAR_LAST = re.compile(r"(\w{1,9})([-./ ]) ?(\w{1,9}),?[-./ ] ?(\d{4}),?(?!\d)(.*)")
_TWELVE_HOURS = re.compile(r"(.* )(\d\d?)(:[\d:.,]+) ?([AP])M", re.IGNORECASE)
_MJD_ZERO = dt.datetime(1858, 11, 17)
_MONTHS = "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"


def clock_reading(word: str, scale: Scale = "utc", may_be_mjd: bool = False) -> tuple[int, float]:
    """The MJD and the seconds of that day, for `Time.from_mjd`. Raises ValueError, with the cause."""
    try:
        if plain := _PLAIN.fullmatch(word):
            return _mjd(plain[1]), 3600.0 * int(plain[2]) + 60.0 * int(plain[3]) + float(plain[4])
        if _DATE.fullmatch(word):
            return _mjd(word), 0.0
        if not may_be_mjd and _DAY_NUMBER.fullmatch(word):
            raise ValueError(f"{word} could be an MJD or a spreadsheet's day number. Write it as 2026-05-10T21:30:00")
        if word.strip().lower() == "now":
            raise ValueError("'now' is not a time for a file")
        day, seconds = parse_time(_as_iso(word.strip()), scale).day_and_seconds(scale)
    except InputError as cause:
        raise ValueError(str(cause).rstrip(".")) from None
    return int(day), float(seconds)


def creation_time() -> dt.datetime:
    """Now, for the header of a file that is written."""
    return dt.datetime.now(dt.UTC).replace(microsecond=0, tzinfo=None)


def calendar_time(mjd: int, seconds: float = 0.0) -> dt.datetime:
    return _MJD_ZERO + dt.timedelta(int(mjd), float(seconds))


def mjd_of(date: dt.date) -> int:
    return date.toordinal() - _MJD_ZERO.toordinal()


@functools.lru_cache(maxsize=20_000)
def _mjd(date: str) -> int:
    try:
        return mjd_of(dt.date.fromisoformat(date))
    except ValueError:  # a day of the year, or no date
        return round(float(parse_time(date, "tt").mjd("tt")))


def _as_iso(word: str) -> str:
    if clock := _TWELVE_HOURS.fullmatch(word):
        word = f"{clock[1]}{int(clock[2]) % 12 + 12 * (clock[4].upper() == 'P')}{clock[3]}"
    match = _YEAR_LAST.fullmatch(word)
    if not match:
        return word
    first, separator, second, year, rest = match.groups()
    if second[:3].lower() in _MONTHS:
        return f"{year}-{_MONTHS.index(second[:3].lower()) + 1}-{first}{rest}"
    if first[:3].lower() in _MONTHS:
        return f"{year}-{_MONTHS.index(first[:3].lower()) + 1}-{second}{rest}"
    if not (first.isdecimal() and second.isdecimal()):
        return word
    if separator == "." or int(first) > 12 or int(first) == int(second):
        return f"{year}-{second}-{first}{rest}"
    if int(second) > 12:
        return f"{year}-{first}-{second}{rest}"
    raise ValueError(f"in {word!r} either number could be the month. Write dates as 2026-05-10")
