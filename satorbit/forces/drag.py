"""The drag on a sphere of air that turns with the Earth. Montenbruck and Gill 2000, eqs. 3.97 and 3.98."""

import functools
import math

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.compiled import kernel
from satorbit.core.constants import DAY_S, EARTH_ROTATION_RAD_S, YEAR_S
from satorbit.core.lanes import LANES, lanes_at, sqrt
from satorbit.core.trigonometry import sincos
from satorbit.core.vectors import column, cross, dot
from satorbit.earth.air import THREE_HOURS_DAYS, Air
from satorbit.earth.space_weather import SpaceWeather
from satorbit.forces.arc import Arc
from satorbit.forces.force import Force, Samples
from satorbit.forces.schedule import Schedule

DEFAULT_CD = 2.2
_FREE_PATH_KG_M2 = 8.1e-8  # the mean free path times the density: US Standard Atmosphere 1976
# The longest span for each spacing of the air's table. Over a longer one, quicker changes of the weather average out.
_STEPS_DAYS = ((100.0 * DAY_S, THREE_HOURS_DAYS), (2.0 * YEAR_S, 1.0), (20.0 * YEAR_S, 9.0), (math.inf, 27.0))


class Drag(Force):
    character = "rough"
    coefficient_names = ("cd",)

    def __init__(self, arc: Arc) -> None:
        super().__init__(arc)
        self.cd = Schedule(arc, "cd", default=DEFAULT_CD)
        step_days = next(step for longest_s, step in _STEPS_DAYS if arc.span_s <= longest_s)
        self.air = air_of(arc.dynamics.space_weather(), step_days)

    def add(self, samples: Samples, acceleration_m_s2: Floats) -> None:
        self._add_scaled(self.cd.at(samples.seconds), samples, acceleration_m_s2)

    def per_unit_m_s2(self, coefficient_name: str, samples: Samples) -> Floats:
        acceleration_m_s2 = np.zeros_like(samples.position_m)
        self._add_scaled(1.0, samples, acceleration_m_s2)
        return acceleration_m_s2

    def corners_s(self, first_s: float, last_s: float) -> Floats:
        days = self.arc.days_since_j2000(np.array([first_s, last_s]))
        return first_s + (self.air.node_days(days.min(), days.max()) - days[0]) * DAY_S

    def density_kg_m3(self, samples: Samples) -> Floats:
        days = self.arc.days_since_j2000(samples.seconds)
        position_m = _under_the_mean_sun(days, samples.rotation_angle_rad, samples.to_itrf, samples.position_m)
        return self.air.density_kg_m3(days, position_m)

    def _add_scaled(self, cd: Floats | float, samples: Samples, acceleration_m_s2: Floats) -> None:
        satellite = self.arc.model.satellite
        felt_kg_m3 = as_free_molecules(self.density_kg_m3(samples), math.sqrt(satellite.area_m2))
        per_m = 0.5 * satellite.area_to_mass_m2_kg * cd * felt_kg_m3
        _add_drag(per_m, samples.to_itrf[2], samples.position_m, samples.velocity_m_s, acceleration_m_s2)


@functools.lru_cache(maxsize=6)
def air_of(weather: SpaceWeather, step_days: float) -> Air:
    """Shared by arcs, so that a fit's iterations and a catalogue's objects fill one table."""
    return Air(weather, step_days)


@kernel
def as_free_molecules(density_kg_m3: Floats, length_m: float) -> Floats:
    """The density that gives the true drag with a free-molecular Cd.

    Below about 140 km the molecules' free path nears the body's size, a shock forms, and a sphere's Cd falls from 2.2
    to 0.92. The bridge in the Knudsen number is that of Wilmoth, Mitcheltree and Moss 1999.
    """
    felt_kg_m3, continuum = density_kg_m3.copy(), 0.92 / DEFAULT_CD
    for i in range(len(felt_kg_m3)):
        knudsen = _FREE_PATH_KG_M2 / (density_kg_m3[i] * length_m)
        if knudsen < 10.0:
            bridge = math.sin(math.pi * max(3.0 + math.log10(knudsen), 0.0) / 8.0) ** 2
            felt_kg_m3[i] *= continuum + (1.0 - continuum) * bridge
    return felt_kg_m3


@kernel
def _under_the_mean_sun(days: Floats, rotation_angle_rad: Floats, to_itrf: Floats, position_m: Floats) -> Floats:
    """Positions on the axes of `Air`. The rotation angle less its slow part (IERS 2010, eq. 5.15) is the hour."""
    turned_m = np.empty(position_m.shape)
    for start in range(0, len(days), LANES):
        i = lanes_at(start)
        sine, cosine = sincos(rotation_angle_rad[i] - math.tau * (0.2790572732640 + 0.00273781191135448 * days[i]))
        r = column(position_m, i)
        x, y = dot(column(to_itrf[0], i), r), dot(column(to_itrf[1], i), r)
        turned_m[0, i], turned_m[1, i] = cosine * x - sine * y, sine * x + cosine * y
        turned_m[2, i] = dot(column(to_itrf[2], i), r)
    return turned_m


@kernel
def _add_drag(per_m: Floats, pole: Floats, position_m: Floats, velocity_m_s: Floats, acceleration_m_s2: Floats) -> None:
    for start in range(0, len(per_m), LANES):
        i = lanes_at(start)
        east, v, w = cross(column(pole, i), column(position_m, i)), column(velocity_m_s, i), EARTH_ROTATION_RAD_S
        wind = w * east[0] - v[0], w * east[1] - v[1], w * east[2] - v[2]
        size = per_m[i] * sqrt(dot(wind, wind))
        for axis in range(3):
            acceleration_m_s2[axis, i] += size * wind[axis]
