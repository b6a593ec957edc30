"""Weights and outliers: the robust solution of one linearised step.

Nothing here propagates an orbit, so it can afford the many rounds that reweighting takes. First Cauchy's weights
(Holland and Welsch 1977) find the bulk of the data, however wild the rest is. Then each point is either in or out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from satorbit.core.arrays import Flags, Floats, Integers
from satorbit.estimation.normal_equations import NormalEquations
from satorbit.measurements.measurement import Measurements

_CAUCHY = 2.385  # 95 % efficient on Gaussian noise
_MEDIAN_TO_SIGMA = 1.4826
_ROUNDS = 30
_PRIOR_FREEDOM = 3.0  # the stated sigmas count as this many points, which steadies the noise level of a short arc
_OBSERVER_FREEDOM = 10.0  # an observer's own scatter counts once it rests on this many independent points


@dataclass(frozen=True)
class Block:
    """One set of measurements, linearised, and divided by its stated sigmas."""

    measurements: Measurements
    columns: Integers  # the parameters that it involves
    design: Floats  # (n, k, columns)
    residuals: Floats  # (n, k)

    def after(self, correction: Floats) -> Floats:
        return self.residuals - self.design @ correction[self.columns]

    def variances(self, equations: NormalEquations) -> Floats:
        """Of the computed values, (n,)."""
        rows = self.design.reshape(self.residuals.size, len(self.columns)) @ equations.covariance_root[self.columns]
        return np.sum(rows**2, axis=1).reshape(self.residuals.shape).mean(axis=1)


@dataclass(frozen=True)
class Weighting:
    level: float  # the whole set's noise, in units of the stated sigmas
    noise: Floats  # (n,): what each point is weighted by, in the same units
    used: Flags

    @property
    def factors(self) -> Floats:
        return (self.used / self.noise)[:, None]


def edit(
    blocks: Sequence[Block], priors: NormalEquations, limit: float, start: Sequence[Weighting] | None
) -> tuple[list[Weighting], NormalEquations]:
    """Weights under which no point used is more than `limit` times its set's noise off, and their normal equations."""
    weightings = list(start or _find_bulk(blocks, priors, limit))
    for number in range(_ROUNDS):
        equations = weighted_equations(blocks, weightings, priors)
        renewed = [_renewed(block, equations, old, limit) for block, old in zip(blocks, weightings, strict=True)]
        if number >= _ROUNDS // 2:  # A pass at the limit can go in and out for ever. Now it stays out.
            renewed = [replace(new, used=new.used & old.used) for old, new in zip(weightings, renewed, strict=True)]
        if all(_settled(old, new) for old, new in zip(weightings, renewed, strict=True)):
            return weightings, equations
        weightings = renewed
    return weightings, weighted_equations(blocks, weightings, priors)


def weighted_equations(
    blocks: Sequence[Block], weightings: Sequence[Weighting], priors: NormalEquations
) -> NormalEquations:
    return _equations(blocks, [weighting.factors for weighting in weightings], priors)


def _equations(blocks: Sequence[Block], factors: Sequence[Floats], priors: NormalEquations) -> NormalEquations:
    equations = priors
    for block, factor in zip(blocks, factors, strict=True):
        design = (block.design * factor[:, :, None]).reshape(block.residuals.size, len(block.columns))
        equations = equations.plus(block.columns, design, (block.residuals * factor).ravel())
    return equations


def _find_bulk(blocks: Sequence[Block], priors: NormalEquations, limit: float) -> list[Weighting]:
    # Each parameter uses up one degree of freedom; here the sets of measurements bear that alike.
    count = sum(block.residuals.size for block in blocks)
    freedom = max(1.0 - len(priors.vector) / count, 0.5 / count)
    residuals = [block.residuals for block in blocks]
    levels = np.array([_robust_level(values, 1.0) for values in residuals])
    for _ in range(_ROUNDS):
        factors = [
            1.0 / np.hypot(level, (_size(values)[:, None] / _CAUCHY) * np.isfinite(limit))
            for values, level in zip(residuals, levels, strict=True)
        ]
        correction = _equations(blocks, factors, priors).correction
        before, residuals = residuals, [block.after(correction) for block in blocks]
        levels = np.array([_robust_level(values, freedom) for values in residuals])
        moved = [np.abs(new - old).max() for new, old in zip(residuals, before, strict=True)]
        if np.all(moved < 0.3 * levels):
            break
    return [
        Weighting(level, np.full(len(values), level), _in_good_groups(block, _size(values) <= limit * level))
        for block, values, level in zip(blocks, residuals, levels, strict=True)
    ]


def _robust_level(residuals: Floats, freedom: float) -> float:
    squares = residuals.size * (_MEDIAN_TO_SIGMA * np.median(np.abs(residuals))) ** 2
    return float(np.sqrt((squares + _PRIOR_FREEDOM) / (residuals.size * freedom + _PRIOR_FREEDOM)))


def _size(residuals: Floats) -> Floats:
    return np.abs(residuals).max(axis=1)


def _in_good_groups(block: Block, inside: Flags) -> Flags:
    """What is left of a bad pass lies inside the limit only by chance."""
    groups = block.measurements.groups
    return inside & (2 * np.bincount(groups, inside) >= np.bincount(groups))[groups]


def _renewed(block: Block, equations: NormalEquations, old: Weighting, limit: float) -> Weighting:
    """Noise levels by variance-component estimation (Koch and Kusche 2002), and the points that they admit."""
    residuals, variances = block.after(equations.correction), block.variances(equations)
    components, observers = residuals.shape[1], block.measurements.observers
    shares = _shares(block, residuals, old)
    # The fit leans towards the points that it uses, so each shows only a part of its error: its redundancy.
    redundancies = components * old.used * np.maximum(1.0 - variances / (shares * old.noise**2), 0.0)
    squares = old.used * np.sum(residuals**2, axis=1)
    level = float(np.sqrt((squares.sum() + _PRIOR_FREEDOM) / (redundancies.sum() + _PRIOR_FREEDOM)))
    noise = np.full(len(residuals), level)
    if observers is not None:
        sums, counts = (np.bincount(observers, shares * values) for values in (squares, redundancies))
        noise = np.sqrt((sums + _OBSERVER_FREEDOM * level**2) / (counts + _OBSERVER_FREEDOM))[observers]
    # Where the fit does not use a point it only predicts it, and the prediction's error is no fault of the point.
    expected = np.sqrt(max(level, block.measurements.least_noise) ** 2 + variances * ~old.used)
    inside = _size(residuals) <= limit * expected
    return Weighting(level, noise / np.sqrt(shares), _in_good_groups(block, inside))


def _shares(block: Block, residuals: Floats, old: Weighting) -> Floats:
    """How much of an independent point each one is: m points with correlation ρ count as m / (1 + (m − 1) ρ).

    Kish 1965, section 5.4. The noise inside the bundles shows in the differences between neighbours.
    """
    bundles = block.measurements.bundles
    if bundles is None:
        return np.ones(len(residuals))
    order = np.flatnonzero(old.used)[np.argsort(bundles[old.used], kind="stable")]
    steps = np.diff(residuals[order], axis=0)[np.diff(bundles[order]) == 0]
    if not steps.size:
        return np.ones(len(residuals))
    # A bundle's common error has two parts, an offset and a slope, and each has half of its variance.
    correlation = 0.5 * max(1.0 - 0.5 * np.mean(steps**2) / old.level**2, 0.0)
    return 1.0 / (1.0 + (np.bincount(bundles)[bundles] - 1.0) * correlation)


def _settled(old: Weighting, new: Weighting) -> bool:
    return np.array_equal(old.used, new.used) and np.allclose(old.noise, new.noise, rtol=0.01)
