"""Daily Earth orientation: the IERS's finals2000A and C04 series, by their ReadMe files, and CelesTrak's CSV."""

import math
import re
from collections.abc import Callable, Iterable
from typing import TypeAlias, TypeVar

import numpy as np

from satorbit.core.constants import ARCSECOND_RAD
from satorbit.core.records.eop import EopTable
from satorbit.formats.csv_table import csv_rows
from satorbit.formats.text import Text, finite

# MJD, pole x and y (″), UT1 − UTC (s), dX and dY (″; NaN if not given), and whether the day is measured.
_Row: TypeAlias = tuple[float, float, float, float, float, float, bool]
T = TypeVar("T")

_DECIMAL = r" *(-?\d*\.\d+)"
_FINALS_START = re.compile(r"[ \d]{3,9} \d{5}\.00 +[IP]", re.IGNORECASE)
_FINALS = re.compile(
    rf"[ \d]+ (\d{{5}})\.00 +[IP]{_DECIMAL} +[\d.]+ {_DECIMAL} +[\d.]+ +([IP]){_DECIMAL} +\d\.\d{{7}}"
    rf"(?:[-\d. ]*[IP] {_DECIMAL} +[\d.]+ {_DECIMAL} +\d)?",
    re.IGNORECASE,
)
_C04_START = re.compile(r" *\d{4} +\d\d? +\d\d? ")
_LARGEST_OFFSET_ARCSEC = 0.01  # dX and dY stay below it; the offsets from the 1980 nutation, in sister files, do not
_LONGEST_GAP_DAYS = 5


def read_finals(text: Text) -> EopTable:
    """Bulletin A's columns, which run on into its predictions."""
    return _table(
        ((number, line) for number, line in text.numbered_lines() if _FINALS_START.match(line)), _finals, text
    )


def read_c04(text: Text) -> EopTable:
    """Either layout: that of the 2020 series, or that of the 2014 and earlier ones."""
    return _table(((number, line) for number, line in text.numbered_lines() if _C04_START.match(line)), _c04, text)


def read_eop_csv(text: Text) -> EopTable:
    return _table(csv_rows(text, "UT1-UTC", "MJD", "X", "Y"), _celestrak, text)


def _finals(line: str) -> _Row:
    match = _FINALS.match(line)
    if not match:
        raise ValueError("it needs the pole and UT1, each with its error")
    mjd, x, y, flag, ut1, dx, dy = match.groups("nan")
    return float(mjd), float(x), float(y), float(ut1), 1e-3 * float(dx), 1e-3 * float(dy), flag in "Ii"


def _c04(line: str) -> _Row:
    words = line.split()
    if len(words) < 11:
        raise ValueError("it has too few columns")
    has_hour = len(words[3]) <= 2
    mjd, x, y, ut1, dx, dy = map(finite, words[4:10] if has_hour else words[3:7] + words[8:10])
    return mjd, x, y, ut1, dx, dy, True


def _celestrak(row: dict[str, str]) -> _Row:
    mjd, x, y, ut1 = (finite(row.get(key, "")) for key in ("MJD", "X", "Y", "UT1-UTC"))
    dx, dy = (finite(row[key]) if row.get(key) else math.nan for key in ("DX", "DY"))
    return mjd, x, y, ut1, dx, dy, row.get("DATA_TYPE", "").upper() == "O"


def _table(records: Iterable[tuple[int, T]], parse: Callable[[T], _Row], text: Text) -> EopTable:
    by_day: dict[float, _Row] = {}
    faults: list[tuple[int | None, str]] = []
    for number, record in records:
        try:
            row = parse(record)
            if not (30_000 < row[0] < 100_000 and row[0].is_integer()):
                raise ValueError("its MJD is not that of a midnight in the space age")
            if max(abs(row[1]), abs(row[2]), abs(row[3])) > 1.5:
                raise ValueError("the pole must be in arcseconds, and UT1 − UTC in seconds")
        except ValueError as cause:
            faults.append((number, f"the Earth-orientation record is cut off or damaged: {cause}."))
        else:
            if row[6] >= by_day.get(row[0], row)[6]:  # in joined files, a prediction never displaces a measurement
                by_day[row[0]] = row
    text.report_faults(faults, len(by_day))
    if not by_day:
        raise text.error("the file holds no Earth orientation. It may be cut off.")
    mjd, x, y, ut1, dx, dy, measured = np.array([by_day[day] for day in sorted(by_day)]).T
    if np.any(gaps := np.diff(mjd) > _LONGEST_GAP_DAYS):
        raise text.error(f"the Earth orientation has a gap after MJD {mjd[:-1][gaps][0]:.0f}. Add each part by itself.")
    # Beyond the last offset that is given, the last is the best guess: they wander slowly.
    given = (np.abs(dx) < 1.0) & (np.abs(dy) < 1.0)
    usable = np.any(given) and np.median(np.hypot(dx[given], dy[given])) < _LARGEST_OFFSET_ARCSEC
    dx, dy = (np.interp(mjd, mjd[given], offset[given]) if usable else np.zeros_like(mjd) for offset in (dx, dy))
    x, y, dx, dy = ARCSECOND_RAD * np.array([x, y, dx, dy])
    return EopTable(mjd, x, y, ut1, dx, dy, float(mjd[measured > 0].max(initial=mjd[0] - 1.0)), text.source)
