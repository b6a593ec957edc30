"""Rows of a CSV file, also as a spreadsheet saves it: with semicolons and decimal commas, or with tabs."""

import csv
import re
from collections.abc import Iterator

from satorbit.core.errors import InputError
from satorbit.core.records.identity import Identity
from satorbit.core.time import Time
from satorbit.core.time_text import parse_time
from satorbit.formats.designators import identity_from, parse_catalogue_number, parse_cospar
from satorbit.formats.text import Text

_DECIMAL_COMMA = re.compile(r"[+-]?\d*,\d+(?:[eE][+-]?\d+)?")
_TIME_COLUMNS = ("time_utc", "time", "utc", "epoch_utc", "epoch", "datetime", "timestamp", "mjd", "mjd_utc", "jd")


def csv_rows(text: Text) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row with its line's number, by the header's names in lower case. Empty cells are left out."""
    lines = [(number, line) for number, line in enumerate(text.content.split("\n"), 1) if line.strip(",;\t ")]
    lines = [(number, line) for number, line in lines if not line.lower().startswith(("#", "sep="))]
    delimiter = max(",;\t", key=lines[0][1].count) if lines else ","
    names: list[str] = []
    for number, line in lines:
        try:
            cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
        except csv.Error as cause:
            raise text.error(f"this is not a row of CSV: {cause}.", number) from None
        as_names = [re.sub(r"[\W_]+", "_", cell.lower()).strip("_") for cell in cells]
        names = names or as_names
        if as_names != names:  # Joined files repeat their header.
            cells = [cell.replace(",", ".") if _DECIMAL_COMMA.fullmatch(cell) else cell for cell in cells]
            yield number, {name: cell for name, cell in zip(names, cells, strict=False) if cell}


def row_time(row: dict[str, str]) -> Time:
    """Raises ValueError."""
    name = next((name for name in _TIME_COLUMNS if name in row), None)
    if name is None:
        raise ValueError("it has no time; call that column time_utc")
    try:
        return parse_time(row[name])
    except InputError as error:
        raise ValueError(str(error).rstrip(".")) from None


def row_identity(row: dict[str, str]) -> Identity:
    # Our own tables put an apostrophe before a name that a spreadsheet would take for a formula.
    name, named = row.get("name", "").removeprefix("'"), identity_from(row.get("object", ""))
    norad, cospar = parse_catalogue_number(row.get("norad", "")), parse_cospar(row.get("cospar", ""))
    return Identity(norad or named.norad, name or named.name, cospar or named.cospar)
