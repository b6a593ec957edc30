"""Two-line element sets, with or without name lines (Hoots and Roehrich 1980; Vallado et al. 2006, appendix B)."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S
from satorbit.core.errors import InputError
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import ElementSet
from satorbit.core.time import UNIX_EPOCH_MJD, Time
from satorbit.formats.designators import LARGEST_ALPHA5, alpha5, full_year, parse_catalogue_number, parse_cospar
from satorbit.formats.element_sets import SGP4_XP, element_sets, impossible_sets, published
from satorbit.formats.text import Text
from satorbit.formats.times import calendar_time
from satorbit.formats.tle_lines import LONGEST_NAME, checksum, checksums, find_sets, in_columns, name_in


class _Lines:
    """All the first or all the second lines of a catalogue, read a field at a time. Columns count from 1."""

    def __init__(self, lines: tuple[str, ...], place: int) -> None:
        self.characters, self.well_formed = in_columns(lines, place)
        self._digits: NDArray[np.uint8] = (self.characters - np.uint8(48)) * (self.characters >= 48)

    def whole(self, first: int, last: int) -> Floats:
        return self._digits[:, first - 1 : last] @ 10.0 ** np.arange(last - first, -1, -1)

    def decimal(self, first: int, point: int, last: int) -> Floats:
        scale = 10.0 ** (last - point)
        return (self.whole(first, point - 1) * scale + self.whole(point + 1, last)) / scale

    def sign(self, column: int) -> Floats:
        return np.where(self.characters[:, column - 1] == ord("-"), -1.0, 1.0)

    def exponential(self, first: int) -> Floats:
        """-21286-6 is -0.21286e-6."""
        exponent = self.sign(first + 6) * self.whole(first + 7, first + 7)
        return self.sign(first) * self.whole(first + 1, first + 5) / 10.0 ** (5.0 - exponent)

    def words(self, first: int, last: int) -> list[str]:
        codes = self.characters[:, first - 1 : last].astype(np.uint32)
        return np.strings.strip(codes.view(f"U{last - first + 1}")).ravel().tolist()


def read_tle(text: Text) -> list[ElementSet]:
    faults: list[tuple[int | None, str]] = []
    found = list(find_sets(text, faults))
    if not found:
        text.report_faults(faults, 0)
        raise text.error("there is no element set in the file.")
    line_numbers, lines_above, firsts, seconds = zip(*found, strict=True)
    one, two = _Lines(firsts, 0), _Lines(seconds, 1)
    norads = list(map(parse_catalogue_number, one.words(3, 7)))
    columns = _published_columns(one, two)
    causes = impossible_sets(columns) | _faulty_sets(one, two, norads)
    faults += [(line_numbers[index], f"{cause}.") for index, cause in causes.items()]
    text.report_faults(sorted(faults, key=lambda fault: fault[0] or 0), len(found) - len(causes))
    columns[:, list(causes)] = 0.0
    identities = list(map(Identity, norads, map(name_in, lines_above), map(parse_cospar, one.words(10, 17))))
    sets = element_sets(identities, _epochs(one), columns, [word or "U" for word in one.words(8, 8)])
    return [elements for index, elements in enumerate(sets) if index not in causes] if causes else sets


def tle_text(sets: Iterable[ElementSet]) -> str:
    """Three lines a set, or two where it has no name."""
    lines = []
    for elements in sets:
        name = " ".join(elements.identity.name.split())[:LONGEST_NAME]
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
        f"1 {number}{elements.classification[:1] or 'U'} {identity.cospar[2:].replace('-', ''):8.8} "
        f"{_epoch_field(elements.epoch)} {ndot} {_exponential_field(values.sixth_nddot_rev_day3)} "
        f"{_exponential_field(values.bstar_per_earth_radius)} 0 {values.element_number % 10_000:4d}"
    )
    raan, argp, anomaly = (round(angle, 4) % 360.0 for angle in values[3:6])
    second = (
        f"2 {number} {values.i_deg:8.4f} {raan:8.4f} {min(round(values.e * 1e7), 9_999_999):07d} {argp:8.4f} "
        f"{anomaly:8.4f} {values.mean_motion_rev_day:11.8f}{values.revolution % 100_000:5d}"
    )
    return first + checksum(first), second + checksum(second)


def _published_columns(one: _Lines, two: _Lines) -> Floats:
    return np.array(
        [
            two.decimal(53, 55, 63),
            two.whole(27, 33) / 1e7,
            *(two.decimal(first, first + 3, first + 7) for first in (9, 18, 35, 44)),
            one.exponential(54),
            one.sign(34) * one.whole(36, 43) / 1e8,
            one.exponential(45),
            one.whole(65, 68),
            two.whole(64, 68),
        ]
    )


def _epochs(one: _Lines) -> Time:
    years = np.array([full_year(year) for year in range(100)])[one.whole(19, 20).astype(int) % 100]
    new_year_mjd = (years - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(int) + UNIX_EPOCH_MJD
    return Time.from_mjd(new_year_mjd + one.whole(21, 23) - 1.0, one.whole(25, 32) / 1e8 * DAY_S)


def _faulty_sets(one: _Lines, two: _Lines, norads: list[int | None]) -> dict[int, str]:
    """A set with several faults is left with the last, which is the most basic."""
    causes = dict.fromkeys(np.flatnonzero(one.whole(63, 63) == 4).tolist(), SGP4_XP)
    # A set made at New Year may count a day past the year's last.
    causes |= dict.fromkeys(
        np.flatnonzero(one.whole(21, 23) > 367).tolist(), "the epoch's day of the year is too large"
    )
    for index, (norad, first, second) in enumerate(zip(norads, one.words(3, 7), two.words(3, 7), strict=True)):
        if norad is None:
            causes[index] = f"{first} is not a catalogue number: Alpha-5 has four digits after a letter, and no I or O"
        elif second != first and parse_catalogue_number(second) != norad:
            causes[index] = f"line 1 is of object {first} and line 2 of object {second}. The file may be joined wrongly"
    for place, lines in ((2, two), (1, one)):
        expected, given = checksums(lines.characters), lines.whole(69, 69)
        for index in np.flatnonzero(expected != given).tolist():
            causes[index] = (
                f"line {place} of the element set has the checksum {given[index]:.0f}, but its digits give "
                f"{expected[index]}. Fetch the set again or, if you edited it, end the line with {expected[index]}"
            )
        for index in np.flatnonzero(~lines.well_formed).tolist():
            causes[index] = f"line {place} of the element set is cut off or damaged. Fetch the set again"
    return causes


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
