"""`passes` over a catalogue: in batches, on all cores, gathered into one table, calendar and plot."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from satorbit.cli.options import ModelOptions
from satorbit.cli.options.correction import CorrectionOptions
from satorbit.cli.options.observer import ObserverOptions
from satorbit.core.errors import JobError, skip_record
from satorbit.core.parallel import parallel_map
from satorbit.core.records.orbits import ElementSet, OrbitRecord
from satorbit.core.time import Time
from satorbit.load.environment import load_earth
from satorbit.load.observing import load_areas_m2
from satorbit.load.orbits import orbit_from_record, orbit_over
from satorbit.pointing.observer import Observer
from satorbit.pointing.passes import Passes, batch_size, find_passes
from satorbit.propagation.orbit import Orbit
from satorbit.report.night_plot import MOST_OBJECTS, arcs_of_passes, draw_night
from satorbit.report.output import Output
from satorbit.report.pass_files import warn_of_fast_axes
from satorbit.report.passes import PassExtras, for_people, pass_table
from satorbit.report.progress import progress
from satorbit.report.table import Table


@dataclass(frozen=True)
class PassesRun:
    observer: Observer
    start: Time
    end: Time
    station: ObserverOptions
    correction: CorrectionOptions
    model: ModelOptions
    extras: PassExtras
    output: Output

    def write(self, records: Sequence[OrbitRecord]) -> None:
        table, sources = self._gathered(records)
        if self.output.suffix == ".ics":
            from satorbit.report.calendar import calendar_bytes

            self.output.summary["rows"] = len(table)
            self.output.write_bytes(calendar_bytes(table, self.observer.site))
        else:
            self.output.write(for_people(table) if self.output.for_people else table)
        if self.output.plot_path:
            highest = list(dict.fromkeys(sources[np.argsort(-table["max_el_deg"])].tolist()))
            chosen = [records[index] for index in sorted(highest[:MOST_OBJECTS])]
            arcs = arcs_of_passes(self._passes([self._orbit(record) for record in chosen], False)) if chosen else []
            scene = self.observer, load_earth(), Time.join([self.start, self.end]), self.extras.timezone, len(highest)
            self.output.draw(lambda figure: draw_night(figure, arcs, *scene))

    def _gathered(self, records: Sequence[OrbitRecord]) -> tuple[Table, Any]:
        """The passes in order of rise, and the index of each one's record."""
        quick = all(self._method(record) == "sgp4" for record in records)
        size = batch_size(float(self.end.seconds_since(self.start))) if quick else 1

        def batch(first: int) -> tuple[Table, Any, list[str]] | None:
            try:
                orbits = [self._orbit(record) for record in records[first : first + size]]
            except JobError as error:
                if len(records) == 1:
                    raise
                skip_record(str(error))
                return None
            passes = self._passes(orbits, alone=len(records) == 1)
            if self.station.max_rate_deg_s:
                warn_of_fast_axes(passes, self.extras.mount or "altaz", self.station.max_rate_deg_s)
            areas_m2 = load_areas_m2(records[first : first + size], self.model.choice)
            methods = [orbits[curve].method for curve in passes.tracks.reach.curve]
            return pass_table(passes, areas_m2, self.extras), first + passes.spans.curve, methods

        parts = []
        with progress("Finding passes", len(records)) as advance:
            for part in parallel_map(batch, range(0, len(records), size)):
                parts += [part] if part and part[2] else []
                advance(size)
        if not parts:
            raise JobError("none of the objects can be followed at those times. The warnings say why.")
        self.output.report_method([method for part in parts for method in part[2]], self.output.summary.get("model"))
        table = Table.joined([part[0] for part in parts if len(part[0])] or [parts[0][0]])
        order = np.argsort(table["rise_utc"].days_since_j2000, kind="stable")
        return table.rows(order), np.concatenate([part[1] for part in parts])[order]

    def _passes(self, orbits: Sequence[Orbit], alone: bool) -> Passes:
        return find_passes(orbits, self.observer, self.start, self.end, self.station.visible, alone)

    def _orbit(self, record: OrbitRecord) -> Orbit:
        if self._method(record) == "sgp4":  # a catalogue's worth of them, which need no span
            orbit = orbit_from_record(record, "sgp4")
        else:
            orbit = orbit_over(record, self.start, self.end, self._method(record), self.model.choice)
        if dynamics := getattr(orbit, "dynamics", None):
            self.output.summary.setdefault("model", dynamics.model)
        return self.correction.corrected(orbit, self.observer, self.output.summary)

    def _method(self, record: OrbitRecord) -> str | None:
        """Rise and set need no more than SGP4, so an element set gets it unless a method or a model is asked for."""
        return "sgp4" if isinstance(record, ElementSet) and self.model == ModelOptions() else self.model.method
