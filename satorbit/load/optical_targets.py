"""From sightings to the objects of an optical fit: who is who, from which orbit, and with which ranges."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from satorbit.core.errors import InputError, JobError, warn
from satorbit.core.records.angles import Sighting
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import ElementSet, OrbitRecord, StateVector, first_time
from satorbit.core.records.ranges import Ranges
from satorbit.core.time import Time
from satorbit.earth.frames import convert_states
from satorbit.earth.site import Site
from satorbit.estimation.angle_offsets import OFFSET_WORDS, track_label
from satorbit.estimation.choice import Choice
from satorbit.estimation.estimator import DEFAULT_REJECTION
from satorbit.estimation.identification import Match, match_track
from satorbit.estimation.optical_fit import OpticalFit, fit_optical
from satorbit.estimation.several import each_that_fits
from satorbit.load.environment import load_earth, load_sky
from satorbit.load.model import ModelChoice, load_dynamics, load_model
from satorbit.load.orbits import nearest_records, object_key, orbit_from_record, select_objects
from satorbit.load.presets import identify, merged, same_object
from satorbit.measurements.directions import Directions, directions_of, elevation_rad, track_numbers
from satorbit.measurements.measurement import Measurements

_LOWEST_RAD = -0.05
_TOLERANCE_M = 0.5  # a tenth of an arcsecond at 1000 km


@dataclass(frozen=True)
class Identified:
    """A catalogue's answer for one track."""

    identity: Identity
    match: Match
    runner_up: Identity | None


@dataclass(frozen=True)
class Target:
    identity: Identity
    directions: Directions
    record: OrbitRecord | None  # to start from
    identified: dict[str, Identified] = field(default_factory=dict)  # by the track's label


def optical_targets(
    sightings: Sequence[Sighting],
    sites: Sequence[Site],
    records: Sequence[OrbitRecord] = (),
    catalogue: Sequence[OrbitRecord] = (),
    objects: Sequence[str] = (),
) -> list[Target]:
    """A track that the `catalogue` knows goes to that object, whatever its file calls it."""
    seen = list(zip(sightings, sites, strict=True))
    identified: dict[int | str, dict[str, Identified]] = {}
    if catalogue:
        seen, identified = _identified(seen, _Catalogue(catalogue, sightings[len(sightings) // 2].time))
    groups = _by_object(seen)
    known = select_objects(records, objects) if records and len(groups) == 1 else records
    targets = []
    for identity, group in groups.items():
        directions = _directions(group)
        record = _start(identity, directions.middle, known, len(groups) == 1)
        record = record or _start(identity, directions.middle, catalogue, False)
        tracks = identified.get(object_key(identity), {})
        targets.append(Target(merged(identity, record.identity) if record else identity, directions, record, tracks))
    if objects and not (records and len(groups) == 1):
        stand_ins = [StateVector(target.identity, target.directions.middle, np.zeros(6)) for target in targets]
        picked = {record.identity for record in select_objects(stand_ins, objects)}
        targets = [target for target in targets if target.identity in picked]
    if records and (lacking := [target.identity.label for target in targets if target.record is None]):
        warn(f"--orbit has no orbit of {', '.join(lacking[:8])}. One is sought from the angles alone.")
    return targets


def fit_targets(
    targets: Sequence[Target],
    words: Sequence[str] = (),
    method: str | None = None,
    choice: ModelChoice | None = None,
    rejection: float = DEFAULT_REJECTION,
    ranges: Ranges | None = None,
) -> list[OpticalFit | None]:
    """Among several objects, one that fails gets None and a warning."""
    if method in ("sgp4", "intermediate") and not Choice.parse(words, (), OFFSET_WORDS).holds_orbit:
        raise InputError(f"--method {method} has no forces to fit. Use numerical-analytic or numerical.")

    def fitted(target: Target) -> OpticalFit:
        own = None if ranges is None else _ranges_to(target, ranges, len(targets) == 1)
        return _fit(target, words, method, choice or ModelChoice(), rejection, own)

    return each_that_fits(fitted, targets)


def _fit(
    target: Target,
    words: Sequence[str],
    method: str | None,
    choice: ModelChoice,
    rejection: float,
    ranges: Ranges | None,
) -> OpticalFit:
    record, holds_orbit = target.record, Choice.parse(words, (), OFFSET_WORDS).holds_orbit
    model = load_model(choice, target.identity, record.model if isinstance(record, StateVector) else None)
    if ranges is None:
        model = replace(model, tolerance_m=model.tolerance_m or _TOLERANCE_M)
    start = None
    if record is not None:
        is_set = isinstance(record, ElementSet) and not (holds_orbit and method)
        start = orbit_from_record(record, "sgp4" if is_set else method if holds_orbit else None, choice)
    others = [] if ranges is None else [_range_measurements(ranges, model.satellite.centre_of_mass_m)]
    dynamics = load_dynamics(model, target.directions.middle)
    return fit_optical(target.directions, target.identity, dynamics, start, words, method, rejection, others)


def _ranges_to(target: Target, ranges: Ranges, only_target: bool) -> Ranges | None:
    from satorbit.load.ranges import split_by_target

    parts = split_by_target(ranges)
    found = next((own for identity, own in parts if same_object(identity, target.identity)), None)
    if found is None and only_target:
        if len(parts) > 1 or target.identity.norad or target.identity.cospar:
            names = ", ".join(identity.label for identity, _ in parts)
            raise InputError(f"the ranges are to {names}, and the angles of {target.identity.label}.")
        return parts[0][1]
    return found


def _range_measurements(ranges: Ranges, centre_of_mass_m: float) -> Measurements:
    from satorbit.load.ranges import load_range_model
    from satorbit.measurements.laser_measurements import LaserMeasurements

    return LaserMeasurements(load_range_model(ranges, centre_of_mass_m))


_Seen = tuple[Sighting, Site]


def _directions(seen: Sequence[_Seen]) -> Directions:
    found = directions_of([one for one, _ in seen], [site for _, site in seen], load_earth(), load_sky())
    below = elevation_rad(found.toward, found.up) < _LOWEST_RAD
    if below.mean() > 0.5:
        raise InputError(
            f"the directions point below the horizon of {found.site[below][0]}. Check the site (east is positive), "
            "that the times are UTC, and that right ascensions are in degrees.",
            seen[0][0].source,
        )
    return found


def _by_object(seen: Sequence[_Seen]) -> dict[Identity, list[_Seen]]:
    """One file may give an object's number and another only its COSPAR id."""
    names: dict[Identity, Identity] = {}
    for identity in sorted(
        dict.fromkeys(one.identity for one, _ in seen), key=lambda one: not (one.norad and one.cospar)
    ):
        names[identity] = next((known for known in names.values() if same_object(known, identity)), identity)
    groups: dict[Identity, list[_Seen]] = {}
    for one, site in seen:
        groups.setdefault(names[one.identity], []).append((one, site))
    return groups


def _start(identity: Identity, time: Time, records: Sequence[OrbitRecord], only_target: bool) -> OrbitRecord | None:
    """One orbit, given for one object, is meant for it whatever the two are called."""
    own = [record for record in records if same_object(identity, record.identity)]
    own = own or [record for record in records if identity.name and record.identity.sp3_id == identity.name.upper()]
    if not own and only_target and len({object_key(record.identity) for record in records}) == 1:
        own = list(records)
    if len(own) > 1 and all(isinstance(record, ElementSet) for record in own):
        return min(reversed(own), key=lambda one: abs(float(time.seconds_since(first_time(one)))))
    return own[0] if len(own) == 1 else nearest_records(own, time)[0] if own else None


class _Catalogue:
    def __init__(self, records: Sequence[OrbitRecord], time: Time) -> None:
        from satorbit.propagation.batch_sgp4.batch import Sgp4Batch

        nearest = nearest_records(records, time)
        sets = [record for record in nearest if isinstance(record, ElementSet)]
        self._orbits = [orbit_from_record(record) for record in nearest if not isinstance(record, ElementSet)]
        self._batch = Sgp4Batch(sets) if sets else None
        self._epochs = Time.join([one.epoch for one in sets])
        self._identities = [one.identity for one in sets] + [orbit.identity for orbit in self._orbits]

    def identify(self, track: Directions) -> Identified | None:
        time = track.times[len(track) // 2]
        states, ages_s = np.full((len(self._identities), 6), np.nan), np.zeros(len(self._identities))
        if self._batch is not None:
            teme = self._batch.on_grid(np.arange(len(self._batch)), time.as_array(), velocities=True)[0].T
            states[: len(teme)] = convert_states(teme, time, "teme", "gcrf", load_earth())
            ages_s[: len(teme)] = time.seconds_since(self._epochs)
        for row, orbit in enumerate(self._orbits, len(states) - len(self._orbits)):
            try:
                states[row], ages_s[row] = orbit.states(time)[0], time.seconds_since(orbit.epoch)
            except JobError:
                continue  # It does not reach the track's time.
        matches = match_track(track, states, ages_s)
        names = [identify(self._identities[match.index]) for match in matches[:2]]
        return Identified(names[0], matches[0], (*names, None)[1]) if matches else None


def _identified(
    seen: Sequence[_Seen], catalogue: _Catalogue
) -> tuple[list[_Seen], dict[int | str, dict[str, Identified]]]:
    renamed: list[_Seen] = []
    answers: dict[int | str, dict[str, Identified]] = {}
    for stated, group in _by_object(seen).items():
        numbers = track_numbers([one for one, _ in group], [site.name for _, site in group])
        for number, track in enumerate(_directions(group).tracks()):
            found, identity = catalogue.identify(track), stated
            if found is None:
                warn(f"no object of the catalogue matches the track of {track_label(track)}.")
            else:
                if (stated.norad and found.identity.norad) and stated.norad != found.identity.norad:
                    warn(f"the track of {track_label(track)} is called {stated.label}, but is {found.identity.label}.")
                identity = merged(found.identity, stated) if same_object(stated, found.identity) else found.identity
                answers.setdefault(object_key(identity), {})[track_label(track)] = found
            renamed += [
                (replace(group[k][0], identity=identity), group[k][1]) for k in np.flatnonzero(numbers == number)
            ]
    return renamed, answers
