"""CODE's empirical model of sunlight on a navigation satellite: ECOM2 (Arnold et al. 2015, J. Geodesy 89, 775).

The axes are D towards the Sun, Y along the solar panels' axis, and B = D × Y. They hold for a satellite that steers
its yaw to keep the panels on the Sun. The angle Δu is the satellite's along its orbit, counted from noon.
"""

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.compiled import kernel
from satorbit.core.constants import ASTRONOMICAL_UNIT_M
from satorbit.core.lanes import LANES, lanes_at, sqrt
from satorbit.forces.arc import Arc
from satorbit.forces.force import Force, Samples
from satorbit.forces.schedule import Schedules
from satorbit.forces.shadow import sunlight


class Ecom(Force):
    """In m/s² at 1 au, on top of `radiation` if the model has that too. The digit is the multiple of Δu."""

    character = "rough"
    shadowed = True
    coefficient_names = ("d0", "y0", "b0", "b1_cos", "b1_sin", "d2_cos", "d2_sin", "d4_cos", "d4_sin")

    def __init__(self, arc: Arc) -> None:
        super().__init__(arc)
        self._schedules = Schedules(arc, self.coefficient_names)

    def add(self, samples: Samples, acceleration_m_s2: Floats) -> None:
        values = self._schedules.at(samples.seconds) * sunlight(samples)
        _add_on_sun_axes(values, samples.sun_m, samples.position_m, samples.velocity_m_s, acceleration_m_s2)

    def per_unit_m_s2(self, coefficient_name: str, samples: Samples) -> Floats:
        values = self._schedules.unit(coefficient_name, samples.seconds) * sunlight(samples)
        acceleration_m_s2 = np.zeros_like(samples.position_m)
        _add_on_sun_axes(values, samples.sun_m, samples.position_m, samples.velocity_m_s, acceleration_m_s2)
        return acceleration_m_s2


@kernel
def _add_on_sun_axes(
    values: Floats, sun_m: Floats, position_m: Floats, velocity_m_s: Floats, acceleration_m_s2: Floats
) -> None:
    for start in range(0, position_m.shape[1], LANES):
        i = lanes_at(start)
        x, y, z = position_m[0, i], position_m[1, i], position_m[2, i]
        vx, vy, vz = velocity_m_s[0, i], velocity_m_s[1, i], velocity_m_s[2, i]
        sx, sy, sz = sun_m[0, i] - x, sun_m[1, i] - y, sun_m[2, i] - z
        distance = sqrt(sx * sx + sy * sy + sz * sz)
        d = sx / distance, sy / distance, sz / distance
        nx, ny, nz = d[1] * z - d[2] * y, d[2] * x - d[0] * z, d[0] * y - d[1] * x
        length = sqrt(nx * nx + ny * ny + nz * nz + 1e-20)
        p = nx / length, ny / length, nz / length
        b = d[1] * p[2] - d[2] * p[1], d[2] * p[0] - d[0] * p[2], d[0] * p[1] - d[1] * p[0]

        # The Sun's direction on the radial and the along-track axis, both times r, gives Δu.
        hx, hy, hz = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
        upward = d[0] * x + d[1] * y + d[2] * z
        behind = (nx * hx + ny * hy + nz * hz) / sqrt(hx * hx + hy * hy + hz * hz)
        in_plane = sqrt(upward * upward + behind * behind + 1e-20)
        cos_1, sin_1 = upward / in_plane, behind / in_plane
        cos_2, sin_2 = cos_1 * cos_1 - sin_1 * sin_1, 2.0 * sin_1 * cos_1
        cos_4, sin_4 = cos_2 * cos_2 - sin_2 * sin_2, 2.0 * sin_2 * cos_2

        on_d = values[0, i] + values[5, i] * cos_2 + values[6, i] * sin_2 + values[7, i] * cos_4 + values[8, i] * sin_4
        on_b = values[2, i] + values[3, i] * cos_1 + values[4, i] * sin_1
        scale = ASTRONOMICAL_UNIT_M**2 / (distance * distance)
        for axis in range(3):
            acceleration_m_s2[axis, i] += scale * (on_d * d[axis] + values[1, i] * p[axis] + on_b * b[axis])
