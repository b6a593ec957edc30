"""CelesTrak's space-weather files: SW-All.csv and SW-Last5Years.csv, and the same in the older fixed columns."""

import datetime
import math
from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from satorbit.core.records.space_weather import SpaceWeatherTable
from satorbit.formats.csv_table import csv_rows
from satorbit.formats.text import Text, finite
from satorbit.formats.times import clock_reading, mjd_of

T = TypeVar("T")
_COLUMNS = "F10.7_DATA_TYPE", "DATE", "F10.7_OBS", *(f"AP{k}" for k in range(1, 9))
_Row = tuple[float, ...]  # MJD, whether it was observed, the flux, and eight values of ap


def read_space_weather_csv(text: Text) -> SpaceWeatherTable:
    def parse(row: dict[str, str]) -> _Row:
        if not row.keys() >= set(_COLUMNS):
            raise ValueError("the row is cut short")
        kind, date, flux, *ap = (row[name] for name in _COLUMNS)
        return _row(clock_reading(date)[0], kind.upper() in ("OBS", "INT"), flux, ap)

    return _table(text, csv_rows(text, *_COLUMNS), parse)


def read_space_weather_text(text: Text) -> SpaceWeatherTable:
    observed = False

    def records() -> Iterable[tuple[int, str]]:
        nonlocal observed
        for number, line in text.numbered_lines():
            if line.upper().startswith("BEGIN"):
                observed = "OBSERVED" in line.upper()
            elif line[0].isdigit():
                yield number, line

    def parse(line: str) -> _Row:
        if len(line) < 130:
            raise ValueError("the row is cut short")
        date = datetime.date(int(line[:4]), int(line[4:7]), int(line[7:10]))
        return _row(mjd_of(date), observed, line[112:118], [line[k : k + 4].strip() for k in range(46, 78, 4)])

    return _table(text, records(), parse)


def _row(mjd: int, observed: bool, flux: str, ap: list[str]) -> _Row:
    flux_sfu = finite(flux) if flux.strip() else math.nan
    indices = [finite(value) if value else math.nan for value in ap]
    if flux_sfu < 0.0 or any(value < 0.0 or value > 400.0 for value in indices):
        raise ValueError("an index is out of its range")
    return (mjd, observed, flux_sfu or math.nan, *indices)


def _table(text: Text, lines: Iterable[tuple[int, T]], parse: Callable[[T], _Row]) -> SpaceWeatherTable:
    rows: list[_Row] = []
    faults: list[tuple[int | None, str]] = []
    for number, line in lines:
        try:
            rows.append(parse(line))
        except ValueError as cause:
            faults.append((number, f"{cause}. Download the space weather again."))
    text.report_faults(faults, len(rows))
    table = np.array(rows).reshape(-1, 11)
    table = table[np.unique(table[:, 0], return_index=True)[1]]
    observed = (table[:, 1] == 1.0) & np.isfinite(table[:, 2])
    if not observed.any():
        raise text.error("the file has no observed day. Download the space weather again.")
    return SpaceWeatherTable(table[:, 0], table[:, 2], table[:, 3:], float(table[observed, 0].max()), text.source)
