"""Lagrange interpolation in tables, in plain NumPy so that quick commands need no compiler."""

import numpy as np

from satorbit.core.arrays import Floats, Integers


def lagrange_weights(nodes: Floats, at: Floats) -> Floats:
    """Weights (points, n) from `nodes` (points, n) or (points, 1), for the n arguments `at`."""
    offsets = at - nodes
    weights = np.ones(offsets.shape)
    for k in range(1, len(nodes)):
        weights[k] = weights[k - 1] * offsets[k - 1]
    after = np.ones(len(at))
    for k in reversed(range(len(nodes))):
        weights[k] *= after / np.prod(np.delete(nodes[k] - nodes, k, axis=0), axis=0)
        after *= offsets[k]
    return weights


def interpolate_uniform(table: Floats, index: Floats, points: int) -> Floats:
    """Columns of `table` (quantities, rows) at the fractional row numbers `index`, from `points` rows around each."""
    first: Integers = np.clip(np.floor(index).astype(np.int64) - (points // 2 - 1), 0, table.shape[1] - points)
    weights = lagrange_weights(np.arange(points, dtype=float)[:, None], index - first)
    values = np.zeros((len(table), len(index)))
    for k in range(points):
        values += weights[k] * table.take(first + k, axis=1)
    return values
