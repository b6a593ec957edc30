"""Costly but smooth functions of time, sampled once and then interpolated."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from satorbit.core.arrays import Floats, Integers
from satorbit.core.interpolation import interpolate_uniform

# Seconds (n,) to values (quantities, n).
Function: TypeAlias = Callable[[Floats], Floats]

_POINTS = 8
_MARGIN = _POINTS // 2
# With the margins, a time always lies in the middle interval of its nodes. There Lagrange's weights are these
# polynomials in the distance from the middle, which is several times quicker than forming them afresh.
_WEIGHTS = np.linalg.inv(np.vander(np.arange(_POINTS) - (_POINTS - 1) / 2.0, increasing=True)).T


def nodes_s(first_s: float, last_s: float, step_s: float) -> Floats:
    """Equal steps of at most `step_s` that never leave the span, since an orbit may end there."""
    return np.linspace(first_s, last_s, max(math.ceil((last_s - first_s) / step_s), _POINTS) + 1)


class Interpolant:
    """One or more curves, `values[curve, quantity, node]`, on the same `nodes_s`."""

    POINTS = _POINTS

    def __init__(self, nodes: Floats, values: Floats) -> None:
        self._first_s, self._step_s, self._length = nodes[0], nodes[1] - nodes[0], len(nodes) + 2 * _MARGIN
        # With a margin of its own, each curve lies in one table with the others and does not feel them.
        rows = np.pad(values.swapaxes(0, 1).reshape(-1, len(nodes)), [(0, 0), (_MARGIN, _MARGIN)])
        self.continue_beyond(rows, slice(_MARGIN, _MARGIN + len(nodes)))
        self._table = rows.reshape(values.shape[1], -1)

    @staticmethod
    def continue_beyond(rows: Floats, known: slice) -> None:
        """Fill the few columns on either side of the known ones from the polynomials at their ends."""
        beside = np.r_[max(known.start - _MARGIN, 0) : known.start, known.stop : known.stop + _MARGIN]
        if len(beside := beside[beside < rows.shape[1]]):
            rows[:, beside] = interpolate_uniform(rows[:, known], beside - float(known.start), _POINTS)

    def __call__(self, seconds: Floats, curve: Integers | int = 0) -> Floats:
        index = (seconds - self._first_s) / self._step_s
        interval = np.floor(index)
        powers = np.ones((_POINTS, len(index)))
        powers[1] = index - interval - 0.5
        for k in range(2, _POINTS):
            np.multiply(powers[k - 1], powers[1], out=powers[k])
        first = interval.astype(np.int64) + 1 + curve * self._length
        around = self._table.take(first + np.arange(_POINTS)[:, None], axis=1, mode="clip")
        return np.einsum("kn,qkn->qn", _WEIGHTS @ powers, around)


def evaluate_densely(function: Function, seconds: Floats, step_s: float, roughness: float) -> Floats:
    """`function(seconds)`, by way of nodes `step_s` apart where that saves work and loses nothing.

    A manoeuvre, a leap second in SGP4 or a fast perigee shows as an eighth difference above `roughness`.
    """
    if len(seconds) > 2 * _POINTS and 0.0 < np.ptp(seconds) < 0.5 * step_s * len(seconds):
        nodes = nodes_s(seconds.min(), seconds.max(), step_s)
        values = function(nodes)
        if np.abs(np.diff(values, _POINTS)).max() < roughness:
            return Interpolant(nodes, values[None])(seconds)
    return function(seconds)
