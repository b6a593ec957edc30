"""The table that every command hands over: named columns whose names end in their unit."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satorbit.core.time import Time

# Enough to keep 0.1 mm, 1 mas and 1 µs. The first ending that fits a name counts.
DECIMALS = {"_m_s": 7, "_deg_s": 9, "_arcsec_s": 4, "_m": 4, "_deg": 7, "_arcsec": 4, "_mas": 3, "_hz": 3, "_s": 9}


@dataclass(frozen=True)
class Column:
    """Values with their own number of decimals (of a second, for times), where the unit's will not do."""

    values: Any
    decimals: int | None = None


class Table:
    """`Table(norad=8820, time_utc=times, x_m=x_m, e=Column(e, 12))`.

    A column is an array, a list or a `Time`; a single value stands in every row. None and NaN are missing values.
    Floats of a unit that `DECIMALS` does not list are written with ten significant digits.
    """

    def __init__(self, columns: Mapping[str, Any] | None = None, /, **more: Any) -> None:
        self.columns = {name: _column(name, values) for name, values in {**(columns or {}), **more}.items()}
        lengths = {column.values.shape[0] for column in self.columns.values() if column.values.shape}
        if len(lengths) > 1:
            raise ValueError(f"columns of different lengths: {sorted(lengths)}")
        self._length = lengths.pop() if lengths else 1

    @staticmethod
    def from_rows(names: Iterable[str], rows: Iterable[Mapping[str, Any]]) -> Table:
        """The names come apart from the rows, so that a table without rows still has its header."""
        listed = list(rows)
        return Table({name: [row.get(name) for row in listed] for name in names})

    @staticmethod
    def joined(tables: Sequence[Table]) -> Table:
        """Tables with the same columns, one below another. Many small ones are written much faster so."""
        lengths = [len(table) for table in tables]
        return Table(
            {
                name: replace(column, values=_joined([table[name] for table in tables], lengths))
                for name, column in tables[0].columns.items()
            }
        )

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, name: str) -> Any:
        return self.columns[name].values

    def rows(self, index: slice | NDArray[Any]) -> Table:
        return Table(
            {
                name: replace(column, values=column.values[index]) if column.values.shape else column
                for name, column in self.columns.items()
            }
        )


def _column(name: str, given: Any) -> Column:
    column = given if isinstance(given, Column) else Column(given)
    values = column.values if isinstance(column.values, Time | np.ndarray) else _array(column.values)
    if column.decimals is not None:
        return Column(values, column.decimals)
    if isinstance(values, Time):
        return Column(values, 6)
    return Column(values, next((count for ending, count in DECIMALS.items() if name.endswith(ending)), None))


def _joined(parts: Sequence[Any], lengths: Sequence[int]) -> Any:
    if isinstance(parts[0], Time):
        return Time(*(_joined([getattr(part, half) for part in parts], lengths) for half in ("jd1", "jd2")))
    if not any(part.shape for part in parts):
        return np.array([part.item() for part in parts]).repeat(lengths)
    return np.concatenate([np.broadcast_to(part, length) for part, length in zip(parts, lengths, strict=True)])


def _array(values: Any) -> Time | NDArray[Any]:
    if not isinstance(values, list | tuple):
        return np.asarray(values)
    if any(isinstance(value, Time) for value in values):
        missing = Time(np.array(np.nan), np.array(np.nan))
        return Time.join([missing if value is None else value for value in values])
    if any(isinstance(value, float | np.ndarray) for value in values):
        return np.array([np.nan if value is None else value for value in values])
    return np.array(values)
