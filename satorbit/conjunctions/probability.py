"""The probability that a Gaussian miss, in the plane across the relative velocity, falls inside the hard-body circle.

The integral is Foster and Estes's (1992), taken along one principal axis in closed form as Alfano (2005) does.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from satorbit.core.arrays import Floats

_NODES = 200
_SIGMAS = 12.0
_THINNEST = 1e-4  # of the radius: the least standard deviation that a covariance is allowed

_erfc = np.vectorize(math.erfc, otypes=[float])


@dataclass(frozen=True)
class EncounterPlane:
    """On axes whose first points from the first object to the second."""

    miss_m: Floats  # (2,)
    covariance_m2: Floats  # (2, 2), of both objects together
    radius_m: float

    @property
    def principal(self) -> tuple[Floats, Floats]:
        """The standard deviations, smaller first, and their directions as columns."""
        variances, directions = np.linalg.eigh(self.covariance_m2)
        return np.sqrt(np.maximum(variances, (_THINNEST * self.radius_m) ** 2)), directions

    @property
    def probability(self) -> float:
        (minor_m, major_m), directions = self.principal
        (x, y), radius_m = np.abs(self.miss_m @ directions), self.radius_m
        # x = R sin θ removes the circle's infinite slope; the limits follow a covariance far smaller than the circle.
        limits = np.clip((min(x, radius_m) + np.array([-_SIGMAS, _SIGMAS]) * minor_m) / radius_m, -1.0, 1.0)
        (low, high), (nodes, weights) = np.arcsin(limits), _gauss_legendre()
        angle = 0.5 * (high + low) + 0.5 * (high - low) * nodes
        half_chord_m = radius_m * np.cos(angle)
        density = np.exp(-0.5 * ((radius_m * np.sin(angle) - x) / minor_m) ** 2) / (math.sqrt(math.tau) * minor_m)
        inside = _between(y - half_chord_m, y + half_chord_m, major_m)
        return min(1.0, float(0.5 * (high - low) * np.sum(weights * half_chord_m * density * inside)))

    def worst_scaled(self) -> tuple[float, float]:
        """The highest probability if the covariance has the right shape but the wrong size, and that factor on σ."""
        if np.linalg.norm(self.miss_m) <= self.radius_m:
            return 1.0, 0.0
        sigmas_m, directions = self.principal
        distance = float(np.linalg.norm(self.miss_m @ directions / sigmas_m))
        return _highest(lambda factor: replace(self, covariance_m2=factor**2 * self.covariance_m2), distance)

    def worst_completed(self) -> float:
        """The highest probability if this is one object's covariance, and the other's is unknown (Frisbee 2015)."""
        miss_m, along_miss = float(np.linalg.norm(self.miss_m)), np.diag([1.0, 0.0])
        added = _highest(
            lambda sigma_m: replace(self, covariance_m2=self.covariance_m2 + sigma_m**2 * along_miss), miss_m
        )
        return max(self.probability, added[0])


def highest_probability(miss_m: Floats, radius_m: float) -> Floats:
    """The most that any covariance can give (Alfano 2005): the worst lies along the miss. About 0.48 radius/miss."""
    outside_m = np.maximum(miss_m, radius_m * (1.0 + 1e-9))
    sigma_m = np.sqrt(outside_m * radius_m / np.arctanh(radius_m / outside_m))
    return np.where(miss_m > radius_m, _between(outside_m - radius_m, outside_m + radius_m, sigma_m), 1.0)


def _between(low: Floats, high: Floats, sigma: Floats | float) -> Floats:
    """Of a centred normal variable. The complementary function keeps the digits of a far tail."""
    return 0.5 * (_erfc(low / (math.sqrt(2.0) * sigma)) - _erfc(high / (math.sqrt(2.0) * sigma)))


def _highest(plane: Callable[[float], EncounterPlane], guess: float) -> tuple[float, float]:
    """A grid in the logarithm, narrowed around its best point."""
    for half_width in (8.0, 1.0, 0.125, 0.016):
        trials = guess * np.exp(np.linspace(-half_width, half_width, 17))
        best, guess = max((plane(trial).probability, float(trial)) for trial in trials)
    return best, guess


@functools.cache
def _gauss_legendre() -> tuple[Floats, Floats]:
    return np.polynomial.legendre.leggauss(_NODES)
