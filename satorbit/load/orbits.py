"""From ORBIT files to orbits: read them, pick the objects, choose among their records, and set up a propagator."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from satorbit.core.constants import DAY_S
from satorbit.core.errors import InputError, note, warn
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import ElementSet, OrbitRecord, StateTable, first_time
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text
from satorbit.formats.designators import parse_catalogue_number, parse_cospar
from satorbit.formats.kinds import read_as
from satorbit.formats.text import PathLike, read_text
from satorbit.load.earth_rotation import install_leap_seconds, warn_if_eop_too_old
from satorbit.load.environment import load_earth
from satorbit.load.model import ModelChoice, load_dynamics, model_for
from satorbit.load.presets import identify, merged, plain_name
from satorbit.propagation.continued import REACH_S, ContinuedTable
from satorbit.propagation.orbit import Orbit
from satorbit.propagation.tabulated import TabulatedOrbit, joined_tables

if TYPE_CHECKING:
    from satorbit.forces.dynamics import Dynamics

_NO_CHOICE = ModelChoice()
_STALE_S = 30 * DAY_S
_POINTING_ACCURACY_M = 3.0  # an arcsecond at 600 km


def load_orbits(
    paths: Iterable[PathLike],
    objects: Sequence[str] = (),
    method: str | None = None,
    model: ModelChoice = _NO_CHOICE,
    near: Time | None = None,
    span_s: float | None = None,
) -> list[Orbit]:
    """One orbit an object, each from the record nearest to `near`, or from the latest."""
    records = nearest_records(read_orbit_records(paths, objects), near)
    return [orbit_from_record(record, method, model, span_s) for record in records]


def orbit_from_record(
    record: OrbitRecord, method: str | None = None, model: ModelChoice = _NO_CHOICE, span_s: float | None = None
) -> Orbit:
    from satorbit.propagation.methods import make_orbit

    @functools.cache
    def dynamics() -> "Dynamics":
        return load_dynamics(model_for(record, model), first_time(record))

    return make_orbit(record, method, load_earth(), dynamics, span_s)


def orbit_over(
    record: OrbitRecord, start: Time, end: Time, method: str | None = None, model: ModelChoice = _NO_CHOICE
) -> Orbit:
    """The orbit for a window. A table that does not reach its ends is carried on by the default method."""
    window = Time.join([start, end])

    def span_s(part: OrbitRecord) -> float:
        return float(np.abs(window.seconds_since(first_time(part))).max())

    def fitted(day: StateTable) -> Orbit:
        return orbit_from_record(day, "numerical-analytic", model, min(span_s(day), REACH_S + DAY_S))

    orbit = orbit_from_record(record, method, model, span_s(record))
    if isinstance(orbit, TabulatedOrbit) and np.any(~orbit.covers(window) & ~window.between(orbit.start, orbit.end)):
        return ContinuedTable(orbit, fitted)
    return orbit


def read_orbit_records(paths: Iterable[PathLike], objects: Sequence[str] = ()) -> list[OrbitRecord]:
    """Every record of the chosen objects, in the files' order. With no `objects`, all are chosen."""
    install_leap_seconds()
    records: list[OrbitRecord] = [record for path in paths for record in read_as(read_text(path), "orbits")]
    # A catalogue's sets already have the names that matter, and are too many to look up one by one.
    few = len(records) < 1000
    records = [
        replace(record, identity=identify(record.identity)) if few or not isinstance(record, ElementSet) else record
        for record in records
    ]
    return select_objects(records, objects)


def select_objects(records: Sequence[OrbitRecord], objects: Sequence[str]) -> list[OrbitRecord]:
    """`objects` are catalogue numbers, COSPAR ids, SP3 ids or names. A name may hold the wildcards * and ?."""
    if not objects:
        return list(records)
    chosen = set().union(*(_objects_called(str(word).strip(), records) for word in objects))
    return [record for record in records if object_key(record.identity) in chosen]


def object_key(identity: Identity) -> int | str:
    """Equal for the records of one object."""
    return identity.norad or identity.cospar or identity.sp3_id or plain_name(identity.name)


def nearest_records(records: Iterable[OrbitRecord], time: Time | None = None) -> list[OrbitRecord]:
    """One record an object: the nearest to `time`, or else the latest. An object's tables are joined into one."""
    by_object: dict[int | str, list[OrbitRecord]] = {}
    for record in records:
        by_object.setdefault(object_key(record.identity), []).append(record)
    nearest = [group[0] if len(group) == 1 else _nearest(group, time) for group in by_object.values()]
    among_many = [
        (record, len(group))
        for record, group in zip(nearest, by_object.values(), strict=True)
        if len(group) > 1 and not isinstance(record, StateTable)
    ]
    rule = f"nearest to {iso_text(time)}" if time else "latest"
    if len(among_many) > 3:
        note(f"{len(among_many)} objects have several orbits each; the {rule} is used.")
    else:
        for record, count in among_many:
            note(f"{record.identity.label} has {count} orbits; that of {iso_text(record.epoch)}, the {rule}, is used.")
    if time:
        warn_if_eop_too_old(time, _POINTING_ACCURACY_M)
        _warn_if_stale([record for record in nearest if isinstance(record, ElementSet)], time)
    return nearest


def _nearest(group: list[OrbitRecord], time: Time | None) -> OrbitRecord:
    tables = [record for record in group if isinstance(record, StateTable)]
    candidates: list[OrbitRecord] = [record for record in group if not isinstance(record, StateTable)]
    if tables:
        candidates.append(joined_tables(tables, load_earth()))
    starts, ends = (
        Time.join([record.times[row] if isinstance(record, StateTable) else record.epoch for record in candidates])
        for row in (0, -1)
    )
    time = time or ends.latest()
    distance_s = np.maximum(np.maximum(starts.seconds_since(time), -ends.seconds_since(time)), 0.0)
    # Of two sets with one epoch, the later in the file is the correction.
    best = candidates[len(candidates) - 1 - int(np.argmin(distance_s[::-1]))]
    return replace(best, identity=functools.reduce(merged, {record.identity: 0 for record in group}, best.identity))


def _warn_if_stale(sets: Sequence[ElementSet], time: Time) -> None:
    age_s = np.abs(Time.join([elements.epoch for elements in sets]).seconds_since(time))
    stale = np.flatnonzero(age_s > _STALE_S)
    if len(stale):
        worst = int(np.argmax(age_s))
        others = f", and {len(stale) - 1} more are over {_STALE_S / DAY_S:.0f} days from it" if len(stale) > 1 else ""
        warn(
            f"the element set of {sets[worst].identity.label} is {age_s[worst] / DAY_S:.0f} days from the time asked"
            f"{others}. A low satellite can be hundreds of kilometres off by then: get a nearer set."
        )


def _objects_called(word: str, records: Sequence[OrbitRecord]) -> set[int | str]:
    identities = {record.identity for record in records}
    if "*" in word or "?" in word:
        from fnmatch import fnmatchcase

        found = [one for one in identities if fnmatchcase((one.name or one.sp3_id).upper(), word.upper())]
    else:
        found = _exact_matches(word, identities)
    if found:
        return {object_key(identity) for identity in found}
    raise InputError(f"there is no object {word!r} in the orbit files. {_alternatives(word, identities)}")


def _exact_matches(word: str, identities: set[Identity]) -> list[Identity]:
    number, cospar, name = parse_catalogue_number(word), parse_cospar(word), plain_name(word)
    found = [
        one
        for one in identities
        if (number is not None and one.norad == number)
        or (cospar and one.cospar == cospar)
        or (word and one.sp3_id == word.upper())
    ]
    found = found or [one for one in identities if one.name.upper() == word.upper()]
    found = found or [one for one in identities if name and plain_name(one.name) == name]
    # CelesTrak gives second names in brackets: ISS (ZARYA).
    found = found or [one for one in identities if name and name in map(plain_name, one.name.split("("))]
    listed = identify(Identity(name=word)).norad or identify(Identity(sp3_id=word.upper())).norad
    return found or [one for one in identities if listed and one.norad == listed]


def _alternatives(word: str, identities: set[Identity]) -> str:
    import difflib

    labels = sorted({identity.label for identity in identities})
    if len(labels) <= 12:
        return f"They hold: {', '.join(labels)}."
    close = [label for label in labels if word.upper() in label.upper()][:5]
    close = close or difflib.get_close_matches(word.upper(), labels, n=3)
    return f"Did you mean {' or '.join(map(repr, close))}?" if close else f"They hold {len(labels)} others."
