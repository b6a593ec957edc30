"""General relativity's corrections to the motion about the Earth. IERS Conventions 2010, eq. 10.12, with β = γ = 1."""

import math

from satorbit.core.arrays import Floats
from satorbit.core.compiled import kernel
from satorbit.core.constants import ASTRONOMICAL_UNIT_M, GM_SUN_M3_S2, SPEED_OF_LIGHT_M_S
from satorbit.core.lanes import LANES, lanes_at, sqrt
from satorbit.core.vectors import column, cross, dot
from satorbit.forces.force import Force, Samples

_C_SQUARED = SPEED_OF_LIGHT_M_S**2
_EARTH_SPIN_M2_S = 9.8e8  # J, the angular momentum per unit mass
# The Earth's orbital angular momentum per unit mass, towards the pole of the ecliptic.
_ORBIT_M2_S = math.sqrt(GM_SUN_M3_S2 * ASTRONOMICAL_UNIT_M * (1.0 - 0.016709**2))
_OBLIQUITY_RAD = math.radians(23.43928)


class Schwarzschild(Force):
    """The field of the Earth's mass, which turns the perigee."""

    character = "still"

    def add(self, samples: Samples, acceleration_m_s2: Floats) -> None:
        _add_schwarzschild(self.arc.gm_m3_s2, samples.position_m, samples.velocity_m_s, acceleration_m_s2)


class LenseThirring(Force):
    """The field of the Earth's spin, which drags the node."""

    character = "still"

    def add(self, samples: Samples, acceleration_m_s2: Floats) -> None:
        pole = samples.to_itrf[2]
        _add_lense_thirring(self.arc.gm_m3_s2, pole, samples.position_m, samples.velocity_m_s, acceleration_m_s2)


class DeSitter(Force):
    """The Coriolis force of the geodesic precession, 19 mas a year, of the Earth's frame as it goes round the Sun."""

    character = "still"

    def add(self, samples: Samples, acceleration_m_s2: Floats) -> None:
        _add_de_sitter(samples.sun_m, samples.velocity_m_s, acceleration_m_s2)


@kernel
def _add_schwarzschild(gm_m3_s2: float, position_m: Floats, velocity_m_s: Floats, acceleration_m_s2: Floats) -> None:
    for start in range(0, position_m.shape[1], LANES):
        i = lanes_at(start)
        r, v = column(position_m, i), column(velocity_m_s, i)
        inverse_r = 1.0 / sqrt(dot(r, r))
        size = gm_m3_s2 / _C_SQUARED * inverse_r * inverse_r * inverse_r
        along_r, along_v = size * (4.0 * gm_m3_s2 * inverse_r - dot(v, v)), size * 4.0 * dot(r, v)
        for axis in range(3):
            acceleration_m_s2[axis, i] += along_r * r[axis] + along_v * v[axis]


@kernel
def _add_lense_thirring(
    gm_m3_s2: float, pole: Floats, position_m: Floats, velocity_m_s: Floats, acceleration_m_s2: Floats
) -> None:
    for start in range(0, position_m.shape[1], LANES):
        i = lanes_at(start)
        r, v, k = column(position_m, i), column(velocity_m_s, i), column(pole, i)
        squared = dot(r, r)
        size = 2.0 * gm_m3_s2 * _EARTH_SPIN_M2_S / _C_SQUARED / (squared * sqrt(squared))
        height, r_cross_v, v_cross_k = 3.0 * dot(r, k) / squared, cross(r, v), cross(v, k)
        for axis in range(3):
            acceleration_m_s2[axis, i] += size * (height * r_cross_v[axis] + v_cross_k[axis])


@kernel
def _add_de_sitter(sun_m: Floats, velocity_m_s: Floats, acceleration_m_s2: Floats) -> None:
    for start in range(0, sun_m.shape[1], LANES):
        i = lanes_at(start)
        squared = dot(column(sun_m, i), column(sun_m, i))
        size = 3.0 * GM_SUN_M3_S2 * _ORBIT_M2_S / _C_SQUARED / (squared * sqrt(squared))
        pull = cross((0.0, -math.sin(_OBLIQUITY_RAD), math.cos(_OBLIQUITY_RAD)), column(velocity_m_s, i))
        for axis in range(3):
            acceleration_m_s2[axis, i] += size * pull[axis]
