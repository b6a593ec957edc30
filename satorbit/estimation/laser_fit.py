"""Orbits, stations and the pole from laser ranges."""

from __future__ import annotations

import math
from collections.abc import Sequence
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
from satorbit.estimation.laser_unknowns import frees_network, laser_unknowns
from satorbit.estimation.orbit_update import tied_to
from satorbit.estimation.problem import OrbitArc
from satorbit.estimation.rough_orbit import START_SIGMA_M, START_SIGMA_M_S, cheap_model, rough_orbit
from satorbit.estimation.solution import Solution
from satorbit.measurements.laser_measurements import POSITION_NAMES, VELOCITY_NAMES, LaserMeasurements
from satorbit.measurements.laser_range import RangeModel
from satorbit.propagation.orbit import Orbit

if TYPE_CHECKING:
    from satorbit.forces.dynamics import Dynamics
    from satorbit.propagation.dynamic import DynamicOrbit

# Over days it is the quicker method, and within millimetres of the other. The method asked for takes the last steps.
_QUICK_METHOD = "numerical"
_DATUM_PASSES = 8  # a station with fewer is too loosely placed to hold the frame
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
        LaserMeasurements(arc.ranges, laser_unknowns(arc.choice, arc.ranges, models), arc.label) for arc in arcs
    )
    frames = {"stations": POSITION_NAMES, "velocities": VELOCITY_NAMES}
    loose = [names for word, names in frames.items() if frees_network(arcs[0].choice, word)]
    loose = [POSITION_NAMES, VELOCITY_NAMES] if VELOCITY_NAMES in loose else loose
    # A held orbit is itself the frame.
    sites = _datum_sites(sets) if loose and not arcs[0].choice.holds_orbit else None

    def solve(orbit_arcs: Sequence[OrbitArc], earlier: Solution | None = None) -> Solution:
        datum = [] if sites is None else [one for names in loose for one in no_net_rotation(sites, names)]
        return estimate(orbit_arcs, datum, rejection, earlier=earlier)

    solution = solve([_started(arc, measurements) for arc, measurements in zip(arcs, sets, strict=True)])
    steady = steady_sites(sites, POSITION_NAMES, solution) if sites else sites
    if len(steady or ()) < len(sites or ()) or (
        solution.converged and method != _QUICK_METHOD and not arcs[0].choice.holds_orbit
    ):
        sites, iterations = steady, solution.iterations
        solution = solve([_carried_on(arc, method) for arc in solution.arcs], solution)
        solution = replace(solution, iterations=iterations + solution.iterations)
    fit = LaserFit(solution, sets, tuple(sites or ()))
    if not arcs[0].choice.holds_orbit and not all(points.rms < _ABSURD_RMS_M for (points,) in solution.points):
        return replace(fit, solution=replace(solution, converged=False))
    return fit


def _started(arc: LaserArc, measurements: LaserMeasurements) -> OrbitArc:
    if arc.dynamics is None:
        return OrbitArc(arc.orbit, [measurements], free_state=False, label=arc.label)
    from satorbit.propagation.methods import propagator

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


def _carried_on(arc: OrbitArc, method: str | None) -> OrbitArc:
    from satorbit.propagation.methods import propagator

    orbit = cast("DynamicOrbit", arc.orbit)
    return replace(
        arc, orbit=propagator(method, orbit.identity, orbit.epoch, orbit.state, orbit.dynamics, orbit.span_s)
    )


def _datum_sites(sets: Sequence[LaserMeasurements]) -> dict[int, Site]:
    codes = [header.station for one in sets for header in one.model.ranges.passes]
    suspect = {code for one in sets for code in one.model.suspect_stations}
    chosen = [code for code in sorted(set(codes) - suspect) if codes.count(code) >= _DATUM_PASSES]
    return {code: sets[0].site(code) for code in chosen}
