"""What a fit found."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

import numpy as np

from satorbit.core.arrays import Flags, Floats
from satorbit.core.records.orbits import StateVector
from satorbit.estimation.orbit_update import coefficient_indices
from satorbit.estimation.problem import OrbitArc

if TYPE_CHECKING:
    from satorbit.propagation.dynamic import DynamicOrbit


@dataclass(frozen=True)
class Estimate:
    value: float
    sigma: float


@dataclass(frozen=True)
class FittedPoints:
    """One set of measurements after the fit."""

    residuals: Floats  # (n, k), observed minus computed
    sigmas: Floats  # (n, k), the noise that the fit found, and weighted by
    used: Flags  # (n,)

    @property
    def rms(self) -> float:
        """Of one component, unweighted, over the points used."""
        return float(np.sqrt(np.mean(self.residuals[self.used] ** 2))) if self.used.any() else float("nan")


@dataclass(frozen=True)
class Solution:
    arcs: tuple[OrbitArc, ...]  # as given, with the fitted orbits
    points: tuple[tuple[FittedPoints, ...], ...]  # [arc][set of measurements]
    parameters: dict[str, Estimate]
    covariance: Floats  # in the order of `parameters`
    converged: bool
    iterations: int
    inseparable: tuple[tuple[str, ...], ...]  # groups of parameters that the data cannot tell apart
    undetermined: tuple[str, ...]  # parameters of which the data say next to nothing

    def covariance_of(self, names: list[str]) -> Floats:
        column = {name: index for index, name in enumerate(self.parameters)}
        picked = [column[name] for name in names]
        return self.covariance[np.ix_(picked, picked)]

    def state_vector(self, arc_index: int = 0) -> StateVector:
        """An arc's orbit as it is saved: state, model and covariance. A state that was held has no variance."""
        arc = self.arcs[arc_index]
        orbit = cast("DynamicOrbit", arc.orbit)
        model = orbit.dynamics.model
        covariance = self.covariance_of(arc.state_names + arc.coefficient_names)
        if not arc.free_state:
            covariance = np.pad(covariance, (6, 0))
        estimated = tuple(coefficient_indices(model, arc.coefficients))
        return StateVector(orbit.identity, orbit.epoch, orbit.state, "gcrf", model, covariance, estimated)
