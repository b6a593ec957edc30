"""Gauss–Legendre collocation for ẍ = f: one step's sixteen nodes fill one set of lanes.

A step is exact for forces of degree 31 in time, and symplectic (Hairer, Lubich and Wanner 2006, II.1.3 and VI.4).
"""

import numpy as np
from numpy.polynomial import legendre

from satorbit.core.arrays import Floats, Integers
from satorbit.core.compiled import inline, kernel
from satorbit.core.lanes import LANES, any_positive, lanes_at, sqrt

NODES = LANES

_X, _W = legendre.leggauss(NODES)
FRACTIONS, WEIGHTS = 0.5 * (_X + 1.0), 0.5 * _W  # on a step of unit length
_TO_SERIES = (np.arange(NODES) + 0.5)[:, None] * legendre.legvander(_X, NODES - 1).T * _W
# Legendre series, in 2 × fraction − 1, of a function's value and of its first and second integrals: [kind, term, node].
_SERIES = np.array(
    [np.pad(legendre.legint(_TO_SERIES, k, lbnd=-1, scl=0.5), ((0, 2 - k), (0, 0))) for k in range(3)],
)
# The integrals up to each node: [from node, to node].
ONCE, TWICE = (np.ascontiguousarray((legendre.legvander(_X, NODES + 1) @ _SERIES[k]).T) for k in (1, 2))

_SWEEPS = 40


def node_times(edges_s: Floats) -> Floats:
    return (edges_s[:-1, None] + (edges_s[1:] - edges_s[:-1])[:, None] * FRACTIONS).ravel()


def locate(edges_s: Floats, seconds: Floats) -> tuple[Integers, Floats]:
    """The step that holds each time, and the fraction of it that has passed. The edges may rise or fall."""
    direction = np.sign(edges_s[-1] - edges_s[0])
    step = np.clip(np.searchsorted(direction * edges_s, direction * seconds) - 1, 0, len(edges_s) - 2)
    return step, (seconds - edges_s[step]) / (edges_s[step + 1] - edges_s[step])


def dense_weights(fraction: Floats, integrals: int) -> Floats:
    """Weights (n, node) for a function's value, or its first or second integral, part of the way through a step."""
    return legendre.legvander(2.0 * fraction - 1.0, NODES + 1) @ _SERIES[integrals]


def running_integral(edges_s: Floats, rates: Floats, seconds: Floats) -> Floats:
    """The integrals (quantities, n) from the first edge to `seconds`, of `rates` (quantities, all nodes)."""
    by_step = rates.reshape(len(rates), -1, NODES) * np.diff(edges_s)[:, None]
    whole = by_step @ WEIGHTS
    step, fraction = locate(edges_s, seconds)
    return (np.cumsum(whole, axis=1) - whole)[:, step] + np.einsum(
        "qnk,nk->qn", by_step[:, step], dense_weights(fraction, 1)
    )


@inline
def _main_field(x: float, y: float, z: float, field: Floats) -> tuple[float, float, float, float]:
    """GM/r³, and the acceleration of J2. `field` is GM, 1.5 J2 R², and the pole's unit vector."""
    inverse_square = 1.0 / (x * x + y * y + z * z)
    central = field[0] * inverse_square * sqrt(inverse_square)
    height = x * field[2] + y * field[3] + z * field[4]
    size = field[1] * central * inverse_square
    radial, polar = size * (5.0 * height * height * inverse_square - 1.0), -2.0 * size * height
    return central, radial * x + polar * field[2], radial * y + polar * field[3], radial * z + polar * field[4]


@kernel
def sweep(
    edges_s: Floats,
    field: Floats,
    perturbation_m_s2: Floats,
    first: bool,
    edge_states: Floats,
    node_states: Floats,
    acceleration_m_s2: Floats,
) -> float:
    """Integrate across all steps, with the central pull and J2 live and the rest of the force held at the nodes.

    `perturbation_m_s2` is the whole non-central force at the `node_states` (6, nodes) of the sweep before, unless this
    is the `first`. The states and the total acceleration are replaced, from `edge_states[0]` on. Returns how far the
    last state moved, in metres with the velocity over the mean motion; infinity if a step did not converge.
    """
    whole, last = lanes_at(0), len(edges_s) - 1
    before = edge_states[last].copy()
    for step in range(last):
        h, i, base, state = edges_s[step + 1] - edges_s[step], lanes_at(step * NODES), step * NODES, edge_states[step]
        elapsed = h * FRACTIONS[whole]
        x0, y0, z0 = state[0] + elapsed * state[3], state[1] + elapsed * state[4], state[2] + elapsed * state[5]
        if first:
            pull = 0.5 * _main_field(state[0], state[1], state[2], field)[0] * elapsed * elapsed
            x, y, z = x0 - pull * state[0], y0 - pull * state[1], z0 - pull * state[2]
            held_x, held_y, held_z = 0.0, 0.0, 0.0
        else:
            x, y, z = node_states[0, i], node_states[1, i], node_states[2, i]
            _, jx, jy, jz = _main_field(x, y, z, field)
            held_x, held_y = perturbation_m_s2[0, i] - jx, perturbation_m_s2[1, i] - jy
            held_z = perturbation_m_s2[2, i] - jz
        settled = False
        for count in range(_SWEEPS):
            central, jx, jy, jz = _main_field(x, y, z, field)
            acceleration_m_s2[0, i] = held_x + jx - central * x
            acceleration_m_s2[1, i] = held_y + jy - central * y
            acceleration_m_s2[2, i] = held_z + jz - central * z
            if settled:
                break
            if count == _SWEEPS - 1:
                return np.inf
            sum_x, sum_y, sum_z = 0.0, 0.0, 0.0
            for node in range(NODES):
                sum_x += TWICE[node, whole] * acceleration_m_s2[0, base + node]
                sum_y += TWICE[node, whole] * acceleration_m_s2[1, base + node]
                sum_z += TWICE[node, whole] * acceleration_m_s2[2, base + node]
            dx, dy, dz = x0 + h * h * sum_x - x, y0 + h * h * sum_y - y, z0 + h * h * sum_z - z
            x, y, z = x + dx, y + dy, z + dz
            settled = not any_positive(dx * dx + dy * dy + dz * dz - 1e-29 * (x * x + y * y + z * z))
        node_states[0, i], node_states[1, i], node_states[2, i] = x, y, z
        for axis in range(3):
            speed, once, twice = 0.0, 0.0, 0.0
            for node in range(NODES):
                value = acceleration_m_s2[axis, base + node]
                speed += ONCE[node, whole] * value
                once += WEIGHTS[node] * value
                twice += WEIGHTS[node] * (1.0 - FRACTIONS[node]) * value
            node_states[3 + axis, i] = state[3 + axis] + h * speed
            edge_states[step + 1, axis] = state[axis] + h * (state[3 + axis] + h * twice)
            edge_states[step + 1, 3 + axis] = state[3 + axis] + h * once
    end = edge_states[last]
    motion_squared, moved = _main_field(end[0], end[1], end[2], field)[0], 0.0
    for axis in range(3):
        moved += (end[axis] - before[axis]) ** 2 + (end[3 + axis] - before[3 + axis]) ** 2 / motion_squared
    return np.sqrt(moved) if np.isfinite(moved) else np.inf


@kernel
def dense_states(edges_s: Floats, edge_states: Floats, acceleration_m_s2: Floats, seconds: Floats) -> Floats:
    """The collocation polynomials' states, (n, 6)."""
    states, weights = np.empty((len(seconds), 6)), np.empty((2, NODES))
    whole, step, direction = lanes_at(0), 0, np.sign(edges_s[-1] - edges_s[0])
    for row in range(len(seconds)):
        while step > 0 and direction * (seconds[row] - edges_s[step]) < 0.0:
            step -= 1
        while step < len(edges_s) - 2 and direction * (seconds[row] - edges_s[step + 1]) > 0.0:
            step += 1
        h, elapsed = edges_s[step + 1] - edges_s[step], seconds[row] - edges_s[step]
        x = 2.0 * elapsed / h - 1.0
        once, twice, current, previous = 0.0, 0.0, 1.0, 0.0
        for k in range(NODES + 2):
            once += current * _SERIES[1, k, whole]
            twice += current * _SERIES[2, k, whole]
            current, previous = ((2 * k + 1) * x * current - k * previous) * (1.0 / (k + 1)), current
        weights[0, whole], weights[1, whole] = once, twice
        for axis in range(3):
            speed, distance = 0.0, 0.0
            for node in range(NODES):
                speed += weights[0, node] * acceleration_m_s2[axis, step * NODES + node]
                distance += weights[1, node] * acceleration_m_s2[axis, step * NODES + node]
            states[row, axis] = edge_states[step, axis] + elapsed * edge_states[step, 3 + axis] + h * h * distance
            states[row, 3 + axis] = edge_states[step, 3 + axis] + h * speed
    return states
