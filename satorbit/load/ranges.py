"""Laser ranges from files, each pass once, and the model that explains them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from satorbit.core.arrays import Flags
from satorbit.core.errors import InputError, note
from satorbit.core.records.identity import Identity
from satorbit.core.records.ranges import Ranges
from satorbit.earth.stations import Network
from satorbit.formats.designators import parse_catalogue_number, parse_cospar
from satorbit.formats.kinds import read_as
from satorbit.formats.text import PathLike, read_text
from satorbit.load.earth_rotation import install_leap_seconds, warn_if_eop_too_old
from satorbit.load.environment import load_earth, load_sky, load_tidal_series
from satorbit.load.presets import identify, same_object
from satorbit.load.stations import load_network
from satorbit.load.tables import load_tidal_potential
from satorbit.measurements.laser_range import RangeModel, RangeOptions
from satorbit.measurements.station_motion import Surroundings

_SAME_SHOT_S = 1e-6  # Quick-Look rounds times to 0.1 µs


def load_ranges(paths: Iterable[PathLike]) -> Ranges:
    """CRD or Quick-Look files, in any order and with any overlap. The passes come out in order of time."""
    install_leap_seconds()
    parts = [read_as(read_text(path), "ranges") for path in paths]
    if not parts:
        raise InputError("no file of ranges is given.")
    ranges = _in_time_order(_identified(Ranges.join(parts)))
    fresh = _without_repeats(ranges.select(~_superseded(ranges)))
    if len(fresh) < len(ranges):
        note(f"{len(ranges) - len(fresh)} ranges are repeats, or were replaced by a later release or normal points.")
    return fresh


def split_by_target(ranges: Ranges) -> list[tuple[Identity, Ranges]]:
    """The target with the most points comes first."""
    keys = [_key(header.target) for header in ranges.passes]
    parts = [ranges.select(ranges.by_point(keys) == key) for key in dict.fromkeys(keys)]
    return [(_fullest(part), part) for part in sorted(parts, key=len, reverse=True)]


def picked_ranges(ranges: Ranges, objects: Sequence[str] = (), stations: Sequence[int] = ()) -> Ranges:
    """Those to any of the targets, from any of the stations. An empty list picks all."""
    targets = [target for target, _ in split_by_target(ranges)]
    keys = [] if objects else list(map(_key, targets))
    for word in objects:
        norad, cospar = parse_catalogue_number(word), parse_cospar(word)
        wanted = identify(Identity(norad, "" if norad or cospar else word, cospar))
        if not (found := [_key(one) for one in targets if same_object(one, wanted) or one.sp3_id == word.upper()]):
            raise InputError(f"no range is to {word!r}. The files hold {', '.join(one.label for one in targets)}.")
        keys += found
    ranges = ranges.select(ranges.by_point([_key(header.target) in keys for header in ranges.passes]))
    if stations and not np.isin(ranges.station, stations).any():
        present = ", ".join(map(str, np.unique(ranges.station)))
        raise InputError(f"no range is from {', '.join(map(str, stations))}. The files hold {present}.")
    return ranges.select(np.isin(ranges.station, stations)) if stations else ranges


def load_range_model(
    ranges: Ranges, centre_of_mass_m: float, options: RangeOptions | None = None, network: Network | None = None
) -> RangeModel:
    if len(ranges):
        warn_if_eop_too_old(ranges.times.latest(), accuracy_m=0.2)
    return RangeModel(ranges, load_surroundings(network), centre_of_mass_m, options)


def load_surroundings(network: Network | None = None) -> Surroundings:
    tides = (load_tidal_potential(), load_tidal_series("station_step_2"))
    return Surroundings(network or load_network(), load_earth(), load_sky(), *tides)


def _identified(ranges: Ranges) -> Ranges:
    known = {target: identify(target) for target in {header.target for header in ranges.passes}}
    return replace(ranges, passes=tuple(replace(header, target=known[header.target]) for header in ranges.passes))


def _key(target: Identity) -> str:
    """Both formats carry the COSPAR number; stations spell names as they please."""
    return target.cospar or target.label


def _fullest(ranges: Ranges) -> Identity:
    """The commonest spelling among the headers that say most."""
    targets = [header.target for header in ranges.passes]
    return max(set(targets), key=lambda target: (target.norad is not None, targets.count(target), target.name))


def _in_time_order(ranges: Ranges) -> Ranges:
    starts = ranges.times[[points.start for points in ranges.pass_slices]].days_since_j2000
    order = np.lexsort((np.array([header.station for header in ranges.passes]), starts))
    renumbered = replace(
        ranges,
        passes=tuple(ranges.passes[index] for index in order),
        pass_index=np.argsort(order)[ranges.pass_index],
    )
    return renumbered.select(np.argsort(renumbered.pass_index, kind="stable"))


def _superseded(ranges: Ranges) -> Flags:
    """The points of passes that overlap a better one in the same colour: normal points, or else a later release."""
    days = ranges.times.days_since_j2000
    beaten = np.zeros(len(ranges.passes), dtype=bool)
    running: dict[tuple[int, str, int], list[tuple[int, float, tuple[bool, int]]]] = defaultdict(list)
    for index, (header, points) in enumerate(zip(ranges.passes, ranges.pass_slices, strict=True)):
        key = (header.station, _key(header.target), round(ranges.wavelength_m[points].min() * 1e8))
        rank = (not header.full_rate, header.release)
        running[key] = [other for other in running[key] if other[1] >= days[points.start] - 1e-8]
        for other, _, other_rank in running[key]:
            if other_rank != rank:
                beaten[other if other_rank < rank else index] = True
        running[key].append((index, days[points.stop - 1], rank))
    return beaten[ranges.pass_index]


def _without_repeats(ranges: Ranges) -> Ranges:
    """One station cannot measure twice in one colour at one instant. The copy in the longer pass is kept."""
    bounces = ranges.bounce_times
    seconds, stations = bounces.seconds_since(bounces[0]), ranges.station
    colours = np.rint(ranges.wavelength_m * 1e8)
    targets = np.unique([_key(header.target) for header in ranges.passes], return_inverse=True)[1][ranges.pass_index]
    order = np.lexsort((seconds, colours, targets, stations))
    other = np.diff([stations[order], targets[order], colours[order]]).any(axis=0)
    shot = np.empty(len(ranges), dtype=np.int64)
    shot[order] = np.append(0, np.cumsum(other | (np.diff(seconds[order]) > _SAME_SHOT_S)))
    preferred = np.lexsort((ranges.pass_index, -np.bincount(ranges.pass_index)[ranges.pass_index]))
    return ranges.select(np.sort(preferred[np.unique(shot[preferred], return_index=True)[1]]))
