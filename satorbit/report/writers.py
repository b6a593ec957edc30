"""Tables as CSV, JSON or aligned text. Each writer takes the rows in pieces, so that memory stays flat."""

import itertools
from collections.abc import Callable, Iterable, Iterator

from satorbit.core.time import Time
from satorbit.report.aligned import FILE, Screen, aligned_text
from satorbit.report.cells import CSV, JSON, PLAIN, Words, cells, join_rows, literal
from satorbit.report.table import Table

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
    blocks = _blocks(tables)
    first = next(blocks, None)
    if first is not None:
        labels = [
            isinstance(values, Time) or values.dtype.kind == "U" for values in map(first.__getitem__, first.columns)
        ]
        rows = (row for block in itertools.chain([first], blocks) for row in _texts(block))
        yield from (text.encode() for text in aligned_text(list(first.columns), labels, rows, screen))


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


def _texts(block: Table) -> list[tuple[str, ...]]:
    if not len(block):
        return []
    columns = (join_rows(cells(column, PLAIN) + literal("\n"), len(block)) for column in block.columns.values())
    return list(zip(*(column.decode().split("\n")[:-1] for column in columns), strict=True))
