"""How an orbit's states depend on its epoch state and on its forces' coefficients.

The variational equations are integrated along the orbit as its own method gives it, so every method shares this code.
With Φ the transition matrix, a coefficient p gives ∂x(t)/∂p = Φ(t) ∫ Φ⁻¹ (0, ∂f/∂p) dt. The force's gradient is that
of the smooth forces, with the field cut at degree 20: the partials are good to about 1e-3, which is ample for a fit.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.compiled import kernel
from satorbit.core.errors import InputError
from satorbit.core.lanes import any_positive, lanes_at, magnitude
from satorbit.core.records.model import Coefficient
from satorbit.core.time import Time
from satorbit.forces.catalogue import acceleration_m_s2
from satorbit.forces.empirical import Empirical
from satorbit.forces.force import Force, Samples
from satorbit.forces.gravity import Gravity
from satorbit.propagation.dynamic import DynamicOrbit
from satorbit.propagation.numerical.collocation import (
    FRACTIONS,
    NODES,
    ONCE,
    TWICE,
    WEIGHTS,
    dense_weights,
    locate,
    node_times,
    running_integral,
)
from satorbit.propagation.track import track_edges_s

_DEGREE = 20
_STEP_RAD = 1.5
_NUDGE_M = 1.0


def sensitivities(orbit: DynamicOrbit, times: Time, coefficients: Sequence[Coefficient] = ()) -> Floats:
    """∂ state / ∂ (epoch state, coefficients), (n, 6, 6 + p), in GCRF. Only a coefficient's name and span matter."""
    seconds = times.as_array().seconds_since(orbit.epoch)
    result = np.zeros((len(seconds), 6, 6 + len(coefficients)))
    result[:, :, :6] = np.eye(6)
    for side in (seconds > 0.0, seconds < 0.0):
        if side.any():
            result[side] = _one_side(orbit, seconds[side], coefficients)
    return result


def _one_side(orbit: DynamicOrbit, seconds: Floats, coefficients: Sequence[Coefficient]) -> Floats:
    def states(seconds: Floats) -> Floats:
        return orbit.states(orbit.epoch.shifted(seconds))

    end_s = seconds[np.argmax(np.abs(seconds))]
    edges_s = track_edges_s(
        orbit.arc,
        states,
        0.0,
        end_s,
        _STEP_RAD,
        shadowed=any(force.shadowed for c in coefficients for force in _owners(orbit, c.name)),
    )
    nodes_s = node_times(edges_s)
    path = states(nodes_s).T
    samples = orbit.arc.samples(nodes_s, path[:3], path[3:])
    at_nodes = _transition(edges_s, _gradient_s2(orbit, samples))

    step, fraction = locate(edges_s, seconds)
    transition = np.einsum("ijnk,nk->nij", at_nodes.reshape(6, 6, -1, NODES)[:, :, step], dense_weights(fraction, 0))
    shifts = np.empty((len(seconds), 6, len(coefficients)))
    low_s, high_s = sorted((0.0, end_s))
    for name in {coefficient.name for coefficient in coefficients}:
        # Φ is symplectic, so its inverse is its blocks transposed.
        pulled = np.einsum(
            "ajn,an->jn", at_nodes[:3], sum(force.per_unit_m_s2(name, samples) for force in _owners(orbit, name))
        )
        rates = np.vstack([-pulled[3:], pulled[:3]])
        columns = [column for column, coefficient in enumerate(coefficients) if coefficient.name == name]
        spans = [(coefficients[column].start, coefficients[column].end) for column in columns]
        bounds_s = np.clip(
            [(orbit.arc.seconds_of(a, low_s), orbit.arc.seconds_of(b, high_s)) for a, b in spans], low_s, high_s
        )
        integrals = running_integral(edges_s, rates, np.append(seconds, bounds_s)).T
        now, at_bounds = integrals[: len(seconds)], integrals[len(seconds) :].reshape(-1, 2, 6)
        for column, (start_s, stop_s), (at_start, at_stop) in zip(columns, bounds_s, at_bounds, strict=True):
            held = np.where(seconds[:, None] < start_s, at_start, np.where(seconds[:, None] > stop_s, at_stop, now))
            shifts[:, :, column] = held - (at_start if end_s > 0.0 else at_stop)
    return np.concatenate([transition, transition @ shifts], axis=2)


def _owners(orbit: DynamicOrbit, name: str) -> list[Force]:
    """Cr scales both the direct sunlight and the Earth's."""
    if name in Empirical.coefficient_names:
        return [Empirical(orbit.arc)]
    if owners := [force for force in orbit.forces if name in force.coefficient_names]:
        return owners
    raise InputError(f"no force in the model has a coefficient {name!r}. Add its force with --forces, or leave it out.")


def _gradient_s2(orbit: DynamicOrbit, samples: Samples) -> Floats:
    """∂f/∂x, (3, 3, n): the central term's exactly, the rest by differences."""
    forces = [
        Gravity(orbit.arc, degree=_DEGREE) if isinstance(force, Gravity) else force
        for force in orbit.forces
        if force.character != "rough"
    ]
    nudged = (replace(samples, position_m=samples.position_m + nudge[:, None]) for nudge in _NUDGE_M * np.eye(3))
    gradient = np.array([acceleration_m_s2(forces, each) for each in nudged]) - acceleration_m_s2(forces, samples)
    r = np.linalg.norm(samples.position_m, axis=0)
    unit = samples.position_m / r
    central = orbit.arc.gm_m3_s2 / r**3 * (3.0 * unit * unit[:, None] - np.eye(3)[:, :, None])
    return np.ascontiguousarray(central + (gradient + gradient.swapaxes(0, 1)) / (2.0 * _NUDGE_M))


@kernel
def _transition(edges_s: Floats, gradient_s2: Floats) -> Floats:
    """Φ at the nodes, (6, 6, n), by the integrator's own collocation, a column at a time."""
    at_nodes, pull = np.empty((6, 6, gradient_s2.shape[2])), np.empty((3, NODES))
    whole = lanes_at(0)
    for column in range(6):
        state = np.zeros(6)
        state[column] = 1.0
        for step in range(len(edges_s) - 1):
            h, i = edges_s[step + 1] - edges_s[step], lanes_at(step * NODES)
            for axis in range(3):
                at_nodes[axis, column, i] = state[axis] + h * FRACTIONS[whole] * state[3 + axis]
            for _ in range(30):
                x, y, z = at_nodes[0, column, i], at_nodes[1, column, i], at_nodes[2, column, i]
                moved = 0.0
                for axis in range(3):
                    pull[axis, whole] = (
                        gradient_s2[axis, 0, i] * x + gradient_s2[axis, 1, i] * y + gradient_s2[axis, 2, i] * z
                    )
                    total = 0.0
                    for node in range(NODES):
                        total += TWICE[node, whole] * pull[axis, node]
                    position = state[axis] + h * (FRACTIONS[whole] * state[3 + axis] + h * total)
                    moved += magnitude(position - at_nodes[axis, column, i])
                    at_nodes[axis, column, i] = position
                if not any_positive(moved - 1e-14 * (magnitude(x) + magnitude(y) + magnitude(z))):
                    break
            for axis in range(3):
                speed, once, twice = 0.0, 0.0, 0.0
                for node in range(NODES):
                    speed += ONCE[node, whole] * pull[axis, node]
                    once += WEIGHTS[node] * pull[axis, node]
                    twice += WEIGHTS[node] * (1.0 - FRACTIONS[node]) * pull[axis, node]
                at_nodes[3 + axis, column, i] = state[3 + axis] + h * speed
                state[axis] += h * (state[3 + axis] + h * twice)
                state[3 + axis] += h * once
    return at_nodes
