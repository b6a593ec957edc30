"""The pressure of direct sunlight on a sphere. Montenbruck and Gill 2000, eq. 3.75."""

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.compiled import kernel
from satorbit.core.constants import ASTRONOMICAL_UNIT_M, SPEED_OF_LIGHT_M_S
from satorbit.core.lanes import LANES, lanes_at, sqrt
from satorbit.forces.arc import Arc
from satorbit.forces.force import Force, Samples
from satorbit.forces.schedule import Schedule
from satorbit.forces.shadow import sunlight

SOLAR_IRRADIANCE_W_M2 = 1361.0  # at 1 au: IAU 2015 resolution B3


def push_at_1_au_m_s2(arc: Arc) -> float:
    """Of full sunlight on the satellite, for a Cr of 1."""
    return SOLAR_IRRADIANCE_W_M2 / SPEED_OF_LIGHT_M_S * arc.model.satellite.area_to_mass_m2_kg


class Radiation(Force):
    character = "rough"
    shadowed = True
    coefficient_names = ("cr",)

    def __init__(self, arc: Arc) -> None:
        super().__init__(arc)
        self.cr = Schedule(arc, "cr", default=1.0)
        self._at_1_au_m_s2 = push_at_1_au_m_s2(arc)

    def add(self, samples: Samples, acceleration_m_s2: Floats) -> None:
        self.add_scaled(self.cr.at(samples.seconds) * sunlight(samples), samples, acceleration_m_s2)

    def per_unit_m_s2(self, coefficient_name: str, samples: Samples) -> Floats:
        acceleration_m_s2 = np.zeros_like(samples.position_m)
        self.add_scaled(sunlight(samples), samples, acceleration_m_s2)
        return acceleration_m_s2

    def add_scaled(self, scale: Floats, samples: Samples, acceleration_m_s2: Floats) -> None:
        """`scale` is Cr times the visible fraction of the Sun."""
        _add_push(self._at_1_au_m_s2 * scale, samples.sun_m, samples.position_m, acceleration_m_s2)


@kernel
def _add_push(at_1_au_m_s2: Floats, sun_m: Floats, position_m: Floats, acceleration_m_s2: Floats) -> None:
    for start in range(0, position_m.shape[1], LANES):
        i = lanes_at(start)
        away = position_m[0, i] - sun_m[0, i], position_m[1, i] - sun_m[1, i], position_m[2, i] - sun_m[2, i]
        squared = away[0] * away[0] + away[1] * away[1] + away[2] * away[2]
        size = at_1_au_m_s2[i] * ASTRONOMICAL_UNIT_M**2 / (squared * sqrt(squared))
        for axis in range(3):
            acceleration_m_s2[axis, i] += size * away[axis]
