"""One object's share of `ephemeris`: rows or polynomials, as one table or as a file for each pass."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from satorbit.core.arrays import Integers
from satorbit.core.errors import JobError, warn
from satorbit.core.grid import Grid
from satorbit.core.time import Time
from satorbit.pointing.ephemeris import ephemeris, numbered, pass_by_pass
from satorbit.pointing.observer import Observer
from satorbit.pointing.passes import Passes, find_passes
from satorbit.pointing.view import View
from satorbit.propagation.reach import as_far_as_it_goes
from satorbit.report import pass_files
from satorbit.report.ephemeris import Extras, Target, ephemeris_table
from satorbit.report.night_plot import Arc, arcs_of_passes, thinned_arc
from satorbit.report.pass_files import Polynomials
from satorbit.report.table import Table

_FILE_COLUMNS = "norad", "name", "pass", "start_utc", "rows", "file"


@dataclass
class PointingRun:
    observer: Observer
    extras: Extras
    visible: bool
    max_rate_deg_s: float | None
    polynomials: Polynomials | None
    folder: Path | None
    file_format: str | None
    plotted: bool
    arcs: list[Arc] = field(default_factory=list)

    def tables(self, target: Target, grid: Grid) -> Iterator[Table]:
        """At least one, so that there is a header. With a folder, they list the files written."""
        passes = None
        if (self.polynomials or self.max_rate_deg_s) and grid.span_s:
            passes = find_passes([target.orbit], self.observer, grid.start, grid.end, self.visible)
            if self.max_rate_deg_s:
                pass_files.warn_of_fast_axes(passes, self.extras.mount or "altaz", self.max_rate_deg_s)
        tables = self._polynomials(target, passes) if self.polynomials else self._rows(target, grid)
        return self._filed(target, tables) if self.folder else tables

    def _rows(self, target: Target, grid: Grid) -> Iterator[Table]:
        orbit, reached = target.orbit, list[View]()

        def on_end(error: JobError) -> None:
            if not reached:
                raise error
            warn(f"the rows end early: {error}")

        def in_chunks() -> Iterator[tuple[Integers, View]]:
            chunks = as_far_as_it_goes(
                lambda t: ephemeris(orbit, self.observer, t, self.visible), grid.chunks(), on_end
            )
            for numbers, view in numbered(chunks):
                reached[:] = [view[:0]]
                yield numbers, view

        by_pass = self.extras.mount or self.folder or self.plotted
        for numbers, view in pass_by_pass(orbit, in_chunks()) if by_pass else in_chunks():
            if len(view):
                self.arcs += [thinned_arc(orbit.identity.label, view)] if self.plotted else []
                yield ephemeris_table(target, view, numbers, self.extras)
        yield ephemeris_table(target, reached[0], 0, self.extras)

    def _polynomials(self, target: Target, passes: Passes | None) -> Iterator[Table]:
        assert self.polynomials is not None
        if passes is not None:
            self.arcs += arcs_of_passes(passes) if self.plotted else []
            for row in range(len(passes)):
                yield pass_files.coefficient_table(target, passes, row, self.extras, self.polynomials)
        yield pass_files.coefficient_header(self.polynomials.terms, target.orbit.method)

    def _filed(self, target: Target, tables: Iterator[Table]) -> Iterator[Table]:
        assert self.folder is not None
        identity, rows = target.orbit.identity, []
        for number, table in enumerate(filter(len, tables), 1):
            start: Time = table["start_utc" if self.polynomials else "time_utc"][0]
            path = pass_files.write_pass_file(self.folder, identity, start, table, self.file_format)
            rows.append((identity.norad, identity.name, number, start, len(table), str(path)))
        yield Table(
            {name: [row[k] for row in rows] for k, name in enumerate(_FILE_COLUMNS)}, method=target.orbit.method
        )
