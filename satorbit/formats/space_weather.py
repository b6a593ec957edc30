"""CelesTrak's space-weather files: SW-All.csv and SW-Last5Years.csv, and the same in the older fixed columns."""

import csv
import datetime
import math
from collections.abc import Callable, Iterable

import numpy as np

from satorbit.core.records.space_weather import SpaceWeatherTable
from satorbit.formats.text import Text, finite

_MJD_ZERO = datetime.date(1858, 11, 17)
_Row = tuple[float, ...]  # MJD, whether it was observed, the flux, and eight values of ap


def read_space_weather_csv(text: Text) -> SpaceWeatherTable:
    lines = list(text.numbered_lines())
    first = next((k for k, (_, line) in enumerate(lines) if "BSRN" in line.upper()), 0)
    header_number, header = lines[first]
    separator = ";" if ";" in header else ","
    names = next(csv.reader([header.upper()], delimiter=separator))
    wanted = ["DATE", "F10.7_DATA_TYPE", "F10.7_OBS", *(f"AP{k}" for k in range(1, 9))]
    if missing := [name for name in wanted if name not in names]:
        raise text.error(f"there is no column {missing[0]}. Use CelesTrak's SW-All.csv as it comes.", header_number)
    columns = [names.index(name) for name in wanted]

    def parse(line: str) -> _Row:
        cells = next(csv.reader([line], delimiter=separator)) if '"' in line else line.split(separator)
        if len(cells) < len(names):
            raise ValueError("the row is cut short")
        date, kind, flux, *ap = (cells[column].strip() for column in columns)
        return _row(datetime.date.fromisoformat(date[:10]), kind in ("OBS", "INT"), flux.replace(",", "."), ap)

    return _table(text, lines[first + 1 :], parse)


def read_space_weather_text(text: Text) -> SpaceWeatherTable:
    observed = False

    def records() -> Iterable[tuple[int, str]]:
        nonlocal observed
        for number, line in text.numbered_lines():
            if line.startswith("BEGIN"):
                observed = "OBSERVED" in line
            elif line[0].isdigit():
                yield number, line

    def parse(line: str) -> _Row:
        if len(line) < 130:
            raise ValueError("the row is cut short")
        date = datetime.date(int(line[:4]), int(line[4:7]), int(line[7:10]))
        return _row(date, observed, line[112:118], [line[k : k + 4].strip() for k in range(46, 78, 4)])

    return _table(text, records(), parse)


def _row(date: datetime.date, observed: bool, flux: str, ap: list[str]) -> _Row:
    flux_sfu = finite(flux) if flux.strip() else math.nan
    indices = [finite(value) if value else math.nan for value in ap]
    if flux_sfu < 0.0 or any(value < 0.0 or value > 400.0 for value in indices):
        raise ValueError("an index is out of its range")
    return ((date - _MJD_ZERO).days, observed, flux_sfu or math.nan, *indices)


def _table(text: Text, lines: Iterable[tuple[int, str]], parse: Callable[[str], _Row]) -> SpaceWeatherTable:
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
