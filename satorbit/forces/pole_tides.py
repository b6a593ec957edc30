"""The pull of the bulge that polar motion raises in the solid Earth and the ocean. IERS Conventions 2010, 6.4 and 6.5.

Of the ocean's part this is degree 2, which holds nine tenths of its variance.
"""

import functools
import math

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.compiled import kernel
from satorbit.core.lanes import LANES, lanes_at, sqrt
from satorbit.core.time import Time
from satorbit.earth.gravity_model import secular_pole_rad
from satorbit.earth.orientation import EarthOrientation
from satorbit.earth.tides import pole_tide_c21_s21
from satorbit.forces.force import Force, Samples
from satorbit.forces.slow import SlowTable


class PoleTides(Force):
    character = "turning"
    order = 1

    def add(self, samples: Samples, acceleration_m_s2: Floats) -> None:
        field = self.arc.dynamics.gravity
        stokes = _stokes_table(self.arc.dynamics.earth).at(self.arc.days_since_j2000(samples.seconds))
        strength = math.sqrt(15.0) * field.gm_m3_s2 * field.radius_m**2
        _add_tilted_bulge(strength, stokes, samples.position_m, samples.to_itrf, acceleration_m_s2)


@functools.lru_cache(maxsize=4)
def _stokes_table(earth: EarthOrientation) -> SlowTable:
    def c21_s21(times: Time) -> Floats:
        table, mjd = earth.table, times.mjd()
        mean_x_rad, mean_y_rad = secular_pole_rad(2000.0 + (table.mjd_utc - 51_544.5) / 365.25)
        # Outside the table the wobble is unknown, and it averages to nothing: it fades in about half a Chandler period.
        known = np.exp(-np.abs(mjd - np.clip(mjd, table.mjd_utc[0], table.mjd_utc[-1])) / 200.0)
        m1_rad = known * np.interp(mjd, table.mjd_utc, table.xp_rad - mean_x_rad)
        m2_rad = known * np.interp(mjd, table.mjd_utc, mean_y_rad - table.yp_rad)
        return np.array(pole_tide_c21_s21(m1_rad, m2_rad))

    return SlowTable(c21_s21, piece_days=32.0, terms=8, pieces_a_block=16)


@kernel
def _add_tilted_bulge(strength: float, stokes: Floats, position_m: Floats, to_itrf: Floats, out_m_s2: Floats) -> None:
    """The gradient of strength · z (C21 x + S21 y) / r⁵."""
    for start in range(0, position_m.shape[1], LANES):
        i = lanes_at(start)
        z, tilt, squared = 0.0, 0.0, 0.0
        for axis in range(3):
            z += to_itrf[2, axis, i] * position_m[axis, i]
            tilt += (stokes[0, i] * to_itrf[0, axis, i] + stokes[1, i] * to_itrf[1, axis, i]) * position_m[axis, i]
            squared += position_m[axis, i] * position_m[axis, i]
        size = strength / (squared * squared * sqrt(squared))
        for axis in range(3):
            towards_tilt = stokes[0, i] * to_itrf[0, axis, i] + stokes[1, i] * to_itrf[1, axis, i]
            radial = 5.0 * z * tilt / squared * position_m[axis, i]
            out_m_s2[axis, i] += size * (tilt * to_itrf[2, axis, i] + z * towards_tilt - radial)
