"""Slow, costly quantities, such as nutation and the Moon, tabulated once as Chebyshev series in pieces."""

import functools
from collections.abc import Callable

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.chebyshev import Lobatto
from satorbit.core.compiled import kernel
from satorbit.core.constants import DAY_S
from satorbit.core.lanes import LANES, lanes_at
from satorbit.core.time import J2000, Time


class SlowTable:
    """`function` gives (quantities, n) at n times. The default pieces hold the Moon to 1e-9 and nutation to 5 µas.

    Pieces lie on fixed dates, so arcs with different epochs see the same values. They are computed `pieces_a_block` at
    a time, when first needed, and only the latest blocks are kept.
    """

    def __init__(
        self, function: Callable[[Time], Floats], piece_days: float = 16.0, terms: int = 20, pieces_a_block: int = 1
    ) -> None:
        self._function = function
        self._piece_days = piece_days
        self._grid = Lobatto.of(terms)
        self._pieces = pieces_a_block
        self._block = functools.lru_cache(maxsize=32)(self._tabulate)

    def at(self, days_since_j2000: Floats) -> Floats:
        pieces = days_since_j2000 / self._piece_days
        first, last = int(pieces.min() // self._pieces), int(pieces.max() // self._pieces)
        if first == last:
            return sum_series(self._block(first), pieces - first * self._pieces)
        series = np.concatenate([self._block(block) for block in range(first, last + 1)])
        return sum_series(series, pieces - first * self._pieces)

    def _tabulate(self, block: int) -> Floats:
        pieces = block * self._pieces + np.arange(self._pieces)[:, None] + 0.5 * (1.0 + self._grid.nodes)
        values = self._function(J2000.shifted(pieces.ravel() * self._piece_days * DAY_S))
        series = values.reshape(len(values), *pieces.shape) @ self._grid.to_series.T
        return np.ascontiguousarray(series.swapaxes(0, 1))


@kernel
def sum_series(series: Floats, pieces: Floats) -> Floats:
    """`series` is (piece, quantity, term). Each run of arguments within one piece is summed in lanes."""
    values = np.empty((series.shape[1], len(pieces)))
    polynomials = np.empty((series.shape[2], LANES))
    whole, start = lanes_at(0), 0
    while start < len(pieces):
        piece, i = min(max(int(pieces[start]), 0), len(series) - 1), lanes_at(start)
        x = 2.0 * (pieces[i] - piece) - 1.0
        current, following = 1.0, x
        for k in range(series.shape[2]):
            polynomials[k, whole] = current
            current, following = following, 2.0 * x * following - current
        for quantity in range(series.shape[1]):
            total = 0.0
            for k in range(series.shape[2] - 1, -1, -1):
                total += series[piece, quantity, k] * polynomials[k, whole]
            values[quantity, i] = total
        # Lanes that belong to another piece are written again.
        end = min(start + LANES, len(pieces))
        start += 1
        while start < end and int(pieces[start]) == piece:
            start += 1
    return values
