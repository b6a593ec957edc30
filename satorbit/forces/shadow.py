"""The conical shadows of the Earth and the Moon. Montenbruck and Gill 2000, section 3.4.2.

The Earth is WGS 84's ellipsoid, with no atmosphere, and the Sun's disc is evenly bright.
"""

import math

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.compiled import inline, kernel
from satorbit.core.constants import MOON_RADIUS_M, SUN_RADIUS_M, WGS84_FLATTENING, WGS84_RADIUS_M
from satorbit.core.lanes import LANES, any_positive, clip, if_positive, lanes_at, magnitude, sqrt
from satorbit.core.trigonometry import arccos
from satorbit.core.vectors import Vector
from satorbit.forces.force import Samples

_STRETCH = 1.0 / (1.0 - WGS84_FLATTENING)  # along the pole, this makes the Earth a sphere


def sunlight(samples: Samples) -> Floats:
    """The visible fraction of the Sun's disc."""
    if samples.sunlight is not None:
        return samples.sunlight
    return _visible_fraction(samples.position_m, samples.sun_m, samples.moon_m)


def shadow_breaks(seconds: Floats, position_m: Floats, sun_m: Floats, moon_m: Floats) -> Floats:
    """Where a quadrature along a path must stop: at the edges of each shadow, and often within the Moon's.

    `seconds` are evenly spaced, a hundred or more a revolution.
    """
    depths = shadow_depths(position_m, sun_m, moon_m)
    cone, before = np.nonzero((depths[:, :-1] > 0.0) != (depths[:, 1:] > 0.0))
    eclipsed_s = seconds[depths[2] > 0.0]
    if len(before) == 0:
        return eclipsed_s
    middle = np.clip(before, 1, len(seconds) - 2)
    left, centre, right = depths[cone, middle - 1], depths[cone, middle], depths[cone, middle + 1]
    slope, curve = 0.5 * (right - left), 0.5 * (right + left) - centre
    x = before - middle + depths[cone, before] / (depths[cone, before] - depths[cone, before + 1])
    for _ in range(2):
        x = np.clip(
            x - (centre + x * (slope + x * curve)) / (slope + 2.0 * x * curve), before - middle, before - middle + 1
        )
    return np.append(seconds[0] + (middle + x) * (seconds[1] - seconds[0]), eclipsed_s)


@inline
def _discs(satellite: Vector, sun: Vector, radius_m: float) -> Vector:
    """For a sphere at the origin: the sines of the Sun's and its radii, and the cosine of their separation."""
    x, y, z = satellite
    dx, dy, dz = sun[0] - x, sun[1] - y, sun[2] - z
    inverse_r, inverse_d = 1.0 / sqrt(x * x + y * y + z * z), 1.0 / sqrt(dx * dx + dy * dy + dz * dz)
    separation = -(x * dx + y * dy + z * dz) * inverse_r * inverse_d
    return SUN_RADIUS_M * inverse_d, clip(radius_m * inverse_r, 0.0, 1.0), separation


@inline
def _earth_discs(position_m: Floats, sun_m: Floats, i: int) -> Vector:
    satellite = position_m[0, i], position_m[1, i], _STRETCH * position_m[2, i]
    return _discs(satellite, (sun_m[0, i], sun_m[1, i], _STRETCH * sun_m[2, i]), WGS84_RADIUS_M)


@inline
def _moon_discs(position_m: Floats, sun_m: Floats, moon_m: Floats, i: int) -> Vector:
    x, y, z = moon_m[0, i], moon_m[1, i], moon_m[2, i]
    satellite = position_m[0, i] - x, position_m[1, i] - y, position_m[2, i] - z
    return _discs(satellite, (sun_m[0, i] - x, sun_m[1, i] - y, sun_m[2, i] - z), MOON_RADIUS_M)


@inline
def _depths(discs: Vector) -> tuple[float, float]:
    sun, body, separation = discs
    cosines = sqrt((1.0 - sun * sun) * (1.0 - body * body))
    return separation - cosines + sun * body, separation - cosines - sun * body


@inline
def _hidden(discs: Vector) -> float:
    """The fraction of the Sun behind the other disc: eqs. 3.92 to 3.94, which with clipping hold in every case."""
    a, b, c = 0.5 * math.pi - arccos(discs[0]), 0.5 * math.pi - arccos(discs[1]), arccos(discs[2]) + 1e-12
    x = (c * c + a * a - b * b) / (2.0 * c)
    sun, body = clip(x / a, -1.0, 1.0), clip((c - x) / b, -1.0, 1.0)
    sun_part = arccos(sun) - sun * sqrt(magnitude(1.0 - sun * sun))
    body_part = arccos(body) - body * sqrt(magnitude(1.0 - body * body))
    return if_positive(_depths(discs)[0], clip((sun_part + body_part * b * b / (a * a)) / math.pi, 0.0, 1.0), 0.0)


@kernel
def _visible_fraction(position_m: Floats, sun_m: Floats, moon_m: Floats) -> Floats:
    fraction = np.ones(position_m.shape[1])
    for start in range(0, len(fraction), LANES):
        i = lanes_at(start)
        for discs in (_earth_discs(position_m, sun_m, i), _moon_discs(position_m, sun_m, moon_m, i)):
            if any_positive(_depths(discs)[0]):
                fraction[i] *= 1.0 - _hidden(discs)
    return fraction


@kernel
def shadow_depths(position_m: Floats, sun_m: Floats, moon_m: Floats) -> Floats:
    """Smooth functions, (3, n), that are positive in the Earth's shadow, in its umbra, and in the Moon's shadow."""
    depths = np.empty((3, position_m.shape[1]))
    for start in range(0, position_m.shape[1], LANES):
        i = lanes_at(start)
        depths[0, i], depths[1, i] = _depths(_earth_discs(position_m, sun_m, i))
        depths[2, i] = _depths(_moon_discs(position_m, sun_m, moon_m, i))[0]
    return depths
