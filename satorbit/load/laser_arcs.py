"""From ranges and orbit records to the arcs of a laser fit: who is who, with which model, over which span."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.errors import InputError, warn
from satorbit.core.records.identity import Identity
from satorbit.core.records.model import Model
from satorbit.core.records.orbits import ElementSet, OrbitRecord, StateTable
from satorbit.core.records.ranges import Ranges
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text
from satorbit.estimation.choice import Choice
from satorbit.estimation.laser_fit import LaserArc, middle
from satorbit.estimation.laser_unknowns import LASER_WORDS
from satorbit.load.model import ModelChoice, fit_defaults, load_dynamics, model_for
from satorbit.load.orbits import nearest_records, orbit_from_record
from satorbit.load.presets import identify, merged, plain_name, same_object
from satorbit.load.ranges import load_range_model, split_by_target
from satorbit.load.tables import warn_if_no_ocean_tides
from satorbit.measurements.laser_range import RangeOptions

_SHORTEST_ARC_S = 3600.0


@dataclass(frozen=True)
class LaserSettings:
    estimate: tuple[str, ...] = ()
    method: str | None = None
    model: ModelChoice = field(default_factory=ModelChoice)
    corrections: RangeOptions = field(default_factory=RangeOptions)
    centre_of_mass_m: float | None = None  # None: the model's
    arc_s: float | None = None  # None: one arc a satellite


def ranges_between(ranges: Ranges, start: Time | None, end: Time | None) -> Ranges:
    inside = np.ones(len(ranges), dtype=bool)
    if start:
        inside &= ranges.times.seconds_since(start) >= 0.0
    if end:
        inside &= ranges.times.seconds_since(end) < 0.0
    if not inside.any():
        raise InputError(f"no range lies in the window. They run {_span_text(ranges.times)}. Change --start or --span.")
    return ranges.select(inside)


def load_laser_arcs(
    ranges: Ranges, records: Sequence[OrbitRecord], settings: LaserSettings | None = None, picked: bool = False
) -> list[LaserArc]:
    """A target without an orbit among `records` is left out; quietly, if the user `picked` the records."""
    settings = settings or LaserSettings()
    if settings.arc_s is not None and settings.arc_s < _SHORTEST_ARC_S:
        raise InputError("--arc must be an hour or more, as in 7d.")
    targets = [(identify(identity), own) for identity, own in split_by_target(ranges)]
    matched = [(identity, own, _records_of(identity, records, len(targets) == 1)) for identity, own in targets]
    if lacking := ", ".join(identity.label for identity, _, found in matched if not found):
        if not any(found for _, _, found in matched):
            labels = list(dict.fromkeys(record.identity.label for record in records))
            held = ", ".join(labels) if len(labels) <= 8 else f"{len(labels)} other objects"
            raise InputError(
                f"the ranges are to {lacking}, but --orbit holds only {held}. Give an orbit of the target."
            )
        if not picked:
            warn(f"the ranges to {lacking} are left out: --orbit has no orbit to start from.")
    parts = [
        (identity, part, found)
        for identity, own, found in matched
        if found
        for part in _split(own, ranges.times.earliest(), settings.arc_s)
    ]
    arcs = [_arc(identity, part, found, settings) for identity, part, found in parts]
    return [replace(arc, label=_label(arc, arcs)) for arc in arcs]


def _records_of(target: Identity, records: Sequence[OrbitRecord], only_target: bool) -> list[OrbitRecord]:
    found = [record for record in records if same_object(target, record.identity)]
    # `--state`, or a file that gives its one object no number, can only be meant for the one target.
    unnumbered = not any(record.identity.norad or record.identity.cospar for record in records)
    if not found and only_target and unnumbered and len({record.identity for record in records}) == 1:
        found = list(records)
    return [replace(record, identity=merged(record.identity, target)) for record in found]


def _split(ranges: Ranges, first: Time, arc_s: float | None) -> list[Ranges]:
    """Counted from the midnight before the first point. A pass stays whole."""
    if arc_s is None:
        return [ranges]
    starts = ranges.times[[part.start for part in ranges.pass_slices]]
    number: Floats = ranges.by_point((starts.seconds_since(Time.from_mjd(first.mjd() // 1.0)) // arc_s).tolist())
    return [ranges.select(number == value) for value in np.unique(number)]


def _arc(target: Identity, ranges: Ranges, records: Sequence[OrbitRecord], settings: LaserSettings) -> LaserArc:
    epoch = middle(ranges.times)
    defaults = fit_defaults(settings.model, target)
    choice = Choice.parse(settings.estimate, defaults.texts("estimate"), LASER_WORDS)
    noise_m = defaults.number("least_noise_m", 0.0, low=0.0)
    # A fit mends an old element set's errors, so its age is worth a warning only if it is held.
    record = nearest_records(records, epoch)[0] if choice.holds_orbit else _nearest_quietly(records, epoch)
    model, offset_m = model_for(record, settings.model), settings.centre_of_mass_m
    if offset_m is None and choice.holds_orbit and isinstance(record, StateTable):
        offset_m = record.centre_of_mass_m  # A CPF may give the reflectors' positions, or an offset of its own.
    if offset_m is not None:
        model = replace(model, satellite=replace(model.satellite, centre_of_mass_m=offset_m))
    if choice.holds_orbit and isinstance(record, StateTable) and settings.method is None:
        ranges = _covered(ranges, record)
    range_model = load_range_model(ranges, model.satellite.centre_of_mass_m, settings.corrections)
    if choice.holds_orbit:
        return LaserArc(
            range_model,
            choice,
            orbit_from_record(record, settings.method, settings.model),
            epoch,
            least_noise_m=noise_m,
        )
    if settings.method in ("sgp4", "intermediate"):
        raise InputError(
            f"--method {settings.method} has no forces to fit. Use numerical-analytic or numerical, or judge the "
            "ranges against that orbit with --estimate none."
        )
    if isinstance(record, ElementSet):
        orbit, orbit_time = orbit_from_record(record, "sgp4"), epoch
    elif isinstance(record, StateTable):
        orbit_time = record.times[int(np.abs(record.times.seconds_since(epoch)).argmin())]
        orbit = orbit_from_record(record)
    else:
        orbit, orbit_time = orbit_from_record(record, settings.method, settings.model), epoch
    warn_if_no_ocean_tides(model.forces)
    dynamics = load_dynamics(_without_pieces(model), epoch)
    return LaserArc(range_model, choice.under(model.forces), orbit, orbit_time, dynamics, least_noise_m=noise_m)


def _nearest_quietly(records: Sequence[OrbitRecord], epoch: Time) -> OrbitRecord:
    sets = [record for record in records if isinstance(record, ElementSet)]
    if len(sets) < len(records):
        return nearest_records(records, epoch)[0]
    return min(reversed(sets), key=lambda one: abs(float(one.epoch.seconds_since(epoch))))


def _without_pieces(model: Model) -> Model:
    """An earlier fit's pieces belong to its own arc."""
    return replace(model, coefficients=tuple(one for one in model.coefficients if one.end is None))


def _covered(ranges: Ranges, table: StateTable) -> Ranges:
    times = ranges.bounce_times
    inside = (times.seconds_since(table.times[0]) > 1.0) & (times.seconds_since(table.times[-1]) < -1.0)
    spans = f"The orbit of {table.identity.label} runs {_span_text(table.times)}, the ranges {_span_text(times)}"
    if not inside.any():
        raise InputError(f"the orbit covers none of the ranges. {spans}. Give an orbit of those days.")
    if not inside.all():
        warn(f"{(~inside).sum()} of {len(inside)} points lie outside the orbit and are left out. {spans}.")
    return ranges.select(inside)


def _label(arc: LaserArc, arcs: Sequence[LaserArc]) -> str:
    if len(arcs) == 1:
        return ""
    name = plain_name(arc.orbit.identity.label).lower()
    if sum(other.orbit.identity == arc.orbit.identity for other in arcs) == 1:
        return name
    return f"{name}@{iso_text(arc.ranges.times.earliest())[:16]}"


def _span_text(times: Time) -> str:
    return f"from {iso_text(times.earliest())} to {iso_text(times.latest())}"
