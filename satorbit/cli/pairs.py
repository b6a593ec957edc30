"""What `compare` compares: which objects, from which of their records, and at which times."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from satorbit.cli.options import ModelOptions, OrbitOptions, Window
from satorbit.core.errors import InputError, warn
from satorbit.core.grid import Grid
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import OrbitRecord, StateTable, StateVector, first_time
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text
from satorbit.load.orbits import nearest_records, object_key, orbit_from_record, read_orbit_records
from satorbit.load.presets import merged, same_object
from satorbit.propagation.orbit import Orbit
from satorbit.propagation.tabulated import TabulatedOrbit


@dataclass(frozen=True)
class Comparison:
    records: tuple[OrbitRecord, OrbitRecord]
    models: tuple[ModelOptions, ModelOptions]
    grid: Grid
    table_times: Time | None  # used instead of the grid's steps: a table is exact at its own rows

    @property
    def identity(self) -> Identity:
        return merged(self.records[0].identity, self.records[1].identity)

    def orbits(self) -> list[Orbit]:
        return [
            orbit_from_record(record, model.method, model.choice, self.grid.reach_s(first_time(record)))
            for record, model in zip(self.records, self.models, strict=True)
        ]

    def chunks(self, *orbits: Orbit) -> Iterator[Time]:
        """Without the times that a table does not cover."""
        tables, kept, dropped = [orbit for orbit in orbits if isinstance(orbit, TabulatedOrbit)], 0, 0
        for times in [self.table_times] if self.table_times else self.grid.chunks():
            covered = np.all([np.ones(len(times), bool), *(table.covers(times) for table in tables)], axis=0)
            kept, dropped = kept + covered.sum(), dropped + (~covered).sum()
            if covered.any():
                yield times[covered]
        spans = " and ".join(f"from {iso_text(table.start)} to {iso_text(table.end)}" for table in tables)
        if not kept:
            raise InputError(f"no time of the window is covered for {self.identity.label}, tabulated {spans}.")
        if dropped:
            warn(f"{dropped} times are left out for {self.identity.label}, which is tabulated {spans}, gaps apart.")


def comparisons(
    orbits: OrbitOptions, reference_path: str, window: Window, model: ModelOptions, reference_model: ModelOptions
) -> list[Comparison]:
    groups = _paired(_by_object(orbits.all_records()), _by_object(read_orbit_records([reference_path])))
    found = []
    for ours, theirs in groups:
        tables = [record for record in ours + theirs if isinstance(record, StateTable)]
        near = window.near or (Time.join([table.times[0] for table in tables]).earliest() if tables else None)
        [record] = nearest_records(ours, near)
        [reference] = nearest_records(theirs, near or first_time(record))
        has_own_model = isinstance(reference, StateVector) and reference.model is not None
        models = model, ModelOptions(reference_model.method) if has_own_model else reference_model
        ours_options, theirs_options = (
            replace(options, method=options.method_for(one, len(groups)))
            for options, one in zip(models, (record, reference), strict=True)
        )
        interpolated = [
            one
            for one, options in ((record, ours_options), (reference, theirs_options))
            if isinstance(one, StateTable) and options.method is None
        ]
        times = _times(window, first_time(record), interpolated, len(groups))
        found.append(Comparison((record, reference), (ours_options, theirs_options), *times))
    return found


def _by_object(records: Sequence[OrbitRecord]) -> dict[int | str, list[OrbitRecord]]:
    groups: dict[int | str, list[OrbitRecord]] = {}
    for record in records:
        groups.setdefault(object_key(record.identity), []).append(record)
    return groups


def _paired(
    ours: dict[int | str, list[OrbitRecord]], theirs: dict[int | str, list[OrbitRecord]]
) -> list[tuple[list[OrbitRecord], list[OrbitRecord]]]:
    """The objects in common. If each side has just one, they are compared whatever they are called."""
    if common := [(records, theirs[key]) for key, records in ours.items() if key in theirs]:
        return common
    if len(ours) * len(theirs) < 10**6:
        pairs = [(one, other) for one in ours.values() for other in theirs.values()]
        if common := [(one, other) for one, other in pairs if same_object(one[0].identity, other[0].identity)]:
            return common
    first, second = (next(iter(groups.values())) for groups in (ours, theirs))
    if len(ours) > 1 or len(theirs) > 1:
        raise InputError(
            f"the two have no object in common: ORBIT has {first[0].identity.label} (of {len(ours)}), and REFERENCE "
            f"{second[0].identity.label} (of {len(theirs)}). Give files of one object each to compare them anyway."
        )
    if first[0].identity.norad and second[0].identity.norad:
        warn(f"{first[0].identity.label} is being compared with another object, {second[0].identity.label}.")
    return [(first, second)]


def _times(window: Window, epoch: Time, tables: list[StateTable], objects: int) -> tuple[Grid, Time | None]:
    if not tables:
        return window.completed(epoch).grid(epoch, objects), None
    start = Time.join([table.times[0] for table in tables]).latest()
    end = Time.join([table.times[-1] for table in tables]).earliest()
    grid = window.completed(start, end, epoch).grid(epoch, objects)
    if window.step_s:
        return grid, None
    rows = tables[-1].times
    inside = np.abs(rows.seconds_since(grid.start) - grid.span_s / 2.0) <= abs(grid.span_s) / 2.0 + 1e-6
    return grid, rows[inside] if inside.any() else None
