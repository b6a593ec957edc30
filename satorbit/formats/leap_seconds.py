"""Lists of leap seconds: the IERS's Leap_Second.dat, and leap-seconds.list as time servers have it."""

import re
from itertools import pairwise

from satorbit.core.constants import DAY_S
from satorbit.core.records.eop import LeapSeconds
from satorbit.formats.text import Text
from satorbit.formats.times import calendar_time, clock_reading

_IERS_ROW = re.compile(r"(\d{5})\.0 +\d\d? +\d\d? +\d{4} +(\d\d)")
_NTP_ROW = re.compile(r"(\d{10}) +(\d\d)(?: *#.*)?")
_IERS_EXPIRY = re.compile(r"expires\s+on:?\s+(\d\d?\s+\w+\s+\d{4})", re.IGNORECASE)
_NTP_EXPIRY = re.compile(r"#@\s+(\d{10})")
_NTP_EPOCH_MJD = 15_020
_FIRST = 41_317, 10  # whole leap seconds began in 1972


def read_leap_seconds(text: Text) -> LeapSeconds:
    """One wrong entry would shift every later time, so any fault is an error."""
    steps: dict[int, tuple[int, int]] = {}
    for number, line in text.numbered_lines():
        if row := _IERS_ROW.fullmatch(line.strip()):
            steps[int(row[1])] = int(row[2]), number
        elif row := _NTP_ROW.fullmatch(line.strip()):
            steps[_ntp_mjd(row[1])] = int(row[2]), number
        elif re.match(r" *\d{5}", line):
            raise text.error("the leap second's record is cut off or damaged. Fetch the file again.", number)
    listed = [(mjd, offset_s) for mjd, (offset_s, _) in sorted(steps.items())]
    if listed[:1] != [_FIRST]:
        raise text.error("the list must start on 1972-01-01, with 10 s. Fetch the file again.")
    for (_, before_s), (mjd, offset_s) in pairwise(listed):
        date = calendar_time(mjd, 0.0)
        if abs(offset_s - before_s) != 1 or (date.month, date.day) not in ((1, 1), (7, 1)):
            raise text.error("a leap second is a step of one, on 1 January or 1 July; this is not.", steps[mjd][1])
    return LeapSeconds(tuple(listed), _expiry_mjd(text) or listed[-1][0])


def _expiry_mjd(text: Text) -> int | None:
    if stamp := _NTP_EXPIRY.search(text.content):
        return _ntp_mjd(stamp[1])
    date = _IERS_EXPIRY.search(text.content)
    try:
        return date and clock_reading(" ".join(date[1].split()))[0]
    except ValueError:
        return None


def _ntp_mjd(seconds: str) -> int:
    return _NTP_EPOCH_MJD + int(int(seconds) // DAY_S)
