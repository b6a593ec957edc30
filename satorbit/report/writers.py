"""Tables as CSV, JSON or aligned text. Each writer takes the rows in pieces, so that memory stays flat."""

import itertools
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from satorbit.core.constants import DAY_S
from satorbit.core.errors import note
from satorbit.core.time import Time
from satorbit.report.aligned import FILE, Screen, aligned_text
from satorbit.report.cells import CSV, JSON, PLAIN, Words, cells, join_rows, literal
from satorbit.report.table import Column, Table

_BLOCK_ROWS = 6000  # A block's text fits in the processor's cache.


class Rendered(Table):
    """A table's header, and its rows already as text. A worker process makes one, to take that work off the writer."""

    def __init__(self, table: Table, format: str) -> None:
        super().__init__(table.rows(slice(0)).columns)
        self._length = len(table)
        self.text = b"".join(map({"csv": _csv_rows, "json": _json_rows}[format], filter(len, _blocks([table]))))


def csv_bytes(tables: Iterable[Table]) -> Iterator[bytes]:
    for number, block in enumerate(_blocks(tables)):
        if number == 0:
            yield (",".join(map(CSV.text, block.columns)) + "\n").encode()
        if len(block):
            yield block.text if isinstance(block, Rendered) else _csv_rows(block)


def json_bytes(tables: Iterable[Table]) -> Iterator[bytes]:
    """A list of objects, one a line."""
    opened = False
    for block in filter(len, _blocks(tables)):
        text = block.text if isinstance(block, Rendered) else _json_rows(block)
        yield text if opened else b"[" + text[1:]
        opened = True
    yield b"\n]\n" if opened else b"[]\n"


def aligned_bytes(tables: Iterable[Table], screen: Screen = FILE) -> Iterator[bytes]:
    """A table that is wider than the screen is rounded to seven digits."""
    blocks = _blocks(tables)
    if (first := next(blocks, None)) is None:
        return
    names, blocks = list(first.columns), itertools.chain([first], blocks)
    if len(first) > 1 and screen.too_narrow_for(names, _texts(first.rows(slice(20)))):
        note("Rounded for the screen; --format csv gives every digit.")
        fewer = {name: _fewer_decimals(column) for name, column in first.columns.items()}
        blocks = (Table({name: Column(block[name], fewer[name]) for name in names}) for block in blocks)
    is_text = [isinstance(first[name], Time) or first[name].dtype.kind == "U" for name in names]
    rows = (row for block in blocks for row in _texts(block))
    yield from (text.encode() for text in aligned_text(names, is_text, rows, screen))


WRITERS: dict[str, Callable[[Iterable[Table]], Iterator[bytes]]] = {
    "table": aligned_bytes,
    "csv": csv_bytes,
    "json": json_bytes,
}


def _blocks(tables: Iterable[Table]) -> Iterator[Table]:
    for table in tables:
        if len(table) <= _BLOCK_ROWS or isinstance(table, Rendered):
            yield table
        else:
            yield from (table.rows(slice(first, first + _BLOCK_ROWS)) for first in range(0, len(table), _BLOCK_ROWS))


def _csv_rows(block: Table) -> bytes:
    comma = literal(",")
    words = [word for column in block.columns.values() for word in comma + cells(column, CSV)]
    return join_rows(words[1:] + literal("\n"), len(block))


def _json_rows(block: Table) -> bytes:
    words: Words = []
    for name, column in block.columns.items():
        words += literal((", " if words else ",\n{") + JSON.text(name) + ": ") + cells(column, JSON)
    return join_rows(words + literal("}"), len(block))


def _fewer_decimals(column: Column) -> int | None:
    if isinstance(column.values, Time):
        seconds = np.nan_to_num(column.values.jd2 * DAY_S - 0.184)  # TT - UTC is this and whole seconds
        return 0 if np.allclose(seconds, np.rint(seconds), rtol=0.0, atol=1e-6) else min(column.decimals or 0, 3)
    if column.decimals is None or column.values.dtype.kind != "f":
        return column.decimals
    largest = np.abs(column.values[np.isfinite(column.values)]).max(initial=0.0)
    return column.decimals if largest < 1.0 else min(column.decimals, max(7 - len(str(int(largest))), 0))


def _texts(block: Table) -> list[tuple[str, ...]]:
    if not len(block):
        return []
    columns = (join_rows(cells(column, PLAIN) + literal("\n"), len(block)) for column in block.columns.values())
    return list(zip(*(column.decode().split("\n")[:-1] for column in columns), strict=True))
