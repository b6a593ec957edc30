"""The element set with which SGP4 follows one of our orbits best, for a telescope that takes nothing else."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.records.orbits import ElementSet
from satorbit.core.time import Time
from satorbit.estimation.tle_fit import fitted_element_set
from satorbit.pointing.directions import separation_rad, unit
from satorbit.pointing.ephemeris import look
from satorbit.pointing.observer import Observer
from satorbit.pointing.passes import find_passes
from satorbit.pointing.smooth import nodes_s
from satorbit.propagation.orbit import Orbit
from satorbit.propagation.sgp4 import Sgp4Orbit

_STEP_S = 120.0
_POINTS_A_PASS = 41
_PASS_WEIGHT = 50.0  # what the site does not see counts just enough to keep the elements sensible


@dataclass(frozen=True, eq=False)
class TleErrors:
    """SGP4 less the orbit: over the window, and on the sky during a site's passes."""

    times: Time
    distance_m: Floats
    pass_times: Time
    angle_rad: Floats


def best_element_set(orbit: Orbit, start: Time, end: Time, observer: Observer | None = None) -> ElementSet:
    """Least squares in position or, for an observer, in the angle seen during the passes. The epoch is `start`."""
    emphasis = None
    if observer is not None and len(pass_times := _sample_times(orbit, start, end, observer)[1]):
        emphasis = pass_times, _PASS_WEIGHT * _sky_weights(orbit, observer, pass_times)
    return fitted_element_set(orbit, start, float(end.seconds_since(start)), emphasis)[0]


def tle_errors(elements: ElementSet, orbit: Orbit, start: Time, end: Time, observer: Observer | None) -> TleErrors:
    times, pass_times = _sample_times(orbit, start, end, observer)
    sgp4 = Sgp4Orbit(elements, orbit.earth)
    distance_m = np.linalg.norm(sgp4.states(times)[:, :3] - orbit.states(times)[:, :3], axis=1)
    if observer is None or not len(pass_times):
        return TleErrors(times, distance_m, pass_times, np.empty(0))
    sights = (look(each, observer, pass_times).apparent.vector for each in (sgp4, orbit))
    return TleErrors(times, distance_m, pass_times, separation_rad(*sights))


def _sample_times(orbit: Orbit, start: Time, end: Time, observer: Observer | None) -> tuple[Time, Time]:
    span_s = float(end.seconds_since(start))
    times = start.shifted(nodes_s(0.0, span_s, min(_STEP_S, span_s / 60.0)))
    if observer is None:
        return times, times[:0]
    passes = find_passes([orbit], observer, start, end)
    return times, Time.join([passes.along(row, _POINTS_A_PASS).times for row in range(len(passes))])


def _sky_weights(orbit: Orbit, observer: Observer, times: Time) -> Floats:
    """Matrices that turn an offset in TEME into the angle that it makes, as a length at the typical range."""
    view = look(orbit, observer, times)
    towards = unit(view.geometric.on_axes(view.backdrop.rotation_from_itrf("teme", view.seconds)).vector).T
    across = np.eye(3) - towards[:, :, None] * towards[:, None, :]
    return across * (np.median(view.range_m) / view.range_m)[:, None, None]
