"""Orbits, stations and the pole from laser ranges."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, cast

import numpy as np

from satorbit.core.constants import EARTH_RADIUS_M
from satorbit.core.errors import JobError
from satorbit.core.time import Time
from satorbit.earth.site import Site
from satorbit.estimation.choice import Choice
from satorbit.estimation.datum import no_net_rotation, steady_sites
from satorbit.estimation.estimator import DEFAULT_REJECTION, estimate
from satorbit.estimation.laser_unknowns import SUSPECT_BIAS_M, frees_network, laser_unknowns
from satorbit.estimation.orbit_update import tied_to
from satorbit.estimation.problem import STATE_NAMES, Constraint, OrbitArc
from satorbit.estimation.rough_orbit import START_SIGMA_M, START_SIGMA_M_S, cheap_model, rough_orbit
from satorbit.estimation.solution import FittedPoints, Solution
from satorbit.measurements.laser_measurements import POSITION_NAMES, VELOCITY_NAMES, LaserMeasurements
from satorbit.measurements.laser_range import RangeModel
from satorbit.propagation.methods import propagator
from satorbit.propagation.orbit import Orbit

if TYPE_CHECKING:
    from satorbit.forces.dynamics import Dynamics
    from satorbit.propagation.dynamic import DynamicOrbit

# Over days it is the quicker method, and within millimetres of the other. The method asked for takes the last steps.
_QUICK_METHOD = "numerical"
_BIAS_PASSES = 3  # fewer could be bad passes that happen to agree
_ABSURD_RMS_M = 1000.0  # no force model is this bad: the fit has settled on a wrong orbit


@dataclass(frozen=True)
class LaserArc:
    """One satellite's ranges over one span."""

    ranges: RangeModel
    choice: Choice
    orbit: Orbit  # the one to hold, or the one to start from
    orbit_time: Time  # when to take the starting state from it
    dynamics: Dynamics | None = None  # not needed if the orbit is held
    label: str = ""
    least_noise_m: float = 0.0  # what is normal for the target, and no reason to reject a point


@dataclass(frozen=True)
class LaserFit:
    solution: Solution
    measurements: tuple[LaserMeasurements, ...]  # one an arc
    datum_stations: tuple[int, ...] = ()

    @property
    def rms_m(self) -> float:
        """Unweighted, over the points used."""
        residuals_m = np.concatenate([points.residuals[points.used] for (points,) in self.solution.points])
        return math.sqrt(np.mean(residuals_m**2)) if len(residuals_m) else math.nan


def middle(times: Time) -> Time:
    """An arc's epoch, on a whole minute. From the middle, errors grow for only half the arc."""
    mjd = 0.5 * (times.earliest().mjd() + times.latest().mjd())
    return Time.from_mjd(mjd // 1.0, 60.0 * np.rint(mjd % 1.0 * 1440.0))


def fit_laser(arcs: Sequence[LaserArc], method: str | None = None, rejection: float = DEFAULT_REJECTION) -> LaserFit:
    """All arcs in one solution. Each has its own orbit and biases; they share stations, pole and gravity field."""
    models = [arc.ranges for arc in arcs]
    sets = tuple(
        LaserMeasurements(arc.ranges, laser_unknowns(arc.choice, arc.ranges, models), arc.label, arc.least_noise_m)
        for arc in arcs
    )
    choice = arcs[0].choice
    if choice.holds_orbit:
        held = [OrbitArc(arc.orbit, [one], free_state=False) for arc, one in zip(arcs, sets, strict=True)]
        return LaserFit(estimate(held, (), rejection), sets)

    sites = _datum_sites(sets) if frees_network(choice, "stations") or frees_network(choice, "velocities") else None
    # At first only the stations' loose priors hold the frame: a datum would pin a misplaced station, and reject it.
    first = estimate([_started(arc, one) for arc, one in zip(arcs, sets, strict=True)], (), rejection)
    if not _is_sound(first):
        return LaserFit(replace(first, converged=False), sets)
    sites = sites and steady_sites(sites, POSITION_NAMES, first)
    sets = tuple(
        _with_large_biases(arc, one, points) for arc, one, (points,) in zip(arcs, sets, first.points, strict=True)
    )
    carried = [_carried_on(arc, one, method) for arc, one in zip(first.arcs, sets, strict=True)]
    last = estimate(carried, _datum(choice, sites), rejection, earlier=first)
    last = replace(last, converged=_is_sound(last), iterations=first.iterations + last.iterations)
    return LaserFit(last, sets, tuple(sites or ()))


def _is_sound(solution: Solution) -> bool:
    return solution.converged and all(points.rms < _ABSURD_RMS_M for (points,) in solution.points)


def _with_large_biases(arc: LaserArc, measurements: LaserMeasurements, points: FittedPoints) -> LaserMeasurements:
    """Lets go of the range bias of a station whose passes were rejected for being all off alike."""
    sigmas_m, stations = dict(measurements.unknowns.range_bias_m), measurements.model.ranges.station
    for code in sigmas_m.keys() & set(measurements.stations):
        own = stations == code
        offset_m = np.median(points.residuals[own])
        alike = np.median(np.abs(points.residuals[own] - offset_m)) < 0.2 * abs(offset_m)
        if alike and points.used[own].mean() < 0.5 and len(set(measurements.bundles[own])) >= _BIAS_PASSES:
            sigmas_m[code] = SUSPECT_BIAS_M
    unknowns = replace(measurements.unknowns, range_bias_m=sigmas_m)
    return LaserMeasurements(measurements.model, unknowns, arc.label, arc.least_noise_m)


def _started(arc: LaserArc, measurements: LaserMeasurements) -> OrbitArc:
    assert arc.dynamics is not None
    if (count := len(measurements.times)) <= len(STATE_NAMES):
        raise JobError(
            f"{count} ranges to {arc.orbit.identity.label} cannot fix an orbit. Give more, or judge them against the "
            "orbit with --estimate none."
        )
    times, identity, model = arc.ranges.times, arc.orbit.identity, arc.dynamics.model
    epoch, start, end = middle(times), times.earliest().shifted(-1.0), times.latest().shifted(1.0)
    span_s = float(end.seconds_since(start))
    state = arc.orbit.states(arc.orbit_time)[0]
    low = np.linalg.norm(state[:3]) < EARTH_RADIUS_M + 2e6
    cheap = replace(arc.dynamics, model=cheap_model(model, state))
    if abs(arc.orbit_time.seconds_since(epoch)) > 0.0:
        state = propagator(_QUICK_METHOD, identity, arc.orbit_time, state, cheap).states(epoch)[0]
    try:
        state = rough_orbit(
            propagator(_QUICK_METHOD, identity, epoch, state, cheap, span_s), arc.ranges, bool(low)
        ).state
    except JobError as error:
        raise JobError(f"the starting orbit does not serve: {error}") from None
    orbit = propagator(_QUICK_METHOD, identity, epoch, state, arc.dynamics, span_s)
    coefficients = tied_to(model, arc.choice.coefficients(start, end))
    return OrbitArc(orbit, [measurements], coefficients, True, START_SIGMA_M, START_SIGMA_M_S, arc.label)


def _carried_on(arc: OrbitArc, measurements: LaserMeasurements, method: str | None) -> OrbitArc:
    orbit = cast("DynamicOrbit", arc.orbit)
    same = method == orbit.method
    orbit = (
        orbit if same else propagator(method, orbit.identity, orbit.epoch, orbit.state, orbit.dynamics, orbit.span_s)
    )
    return replace(arc, orbit=orbit, measurements=[measurements])


def _datum(choice: Choice, sites: Mapping[int, Site] | None) -> list[Constraint]:
    if sites is None:
        return []
    rates = no_net_rotation(sites, VELOCITY_NAMES) if frees_network(choice, "velocities") else []
    return no_net_rotation(sites, POSITION_NAMES) + rates


def _datum_sites(sets: Sequence[LaserMeasurements]) -> dict[int, Site]:
    """The busier half of the stations that are set free."""
    visits: Counter[int] = Counter()
    for one in sets:
        visits.update(one.model.ranges.station[np.unique(one.bundles, return_index=True)[1]].tolist())
    suspect = {code for one in sets for code in one.model.suspect_stations}
    sound = sorted(sets[0].unknowns.position_m.keys() - suspect)
    usual = np.median([visits[code] for code in sound] or [0])
    return {code: sets[0].site(code) for code in sound if visits[code] >= usual}
