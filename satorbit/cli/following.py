"""From a command's records, window and model to each object's orbit and times."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from satorbit.cli.options import ModelOptions, Window
from satorbit.core.errors import InputError, JobError, skip_record, warn
from satorbit.core.grid import Grid
from satorbit.core.limits import ORBIT_FILE_ROWS
from satorbit.core.records.orbits import Frame, OrbitRecord, StateTable, first_time
from satorbit.core.time import Time
from satorbit.load.export import orbits_text
from satorbit.load.orbits import orbit_over
from satorbit.propagation.orbit import Orbit
from satorbit.propagation.reach import as_far_as_it_goes
from satorbit.report.output import Output
from satorbit.report.progress import track

Result = TypeVar("Result")


@dataclass
class Following:
    records: Sequence[OrbitRecord]
    window: Window
    model: ModelOptions
    output: Output
    needs_theory: bool = False  # A table will not do: it has no mean elements.

    @cached_property
    def rows_each(self) -> int:
        return len(self.grid(self.records[0]))

    @property
    def quick(self) -> bool:
        return all(self._method(record) == "sgp4" for record in self.records)

    def grid(self, record: OrbitRecord) -> Grid:
        """By default a table's whole span, and a day from the epoch of anything else."""
        shared = isinstance(self.window.start, Time) and self.window.near and not isinstance(record, StateTable)
        return self._shared_grid if shared else self._own_grid(record)

    @cached_property
    def _shared_grid(self) -> Grid:
        return self._own_grid(next(record for record in self.records if not isinstance(record, StateTable)))

    def _own_grid(self, record: OrbitRecord) -> Grid:
        start, end = first_time(record), record.times[-1] if isinstance(record, StateTable) else None
        return self.window.completed(start, end).grid(start, len(self.records))

    def orbit(self, record: OrbitRecord, grid: Grid) -> Orbit:
        orbit = orbit_over(record, grid.start, grid.end, self._method(record), self.model.choice)
        if dynamics := getattr(orbit, "dynamics", None):
            self.output.summary.setdefault("model", dynamics.model)
        return orbit

    def along(self, record: OrbitRecord, compute: Callable[[Orbit, Time], Result]) -> Iterator[Result]:
        """`compute` over the object's times, piece by piece. An orbit that ends on the way gets a warning."""
        grid = self.grid(record)
        orbit, started = self.orbit(record, grid), False

        def on_end(error: JobError) -> None:
            if not started:
                raise error
            (warn if len(self.records) == 1 else skip_record)(f"the rows end early: {error}")

        for result in as_far_as_it_goes(lambda times: compute(orbit, times), grid.chunks(), on_end):
            started = True
            yield result

    def export(self, frame: Frame) -> None:
        """Every object in one SP3, OEM or CPF file, on the first one's times. By default they start on a step."""
        record, grid = self.records[0], self.grid(self.records[0])
        if len(grid) * len(self.records) > ORBIT_FILE_ROWS:
            raise InputError(f"an orbit file is limited to {ORBIT_FILE_ROWS:,} states. Give a longer --step.")
        if self.window.start is self.window.end is None and not isinstance(record, StateTable):
            day, seconds = grid.start.day_and_seconds()
            start = Time.from_mjd(day, (seconds + 1e-6) // grid.step_s * grid.step_s)
            grid = replace(self.window, start=start).completed(start).grid(start)
        orbits = [self.orbit(record, grid) for record in track(self.records, "Propagating", len(self.records))]
        self.output.write_bytes(orbits_text(self.output.suffix[1:], orbits, grid.times(), frame).encode())
        self.output.report_method((orbit.method for orbit in orbits), self.output.summary.get("model"))

    def _method(self, record: OrbitRecord) -> str | None:
        method = self.model.method_for(record, len(self.records))
        return method or ("numerical-analytic" if self.needs_theory else None)
