"""Fits of several objects that have nothing in common: run one by one, and reported as one."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Protocol, TypeVar

import numpy as np

from satorbit.core.errors import SatorbitError, warn
from satorbit.estimation.problem import OrbitArc
from satorbit.estimation.solution import Solution


class HasSolution(Protocol):
    @property
    def solution(self) -> Solution: ...


Item = TypeVar("Item")
Fit = TypeVar("Fit", bound=HasSolution)


def each_that_fits(fit: Callable[[Item], Fit], items: Sequence[Item]) -> list[Fit | None]:
    """An object that fails gets None and a warning, unless all do."""
    results: list[Fit | SatorbitError] = []
    for item in items:
        try:
            results.append(fit(item))
        except SatorbitError as error:
            results.append(error)
    fits = [None if isinstance(result, SatorbitError) else result for result in results]
    errors = [result for result in results if isinstance(result, SatorbitError)]
    if len(errors) == len(items):
        raise errors[0]
    for message in dict.fromkeys(map(str, errors)):
        warn(message)
    if not any(one and one.solution.converged for one in fits):
        return fits
    for one in fits:
        if one and not one.solution.converged:
            warn(f"the fit of {one.solution.arcs[0].orbit.identity.label} did not converge, and is left out.")
    return [one if one and one.solution.converged else None for one in fits]


def side_by_side(solutions: Sequence[Solution]) -> Solution:
    """Of solutions of one arc each. Where there are several, each object's name goes before its parameters'."""
    if len(solutions) == 1:
        return solutions[0]
    labels = [solution.arcs[0].orbit.identity.label for solution in solutions]
    labels = [label if labels.count(label) == 1 else f"{label} ({k + 1})" for k, label in enumerate(labels)]
    labelled = list(zip(labels, solutions, strict=True))
    edges = np.cumsum([0, *(len(solution.parameters) for solution in solutions)])
    covariance = np.zeros((edges[-1], edges[-1]))
    for first, solution in zip(edges, solutions, strict=False):
        own = slice(first, first + len(solution.parameters))
        covariance[own, own] = solution.covariance
    return Solution(
        tuple(_labelled(one, label) for label, one in labelled),
        tuple(solution.points[0] for solution in solutions),
        {f"{label}/{name}": found for label, one in labelled for name, found in one.parameters.items()},
        covariance,
        all(solution.converged for solution in solutions),
        max(solution.iterations for solution in solutions),
        tuple(tuple(f"{label}/{name}" for name in group) for label, one in labelled for group in one.inseparable),
        tuple(f"{label}/{name}" for label, one in labelled for name in one.undetermined),
    )


def _labelled(solution: Solution, label: str) -> OrbitArc:
    arc = solution.arcs[0]
    return replace(arc, label=label, coefficients=[replace(free, shared=False) for free in arc.coefficients])
