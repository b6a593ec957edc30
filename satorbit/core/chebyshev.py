"""Polynomials on [-1, 1] through Chebyshev–Lobatto nodes, as matrices that act on the values at the nodes."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from satorbit.core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Lobatto:
    nodes: Floats  # rising from -1 to 1
    to_series: Floats  # Chebyshev coefficients
    to_values: Floats  # and back
    derivative: Floats
    integral: Floats  # from -1 to each node

    @staticmethod
    @functools.cache
    def of(count: int) -> "Lobatto":
        nodes = -np.cos(np.linspace(0.0, np.pi, count))
        to_values = basis(nodes, count)
        to_series = np.linalg.inv(to_values).astype(float)
        derivative = to_values[:, :-1] @ chebyshev.chebder(to_series)
        integral = basis(nodes, count + 1) @ chebyshev.chebint(to_series, lbnd=-1)
        return Lobatto(nodes, to_series, to_values, derivative, integral)


@functools.lru_cache(maxsize=64)
def between(source: Lobatto, target: Lobatto) -> Floats:
    """The matrix that takes values at one grid's nodes to the other's."""
    return basis(target.nodes, len(source.nodes)) @ source.to_series


def basis(x: Floats, count: int) -> Floats:
    """T_0 to T_count-1 at each x in [-1, 1], (len(x), count)."""
    return np.cos(np.arccos(np.clip(x, -1.0, 1.0))[:, None] * np.arange(count))
