"""From an object's records to its lifetime: which orbit to start from, and where its drag comes from."""

import functools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from satorbit.core.constants import DAY_S
from satorbit.core.errors import InputError
from satorbit.core.records.model import Model
from satorbit.core.records.orbits import ElementSet, OrbitRecord, StateTable, first_time
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text
from satorbit.earth.space_weather import SpaceWeather
from satorbit.evolution.ballistic import Ballistic, ballistic_from_drag_term, ballistic_from_history
from satorbit.evolution.lifetime import HORIZON_S, Lifetime, ballistic_of, lifetime
from satorbit.forces.drag import air_of
from satorbit.load.environment import load_earth
from satorbit.load.model import ModelChoice, load_dynamics, load_model, model_for
from satorbit.load.orbits import nearest_records, object_key
from satorbit.load.presets import DEFAULT
from satorbit.load.tables import load_space_weather
from satorbit.propagation.dynamic import DynamicOrbit
from satorbit.propagation.methods import make_orbit

_NO_CHOICE = ModelChoice()


def records_by_object(records: Sequence[OrbitRecord], until: Time | None = None) -> list[list[OrbitRecord]]:
    """Each object's records, without anything dated after `until`."""
    groups: dict[int | str, list[OrbitRecord]] = {}
    for record in records:
        if until is None or first_time(record).seconds_since(until) <= 0.0:
            if until and isinstance(record, StateTable):
                known = int(np.count_nonzero(record.times.seconds_since(until) <= 0.0))
                record = replace(record.rows(slice(known)), breaks=tuple(row for row in record.breaks if row < known))
            groups.setdefault(object_key(record.identity), []).append(record)
    if until and records and not groups:
        first = Time.join([first_time(record) for record in records]).earliest()
        raise InputError(f"no orbit is dated {iso_text(until)} or earlier. The first is of {iso_text(first)}.")
    return list(groups.values())


def load_lifetime(
    records: Sequence[OrbitRecord],
    method: str | None = None,
    choice: ModelChoice = _NO_CHOICE,
    until: Time | None = None,
    ballistic_m2_kg: float | None = None,
    horizon_s: float = HORIZON_S,
) -> Lifetime:
    """From the latest of one object's records. With `until`, the weather after that time is forecast."""
    (latest,) = nearest_records(records)
    if isinstance(latest, StateTable):  # A propagation starts from a table's first day, and the last is wanted.
        last = latest.pieces()[-1]
        latest = last.rows(np.flatnonzero(last.times.seconds_since(last.times[-1]) >= -DAY_S))
    weather = load_space_weather()
    weather = _known(weather, float(until.mjd())) if until else weather
    model = model_for(latest, choice)
    dynamics = replace(load_dynamics(model, first_time(latest)), space_weather=lambda: weather)
    orbit = make_orbit(latest, method or "numerical-analytic", load_earth(), lambda: dynamics)
    if not isinstance(orbit, DynamicOrbit) or method == "intermediate":
        raise InputError(f"--method {method} cannot follow a decay. Use numerical-analytic or numerical.")
    given = Ballistic(ballistic_m2_kg, "given") if ballistic_m2_kg else None
    return lifetime(orbit, given or _ballistic(records, latest, model, weather), horizon_s)


@functools.lru_cache(maxsize=1)
def _known(weather: SpaceWeather, mjd_utc: float) -> SpaceWeather:
    return weather.until(mjd_utc)


def _ballistic(records: Sequence[OrbitRecord], latest: OrbitRecord, model: Model, weather: SpaceWeather) -> Ballistic:
    """The best evidence there is: a history, then what the model knows of this object, then one set's drag term."""
    sets, air = [record for record in records if isinstance(record, ElementSet)], air_of(weather, 1.0)
    if sets and (fitted := ballistic_from_history(sets, air, load_earth())):
        return fitted
    m2_kg = ballistic_of(model)
    if m2_kg > 0.0 and m2_kg != ballistic_of(load_model(ModelChoice(DEFAULT), latest.identity)):
        return Ballistic(m2_kg, "model")
    if isinstance(latest, ElementSet) and (derived := ballistic_from_drag_term(latest, air, load_earth())):
        return derived
    return Ballistic(ballistic_of(load_model(ModelChoice(DEFAULT), latest.identity)), "assumed")
