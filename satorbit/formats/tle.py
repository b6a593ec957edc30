"""Two-line element sets, with or without name lines (Hoots and Roehrich 1980; Vallado et al. 2006, appendix B).

Fields are found by their shape, not by their columns, because mail and web pages collapse runs of blanks.
"""

import calendar
import re
from collections.abc import Iterable, Iterator

import numpy as np

from satorbit.core.constants import DAY_S
from satorbit.core.errors import InputError
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import ElementSet
from satorbit.core.time import Time
from satorbit.formats.designators import LARGEST_ALPHA5, alpha5, full_year, parse_catalogue_number, parse_cospar
from satorbit.formats.element_sets import SGP4_XP, Published, element_sets, published
from satorbit.formats.text import Text
from satorbit.formats.times import calendar_time

_EXPONENTIAL = r"([+-]?) ?(\d{1,5})([ +-]\d)"
_ANGLE = r" +(\d{0,3}\.\d+)"
_LINE_1 = re.compile(
    r"1 +([A-Z]?\d{1,5}) ?([A-Z]?) +(?:(\d\d[ \d]{1,3} {0,2}[A-Z]{0,3}|[A-Z][\w-]{0,7}) +)??"
    r"(\d\d)( {0,2}\d{1,3})(\.\d+) +([+-]?\d?\.\d+)"
    rf" +{_EXPONENTIAL} +{_EXPONENTIAL} +(?:(\d) +)?(\d{{1,5}})"
)
_LINE_2 = re.compile(rf"2 +([A-Z]?\d{{1,5}}){_ANGLE * 2} +(\d{{7}}){_ANGLE * 2} +(\d{{0,2}}\.\d{{8}}) *(\d{{1,6}})")
# Looser than the above, to tell a damaged element line from a name such as "1KUNS-PF" or "2021-050D".
_ELEMENT_LINE = re.compile(r"[12] +[A-Za-z]?\d{1,5}(?:[UCSucs]?$| ?[A-Za-z]? .{20})")
_DIGIT_VALUES = bytes(code - 48 if 48 <= code <= 57 else int(code == ord("-")) for code in range(256))
_LONGEST_NAME = 40


def read_tle(text: Text) -> list[ElementSet]:
    identities, dates, elements = [], [], []
    faults: list[tuple[int | None, str]] = []
    for number, name, first, second in _pairs(text, faults):
        try:
            identity, date, values = _parse(name, first.upper(), second.upper())
        except ValueError as cause:
            faults.append((number, f"{cause}."))
        else:
            identities.append(identity)
            dates.append(date)
            elements.append(values)
    text.report_faults(faults, len(elements))
    if not elements:
        raise text.error("there is no element set in the file.")
    year, day, fraction = np.array(dates).T
    new_year_mjd = np.rint(Time.from_calendar(year.astype(int), 1, 1, scale="tt").mjd("tt"))
    return element_sets(identities, Time.from_mjd(new_year_mjd + day - 1, fraction * DAY_S), elements)


def tle_text(sets: Iterable[ElementSet]) -> str:
    """Three lines a set, or two where it has no name."""
    lines = []
    for elements in sets:
        name = " ".join(elements.identity.name.split())[:_LONGEST_NAME]
        lines += [name] * bool(name) + list(tle_lines(elements))
    return "".join(f"{line}\n" for line in lines)


def tle_lines(elements: ElementSet) -> tuple[str, str]:
    """An object without a catalogue number is written as 99999."""
    identity, values = elements.identity, published(elements)
    if (identity.norad or 0) > LARGEST_ALPHA5:
        raise InputError(f"a TLE has no room for the catalogue number {identity.norad}. Write an OMM.")
    number = alpha5(99_999 if identity.norad is None else identity.norad)
    ndot = f"{min(max(values.half_ndot_rev_day2, -0.99999999), 0.99999999): .8f}".replace("0.", ".")
    first = (
        f"1 {number}{values.classification[:1] or 'U'} {identity.cospar[2:].replace('-', ''):8.8} "
        f"{_epoch_field(elements.epoch)} {ndot} {_exponential_field(values.sixth_nddot_rev_day3)} "
        f"{_exponential_field(values.bstar_per_earth_radius)} 0 {values.element_number % 10_000:4d}"
    )
    raan, argp, anomaly = (round(angle, 4) % 360.0 for angle in values[3:6])
    second = (
        f"2 {number} {values.i_deg:8.4f} {raan:8.4f} {min(round(values.e * 1e7), 9_999_999):07d} {argp:8.4f} "
        f"{anomaly:8.4f} {values.mean_motion_rev_day:11.8f}{values.revolution % 100_000:5d}"
    )
    return first + _checksum(first), second + _checksum(second)


def _pairs(text: Text, faults: list[tuple[int | None, str]]) -> Iterator[tuple[int, str, str, str]]:
    """The line number, name and two lines of each set. Whatever else a mail or a page holds is passed over."""
    name, first, first_number = "", "", 0
    no_second = "line 1 of an element set has no line 2 after it. The file may be cut off or joined wrongly."
    for number, raw_line in text.numbered_lines():
        line = raw_line.lstrip("> ")
        place = line[0] if _ELEMENT_LINE.match(line) else ""
        if place == "2" and first:
            yield first_number, name, first, line
        elif place == "2":
            faults.append((number, "line 2 of an element set has no line 1 before it, or a damaged one."))
        elif first:
            faults.append((first_number, no_second))
        if place == "1":
            name, first, first_number = "" if first else name, line, number
        else:
            name, first = "" if place else _name(line), ""
    if first:
        faults.append((first_number, no_second))


def _name(line: str) -> str:
    """Empty for a comment, a mail header or a sentence."""
    name = " ".join(line.removeprefix("0 ").split())
    is_prose = len(name) > _LONGEST_NAME or name.startswith(("#", "---", "===")) or ": " in name or name.endswith(":")
    return "" if is_prose else name


def _parse(name: str, first: str, second: str) -> tuple[Identity, tuple[int, int, float], Published]:
    one, two = _fields(first, _LINE_1, 1), _fields(second, _LINE_2, 2)
    norad = parse_catalogue_number(one[0])
    if norad is None:
        raise ValueError(f"{one[0]} is not a catalogue number: Alpha-5 has four digits after a letter, and no I or O")
    if two[0] != one[0] and parse_catalogue_number(two[0]) != norad:
        raise ValueError(f"line 1 is of object {one[0]} and line 2 of object {two[0]}. The file may be joined wrongly")
    if one[13] == "4":
        raise ValueError(SGP4_XP)
    year, day = full_year(int(one[3])), int(one[4])
    if day > 366 + calendar.isleap(year):  # sets made at New Year may count one day on
        raise ValueError(f"{year} has no day {day}")
    values = Published(
        float(two[6]),
        int(two[3]) / 1e7,
        float(two[1]),
        float(two[2]),
        float(two[4]),
        float(two[5]),
        _exponential(*one[10:13]),
        float(one[6]),
        _exponential(*one[7:10]),
        int(one[14]) // 10,
        int(two[7]) // 10,
        one[1] or "U",
    )
    return Identity(norad, name, parse_cospar(one[2])), (year, day, float(one[5])), values.checked()


def _fields(line: str, layout: re.Pattern[str], place: int) -> tuple[str, ...]:
    # Some programs write no checksum; others add columns of their own after it.
    if len(line) == 68 and (line[23] == line[34] == "." if place == 1 else line[11] == line[54] == "."):
        line += _checksum(line)
    match = layout.match(line)
    if not match:
        raise ValueError(f"line {place} of the element set is cut off or damaged. Fetch the set again")
    end = match.end() - 1
    if (expected := _checksum(line[:end])) != line[end]:
        raise ValueError(
            f"line {place} of the element set has the checksum {line[end]}, but its digits give {expected}. "
            f"Fetch the set again or, if you edited it, end the line with {expected}"
        )
    return match.groups("")


def _checksum(line: str) -> str:
    return str(sum(line.encode().translate(_DIGIT_VALUES)) % 10)


def _exponential(sign: str, digits: str, exponent: str) -> float:
    return float(f"{sign}.{digits:0>5}e{exponent.lstrip()}")


def _exponential_field(value: float) -> str:
    """-0.21286e-6 is written -21286-6."""
    exponent = max(int(f"{value:.4e}".partition("e")[2]) + 1, -9)
    digits = min(round(abs(value) * 10.0 ** (5 - exponent)), 99_999)
    if exponent > 9:
        raise InputError(f"a TLE has no room for a drag term of {value:g}.")
    return f"{'-' if value < 0 else ' '}{digits:05d}{exponent:+d}" if digits else " 00000+0"


def _epoch_field(epoch: Time) -> str:
    mjd, seconds = epoch.day_and_seconds()
    carry, fraction = divmod(round(float(seconds) / DAY_S * 1e8), 10**8)
    date = calendar_time(int(mjd) + carry, 0.0)
    if full_year(date.year % 100) != date.year:
        raise InputError(f"a TLE's epoch must lie in 1957 to 2056, not in {date.year}. Write an OMM.")
    return f"{date:%y%j}.{fraction:08d}"
