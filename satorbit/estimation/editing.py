"""Weights and outliers: the robust solution of one linearised step.

Nothing here propagates an orbit, so it can afford the many rounds that reweighting takes. First Cauchy's weights
(Holland and Welsch 1977) find the bulk of the data, however wild the rest is. Then each point is either in or out.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Flags, Floats, Integers
from satorbit.estimation.normal_equations import NormalEquations
from satorbit.measurements.measurement import Measurements

_CAUCHY = 2.385  # 95 % efficient on Gaussian noise
_MEDIAN_TO_SIGMA = 1.4826
_ROUNDS = 30
_PRIOR_FREEDOM = 3.0  # the stated sigmas count as this many points, which steadies the noise level of a short arc
_OBSERVER_FREEDOM = 30.0  # an observer's own scatter counts once it rests on about this many points


@dataclass(frozen=True)
class Block:
    """One set of measurements, linearised, and divided by its stated sigmas."""

    measurements: Measurements
    columns: Integers  # the parameters that it involves
    design: Floats  # (n, k, columns)
    residuals: Floats  # (n, k)

    def after(self, correction: Floats) -> Floats:
        return self.residuals - self.design @ correction[self.columns]


@dataclass(frozen=True)
class Weighting:
    noise: Floats  # (n,), in units of the stated sigmas
    used: Flags

    @property
    def factors(self) -> Floats:
        return (self.used / self.noise)[:, None]


def weighted_equations(blocks: Sequence[Block], factors: Sequence[Floats], priors: NormalEquations) -> NormalEquations:
    equations = priors
    for block, factor in zip(blocks, factors, strict=True):
        design = (block.design * factor[:, :, None]).reshape(block.residuals.size, len(block.columns))
        equations = equations.plus(block.columns, design, (block.residuals * factor).ravel())
    return equations


def edit(
    blocks: Sequence[Block], priors: NormalEquations, limit: float, start: Sequence[Weighting] | None
) -> tuple[list[Weighting], NormalEquations]:
    """Weights under which no point used is more than `limit` times the RMS off, and their normal equations."""
    # Each parameter uses up one degree of freedom; the sets of measurements bear that alike.
    count = sum(block.residuals.size for block in blocks)
    freedom = max(1.0 - len(priors.vector) / count, 0.5 / count)
    weightings = list(start or _find_bulk(blocks, priors, limit, freedom))
    for _ in range(_ROUNDS):
        equations = weighted_equations(blocks, [weighting.factors for weighting in weightings], priors)
        renewed = [
            _reweighted(block, block.after(equations.correction), weighting.used, limit, freedom)
            for block, weighting in zip(blocks, weightings, strict=True)
        ]
        if all(_settled(old, new) for old, new in zip(weightings, renewed, strict=True)):
            return weightings, equations
        weightings = renewed
    return weightings, weighted_equations(blocks, [weighting.factors for weighting in weightings], priors)


def _find_bulk(blocks: Sequence[Block], priors: NormalEquations, limit: float, freedom: float) -> list[Weighting]:
    residuals = [block.residuals for block in blocks]
    levels = np.array([_robust_level(values, 1.0) for values in residuals])
    for _ in range(_ROUNDS):
        factors = [
            1.0 / np.hypot(level, (_size(values)[:, None] / _CAUCHY) * np.isfinite(limit))
            for values, level in zip(residuals, levels, strict=True)
        ]
        correction = weighted_equations(blocks, factors, priors).correction
        before, residuals = residuals, [block.after(correction) for block in blocks]
        levels = np.array([_robust_level(values, freedom) for values in residuals])
        moved = [np.abs(new - old).max() for new, old in zip(residuals, before, strict=True)]
        if np.all(moved < 0.3 * levels):
            break
    return [
        _reweighted(block, values, _size(values) <= limit * level, limit, freedom)
        for block, values, level in zip(blocks, residuals, levels, strict=True)
    ]


def _robust_level(residuals: Floats, freedom: float) -> float:
    return _level((_MEDIAN_TO_SIGMA * np.median(np.abs(residuals))) ** 2, residuals.size, freedom)


def _level(mean_square: float, count: int, freedom: float) -> float:
    return float(np.sqrt((count * mean_square + _PRIOR_FREEDOM) / (count * freedom + _PRIOR_FREEDOM)))


def _size(residuals: Floats) -> Floats:
    return np.abs(residuals).max(axis=1)


def _reweighted(block: Block, residuals: Floats, used: Flags, limit: float, freedom: float) -> Weighting:
    squares = np.mean(residuals**2, axis=1)
    level = _level(squares[used].sum() / max(used.sum(), 1), residuals[used].size, freedom)
    used = _size(residuals) <= limit * level
    groups = block.measurements.groups
    # What is left of a bad pass lies inside the limit only by chance.
    used &= (2 * np.bincount(groups, used) >= np.bincount(groups))[groups]
    noise = np.full(len(used), level)
    if (observers := block.measurements.observers) is not None:
        sums, counts = np.bincount(observers, squares * used), np.bincount(observers, used)
        noise = np.sqrt((sums + _OBSERVER_FREEDOM * level**2) / (counts * freedom + _OBSERVER_FREEDOM))[observers]
    return Weighting(noise, used)


def _settled(old: Weighting, new: Weighting) -> bool:
    return np.array_equal(old.used, new.used) and np.allclose(old.noise, new.noise, rtol=0.01)
