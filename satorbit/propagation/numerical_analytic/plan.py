"""How long a segment may be and how finely it is sampled, from the orbit, the forces and the tolerance.

The sizes come from models of the forces' spectra, not from trial, so that a fit sees a smooth function of the state.
What sets them is the error allowed in A: it drifts along the track by 1.5 n δA, for as long as the span lasts.
"""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S, EARTH_ROTATION_RAD_S, GM_MOON_M3_S2
from satorbit.core.elements import eccentric_anomaly_rad
from satorbit.forces.arc import Arc
from satorbit.forces.catalogue import field_strength_m_s2
from satorbit.propagation.intermediate.centres import Centres
from satorbit.propagation.numerical_analytic.parts import AIRLESS_M, Parts

SLOW_RAD = 0.6  # A term with less phase than this for each node, over half a segment, stays in the averaged equations.

_LONGEST_S = 64.0 * DAY_S
_MOST_ORBIT_POINTS = 2048
_MOST_SAMPLES = 1_000_000
_MOON_RAD_S = 2.0 * math.pi / (27.32 * DAY_S)
_MOON_DISTANCE_M = 3.7e8
_LOCKED_RAD_S = 0.1 / DAY_S  # a drift in longitude that is slow beside the Moon
_LIBRATION_RAD_S = 0.01 / DAY_S  # the most that the drift can change by
_SCALE_HEIGHT_M = 7e3  # of the air, at its least
# The share of each effect's bound that has to be resolved, set by the sweeps of benchmarks/regimes.py.
_SWAY = 5e-3  # the month's sway of the tesseral terms: the least share, which holds where a revolution is short
_RESONANT = 1e-3  # the same on a resonance, for each radian travelled
_SLOW_SWAY = 0.1  # the slow terms' sway of the others
_PRODUCTS = 0.03  # the product of two harmonics
_SECOND_ORDER = 1e-3  # the torus beside the tesseral terms
_SLOW_HARMONICS = np.unique(np.round(np.geomspace(1.0, 1000.0, 60)))


class NotAveragedError(Exception):
    """Averaging does not hold here, or would cost far more than integration. The message says why."""


class NoConvergenceError(NotAveragedError):
    """A shorter segment may do."""


@dataclass(frozen=True)
class Shape:
    """What the plan needs to know of the orbit."""

    a_m: float
    e: float
    tan_half_i: float
    motion_rad_s: float
    perigee_rate_rad_s: float  # of g
    node_rate_rad_s: float
    earth_rate_rad_s: float  # of ψ
    direct: bool

    @staticmethod
    def of(centres: Centres, elements: Floats) -> "Shape":
        big_a, k, h, q, p, _ = elements[:, 0].tolist()
        longitude, perigee, node = centres.rates_rad_s(elements)[:, 0].tolist()
        rates = longitude - perigee, perigee - node, node, EARTH_ROTATION_RAD_S - centres.handedness * node
        return Shape(big_a, math.hypot(k, h), math.hypot(q, p), *rates, centres.handedness > 0.0)


class Size(NamedTuple):
    nodes: int
    earth_points: int
    orbit_points: int


@dataclass(frozen=True)
class Plan:
    length_s: float
    tolerance_m: float
    ring: Size
    tesseral: Size
    torus: Size
    locked: bool = False  # see `Parts.locked_to_the_earth`


def longest_s(shape: Shape) -> float:
    """Picard's iteration needs the perturbations to change the orbit little, and the series a slow perigee."""
    lunar = GM_MOON_M3_S2 / _MOON_DISTANCE_M**3 / shape.motion_rad_s / (1.0 - shape.e)
    return min(_LONGEST_S, 0.02 / lunar, 3.5 / (abs(shape.perigee_rate_rad_s) + 1e-30))


def make_plan(arc: Arc, shape: Shape, parts: Parts, length_s: float, tolerance_m: float) -> Plan:
    """The length may come out longer than asked."""
    n, e = shape.motion_rad_s, shape.e
    allowed_m = 0.2 * tolerance_m / (3.0 + 1.5 * n * arc.span_s)
    # From here on, amplitudes in A are in units of the error allowed.
    field = _field_amplitudes_m(arc, shape, field_strength_m_s2(parts.turning)) / allowed_m
    parallax = shape.a_m * (1.0 + e) / _MOON_DISTANCE_M
    if parallax > 0.5:
        raise NotAveragedError("the orbit reaches too near the Moon")
    moon = 3.0 / n**2 * GM_MOON_M3_S2 / _MOON_DISTANCE_M**2 * parallax ** np.arange(1, 25) / allowed_m

    # Two harmonics together make one of the sum of their degrees, at second order.
    order = max((force.order for force in parts.turning), default=0)
    products = np.convolve(field, field) * np.arange(2 * len(field) - 1) * _PRODUCTS * allowed_m / shape.a_m
    second_order = max(order, min(2 * order, int(np.flatnonzero(products > 1.0).max(initial=0))), 2)
    # Harmonics too small to keep must still not be aliased onto a resonance, which would magnify them.
    kept, felt = _highest_harmonics(e, field, 0, -1)
    points = max(_points(kept), _fast_length(felt + 3 + int(order * EARTH_ROTATION_RAD_S / n)))
    ring_points = max(points, _points(_highest_harmonics(e, moon, 2, 1)[0]), _points(_air_harmonic(arc, shape, parts)))
    slip_rad_s = abs(shape.earth_rate_rad_s - n - shape.perigee_rate_rad_s)
    if locked := shape.direct and slip_rad_s < _LOCKED_RAD_S and order > 0:
        # Harmonic j + m of the ring is then as small as that power of the inclination.
        h = np.arange(1, 2 * len(field) - 1)
        leak = np.cumsum(field[::-1])[::-1][(h + 1) // 2] * min(2.0 * shape.tan_half_i, 1.0) ** h / h
        ring_points = max(ring_points, _points(int(np.count_nonzero(leak > 1.0)) + max(kept - order, 0)))
    if ring_points > _MOST_ORBIT_POINTS:
        raise NotAveragedError("the orbit is too eccentric for a Fourier series")

    # In slow time: the harmonics of g that the field has, and those of the month, which also sway the mean orbit.
    q, degree = _SLOW_HARMONICS, np.arange(len(field))
    spread = 0.6 * degree * (math.sqrt((1.0 + e) / (1.0 - e) ** 3) - 1.0)
    by_perigee = _bessel_bound(q[:, None], spread) @ (field / np.maximum(degree, 1) / (1.0 + spread))
    by_month = moon[0] * max(1.2 * parallax, 0.2) ** np.abs(q - 2)
    sway = by_month * allowed_m * n / (2.0 * _MOON_RAD_S * shape.a_m)
    turning_rad_s = abs(shape.perigee_rate_rad_s)
    rates_rad_s = np.outer([turning_rad_s, _MOON_RAD_S + abs(shape.node_rate_rad_s) + e * turning_rad_s], q).ravel()
    for _ in range(12):
        phases_rad = 0.5 * length_s * rates_rad_s
        # A resonance is integrated over the segment, not over a revolution, and so are the errors in it.
        slow = field[_resonant_order(shape, order, length_s) :].sum()
        resonant = _RESONANT * n * length_s * slow * sway
        nodes = _nodes(
            np.append(3.0 * by_perigee, max(_SWAY, 2.0 * _MOON_RAD_S / n) * field.sum() * sway + resonant), phases_rad
        )
        # The slow terms sway the mean orbit too. In a short segment they are many, and not so slow.
        nodes = max(
            nodes, _nodes_for_slow_terms(_SLOW_SWAY * field.sum() * slow * allowed_m / shape.a_m / (n * length_s))
        )
        ring_nodes = max(_nodes(np.append(by_perigee, by_month), phases_rad), nodes + 10)
        if locked:
            by_slip = _RESONANT * n * length_s * field
            ring_nodes = max(
                ring_nodes, _nodes(field + by_slip, 0.5 * length_s * degree * (slip_rad_s + _LIBRATION_RAD_S))
            )
        # A revolution must stay fast beside the slow polynomials' finest detail.
        if 0.5 * length_s * n >= 0.8 * ring_nodes:
            break
        length_s *= 1.4
    else:
        raise NotAveragedError("a revolution is not short beside the month")
    if locked:
        return Plan(
            length_s, tolerance_m, Size(ring_nodes, 1, ring_points), Size(nodes, 1, 1), Size(4, 1, 1), locked=True
        )
    # The Moon's pull on the tesseral terms is of second order. In a high orbit it feeds a resonance as its sway does.
    torus_nodes = _nodes(np.append(_SECOND_ORDER * by_perigee, 8.0 * _MOON_RAD_S / n * resonant), phases_rad)
    torus_nodes = nodes if parts.has_strong_torus else torus_nodes
    torus = Size(torus_nodes, _fast_length(2 * second_order + 1, 7), points)
    if math.prod(torus) > _MOST_SAMPLES:
        raise NotAveragedError("the series would need too many terms for so eccentric an orbit or so large a field")
    return Plan(length_s, tolerance_m, Size(ring_nodes, 1, ring_points), Size(nodes, 2 * order + 1, points), torus)


def _field_amplitudes_m(arc: Arc, shape: Shape, strength_m_s2: Floats) -> Floats:
    """What each degree does to A. The two centres hold J2, so no degree is worth more than C22."""
    degree, perigee_m = np.arange(len(strength_m_s2)), shape.a_m * (1.0 - shape.e)
    ceiling_m_s2 = 1.5e-5 * arc.gm_m3_s2 / perigee_m**2 * (arc.dynamics.gravity.radius_m / perigee_m) ** degree
    now_m_s2 = strength_m_s2 * (arc.perigee_m / perigee_m) ** (degree + 2)
    return 2.0 / shape.motion_rad_s**2 * np.minimum(now_m_s2, ceiling_m_s2)


def _air_harmonic(arc: Arc, shape: Shape, parts: Parts) -> int:
    """Drag is a peak at perigee, as wide as the arc within a scale height of it."""
    height_m = shape.a_m * (1.0 - shape.e) - arc.dynamics.gravity.radius_m
    if not parts.has_averaged_air or height_m > AIRLESS_M:
        return 0
    scale_height_m = max(_SCALE_HEIGHT_M, 0.1 * min(height_m, 600e3))
    return 4 + int(2.5 * math.sqrt(shape.a_m * shape.e / scale_height_m) / (1.0 - shape.e))


def _resonant_order(shape: Shape, order: int, length_s: float) -> int:
    """The lowest order that may be resonant over a segment, or one more than the highest."""
    u_rate_rad_s = shape.motion_rad_s + shape.perigee_rate_rad_s
    for m in range(1, order + 1):
        if abs(math.remainder(m * shape.earth_rate_rad_s, u_rate_rad_s)) * length_s < 15.0:
            return m
    return order + 1


def _highest_harmonics(e: float, sizes: Floats, first_degree: int, sign: int) -> tuple[int, int]:
    """In Σ sizeₙ (r / r_extreme)^±n e^(inv), the harmonics of the mean anomaly past which little is left.

    The first counts each term over its frequency, as in a short-period term. The second counts it as if it were slow.
    """
    sizes = sizes[: np.flatnonzero(sizes > 0.01).max(initial=0) + 1]
    wave, weight = _kepler_waves(math.ceil(200.0 * e) / 200.0, sign, first_degree)
    total = np.zeros_like(wave)
    for size in sizes[::-1]:
        total = total * wave + size
    spectrum = np.abs(np.fft.fft(total * weight, norm="forward"))[: len(wave) * 3 // 4]
    periodic = np.cumsum((spectrum / np.maximum(np.arange(len(spectrum)), 1))[::-1])[::-1]
    return int(np.flatnonzero(periodic > 3.0).max(initial=2)), int(np.flatnonzero(spectrum > 0.1).max(initial=2))


@functools.lru_cache(maxsize=16)
def _kepler_waves(e: float, sign: int, first_degree: int) -> tuple[Floats, Floats]:
    count = 256 if e < 0.05 and sign > 0 else 1024 if e < 0.2 else 4096
    eccentric = eccentric_anomaly_rad(np.linspace(0.0, 2.0 * np.pi, count, endpoint=False), np.array(min(e, 0.99)))
    r = 1.0 - e * np.cos(eccentric)
    direction = (np.cos(eccentric) - e + 1j * np.sqrt(1.0 - e * e) * np.sin(eccentric)) / r
    ratio = (r / (1.0 + sign * e)) ** sign
    return ratio * direction, ratio ** (2 if sign < 0 else 1) * direction**first_degree * np.sqrt(2.0 / r - 1.0)


def _bessel_bound(order: Floats, argument: Floats) -> Floats:
    """Kapteyn's bound on J_order(argument)."""
    x = np.clip(argument / order, 1e-30, 1.0)
    root = np.sqrt(1.0 - x * x)
    return (x * np.exp(root) / (1.0 + root)) ** order


def _nodes(sizes: Floats, phases_rad: Floats) -> int:
    """The fewest Chebyshev nodes that leave less than 1 of waves with these sizes and phases over half the segment."""
    count, felt = np.arange(4.0, 160.0), sizes > 0.1
    left = _bessel_bound(count[:, None], phases_rad[felt]) @ sizes[felt] / np.sqrt(count)
    return 4 + int(np.count_nonzero(left > 1.0))


def _nodes_for_slow_terms(size: float) -> int:
    """Those terms are at most `SLOW_RAD` a node, so each node leaves a fixed share of them."""
    return math.ceil(math.log(max(size, 1.0)) / -math.log(_bessel_bound(np.array(1.0), np.array(SLOW_RAD))))


def _points(highest_harmonic: int) -> int:
    # The rates of e and I reach one harmonic further than that of A.
    return _fast_length(2 * highest_harmonic + 3)


def _fast_length(least: int, factor: int = 1) -> int:
    """The first length whose primes are 2, 3, 5 and `factor`. A complex FFT is quick with 7 too."""
    return next(length for length in range(least, 2 * least + 1) if (30 * factor) ** 13 % length == 0)
