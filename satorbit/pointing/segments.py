"""A pass as a few polynomials, for controllers that evaluate those instead of reading a table."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from satorbit.core.arrays import Floats

_SHORTEST_S = 0.01


@dataclass(frozen=True, eq=False)
class Segment:
    """Series in x = (2t − start − end) / (end − start), which runs from −1 to 1. The first term is not halved."""

    start_s: float
    end_s: float
    chebyshev: Floats  # (quantities, terms)
    max_error: Floats  # (quantities,)

    @property
    def powers(self) -> Floats:
        """The same polynomials as coefficients of 1, x, x², ..."""
        terms = self.chebyshev.shape[1]
        return np.array([np.pad(power := chebyshev.cheb2poly(row), (0, terms - len(power))) for row in self.chebyshev])


def fit_segments(
    function: Callable[[Floats], Floats], start_s: float, end_s: float, terms: int, tolerances: Floats
) -> Iterator[Segment]:
    """Halve the span until each quantity is within its tolerance. The first is an angle in degrees, kept continuous.

    A pass through the mount's pole has a jump that no polynomial follows: there `max_error` stays large.
    """
    # Every fourth of these is a node, and the rest test the result. The ends are nodes, so that segments join.
    x = -np.cos(np.linspace(0.0, math.pi, 4 * (terms - 1) + 1))
    waiting, last_deg = [(start_s, end_s)], None
    while waiting:
        first_s, last_s = waiting.pop()
        values = function(first_s + (last_s - first_s) * (x + 1.0) / 2.0)
        values[0] = np.unwrap(np.append(values[0, 0] if last_deg is None else last_deg, values[0]), period=360.0)[1:]
        series = chebyshev.chebfit(x[::4], values[:, ::4].T, terms - 1)
        error = np.abs(chebyshev.chebval(x, series) - values).max(axis=1)
        if np.all(error <= tolerances) or last_s - first_s < 2.0 * _SHORTEST_S:
            last_deg = values[0, -1]
            yield Segment(first_s, last_s, np.asarray(series.T, dtype=float), error)
        else:
            middle_s = first_s + round((last_s - first_s) / 2.0, 3)
            waiting += [(middle_s, last_s), (first_s, middle_s)]
