"""A table laid out for people."""

from __future__ import annotations

import io
import itertools
import os
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TextIO, TypeAlias

Row: TypeAlias = Sequence[str]

_RICH_ROWS = 200  # rich takes a millisecond a row; later rows are padded to the same widths without it.
_MEASURED_ROWS = 2000
_GAP = 3


@dataclass(frozen=True)
class Screen:
    columns: int = 100_000
    styled: bool = False
    ascii_only: bool = False

    @staticmethod
    def of(terminal: TextIO) -> Screen:
        plain = bool(os.environ.get("NO_COLOR")) or os.environ.get("TERM") == "dumb"
        return Screen(shutil.get_terminal_size().columns, not plain, "utf" not in (terminal.encoding or "").lower())

    def too_narrow_for(self, names: Row, rows: Sequence[Row]) -> bool:
        return sum(_widths(names, rows)) + _GAP * (len(names) - 1) > self.columns


FILE = Screen()


def aligned_text(names: Row, is_text: Sequence[bool], rows: Iterator[Row], screen: Screen) -> Iterator[str]:
    """If the table is too wide, one row stands upright; of several, what labels them all moves into a caption."""
    head = list(itertools.islice(rows, _MEASURED_ROWS))
    widths, too_wide = _widths(names, head), screen.too_narrow_for(names, head)
    if too_wide and len(head) == 1:
        yield _rich_text(
            [(0, "column", 0, True), (1, "value", 0, True)], list(zip(names, head[0], strict=True)), screen
        )
        return
    labels = [k for k, name in enumerate(names) if (is_text[k] and not name.endswith("_utc")) or name == "norad"]
    moved = [k for k in labels if too_wide and len({row[k] for row in head}) == 1]
    shown = [k for k in range(len(names)) if k not in moved]

    def caption(row: Row) -> str:
        return ", ".join(f"{names[k]} {row[k]}" for k in moved if row[k]) + "\n" if moved else ""

    layout = [(k, names[k], widths[k], is_text[k]) for k in shown]
    current = caption(head[0]) if head else ""
    yield current + _rich_text(layout, head[:_RICH_ROWS], screen)

    gap = " | " if screen.ascii_only else " " * _GAP
    line = gap.join(f"{{{k}:{'<' if left else '>'}{width}}}" for k, _, width, left in layout) + "\n"
    for text, group in itertools.groupby(itertools.chain(head[_RICH_ROWS:], rows), caption):
        yield "" if text == current else text
        current = text
        while some := list(itertools.islice(group, _MEASURED_ROWS)):
            yield "".join(line.format(*row) for row in some)


def _widths(names: Row, rows: Sequence[Row]) -> list[int]:
    return [max(map(len, texts)) for texts in zip(names, *rows, strict=True)]


def _rich_text(layout: Sequence[tuple[int, str, int, bool]], rows: Sequence[Row], screen: Screen) -> str:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.ASCII if screen.ascii_only else box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for _, name, width, left in layout:
        table.add_column(Text(name), justify="left" if left else "right", min_width=width, no_wrap=True)
    for row in rows:
        table.add_row(*(Text(row[k]) for k, *_ in layout))
    page = io.StringIO()
    Console(file=page, force_terminal=screen.styled, width=FILE.columns, height=1).print(table)
    return page.getvalue()
