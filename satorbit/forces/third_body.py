"""The Sun, the Moon and the planets as point masses."""

import functools
import warnings
from dataclasses import replace

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.compiled import kernel
from satorbit.core.constants import GM_MOON_M3_S2, GM_SUN_M3_S2
from satorbit.core.lanes import LANES, lanes_at, sqrt
from satorbit.core.time import Time
from satorbit.forces.arc import Arc
from satorbit.forces.force import Force, Samples
from satorbit.forces.harmonics import Harmonics
from satorbit.forces.slow import SlowTable
from satorbit.sky.solar_system import SolarSystem

# The Sun's mass over each planet's with its moons: DE421 (Folkner, Williams and Boggs 2009).
_MASS_RATIOS = {"mercury": 6023597.4, "venus": 408523.719, "mars": 3098703.59, "jupiter": 1047.3486, "saturn": 3497.902}


class Sun(Force):
    character = "still"

    def add(self, samples: Samples, acceleration_m_s2: Floats) -> None:
        add_tidal_pull(GM_SUN_M3_S2, samples.sun_m, samples.position_m, acceleration_m_s2)


class Moon(Force):
    character = "still"

    def add(self, samples: Samples, acceleration_m_s2: Floats) -> None:
        add_tidal_pull(GM_MOON_M3_S2, samples.moon_m, samples.position_m, acceleration_m_s2)


class Planets(Force):
    character = "still"

    def add(self, samples: Samples, acceleration_m_s2: Floats) -> None:
        planets_m = planet_table(self.arc.dynamics.sky).at(self.arc.days_since_j2000(samples.seconds))
        for index, ratio in enumerate(_MASS_RATIOS.values()):
            add_tidal_pull(
                GM_SUN_M3_S2 / ratio, planets_m[3 * index : 3 * index + 3], samples.position_m, acceleration_m_s2
            )


class IndirectJ2(Force):
    """The Moon pulls on the Earth's bulge too, and the frame goes with the Earth. Thesis, section 2.6.5."""

    character = "still"

    def __init__(self, arc: Arc) -> None:
        super().__init__(arc)
        self._harmonics, c = Harmonics.of(2, 0), np.zeros((3, 3))
        c[2, 0] = arc.dynamics.gravity.c[2, 0]
        self._weights = self._harmonics.weights(c, 0.0 * c)

    def add(self, samples: Samples, acceleration_m_s2: Floats) -> None:
        # The Earth's acceleration is the reaction to the bulge's pull on the Moon, and the satellite's is its opposite.
        at_the_moon, radius_m = replace(samples, position_m=samples.moon_m), self.arc.dynamics.gravity.radius_m
        self._harmonics.add(self._weights, GM_MOON_M3_S2, radius_m, at_the_moon, acceleration_m_s2)


@functools.lru_cache(maxsize=4)
def planet_table(sky: SolarSystem) -> SlowTable:
    def positions_m(times: Time) -> Floats:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # A block may reach past the kernel's end where the orbit does not.
            return np.vstack([sky.position_m(planet, times).T for planet in _MASS_RATIOS])

    return SlowTable(positions_m, piece_days=32.0, terms=8, pieces_a_block=16)


@kernel
def add_tidal_pull(gm_m3_s2: float, body_m: Floats, position_m: Floats, acceleration_m_s2: Floats) -> None:
    """The body's pull on the satellite less its pull on the Earth, without cancellation: Battin 1999, eq. 8.61."""
    for start in range(0, position_m.shape[1], LANES):
        i = lanes_at(start)
        body_squared, excess = 0.0, 0.0
        for axis in range(3):
            body_squared += body_m[axis, i] * body_m[axis, i]
            excess += position_m[axis, i] * (position_m[axis, i] - 2.0 * body_m[axis, i])
        q = excess / body_squared
        distance_squared = body_squared + excess
        distance_cubed = distance_squared * sqrt(distance_squared)
        f = q * (3.0 + q * (3.0 + q)) / (1.0 + (1.0 + q) * sqrt(1.0 + q))
        size = gm_m3_s2 / distance_cubed
        for axis in range(3):
            acceleration_m_s2[axis, i] -= size * (position_m[axis, i] + f * body_m[axis, i])
