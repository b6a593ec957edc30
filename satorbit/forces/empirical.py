"""Accelerations with no stated cause: constant or once a revolution, on the orbit's own axes."""

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.compiled import kernel
from satorbit.core.lanes import LANES, if_positive, lanes_at, sqrt
from satorbit.forces.arc import Arc
from satorbit.forces.force import Force, Samples
from satorbit.forces.schedule import Schedules


class Empirical(Force):
    """In m/s². `_cos` and `_sin` are of the argument of latitude; on the equator, of the right ascension."""

    character = "rough"
    coefficient_names = tuple(axis + kind for axis in ("radial", "along", "cross") for kind in ("", "_cos", "_sin"))

    def __init__(self, arc: Arc) -> None:
        super().__init__(arc)
        self._schedules = Schedules(arc, self.coefficient_names)

    def add(self, samples: Samples, acceleration_m_s2: Floats) -> None:
        values = self._schedules.at(samples.seconds)
        _add_on_orbit_axes(values, samples.position_m, samples.velocity_m_s, acceleration_m_s2)

    def per_unit_m_s2(self, coefficient_name: str, samples: Samples) -> Floats:
        values = self._schedules.unit(coefficient_name, samples.seconds)
        acceleration_m_s2 = np.zeros_like(samples.position_m)
        _add_on_orbit_axes(values, samples.position_m, samples.velocity_m_s, acceleration_m_s2)
        return acceleration_m_s2


@kernel
def _add_on_orbit_axes(values: Floats, position_m: Floats, velocity_m_s: Floats, acceleration_m_s2: Floats) -> None:
    for start in range(0, position_m.shape[1], LANES):
        i = lanes_at(start)
        x, y, z = position_m[0, i], position_m[1, i], position_m[2, i]
        vx, vy, vz = velocity_m_s[0, i], velocity_m_s[1, i], velocity_m_s[2, i]
        hx, hy, hz = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
        r, h = sqrt(x * x + y * y + z * z), sqrt(hx * hx + hy * hy + hz * hz)
        radial, cross = (x / r, y / r, z / r), (hx / h, hy / h, hz / h)
        along = (hy * z - hz * y) / (h * r), (hz * x - hx * z) / (h * r), (hx * y - hy * x) / (h * r)
        sin_i = sqrt(radial[2] * radial[2] + along[2] * along[2])
        cos_u = if_positive(sin_i - 1e-9, along[2] / sin_i, radial[0])
        sin_u = if_positive(sin_i - 1e-9, radial[2] / sin_i, radial[1])
        for row, unit in enumerate((radial, along, cross)):
            size = values[3 * row, i] + values[3 * row + 1, i] * cos_u + values[3 * row + 2, i] * sin_u
            for axis in range(3):
                acceleration_m_s2[axis, i] += size * unit[axis]
