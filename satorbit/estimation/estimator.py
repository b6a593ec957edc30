"""The one estimator: damped Gauss-Newton with a-priori constraints (Tapley, Schutz and Born 2004, section 4.6)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, cast

import numpy as np

from satorbit.core.arrays import Floats, Integers
from satorbit.core.errors import JobError
from satorbit.core.time import Time
from satorbit.estimation.editing import Block, Weighting, edit, weighted_equations
from satorbit.estimation.normal_equations import NormalEquations
from satorbit.estimation.orbit_update import coefficient_indices, corrected_state, with_coefficients
from satorbit.estimation.problem import Constraint, OrbitArc
from satorbit.estimation.solution import Estimate, FittedPoints, Solution
from satorbit.measurements.measurement import Parameter, Residuals

if TYPE_CHECKING:
    from satorbit.propagation.dynamic import DynamicOrbit

DEFAULT_REJECTION = 3.5
_SHORTENINGS = 7  # each to a third
_EDITED_STEPS = 3  # after so many short steps the weights stay as they are, lest one doubtful pass keep the fit going
_SLIGHT_GAIN = 0.01  # a step of a tenth of the noise: if it does not come off, that is the propagator's own noise
_STALE_M = 300.0  # partials serve until the orbit has moved this far; they are then off by some 1e-4


def estimate(
    arcs: Sequence[OrbitArc],
    constraints: Sequence[Constraint] = (),
    rejection: float = DEFAULT_REJECTION,
    max_iterations: int = 25,
    precision: float = 0.01,
    earlier: Solution | None = None,
) -> Solution:
    """Fit all arcs at once. Parameters of one name, such as a station's, tie them together.

    A point is rejected beyond `rejection` times the RMS (infinity keeps all). The fit has converged when one more
    step would move the computed values by less than `precision` times their noise. A fit that does not converge
    still returns, and says so. The measurements' own parameters start from an `earlier` solution, if one is given.
    """
    unknowns = _Unknowns(arcs, constraints)
    here = unknowns.start(earlier)
    partials = [_Partials() for _ in arcs]
    weightings: list[Weighting] | None = None
    converged, iteration, short_steps = False, 0, 0
    while True:
        iteration += 1
        blocks = [block for k in range(len(arcs)) for block in unknowns.blocks(here, k, partials[k])]
        if weightings and short_steps >= _EDITED_STEPS:
            equations = weighted_equations(blocks, weightings, unknowns.priors(here.values))
        else:
            weightings, equations = edit(blocks, unknowns.priors(here.values), rejection, weightings)
        # The fall in χ² that the step promises, for each point.
        count = max(sum(int(weighting.used.sum()) for weighting in weightings), 1)
        gain = float(equations.correction @ equations.vector) / count
        converged = gain < precision**2 or (gain < _SLIGHT_GAIN and short_steps > _EDITED_STEPS)
        if converged or iteration >= max_iterations:
            break
        there = _descend(
            unknowns, here, equations.correction, weightings, tries=1 if gain < _SLIGHT_GAIN else _SHORTENINGS
        )
        if there is None:
            converged = gain < _SLIGHT_GAIN
            break
        here = there
        short_steps += 1
        if gain > 10.0:
            short_steps = 0
            weightings = None  # So long a step says little about which points are bad.
    return unknowns.solution(here, weightings, equations, converged, iteration)


def _descend(
    unknowns: _Unknowns, here: _Point, correction: Floats, weightings: Sequence[Weighting], tries: int
) -> _Point | None:
    """The step, shortened until it lowers χ². None if no length does."""
    cost = unknowns.cost(here, weightings)
    for attempt in range(tries):
        try:
            there = unknowns.moved(here, correction / 3.0**attempt)
        except JobError:
            continue  # The step led into the ground, or out of orbit.
        if unknowns.cost(there, weightings) < cost:
            return there
    return None


@dataclass(frozen=True)
class _Point:
    """A place in the space of the parameters, with its orbits and its residuals [arc][set]."""

    values: Floats
    arcs: tuple[OrbitArc, ...]
    residuals: tuple[tuple[Residuals, ...], ...]


class _Partials:
    """An arc's states by its free state and coefficients, at all its measurements' times. Costly, so kept a while."""

    def __init__(self) -> None:
        self._kept: tuple[Floats, Floats] | None = None

    def of(self, arc: OrbitArc, values: Floats) -> Floats:
        times = Time.join([measurements.times for measurements in arc.measurements])
        if len(values) == 0:
            return np.empty((len(times), 6, 0))
        if self._kept is None or np.abs(self._kept[0][:, :3] @ (values - self._kept[1])).max() > _STALE_M:
            from satorbit.propagation.partials import sensitivities  # A held orbit needs no compiler.

            orbit = cast("DynamicOrbit", arc.orbit)
            model = orbit.dynamics.model
            free = [model.coefficients[index] for index in coefficient_indices(model, arc.coefficients)]
            self._kept = sensitivities(orbit, times, free)[:, :, 0 if arc.free_state else 6 :], values
        return self._kept[0]


class _Unknowns:
    """The parameters of all arcs and measurements, numbered, with what is known of them beforehand."""

    def __init__(self, arcs: Sequence[OrbitArc], constraints: Sequence[Constraint]) -> None:
        self.arcs = [_with_entries(arc) for arc in arcs]
        known: dict[str, Parameter] = {}
        starts: dict[str, float] = {}
        for arc in self.arcs:
            for parameter, value in _orbit_parameters(arc):
                known.setdefault(parameter.name, parameter)
                starts.setdefault(parameter.name, value)
        for parameter in (one for arc in arcs for sets in arc.measurements for one in sets.parameters):
            known.setdefault(parameter.name, parameter)
        self.names = list(known)
        self._nuisances = {name for name, parameter in known.items() if parameter.nuisance}
        self._column = {name: index for index, name in enumerate(known)}
        self._start = np.array([starts.get(name, parameter.value) for name, parameter in known.items()])
        self.sigmas = np.array([parameter.sigma for parameter in known.values()])

        # Priors and constraints alike are equations rows · values = targets, with unit noise.
        ties = np.zeros((len(constraints), len(known)))
        for row, constraint in zip(ties, constraints, strict=True):
            row[self.columns(list(constraint.weights))] = np.array([*constraint.weights.values()]) / constraint.sigma
        self._rows = np.vstack([np.diag(1.0 / self.sigmas), ties])
        self._targets = np.array(
            [one.value / one.sigma for one in known.values()] + [one.value / one.sigma for one in constraints]
        )

    def columns(self, names: Sequence[str]) -> Integers:
        return np.array([self._column[name] for name in names], dtype=np.int64)

    def priors(self, values: Floats) -> NormalEquations:
        return NormalEquations(self._rows.T @ self._rows, self._rows.T @ (self._targets - self._rows @ values))

    def cost(self, point: _Point, weightings: Sequence[Weighting]) -> float:
        normalised = [
            residuals.observed_minus_computed / measurements.sigmas
            for arc, sets in zip(point.arcs, point.residuals, strict=True)
            for measurements, residuals in zip(arc.measurements, sets, strict=True)
        ]
        misfit = sum(np.sum((z * one.factors) ** 2) for z, one in zip(normalised, weightings, strict=True))
        return float(misfit + np.sum((self._targets - self._rows @ point.values) ** 2))

    def start(self, earlier: Solution | None) -> _Point:
        values = self._start.copy()
        if earlier:
            own = [one.name for arc in self.arcs for sets in arc.measurements for one in sets.parameters]
            values[self.columns(own)] = [earlier.parameters[name].value for name in own]
        return self._evaluated(values, self.arcs)

    def moved(self, point: _Point, correction: Floats) -> _Point:
        values, arcs = point.values + correction, list(point.arcs)
        for index, arc in enumerate(arcs):
            if not (arc.free_state or arc.coefficients):
                continue
            orbit, state, model = cast("DynamicOrbit", arc.orbit), None, None
            if arc.free_state:
                columns = self.columns(arc.state_names)
                reach_s = max(np.abs(sets.times.seconds_since(orbit.epoch)).max() for sets in arc.measurements)
                state = values[columns] = corrected_state(orbit.state, correction[columns], reach_s)
            if arc.coefficients:
                new_values = values[self.columns(arc.coefficient_names)].tolist()
                model = with_coefficients(orbit.dynamics.model, arc.coefficients, new_values)
            arcs[index] = replace(arc, orbit=orbit.changed(state=state, model=model))
        return self._evaluated(values, arcs)

    def _evaluated(self, values: Floats, arcs: Sequence[OrbitArc]) -> _Point:
        residuals = tuple(
            tuple(
                measurements.residuals(arc.orbit, values[self.columns([one.name for one in measurements.parameters])])
                for measurements in arc.measurements
            )
            for arc in arcs
        )
        if not all(np.isfinite(one.observed_minus_computed).all() for sets in residuals for one in sets):
            raise JobError("the orbit gives no finite value for some measurements. Start from a better orbit.")
        return _Point(values, tuple(arcs), residuals)

    def blocks(self, point: _Point, arc_index: int, partials: _Partials) -> list[Block]:
        arc = point.arcs[arc_index]
        orbit_columns = self.columns(arc.state_names + arc.coefficient_names)
        edges = np.cumsum([len(measurements.times) for measurements in arc.measurements])[:-1]
        transitions = np.split(partials.of(arc, point.values[orbit_columns]), edges)
        blocks = []
        for measurements, one, transition in zip(
            arc.measurements, point.residuals[arc_index], transitions, strict=True
        ):
            columns = np.concatenate([orbit_columns, self.columns([own.name for own in measurements.parameters])])
            design = np.concatenate([one.state_partials @ transition, one.parameter_partials], axis=2)
            sigmas = measurements.sigmas
            blocks.append(
                Block(measurements, columns, design / sigmas[:, :, None], one.observed_minus_computed / sigmas)
            )
        return blocks

    def solution(
        self,
        point: _Point,
        weightings: Sequence[Weighting],
        equations: NormalEquations,
        converged: bool,
        iterations: int,
    ) -> Solution:
        remaining = iter(weightings)
        points = tuple(
            tuple(
                FittedPoints(
                    one.observed_minus_computed, measurements.sigmas * weighting.noise[:, None], weighting.used
                )
                for measurements, one, weighting in zip(arc.measurements, sets, remaining, strict=False)
            )
            for arc, sets in zip(point.arcs, point.residuals, strict=True)
        )
        sigmas = np.sqrt(np.diag(equations.covariance))
        parameters = {
            name: Estimate(float(value), float(sigma))
            for name, value, sigma in zip(self.names, point.values, sigmas, strict=True)
        }
        named = self._left_open(equations)
        return Solution(point.arcs, points, parameters, equations.covariance, converged, iterations, *named)

    def _left_open(self, equations: NormalEquations) -> tuple[tuple[tuple[str, ...], ...], tuple[str, ...]]:
        """The inseparable and the undetermined. A state is always tied closely to the forces that drive it."""
        states = {name for arc in self.arcs for name in arc.state_names}
        families = ["" if name in states else name.partition("[")[0] for name in self.names]
        groups = [[self.names[k] for k in group] for group in equations.inseparable(families)]
        undetermined = [self.names[k] for k in equations.undetermined(self.sigmas)]
        return (
            tuple(tuple(group) for group in groups if not self._nuisances.issuperset(group)),
            tuple(name for name in undetermined if name not in self._nuisances),
        )


def _with_entries(arc: OrbitArc) -> OrbitArc:
    if not arc.coefficients:
        return arc
    orbit = cast("DynamicOrbit", arc.orbit)
    model = with_coefficients(orbit.dynamics.model, arc.coefficients)
    complete = len(model.coefficients) == len(orbit.dynamics.model.coefficients)
    return arc if complete else replace(arc, orbit=orbit.changed(model=model))


def _orbit_parameters(arc: OrbitArc) -> list[tuple[Parameter, float]]:
    """Each with the value that it starts from, which need not be the a-priori one."""
    orbit, found = cast("DynamicOrbit", arc.orbit), []
    if arc.free_state:
        sigmas = 3 * [arc.position_sigma_m] + 3 * [arc.velocity_sigma_m_s]
        for name, value, sigma in zip(arc.state_names, orbit.state.tolist(), sigmas, strict=True):
            found.append((Parameter(name, value, sigma), value))
    if arc.coefficients:
        model = orbit.dynamics.model
        indices = coefficient_indices(model, arc.coefficients)
        for name, free, index in zip(arc.coefficient_names, arc.coefficients, indices, strict=True):
            value = model.coefficients[index].value
            prior = value if free.prior is None else free.prior
            found.append((Parameter(name, prior, free.sigma, free.nuisance), value))
    return found
