"""The integrals of the two-fixed-centres problem, as short Fourier series.

With dt = (ξ² + c²η²) dτ the motion separates (thesis, eqs. 51 to 57). We measure τ in units of √(A/GM), where
A = −GM/2α₁, and factor the two quartics:

    (dξ/dτ)² = (a²e² − (ξ − a)²) (ξ² + S₁ξ + S₀),     ξ = a (1 − e cos E) = a (1 − e²) / (1 + e cos v)
    (dη/dτ)² = (s² − (η − γ)²) (R₀ + R₁η + R₂η²),     η = γ + s sin φ

What is left of τ, t and the longitude w, after their Keplerian parts, is a cosine series in v or in ψ = φ + π/2. Each
term is at most c/2r = 1/60 of the one before, so eight nodes give the series to rounding error.
All numbers here are lanes.
"""

from typing import NamedTuple

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.compiled import inline
from satorbit.core.lanes import if_positive, lanes_at, sqrt

TERMS = 8
# The rows of the table of series: τ, t and w, each in v and in ψ.
TAU_V, TIME_V, NODE_V, TAU_PSI, TIME_PSI, NODE_PSI = range(6)
FACTORISATIONS = 6  # each gains a factor of about c²/r²

_ANGLES = (np.arange(TERMS) + 0.5) * np.pi / TERMS
_COSINES = np.cos(_ANGLES)
_K = np.arange(TERMS)[:, None]
# From an integrand's values to its mean, and to the coefficients of sin kx in its integral.
_INTEGRATE = np.where(_K == 0, 1.0, 2.0 * np.cos(_K * _ANGLES) / np.maximum(_K, 1)) / TERMS

Pair = tuple[float, float]  # a complex number


class Quartics(NamedTuple):
    c: float
    a: float
    e: float
    s0: float
    s1: float
    gamma: float
    s: float
    r0: float
    r1: float
    r2: float
    alpha3: float  # in the unit of τ


@inline
def times(left: Pair, right: Pair) -> Pair:
    return left[0] * right[0] - left[1] * right[1], left[0] * right[1] + left[1] * right[0]


@inline
def over(left: Pair, unit: Pair) -> Pair:
    return left[0] * unit[0] + left[1] * unit[1], left[1] * unit[0] - left[0] * unit[1]


@inline
def polar(x: float, y: float) -> tuple[float, Pair]:
    """Length and direction. The zero vector points along x: any direction serves, as long as it is used throughout."""
    length = sqrt(x * x + y * y)
    inverse = 1.0 / length
    return length, (if_positive(length - 1e-100, x * inverse, 1.0), if_positive(length - 1e-100, y * inverse, 0.0))


@inline
def root_of_r(q: Quartics, eta: float) -> float:
    return sqrt(q.r0 + eta * (q.r1 + eta * q.r2))


@inline
def root_of_s(q: Quartics, xi: float) -> float:
    return sqrt(q.s0 + xi * (q.s1 + xi))


@inline
def alpha3_over_cos_i(r0: float, r1: float, r2: float, gamma: float) -> float:
    """α₃ / cos I, where sin I = s. It follows from the quartic's value −α₃² at η = ±1, and is smooth through 90°."""
    north, south = 1.0 / (r0 + r1 + r2), 1.0 / (r0 - r1 + r2)
    return 1.0 / sqrt(0.5 * (north + south) - 0.25 * gamma * (south - north))


@inline
def _weighted(k: int, v0: float, v1: float, v2: float, v3: float) -> float:
    return _INTEGRATE[k, 0] * v0 + _INTEGRATE[k, 1] * v1 + (_INTEGRATE[k, 2] * v2 + _INTEGRATE[k, 3] * v3)


@inline
def fill_series(q: Quartics, series: Floats) -> None:
    """`series` is (6, TERMS, LANES): each integral's mean rate, then its sine coefficients."""
    whole = lanes_at(0)
    inverse_p = 1.0 / (q.a * (1.0 - q.e * q.e))
    per_v, c2 = sqrt(inverse_p / q.a), q.c * q.c
    north, south = 0.5 / root_of_r(q, 1.0), 0.5 / root_of_r(q, -1.0)
    for node in range(TERMS):
        u = (1.0 + q.e * _COSINES[node]) * inverse_p
        root = sqrt(1.0 + u * (q.s1 + u * q.s0))
        shared = 1.0 / (root * u * u * (1.0 + c2 * u * u))  # one division serves three
        w = shared * u * u * (1.0 + c2 * u * u)
        eta = q.gamma - q.s * _COSINES[node]
        per_psi = 1.0 / root_of_r(q, eta)
        values = (
            per_v * w,
            per_v * (w - 1.0 + 0.5 * q.s1 * u) * shared * root * (1.0 + c2 * u * u),
            -q.alpha3 * per_v * c2 * shared * u * u * u * u,
            per_psi,
            c2 * eta * eta * per_psi,
            q.alpha3 * (per_psi - north * (1.0 + eta) - south * (1.0 - eta)) / (1.0 - eta * eta),
        )
        for row in range(6):
            series[row, node, whole] = values[row]
    for row in range(6):
        # The nodes lie in mirrored pairs: sums serve the even terms, differences the odd.
        v0, v1, v2, v3 = series[row, 0, whole], series[row, 1, whole], series[row, 2, whole], series[row, 3, whole]
        v7, v6, v5, v4 = series[row, 7, whole], series[row, 6, whole], series[row, 5, whole], series[row, 4, whole]
        for k in range(0, TERMS, 2):
            series[row, k, whole] = _weighted(k, v0 + v7, v1 + v6, v2 + v5, v3 + v4)
            series[row, k + 1, whole] = _weighted(k + 1, v0 - v7, v1 - v6, v2 - v5, v3 - v4)


@inline
def periodic_parts(series: Floats, first_row: int, angle: Pair) -> tuple[float, float, float, float]:
    """Those of τ, t and w at one angle, and the whole rate of w there."""
    whole = lanes_at(0)
    tau, time, node, node_rate = 0.0, 0.0, 0.0, series[first_row + 2, 0, whole]
    power = angle
    for k in range(1, TERMS):
        tau += series[first_row, k, whole] * power[1]
        time += series[first_row + 1, k, whole] * power[1]
        node += series[first_row + 2, k, whole] * power[1]
        node_rate += k * series[first_row + 2, k, whole] * power[0]
        power = times(power, angle)
    return tau, time, node, node_rate


@inline
def true_anomaly(e: float, eccentric: Pair) -> Pair:
    scale = 1.0 / (1.0 - e * eccentric[0])
    return (eccentric[0] - e) * scale, sqrt(1.0 - e * e) * eccentric[1] * scale


@inline
def equatorial_part(q: Quartics, phi: Pair) -> tuple[Pair, Pair]:
    """√(1 − η²) e^(iw₀) and its derivative by φ; w₀ is the two arctangents of 1/(1 ∓ η), in closed form."""
    north = sqrt(0.5 * (1.0 - q.gamma + q.alpha3 / root_of_r(q, 1.0)))
    south = sqrt(0.5 * (1.0 + q.gamma + q.alpha3 / root_of_r(q, -1.0)))
    direct = north * south
    half = 0.5 * q.s / direct
    reverse, offset = half * 0.5 * q.s, half * (north * north - south * south)
    major, minor = direct + reverse, direct - reverse
    return (major * phi[0], minor * phi[1] + offset), (-major * phi[1], minor * phi[0])
