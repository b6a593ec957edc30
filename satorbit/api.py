"""The jobs in one call each, for scripts and notebooks. Use them as `satorbit.load_orbit` and so on.

Each imports what it needs when it is called, so that SGP4 and tables never wait for the compiler.
"""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, TypeAlias

from satorbit.core.errors import InputError
from satorbit.core.grid import Grid, on_the_clock
from satorbit.core.time import Time
from satorbit.core.time_text import parse_time
from satorbit.core.units import parse_duration_s
from satorbit.formats.text import PathLike
from satorbit.load.model import ModelChoice
from satorbit.load.orbits import nearest_records, orbit_from_record, read_orbit_records
from satorbit.propagation.orbit import Orbit

if TYPE_CHECKING:
    from satorbit.conjunctions.events import Conjunctions
    from satorbit.estimation.laser_fit import LaserFit
    from satorbit.pointing.observer import Observer

Paths: TypeAlias = PathLike | Iterable[PathLike]

_NO_CHOICE = ModelChoice()


def time_grid(start: Time | str, span: str, step: str) -> Time:
    """The times that `--start`, `--span` and `--step` give."""
    if (step_s := abs(parse_duration_s(step))) < 1e-6:
        raise InputError("the step must be a microsecond or more.")
    return Grid(*_window(start, span), step_s).times()


def load_orbits(
    paths: Paths,
    objects: Iterable[int | str] = (),
    *,
    method: str | None = None,
    model: ModelChoice = _NO_CHOICE,
    near: Time | str | None = None,
    span: str | None = None,
) -> list[Orbit]:
    """One orbit an object, from its record nearest to `near`, or its latest. The tolerance holds over `span`."""
    records = read_orbit_records(_listed(paths), [str(name) for name in objects])
    span_s = None if span is None else parse_duration_s(span)
    nearest = nearest_records(records, None if near is None else _time(near))
    return [orbit_from_record(record, method, model, span_s) for record in nearest]


def load_orbit(
    paths: Paths,
    name: int | str | None = None,
    *,
    method: str | None = None,
    model: ModelChoice = _NO_CHOICE,
    near: Time | str | None = None,
    span: str | None = None,
) -> Orbit:
    """Of one object: `name` is what `--object` takes, and is not needed if the files hold only one."""
    records = read_orbit_records(_listed(paths), [] if name is None else [str(name)])
    nearest = nearest_records(records, None if near is None else _time(near))
    if len(nearest) != 1:
        raise InputError(f"the files hold {len(nearest)} such objects. Name one, or call load_orbits.")
    return orbit_from_record(nearest[0], method, model, None if span is None else parse_duration_s(span))


def load_observer(site: str, min_elevation_deg: float = 10.0, *, geometric: bool = False) -> Observer:
    """`site` is what `--site` takes. Its horizon comes from the config, if that has one."""
    from satorbit.load.environment import load_sky
    from satorbit.load.observing import load_horizon
    from satorbit.load.sites import load_site
    from satorbit.pointing.observer import Observer

    lowest_rad = math.radians(min_elevation_deg)
    return Observer(load_site(site), load_sky(), lowest_rad, load_horizon(site), geometric=geometric)


def fit_slr(
    points: Paths,
    orbit: Paths,
    *,
    estimate: Sequence[str] = (),
    method: str | None = None,
    model: ModelChoice = _NO_CHOICE,
) -> LaserFit:
    """What `satorbit fit-slr` does. It returns also when the fit has not converged: see `solution.converged`."""
    from satorbit.estimation.laser_fit import fit_laser
    from satorbit.load.laser_arcs import LaserSettings, load_laser_arcs
    from satorbit.load.ranges import load_ranges

    settings = LaserSettings(tuple(estimate), method, model)
    return fit_laser(
        load_laser_arcs(load_ranges(_listed(points)), read_orbit_records(_listed(orbit)), settings), method
    )


def find_conjunctions(
    catalogue: Paths, start: Time | str, span: str = "1d", distance_m: float = 5e3, objects: Iterable[int | str] = ()
) -> Conjunctions:
    """What `satorbit conjunctions` does: all against all, or `objects` against all."""
    from satorbit.conjunctions.criteria import Criteria
    from satorbit.conjunctions.screening import Screening
    from satorbit.load.fleet import choose_sides, load_fleet

    criteria = Criteria(*_window(start, span), distance_m)
    sides = choose_sides(read_orbit_records(_listed(catalogue)), [str(name) for name in objects], near=criteria.start)
    return Screening(load_fleet(sides, criteria.start, criteria.end), criteria, sides.first, sides.second).run()


def _listed(paths: Paths) -> list[PathLike]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def _time(time: Time | str) -> Time:
    return parse_time(time) if isinstance(time, str) else time


def _window(start: Time | str, span: str) -> tuple[Time, Time]:
    first = _time(start)
    return first, on_the_clock(first, parse_duration_s(span))
