"""From orbit files to the two sides of a screening."""

import functools
import hashlib
import pickle
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from satorbit import __version__
from satorbit.conjunctions.fleet import Fleet, Member, epochs_of
from satorbit.conjunctions.screening import Screening
from satorbit.conjunctions.slot import Slot
from satorbit.core.arrays import Flags
from satorbit.core.records.model import Model
from satorbit.core.records.orbits import ElementSet, OrbitRecord, StateTable, first_time
from satorbit.core.time import Time
from satorbit.load.environment import load_earth
from satorbit.load.model import ModelChoice, model_for
from satorbit.load.orbits import nearest_records, object_key, orbit_from_record, select_objects
from satorbit.load.presets import merged, same_object
from satorbit.propagation.orbit import Orbit
from satorbit.store.folder import data_folder

_NO_CHOICE = ModelChoice()


@dataclass(frozen=True)
class Sides:
    """One member an object. A pair is one that is `first` and another that is `second`."""

    members: list[Member]
    first: Flags
    second: Flags

    @property
    def epoch(self) -> Time:
        """Of the first side's orbits. A late one, but not the latest: catalogues hold a few predicted sets."""
        dated = np.array([not isinstance(member, Slot) for member in self.members])
        epochs = epochs_of(self.members)[self.first & dated if np.any(self.first & dated) else dated]
        return epochs[np.argsort(epochs.days_since_j2000)[len(epochs) * 9 // 10]]


def choose_sides(
    records: Sequence[OrbitRecord],
    objects: Sequence[str] = (),
    against: Sequence[OrbitRecord] = (),
    slot_deg: float | None = None,
    near: Time | None = None,
) -> Sides:
    """The picked `objects`, or all records, face `against` or else all records. A slot faces the picked ones.

    An object's table or state takes the place of its element sets, and its orbit on the first side of any other.
    """
    sets = [record for record in records if isinstance(record, ElementSet)]
    sets_kept, others = _superseded(sets, [record for record in records if not isinstance(record, ElementSet)])
    pool = nearest_records([*sets_kept, *others], near)
    picked = {id(record) for record in select_objects(pool, objects)}
    first = np.array([id(record) in picked for record in pool], bool)
    if slot_deg is not None:
        watched: list[Member] = [record for record, chosen in zip(pool, first, strict=True) if chosen]
        is_slot = np.arange(len(watched) + 1) == 0
        return Sides([Slot(slot_deg, load_earth()), *watched], is_slot, ~is_slot)
    if not against:
        return Sides(list(pool), first, np.ones(len(pool), bool))

    ours = [record for record, chosen in zip(pool, first, strict=True) if chosen]
    theirs = nearest_records(against, near)
    keys = {object_key(record.identity) for record in theirs}
    theirs, ours = _superseded(theirs, ours)
    second = [object_key(record.identity) in keys for record in ours] + [True] * len(theirs)
    return Sides([*ours, *theirs], np.arange(len(second)) < len(ours), np.array(second, bool))


def _superseded(
    records: Sequence[OrbitRecord], better: Sequence[OrbitRecord]
) -> tuple[list[OrbitRecord], list[OrbitRecord]]:
    """`records` without the objects that `better` has, and `better` with the names that those add."""
    if not better:
        return list(records), []
    by_name: dict[int | str | None, list[int]] = {}
    for row, record in enumerate(better):
        for name in {record.identity.norad, record.identity.cospar} - {None, ""}:
            by_name.setdefault(name, []).append(row)
    kept, renamed = [], list(better)
    for record in records:
        rows = by_name.get(record.identity.norad) or by_name.get(record.identity.cospar, [])
        rows = [row for row in rows if same_object(better[row].identity, record.identity)]
        for row in rows:
            renamed[row] = replace(renamed[row], identity=merged(renamed[row].identity, record.identity))
        if not rows:
            kept.append(record)
    return kept, renamed


def load_fleet(
    sides: Sides, start: Time, end: Time, method: str | None = None, model: ModelChoice = _NO_CHOICE
) -> Fleet:
    """The model's tolerance is to hold from `start` to `end`."""
    return Fleet(sides.members, load_earth(), functools.partial(_propagate, model, Time.join([start, end])), method)


def _propagate(model: ModelChoice, ends: Time, record: OrbitRecord, method: str) -> Orbit:
    return orbit_from_record(record, method, model, float(np.abs(ends.seconds_since(first_time(record))).max()))


def first_model(fleet: Fleet, choice: ModelChoice) -> Model | None:
    """For a summary: the force model of the first member that has one."""
    return next(_models(fleet, choice), None)


def _models(fleet: Fleet, choice: ModelChoice) -> Iterator[Model]:
    for member, batched in zip(fleet.members, fleet.in_batch, strict=True):
        if not batched and not isinstance(member, Slot | StateTable):
            yield model_for(member, choice)


def fingerprint(screening: Screening, model: ModelChoice = _NO_CHOICE) -> str:
    """Equal for two screenings only if their windows give the same findings."""
    fleet, criteria = screening.fleet, screening.criteria
    others = [m for m, batched in zip(fleet.members, fleet.in_batch, strict=True) if not batched]
    added = sorted((str(path), path.stat().st_mtime) for path in data_folder().rglob("*")) if others else []
    inputs = (
        (__version__, repr(criteria), criteria.start.jd2, criteria.end.jd2, fleet.methods, screening.sides),
        fleet.positions_m(np.flatnonzero(fleet.in_batch), Time.join([criteria.start, criteria.end])),
        [m.longitude_rad if isinstance(m, Slot) else m for m in others],
        (list(_models(fleet, model)), added, screening.steps, len(screening.windows)),
    )
    return hashlib.sha256(pickle.dumps(inputs)).hexdigest()[:24]
