"""The pressure on a sphere of the sunlight that the Earth reflects and the heat that it radiates.

Knocke, Ries and Tapley 1988: a Lambertian Earth whose albedo and emissivity depend on latitude and season. Their
rings of equal area are replaced by Gauss's rule in μ, the cosine of the angle at which the light leaves the ground.
"""

import math

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.compiled import kernel
from satorbit.core.constants import ASTRONOMICAL_UNIT_M
from satorbit.core.lanes import LANES, clip, if_positive, lanes_at, sqrt
from satorbit.core.trigonometry import sincos
from satorbit.core.vectors import column, cross, dot
from satorbit.forces.arc import Arc
from satorbit.forces.force import Force, Samples
from satorbit.forces.radiation import push_at_1_au_m_s2
from satorbit.forces.schedule import Schedule

_RADIUS_M = 6_371_000.0
_SOLSTICE_DAYS = -6_584.5  # 1981-12-22, from J2000
_AZIMUTHS = 8


def _ground_points() -> Floats:
    """[ring, azimuth]: μ, the weight of ∫∫ μ dμ dφ / π, and the azimuth's cosine and sine. The rings are staggered."""
    nodes, weights = np.polynomial.legendre.leggauss(4)
    mu = 0.5 * (1.0 + nodes[:, None])
    azimuth_rad = math.tau / _AZIMUTHS * (np.arange(_AZIMUTHS) + 0.5 * np.arange(len(nodes))[:, None])
    columns = np.broadcast_arrays(mu, mu * weights[:, None] / _AZIMUTHS, np.cos(azimuth_rad), np.sin(azimuth_rad))
    return np.stack(columns, axis=-1)


_POINTS = _ground_points()


class Albedo(Force):
    character = "rough"
    coefficient_names = ("cr",)

    def __init__(self, arc: Arc) -> None:
        super().__init__(arc)
        self.cr = Schedule(arc, "cr", default=1.0)
        self._at_1_au_m_s2 = push_at_1_au_m_s2(arc)

    def add(self, samples: Samples, acceleration_m_s2: Floats) -> None:
        acceleration_m_s2 += self.cr.at(samples.seconds) * self.per_unit_m_s2("cr", samples)

    def per_unit_m_s2(self, coefficient_name: str, samples: Samples) -> Floats:
        days, pole = self.arc.days_since_j2000(samples.seconds), samples.to_itrf[2]
        return _push(self._at_1_au_m_s2, _POINTS, days, pole, samples.sun_m, samples.position_m, samples.velocity_m_s)


@kernel
def _push(
    at_1_au_m_s2: float,
    points: Floats,
    days_since_j2000: Floats,
    pole: Floats,
    sun_m: Floats,
    position_m: Floats,
    velocity_m_s: Floats,
) -> Floats:
    acceleration_m_s2 = np.empty(position_m.shape)
    for start in range(0, position_m.shape[1], LANES):
        i = lanes_at(start)
        # The orbit's own axes, not of unit length, lay out the ground points: they turn smoothly everywhere.
        up, sun, north = column(position_m, i), column(sun_m, i), column(pole, i)
        side = cross(up, column(velocity_m_s, i))
        ahead = cross(side, up)
        per_up, per_side, per_sun = 1.0 / sqrt(dot(up, up)), 1.0 / sqrt(dot(side, side)), 1.0 / sqrt(dot(sun, sun))
        per_ahead = per_up * per_side
        sun_up, sun_ahead, sun_side = dot(sun, up) * per_up, dot(sun, ahead) * per_ahead, dot(sun, side) * per_side
        north_up, north_ahead = dot(north, up) * per_up, dot(north, ahead) * per_ahead
        north_side = dot(north, side) * per_side
        _, season = sincos(math.tau / 365.25 * (days_since_j2000[i] - _SOLSTICE_DAYS))
        rho = clip(_RADIUS_M * per_up, 0.0, 1.0)

        push_up, push_ahead, push_side = 0.0, 0.0, 0.0
        for ring in range(len(points)):
            mu, weight = points[ring, 0, 0], points[ring, 0, 1]
            sin_leaving = math.sqrt(1.0 - mu * mu)
            sin_nadir = rho * sin_leaving
            cos_nadir = sqrt(1.0 - sin_nadir * sin_nadir)
            cos_central, sin_central = (
                mu * cos_nadir + sin_leaving * sin_nadir,
                sin_leaving * cos_nadir - mu * sin_nadir,
            )
            total, total_cos, total_sin = 0.0, 0.0, 0.0
            for k in range(points.shape[1]):
                cosine, sine = points[ring, k, 2], points[ring, k, 3]
                p1 = cos_central * north_up + sin_central * (cosine * north_ahead + sine * north_side)
                p2 = 1.5 * p1 * p1 - 0.5
                lit = per_sun * (cos_central * sun_up + sin_central * (cosine * sun_ahead + sine * sun_side))
                albedo = 0.34 + 0.10 * season * p1 + 0.29 * p2
                emissivity = 0.68 - 0.07 * season * p1 - 0.18 * p2
                exitance = albedo * if_positive(lit, lit, 0.0) + 0.25 * emissivity
                total += exitance
                total_cos += exitance * cosine
                total_sin += exitance * sine
            push_up += weight * total
            push_ahead -= weight * sin_nadir / cos_nadir * total_cos
            push_side -= weight * sin_nadir / cos_nadir * total_sin

        size = at_1_au_m_s2 * ASTRONOMICAL_UNIT_M**2 * per_sun * per_sun * rho * rho
        for axis in range(3):
            push = (
                push_up * per_up * up[axis] + push_ahead * per_ahead * ahead[axis] + push_side * per_side * side[axis]
            )
            acceleration_m_s2[axis, i] = size * push
    return acceleration_m_s2
