"""From orbit records to fits: which positions or element sets of each object count, and with which model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from satorbit.core.constants import DAY_S
from satorbit.core.errors import InputError, note, warn
from satorbit.core.records.orbits import ElementSet, Frame, OrbitRecord, StateTable, StateVector, first_time
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text
from satorbit.estimation.choice import Choice
from satorbit.estimation.orbit_fit import REJECTION, OrbitFit, fit_orbit, set_positions, table_positions
from satorbit.estimation.several import each_that_fits
from satorbit.evolution.history import history_of
from satorbit.evolution.manoeuvres import FEWEST_SETS, find_manoeuvres
from satorbit.load.environment import load_earth
from satorbit.load.model import ModelChoice, fit_defaults, load_dynamics, load_model
from satorbit.load.orbits import object_key
from satorbit.propagation.tabulated import joined_tables

HISTORY_S = 30 * DAY_S
_SET_TOLERANCE_M = 10.0
_LEARNING_S = 90 * DAY_S  # sets from before the window teach the search for manoeuvres their scatter


@dataclass(frozen=True)
class OrbitFitSettings:
    estimate: tuple[str, ...] = ()
    method: str | None = None
    model: ModelChoice = ModelChoice()  # noqa: RUF009 (it is frozen)
    rejection: float = REJECTION
    start: Time | None = None
    end: Time | None = None
    frame: Frame | None = None  # of the positions, if not what their file says


def fit_orbits(records: Sequence[OrbitRecord], settings: OrbitFitSettings) -> list[OrbitFit]:
    """A fit for each object. Where one has both, its positions count and its element sets do not."""
    if settings.method == "sgp4":
        raise InputError("--method sgp4 has no forces to fit. For an element set that fits, give --tle FILE.")
    if Choice.parse(settings.estimate, ()).holds_orbit:
        raise InputError("--estimate none leaves nothing to fit. `satorbit compare` sets two orbits side by side.")
    by_object: dict[int | str, list[OrbitRecord]] = {}
    for record in records:
        by_object.setdefault(object_key(record.identity), []).append(record)
    return [fit for fit in each_that_fits(lambda own: _fit(own, settings), list(by_object.values())) if fit]


def earliest_time(records: Sequence[OrbitRecord]) -> Time:
    return Time.join([first_time(one) for one in records]).earliest()


def _fit(records: Sequence[OrbitRecord], settings: OrbitFitSettings) -> OrbitFit:
    tables = [record for record in records if isinstance(record, StateTable)]
    sets = [record for record in records if isinstance(record, ElementSet)]
    if tables:
        positions, start = table_positions(_windowed(tables, settings), load_earth())
    elif sets:
        positions, start = set_positions(_quiet_sets(sets, settings.start, settings.end), load_earth())
    else:
        assert isinstance(records[0], StateVector)
        raise InputError(f"one state of {records[0].identity.label} is an orbit already. Give positions or TLEs.")
    lists = fit_defaults(settings.model, start.identity)
    default = lists.texts("history" if not tables else "positions" if "positions" in lists else "estimate")
    model = load_model(settings.model, start.identity)
    model = model if tables else replace(model, tolerance_m=model.tolerance_m or _SET_TOLERANCE_M)
    dynamics = load_dynamics(model, start.epoch)
    choice = Choice.parse(settings.estimate, () if settings.method == "intermediate" else default)
    return fit_orbit(positions, start, dynamics, choice, settings.method, settings.rejection)


def _windowed(tables: Sequence[StateTable], settings: OrbitFitSettings) -> StateTable:
    table = joined_tables([replace(one, frame=settings.frame or one.frame) for one in tables], load_earth())
    inside = table.times.between(settings.start, settings.end)
    if not inside.any():
        raise _outside(f"position of {table.identity.label}", table.times)
    return table.rows(np.flatnonzero(inside))


def _quiet_sets(sets: Sequence[ElementSet], start: Time | None, end: Time | None) -> list[ElementSet]:
    """Those in the window, by default its last month, since the last manoeuvre. Nothing after the window is seen."""
    label, epochs = sets[0].identity.label, Time.join([one.epoch for one in sets])
    inside = epochs.between(start, end)
    if not inside.any():
        raise _outside(f"element set of {label}", epochs)
    last = epochs[inside].latest()
    start = start or last.shifted(-HISTORY_S)
    seen = epochs.between(start.shifted(-_LEARNING_S), last)
    history = history_of([one for one, is_seen in zip(sets, seen, strict=True) if is_seen])
    if len(history) >= FEWEST_SETS:
        search = find_manoeuvres(history.sets)
        history = search.history
        if search.manoeuvres and (burn := search.manoeuvres[-1]).after.seconds_since(start) > 0.0:
            warn(f"{label} manoeuvred about {iso_text(burn.time)}. Only the element sets since then are fitted.")
            start = burn.after
    quiet = [one for one in history.sets if one.epoch.between(start, None)]
    if not quiet:
        raise InputError(f"{label} has no sound element set in the window. Change --start or --span.")
    note(f"{label}: {len(quiet)} element sets, from {iso_text(quiet[0].epoch)} to {iso_text(quiet[-1].epoch)}.")
    return quiet


def _outside(what: str, times: Time) -> InputError:
    extent = f"from {iso_text(times.earliest())} to {iso_text(times.latest())}"
    return InputError(f"no {what} lies in the window. They run {extent}. Change --start or --span.")
