"""The ground's response to polar motion, up to 25 mm. IERS Conventions 2010, section 7.1.4, as updated in 2018."""

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import ARCSECOND_RAD
from satorbit.earth.displacement.sphere import latitude_longitude_rad, local_to_itrf


def pole_tide_m(station_itrf_m: Floats, m1_rad: Floats, m2_rad: Floats) -> Floats:
    """ITRF displacements (n, 3), for the wobble (m₁, m₂) about the secular pole. Eq. 7.26."""
    latitude_rad, longitude_rad = latitude_longitude_rad(station_itrf_m)
    wobble_arcsec = (m1_rad - 1j * m2_rad) * np.exp(1j * longitude_rad) / ARCSECOND_RAD
    east_m = 0.009 * np.sin(latitude_rad) * wobble_arcsec.imag
    north_m = -0.009 * np.cos(2.0 * latitude_rad) * wobble_arcsec.real
    up_m = -0.033 * np.sin(2.0 * latitude_rad) * wobble_arcsec.real
    return local_to_itrf(latitude_rad, longitude_rad, east_m, north_m, up_m)
