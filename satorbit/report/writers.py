"""Tables as CSV, JSON or aligned text. Each writer takes the rows in pieces, so that memory stays flat."""

import io
import itertools
from collections.abc import Callable, Iterable, Iterator

from satorbit.core.time import Time
from satorbit.report.cells import CSV, JSON, PLAIN, Words, cells, join_rows, literal
from satorbit.report.table import Table

_BLOCK_ROWS = 6000  # A block's text fits in the processor's cache.
_RICH_ROWS = 200  # rich takes a millisecond a row; later rows are padded to the same widths without it.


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


def aligned_bytes(tables: Iterable[Table], styled: bool = False, ascii_only: bool = False) -> Iterator[bytes]:
    """For people. No digit is ever cut to fit the terminal: a wide table wraps."""
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    blocks = _blocks(tables)
    head: list[Table] = []
    for block in blocks:
        head.append(block)
        if sum(map(len, head)) >= _RICH_ROWS:
            break
    if not head:
        return
    rows = [row for block in head for row in _texts(block)]
    names = list(head[0].columns)
    widths = [max(map(len, texts)) for texts in zip(names, *rows, strict=True)]
    to_left = [isinstance(head[0][name], Time) or head[0][name].dtype.kind == "U" for name in names]

    table = RichTable(box=box.ASCII if ascii_only else box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name, width, left in zip(names, widths, to_left, strict=True):
        table.add_column(Text(name), justify="left" if left else "right", min_width=width, no_wrap=True)
    for row in rows[:_RICH_ROWS]:
        table.add_row(*map(Text, row))
    page = io.StringIO()
    Console(file=page, force_terminal=styled, width=10_000).print(table)
    yield page.getvalue().encode()

    gap = " | " if ascii_only else "   "
    line = gap.join(f"{{:{'<' if left else '>'}{width}}}" for width, left in zip(widths, to_left, strict=True)) + "\n"
    for later in itertools.chain([rows[_RICH_ROWS:]], map(_texts, blocks)):
        yield "".join(line.format(*row) for row in later).encode()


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
