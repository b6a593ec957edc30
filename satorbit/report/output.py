"""Where a run's results go: the table, the plot and the summary."""

from __future__ import annotations

import collections
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from satorbit.core.errors import InputError, JobError, note
from satorbit.report.aligned import Screen
from satorbit.report.messages import warnings_given
from satorbit.report.progress import erase_bar
from satorbit.report.table import Table
from satorbit.report.writers import WRITERS, Rendered, aligned_bytes
from satorbit.store.atomic import replacing
from satorbit.store.provenance import files_used

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIX_FORMATS = {".csv": "csv", ".json": "json", ".txt": "table"}


@dataclass
class Output:
    """A command calls `write` once, and `draw` and `report_method` if it has a plot and a method."""

    format: str | None = None  # as asked for; None leaves it to the suffix or the terminal
    path: Path | None = None
    plot_path: Path | None = None
    summary_path: Path | None = None
    summary: dict[str, Any] = field(default_factory=dict)  # written when the command ends, also if its job fails

    @property
    def suffix(self) -> str:
        """Of `-o`, in lower case, for commands that also write files of other kinds."""
        return self.path.suffix.lower() if self.path and not self.format else ""

    @property
    def for_people(self) -> bool:
        return self._format == "table"

    def write(self, tables: Table | Iterable[Table]) -> None:
        """One table, or its pieces as they are computed. Give at least one, so that an empty table has a header."""
        pieces = self._counted([tables] if isinstance(tables, Table) else tables)
        if self._format == "table" and not self.path and _to_terminal():
            self.write_bytes(map(_over_progress_bar, aligned_bytes(pieces, Screen.of(sys.stdout))))
        else:
            self.write_bytes(WRITERS[self._format](pieces))

    def rendered(self, table: Table) -> Table:
        """Call this in a worker process, and pass the result to `write`."""
        return table if self._format == "table" or self.plot_path else Rendered(table, self._format)

    def write_bytes(self, pieces: bytes | Iterable[bytes]) -> None:
        """The result in a format of the command's own, to `-o` or to standard output."""
        remaining = iter([pieces] if isinstance(pieces, bytes) else pieces)
        if self.path:
            with replacing(self.path) as file:
                file.writelines(remaining)
        elif not _to_standard_output(remaining) and (self.plot_path or self.summary_path):
            collections.deque(remaining, maxlen=0)  # They are to cover the whole job, whoever reads the table.

    def draw(self, draw: Callable[[Figure], object]) -> None:
        """If a plot was asked for, `draw` fills an empty figure."""
        if self.plot_path:
            from satorbit.report.plots import save_plot

            save_plot(self.plot_path, draw)

    def report_method(self, method: str | Iterable[str], model: Any = None) -> None:
        """In the summary, and to a person at a terminal. The table's `method` column is the command's to give."""
        methods = ", ".join(dict.fromkeys([method] if isinstance(method, str) else method))
        self.summary.update(method=methods, model=model)
        name = getattr(model, "name", model)
        note(f"Method: {methods}" + (f"; model: {name}." if isinstance(name, str) else "."))

    def finish(self, command: str, error: str | None = None) -> None:
        if not self.summary_path:
            return
        from satorbit import __version__
        from satorbit.report.summary import write_summary

        first = {"command": command, "satorbit_version": __version__, "method": None, "model": None}
        last = {"data_files": files_used(), "warnings": list(warnings_given), "error": error}
        write_summary(
            self.summary_path, first | self.summary | {k: v for k, v in last.items() if k not in self.summary}
        )

    @property
    def _format(self) -> str:
        if self.path:
            return self.format or SUFFIX_FORMATS.get(self.suffix, "csv")
        return self.format or ("table" if _to_terminal() else "csv")

    def _counted(self, tables: Iterable[Table]) -> Iterator[Table]:
        self.summary["rows"] = 0
        for table in tables:
            self.summary["rows"] += len(table)
            yield table


def write_table(path: Path, tables: Table | Iterable[Table]) -> None:
    """Atomically, in the format that the suffix names; CSV if it names none."""
    writer = WRITERS[SUFFIX_FORMATS.get(path.suffix.lower(), "csv")]
    with replacing(path) as file:
        file.writelines(writer([tables] if isinstance(tables, Table) else tables))


def _over_progress_bar(piece: bytes) -> bytes:
    erase_bar()
    return piece


def _to_terminal() -> bool:
    return sys.stdout is not None and sys.stdout.isatty()


def _to_standard_output(pieces: Iterator[bytes]) -> bool:
    """False if the reader went away, as `head` does: that is its choice, and no failure."""
    if sys.stdout is None:
        raise InputError("standard output is closed. Give -o FILE.")
    for piece in pieces:
        try:
            sys.stdout.buffer.write(piece)
            sys.stdout.buffer.flush()
        except OSError as error:
            # Or Python would try the unwritten bytes again at exit, and complain.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if isinstance(error, BrokenPipeError):
                return False
            raise JobError(f"standard output cannot be written: {error.strerror}.") from None
    return True
