"""An orbit from directions, with the area-to-mass ratio, drag and the observers' clocks (thesis §3.7 and §3.8)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, cast

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import ARCSECOND_RAD, DAY_S, EARTH_RADIUS_M
from satorbit.core.elements import elements_from_states, is_in_orbit
from satorbit.core.errors import InputError, JobError, warn
from satorbit.core.records.identity import Identity
from satorbit.core.records.model import Model
from satorbit.core.time import Time
from satorbit.estimation.angle_offsets import (
    OFFSET_WORDS,
    is_much_better,
    looks_mistimed,
    offsets_of,
    stray_clocks,
    usual_clocks,
)
from satorbit.estimation.choice import Choice
from satorbit.estimation.continuation import Candidate, Continuation, loose_sigmas
from satorbit.estimation.estimator import DEFAULT_REJECTION, estimate
from satorbit.estimation.problem import FreeCoefficient, OrbitArc
from satorbit.estimation.solution import Estimate, Solution
from satorbit.forces.dynamics import Dynamics
from satorbit.measurements.angles import AngleMeasurements, Offset
from satorbit.measurements.directions import Directions
from satorbit.measurements.measurement import Measurements
from satorbit.propagation.methods import propagator
from satorbit.propagation.orbit import Orbit

if TYPE_CHECKING:
    from satorbit.propagation.dynamic import DynamicOrbit

_LIGHTEST_M2_KG = 30.0  # the prior on Cr·A/m and Cd·A/m: shreds of foil reach this
_SEARCH_M2_KG = {"cr": 3.0, "cd": 0.1}
_AIR_TOP_M = 1.5e6
_SHORTEST_FORCE_ARC_S = 0.5 * DAY_S


@dataclass(frozen=True)
class OpticalFit:
    solution: Solution  # its first set of points is the directions
    directions: Directions
    origin: str  # of the first orbit: gauss, gooding, circular, ranging or given

    def times_area_to_mass(self, name: str) -> Estimate | None:
        """Cr·A/m or Cd·A/m in m²/kg, if the data determine it. The thesis calls the first A/m, taking Cr as 1."""
        found = self.solution.parameters.get(name)
        if found is None or found.value < 2.0 * found.sigma:
            return None
        ratio = cast("DynamicOrbit", self.solution.arcs[0].orbit).dynamics.model.satellite.area_to_mass_m2_kg
        return Estimate(ratio * found.value, ratio * found.sigma)


def fit_optical(
    directions: Directions,
    identity: Identity,
    dynamics: Dynamics,
    start: Orbit | None = None,
    words: Sequence[str] = (),
    method: str | None = None,
    rejection: float = DEFAULT_REJECTION,
    others: Sequence[Measurements] = (),
) -> OpticalFit:
    """`words` are those of `--estimate`. `others`, such as laser ranges, join once the directions have an orbit."""
    choice = Choice.parse(words, (), OFFSET_WORDS)
    if choice.holds_orbit:
        if start is None:
            raise InputError("--estimate none holds an orbit, and there is none. Give --orbit or --catalogue.")
        angles = AngleMeasurements(directions, offsets_of(directions, choice))
        held = OrbitArc(start, [angles, *others], free_state=False)
        return OpticalFit(estimate([held], rejection=rejection), directions, "given")

    first = _first_orbit(directions, identity, dynamics, start)
    times = Time.join([directions.times, *(other.times for other in others)])
    span_s, state = float(times.latest().seconds_since(times.earliest())), first.orbit.states(directions.middle)[0]
    usual = _usual_coefficients(dynamics.model, state, span_s)
    choice = Choice.parse(words, usual + usual_clocks(directions), OFFSET_WORDS)
    free = choice.coefficients(times.earliest(), times.latest())

    # What the rough fit found of a coefficient is where its search goes on; its prior stays the model's.
    names = {one.name for one in free}
    rough = [one for one in first.orbit.dynamics.model.coefficients if one.name in names]
    model = replace(
        dynamics.model, coefficients=(*rough, *(c for c in dynamics.model.coefficients if c.name not in names))
    )
    free = [replace(one, prior=_value(dynamics.model, one.name)) if one.end is None else one for one in free]
    orbit: Orbit = propagator(method, identity, directions.middle, state, replace(dynamics, model=model), span_s)
    sigma_m, sigma_m_s = np.divide(loose_sigmas(state), 0.5 if start is None else 20.0)

    def fitted(
        orbit: Orbit, free: Sequence[FreeCoefficient], offsets: Sequence[Offset], *more: Measurements
    ) -> Solution:
        sets = [AngleMeasurements(directions, offsets), *more]
        # Noise can lead a lone track's orbit into the ground or away from the Earth. A tighter prior holds it.
        for tightness in (1.0, 3.0, 9.0) if len(directions.tracks()) == 1 else (1.0,):
            arc = OrbitArc(orbit, sets, free, True, sigma_m / tightness, sigma_m_s / tightness)
            solution = estimate([arc], rejection=rejection)
            if solution.converged and is_in_orbit(solution.state_vector().state):
                break
        return solution

    offsets = offsets_of(directions, choice)
    unbound = {word.name for word in choice.words if word.sigma is None and not word.detail} & {"cr", "cd"}
    widest = _LIGHTEST_M2_KG / model.satellite.area_to_mass_m2_kg
    solution = fitted(orbit, _widened(free, dict.fromkeys(unbound, widest)), offsets)
    # A wide prior lets noise pose as a sail. Unless the data insist, it shrinks to the size of what they hint at.
    found = {name: solution.parameters[name] for name in unbound}
    sigmas = {name: one.value for name, one in found.items() if not _stands_out(one, _value(dynamics.model, name))}
    free = _widened(free, dict.fromkeys(unbound, widest) | sigmas)
    if sigmas:
        solution = fitted(solution.arcs[0].orbit, free, offsets)
    if not words and not offsets and looks_mistimed(solution, directions):
        clocks = offsets_of(directions, Choice.parse((), ["track-clock"]))
        clocks = stray_clocks(fitted(solution.arcs[0].orbit, free, clocks), clocks)
        if clocks and is_much_better(timed := fitted(solution.arcs[0].orbit, free, clocks), solution):
            warn(f"{identity.label} has mistimed tracks. Their clock errors are estimated: see clock_s.")
            solution, offsets = timed, clocks
    _warn_if_strained(solution, directions, identity)
    if others:
        solution = fitted(solution.arcs[0].orbit, free, offsets, *others)
    return OpticalFit(solution, directions, first.origin)


def _first_orbit(directions: Directions, identity: Identity, dynamics: Dynamics, start: Orbit | None) -> Candidate:
    if start is None and len(np.unique(directions.times.days_since_j2000)) < 3:
        raise InputError(f"an orbit for {identity.label} takes three directions at least. Give more, or --orbit.")
    model = dynamics.model
    forces = tuple(name for name in model.forces if name in ("gravity", "sun", "moon", "radiation", "drag"))
    steady = tuple(one for one in model.coefficients if one.name in ("cr", "cd") and one.start is None)
    degree = min(8, 8 if model.degree is None else model.degree)
    cheap = replace(model, forces=forces, degree=degree, order=None, tolerance_m=10.0, coefficients=steady)

    def orbit_at(epoch: Time, state: Floats) -> DynamicOrbit:
        # Over the short arcs of the search, the integrator is the quicker of the two methods.
        return propagator("numerical", identity, epoch, state, replace(dynamics, model=cheap), directions.span_s)

    def coefficients(state: Floats, span_s: float) -> list[FreeCoefficient]:
        # Only one of the two, and on a tighter rein: a wrong link must not be able to buy a fit.
        return [
            FreeCoefficient(name, _SEARCH_M2_KG[name] / model.satellite.area_to_mass_m2_kg, prior=_value(model, name))
            for name in _usual_coefficients(cheap, state, span_s)[-1:]
        ]

    search = Continuation(directions, orbit_at, coefficients)
    found = search.from_scratch() if start is None else search.from_orbit(start)
    if not found:
        raise JobError(
            f"no orbit around the Earth passes through the directions of {identity.label}. "
            "Check the site, the times and the units, and that all tracks are of one object."
        )
    if len(found) > 1 and directions.span_s > 3600.0 and found[1].misfit < found[0].misfit + 0.2:
        warn(
            f"the tracks of {identity.label} leave the number of revolutions between them in doubt: an orbit with "
            f"a = {found[1].a_m / 1e3:.0f} km fits about as well as this one of {found[0].a_m / 1e3:.0f} km."
        )
    return found[0]


def _usual_coefficients(model: Model, state: Floats, span_s: float) -> list[str]:
    elements = elements_from_states(state)
    in_air = elements.a_m * (1.0 - elements.e) - EARTH_RADIUS_M < _AIR_TOP_M
    acting = {"cr": "radiation" in model.forces, "cd": "drag" in model.forces and in_air}
    return [name for name, acts in acting.items() if acts and span_s > _SHORTEST_FORCE_ARC_S]


def _value(model: Model, name: str) -> float:
    return sum(one.value for one in model.coefficients if one.name == name and one.start is None)


def _widened(free: Sequence[FreeCoefficient], sigmas: Mapping[str, float]) -> list[FreeCoefficient]:
    return [one if one.end else replace(one, sigma=max(one.sigma, sigmas.get(one.name, 0.0))) for one in free]


def _stands_out(found: Estimate, usual: float) -> bool:
    return found.value - usual > 3.0 * found.sigma or found.sigma < 0.3 * usual


def _warn_if_strained(solution: Solution, directions: Directions, identity: Identity) -> None:
    noise_arcsec = np.fmax(directions.scatter_rad(), np.median(directions.sigma_rad)) / ARCSECOND_RAD
    if solution.converged and (rms_arcsec := solution.points[0][0].rms) > 5.0 * noise_arcsec:
        warn(
            f"the residuals of {identity.label}, {rms_arcsec:.0f}″, are far above the noise of {noise_arcsec:.1f}″. "
            "Do not trust the orbit: a track may be of another object, or there may be a manoeuvre among them."
        )
