"""The SGP4 kernel: from coefficients to TEME states. Each stage is one loop over a block's lanes, free of branches."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satorbit.core.arrays import Floats, Integers
from satorbit.core.compiled import inline, kernel
from satorbit.core.trigonometry import sincos
from satorbit.propagation.batch_sgp4.constants import BODY_ECCENTRICITY, BODY_MEAN_MOTION_RAD_MIN, J2, J3, KE, RADIUS_KM
from satorbit.propagation.batch_sgp4.layout import LANES, NEAR_EARTH_COEFFICIENTS
from satorbit.propagation.batch_sgp4.resonance import NONE, resonant_motion

_RADIUS_M = 1e3 * RADIUS_KM
_SPEED_M_S = _RADIUS_M * KE / 60.0
_LYDDANE_BELOW_RAD = 0.2


@kernel
def evaluate(
    coefficients: Floats,
    resonances: NDArray[Any],
    deep_space: bool,
    members: Integers,
    columns: Integers,
    minutes: Floats,
    offsets_min: Floats,
    blocks: NDArray[Any],
    block_rows: Floats,
    out: Floats,
) -> None:
    """Fill out[k, :, j], for j in `columns`, with the state of set members[j] at minutes[j] + offsets_min[k].

    The sets are all near-Earth or all deep-space. `blocks` is one BLOCK of work space; `block_rows` is the same memory.
    """
    b = blocks[0]
    rows = coefficients.shape[1] if deep_space else NEAR_EARTH_COEFFICIENTS
    for first in range(0, len(columns), LANES):
        used = min(LANES, len(columns) - first)
        for lane in range(LANES):
            column = columns[first + min(lane, used - 1)]
            b.t0[lane] = minutes[column]
            for row in range(rows):
                block_rows[row, lane] = coefficients[members[column], row]
        for k in range(len(offsets_min)):
            _secular(b, offsets_min[k])
            if deep_space:
                for lane in range(used):
                    _resonate(b, lane, resonances[members[columns[first + lane]]])
            _drag(b)
            if deep_space:
                _lunisolar_shifts(b)
                _apply_shifts(b)
            _long_period(b)
            _solve_kepler(b)
            _short_period(b)
            for axis in range(out.shape[1]):
                for lane in range(used):
                    out[k, axis, columns[first + lane]] = b.state[axis, lane]


@inline
def _secular(b: Any, offset_min: float) -> None:
    for k in range(LANES):
        t = b.t[k] = b.t0[k] + offset_min
        anomaly = b.anomaly0[k] + b.anomaly_rate[k] * t
        # Drag turns the perigee, and the anomaly by as much the other way.
        twist = b.twist_rate[k] * t + b.twist[k] * ((1.0 + b.eta[k] * sincos(anomaly)[1]) ** 3 - b.epoch_cube[k])
        b.anomaly[k] = anomaly + twist
        b.argp[k] = b.argp0[k] + b.argp_rate[k] * t - twist
        b.node[k] = b.node0[k] + t * (b.node_rate[k] + t * b.node_drag[k])
        b.a[k], b.cos_i[k], b.sin_i[k] = b.a0[k], b.cos_i0[k], b.sin_i0[k]


@inline
def _resonate(b: Any, k: int, resonance: Any) -> None:
    if resonance.kind != NONE:
        n, b.anomaly[k] = resonant_motion(resonance, b.t[k], b.argp[k], b.node[k])
        b.a[k] = (KE / n) ** (2.0 / 3.0)


@inline
def _drag(b: Any) -> None:
    for k in range(LANES):
        t = b.t[k]
        shrink = lead = 0.0
        for power in range(3, -1, -1):
            shrink = t * (shrink + b.axis_drag[power, k])
            lead = t * (lead + b.anomaly_drag[power, k])
        e = b.e0[k] + b.e_rate[k] * t - b.c5[k] * (sincos(b.anomaly[k])[0] - b.sin_anomaly[k])
        b.a[k] *= (1.0 - shrink) ** 2 if (e >= -0.001) & (e < 1.0) else math.nan
        b.e[k] = max(e, 1e-6)
        b.anomaly[k] += t * lead


@inline
def _lunisolar_shifts(b: Any) -> None:
    for element in range(5):
        for k in range(LANES):
            b.shifts[element, k] = 0.0
    for body in range(2):
        rate, body_e = BODY_MEAN_MOTION_RAD_MIN[body], BODY_ECCENTRICITY[body]
        for k in range(LANES):
            anomaly = b.body_anomalies[body, k] + rate * b.t[k]
            sin_f, cos_f = sincos(anomaly + 2.0 * body_e * sincos(anomaly)[0])
            b.waves[0, k], b.waves[1, k], b.waves[2, k] = 0.5 * sin_f * sin_f - 0.25, -0.5 * sin_f * cos_f, sin_f
        for element in range(5):
            for wave in range(3):
                for k in range(LANES):
                    b.shifts[element, k] += b.amplitudes[body, element, wave, k] * b.waves[wave, k]


@inline
def _apply_shifts(b: Any) -> None:
    for k in range(LANES):
        b.e[k] += b.shifts[0, k]
        b.a[k] = b.a[k] if (b.e[k] >= 0.0) & (b.e[k] <= 1.0) else math.nan
        b.i[k] = b.i0[k] + b.i_rate[k] * b.t[k] + b.shifts[1, k]
        b.sin_i[k], b.cos_i[k] = sincos(b.i[k])
        b.anomaly[k] += b.shifts[2, k]
    # A negative inclination is left as it is: every later formula is unchanged by (-i, node + π, argp - π).
    for k in range(LANES):
        tilt, sin_i, cos_i = b.shifts[1, k], b.sin_i[k], b.cos_i[k]
        if b.i[k] >= _LYDDANE_BELOW_RAD:
            turn = b.shifts[4, k] / sin_i
        else:
            # Lyddane's form shifts the pole as a vector. Its term in the node itself is part of the theory.
            turn = math.atan2(b.shifts[4, k], sin_i + tilt * cos_i)
            b.argp[k] -= tilt * sin_i * (b.node[k] - math.tau * math.trunc(b.node[k] / math.tau))
        b.node[k] += turn
        b.argp[k] += b.shifts[3, k] - cos_i * turn


@inline
def _long_period(b: Any) -> None:
    for k in range(LANES):
        e, cos_i = b.e[k], b.cos_i[k]
        sin_g, cos_g = sincos(b.argp[k])
        frozen = -0.5 * J3 / J2 * b.sin_i[k] / (b.a[k] * (1.0 - e * e))
        b.ex[k], b.ey[k] = e * cos_g, e * sin_g + frozen
        u = b.anomaly[k] + b.argp[k] + 0.5 * frozen * b.ex[k] * (3.0 + 5.0 * cos_i) / max(1.0 + cos_i, 1.5e-12)
        b.u[k] = b.eccentric[k] = u - math.tau * np.floor(u / math.tau)


@inline
def _solve_kepler(b: Any) -> None:
    """Newton's method for E + argp. A lane that has converged stands still, so its neighbours do not affect it."""
    for _ in range(10):
        moving = 0
        for k in range(LANES):
            sine, cosine = sincos(b.eccentric[k])
            b.sin_eccentric[k], b.cos_eccentric[k] = sine, cosine
            error = b.u[k] - b.ey[k] * cosine + b.ex[k] * sine - b.eccentric[k]
            step = error / (1.0 - b.ex[k] * cosine - b.ey[k] * sine)
            large = abs(step) >= 1e-12
            b.eccentric[k] += min(max(step, -0.95), 0.95) if large else 0.0
            moving += large
        if moving == 0:
            break


@inline
def _short_period(b: Any) -> None:
    for k in range(LANES):
        a, ex, ey, cos_i, sin_i = b.a[k], b.ex[k], b.ey[k], b.cos_i[k], b.sin_i[k]
        e_cos = ex * b.cos_eccentric[k] + ey * b.sin_eccentric[k]
        e_sin = ex * b.sin_eccentric[k] - ey * b.cos_eccentric[k]
        beta2 = 1.0 - ex * ex - ey * ey
        beta, over_root_a, a_over_r = math.sqrt(beta2), 1.0 / math.sqrt(a), 1.0 / (1.0 - e_cos)
        lag = e_sin / (1.0 + beta)
        sin_u, cos_u = a_over_r * (b.sin_eccentric[k] - ey - ex * lag), a_over_r * (b.cos_eccentric[k] - ex + ey * lag)
        sin_2u, cos_2u = 2.0 * sin_u * cos_u, 1.0 - 2.0 * sin_u * sin_u

        over_p = 1.0 / (a * beta2)
        first, second = 0.5 * J2 * over_p, 0.5 * J2 * over_p * over_p
        legendre, sin2_i, n = 3.0 * cos_i * cos_i - 1.0, 1.0 - cos_i * cos_i, over_root_a**3
        r = a * (1.0 - e_cos) * (1.0 - 1.5 * second * beta * legendre) + 0.5 * first * sin2_i * cos_2u
        radial = over_root_a * a_over_r * e_sin - n * first * sin2_i * sin_2u
        transverse = over_root_a * a_over_r * beta + n * first * (sin2_i * cos_2u + 1.5 * legendre)
        sin_u, cos_u = _turned(sin_u, cos_u, -0.25 * second * (7.0 * cos_i * cos_i - 1.0) * sin_2u)
        sin_h, cos_h = sincos(b.node[k] + 1.5 * second * cos_i * sin_2u)
        sin_i, cos_i = _turned(sin_i, cos_i, 1.5 * second * cos_i * sin_i * cos_2u)

        above_ground = 1.0 if r >= 1.0 else math.nan
        r_m, unit_m_s = above_ground * _RADIUS_M * r, above_ground * _SPEED_M_S
        # Position, then velocity, along the line of nodes and across it in the orbit's plane.
        _place(b, 0, k, r_m * cos_u, r_m * sin_u, sin_h, cos_h, sin_i, cos_i)
        along, across = radial * cos_u - transverse * sin_u, radial * sin_u + transverse * cos_u
        _place(b, 3, k, unit_m_s * along, unit_m_s * across, sin_h, cos_h, sin_i, cos_i)


@inline
def _turned(sine: float, cosine: float, angle: float) -> tuple[float, float]:
    sin_angle, cos_angle = sincos(angle)
    return sine * cos_angle + cosine * sin_angle, cosine * cos_angle - sine * sin_angle


@inline
def _place(
    b: Any, row: int, k: int, along: float, across: float, sin_h: float, cos_h: float, sin_i: float, cos_i: float
) -> None:
    b.state[row, k] = along * cos_h - across * cos_i * sin_h
    b.state[row + 1, k] = along * sin_h + across * cos_i * cos_h
    b.state[row + 2, k] = across * sin_i
