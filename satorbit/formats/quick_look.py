"""The ILRS normal-point format that came before CRD, known as Quick-Look: fixed columns of digits.

A pass is a line of 99999, a header line, and a line a point. Times are fire times, to 0.1 µs.
"""

import datetime

import numpy as np

from satorbit.core.constants import DAY_S
from satorbit.core.records.identity import Identity
from satorbit.core.records.ranges import FIRE, PassHeader, Ranges
from satorbit.core.time import Time
from satorbit.formats.designators import cospar_from_ilrs, full_year
from satorbit.formats.ranging_fields import checked_wavelength_m, day_offsets, weather_si
from satorbit.formats.text import Text
from satorbit.formats.times import mjd_of

NORMAL_POINTS, ENGINEERING_DATA = "99999", "88888"
WINDOWS_S = (0.0, 5.0, 10.0, 15.0, 20.0, 30.0, 60.0, 120.0, 180.0, 300.0)  # by the header's column 43

_Line = tuple[int, str]
_Faults = list[tuple[int | None, str]]


def read_quick_look(text: Text) -> Ranges:
    faults: _Faults = []
    passes = []
    for lines in _blocks(text, faults):
        try:
            passes.append(_read_pass(lines, text.source, faults))
        except ValueError as error:
            faults.append((lines[0][0], f"the pass that starts here cannot be used: {error}."))
    text.report_faults(faults, len(passes))
    if not passes:
        raise text.error("the file holds no normal points.")
    return Ranges.join(passes)


def checksum(digits: str) -> str:
    return f"{sum(int(digit) for digit in digits[:52] if digit != ' ') % 100:02d}"


def _blocks(text: Text, faults: _Faults) -> list[list[_Line]]:
    """The lines of each pass. Text before the first pass, and lines without a run of digits, are a mail's own."""
    blocks: list[list[_Line]] = []
    block: list[_Line] = []
    for number, line in text.numbered_lines():
        if (line := line.strip()) in (NORMAL_POINTS, ENGINEERING_DATA):
            block = []
            if line == NORMAL_POINTS:
                blocks.append(block)
            else:
                faults.append((number, "sampled engineering data (88888) is uncalibrated, and is not read."))
        elif line[:7].isdigit() or sum(map(str.isdigit, line)) > 40:
            block.append((number, line))
    return [block for block in blocks if block]


def _read_pass(lines: list[_Line], source: str, faults: _Faults) -> Ranges:
    first, head = lines[0][0], _checked(lines[0][1])
    year, day, colour = _field(head, 8, 9), _field(head, 10, 12), _field(head, 21, 24)
    new_year = datetime.date(full_year(year), 1, 1)
    if day < 1 or (new_year + datetime.timedelta(day - 1)).year != new_year.year:
        raise ValueError(f"{new_year.year} has no day {day}")
    wavelength_m = checked_wavelength_m(colour * (1e-9 if colour < 3000 else 1e-10))
    rows = []
    for number, line in lines[1:]:
        try:
            if line != head:
                rows.append(_point(_checked(line), revision=_field(head, 55, 55)))
        except ValueError as error:
            faults.append((number, f"the point cannot be used: {error}."))
    if not rows:
        raise ValueError("it has no good points")
    table = np.array(rows)
    days = day_offsets(table[:, 0], table[0, 0] + DAY_S / 4.0)
    order = np.lexsort((table[:, 0], days))
    seconds, flight_s, scatter_s, pressure_pa, temperature_k, humidity, returns, release = table[order].T
    header = PassHeader(
        station=_field(head, 13, 16),
        target=Identity(cospar=cospar_from_ilrs(_field(head, 1, 7))),
        system=_field(head, 17, 18),
        occupancy=_field(head, 19, 20),
        time_scale=_field(head, 44, 44),
        release=int(release.max()),
        full_rate=_field(head, 43, 43) == 0,
        source=source,
        line=first,
    )
    return Ranges(
        passes=(header,),
        pass_index=np.zeros(len(rows), dtype=np.int64),
        times=Time.from_mjd(mjd_of(new_year) + day - 1 + days[order], seconds),
        event=np.full(len(rows), FIRE),
        flight_time_s=flight_s,
        wavelength_m=np.full(len(rows), wavelength_m),
        pressure_pa=pressure_pa,
        temperature_k=temperature_k,
        humidity=humidity,
        window_s=np.full(len(rows), WINDOWS_S[_field(head, 43, 43)]),
        returns=returns,
        scatter_s=scatter_s,
    )


def _point(line: str, revision: int) -> tuple[float, ...]:
    seconds, flight_s = _field(line, 1, 12) / 1e7, _field(line, 13, 24) / 1e12
    if seconds > DAY_S + 1.0 or not flight_s:
        raise ValueError("its time of day or time of flight is impossible")
    weather = weather_si(_field(line, 32, 36) / 10.0, _field(line, 37, 40) / 10.0, _field(line, 41, 43))
    returns = _field(line, 44, 47) * 10 ** (_field(line, 49, 49) if revision >= 2 else 0)
    return seconds, flight_s, _field(line, 25, 31) / 1e12 or np.nan, *weather, returns or np.nan, _field(line, 48, 48)


def _checked(line: str) -> str:
    """The checksum may be left out."""
    if not (line.isascii() and line.replace(" ", "").isdigit()) or len(line) not in (52, 54, 55):
        raise ValueError(f"the line should be 54 or 55 digits, and is {line[:60]!r}")
    if line[52:54].strip() and line[52:54].replace(" ", "0") != checksum(line):
        raise ValueError(f"the line's checksum is {line[52:54]}, but its digits give {checksum(line)}")
    return line


def _field(line: str, first: int, last: int) -> int:
    """By the format's own column numbers. A blank is a zero."""
    return int(line[first - 1 : last].replace(" ", "0") or 0)
