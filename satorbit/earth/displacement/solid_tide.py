"""The solid Earth's tide at a station, up to 40 cm. IERS Conventions 2010, section 7.1.1, steps 1 and 2.

The permanent part is included, as the ITRF's conventional tide-free coordinates ask.
"""

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import EARTH_RADIUS_M, GM_EARTH_M3_S2, GM_MOON_M3_S2, GM_SUN_M3_S2
from satorbit.core.records.tidal_series import TidalSeries
from satorbit.earth.displacement.sphere import latitude_longitude_rad, local_to_itrf

_H3, _L3 = 0.292, 0.015
# Table 7.2: the imaginary parts of h and l, and the latitude term l⁽¹⁾, in each band.
_DIURNAL_H, _DIURNAL_L, _DIURNAL_L1 = -0.0025, -0.0007, 0.0012
_SEMIDIURNAL_H, _SEMIDIURNAL_L, _SEMIDIURNAL_L1 = -0.0022, -0.0007, 0.0024


def solid_tide_m(
    station_itrf_m: Floats, sun_itrf_m: Floats, moon_itrf_m: Floats, doodson_rad: Floats, step_2: TidalSeries
) -> Floats:
    """ITRF displacements (n, 3), for positions (n, 3) and Doodson's arguments (6, n)."""
    latitude_rad, longitude_rad = latitude_longitude_rad(station_itrf_m)
    displacement_m = np.zeros_like(station_itrf_m)
    local_m = _frequency_dependence_m(latitude_rad, longitude_rad, doodson_rad, step_2)
    for gm_m3_s2, body_m in ((GM_SUN_M3_S2, sun_itrf_m), (GM_MOON_M3_S2, moon_itrf_m)):
        height_m = gm_m3_s2 / GM_EARTH_M3_S2 * EARTH_RADIUS_M**4 / np.linalg.norm(body_m, axis=1) ** 3
        displacement_m += height_m[:, None] * _in_phase(station_itrf_m, body_m)
        local_m += height_m * _small_terms(latitude_rad, longitude_rad, body_m)
    return displacement_m + local_to_itrf(latitude_rad, longitude_rad, *local_m)


def _in_phase(station_m: Floats, body_m: Floats) -> Floats:
    """Degrees 2 and 3: eqs. 7.2, 7.5 and 7.6."""
    up = station_m / np.linalg.norm(station_m, axis=1, keepdims=True)
    distance_m = np.linalg.norm(body_m, axis=1, keepdims=True)
    cos = np.sum(up * body_m, axis=1, keepdims=True) / distance_m
    level = body_m / distance_m - cos * up
    p2 = 1.5 * up[:, 2:] ** 2 - 0.5
    h2, l2 = 0.6078 - 0.0006 * p2, 0.0847 + 0.0002 * p2
    second = h2 * (1.5 * cos**2 - 0.5) * up + 3.0 * l2 * cos * level
    third = _H3 * (2.5 * cos**3 - 1.5 * cos) * up + _L3 * (7.5 * cos**2 - 1.5) * level
    return second + EARTH_RADIUS_M / distance_m * third


def _small_terms(latitude_rad: Floats, longitude_rad: Floats, body_m: Floats) -> Floats:
    """East, north and up, from l⁽¹⁾ (eqs. 7.8 and 7.9) and from the mantle's lag (eqs. 7.10 and 7.11)."""
    declination_rad, body_longitude_rad = latitude_longitude_rad(body_m)
    sin, cos = np.sin(latitude_rad), np.cos(latitude_rad)
    sin_2, cos_2 = 2.0 * sin * cos, cos**2 - sin**2
    turn = np.exp(1j * (longitude_rad - body_longitude_rad))
    once, twice = 1.5 * np.sin(2.0 * declination_rad) * turn, 1.5 * np.cos(declination_rad) ** 2 * turn**2
    east = sin * (_DIURNAL_L1 * cos_2 * once.imag - _DIURNAL_L * once.real)
    east -= cos * (_SEMIDIURNAL_L1 * sin**2 * twice.imag + _SEMIDIURNAL_L * twice.real)
    north = -_DIURNAL_L1 * sin**2 * once.real - _DIURNAL_L * cos_2 * once.imag
    north += 0.5 * sin_2 * (_SEMIDIURNAL_L * twice.imag - _SEMIDIURNAL_L1 * twice.real)
    up = -0.5 * (_DIURNAL_H * sin_2 * once.imag + _SEMIDIURNAL_H * cos**2 * twice.imag)
    return np.array([east, north, up])


def _frequency_dependence_m(
    latitude_rad: Floats, longitude_rad: Floats, doodson_rad: Floats, table: TidalSeries
) -> Floats:
    """East, north and up: eq. 7.12 for the diurnal band and eq. 7.13 for the long periods."""
    radial_ip, radial_op, transverse_ip, transverse_op = table.coefficients.T
    amplitudes_m = np.array([radial_ip + 1j * radial_op, transverse_ip + 1j * transverse_op])
    waves = np.exp(1j * (table.doodson @ doodson_rad))
    diurnal = table.doodson[:, 0] == 1
    radial, transverse = amplitudes_m[:, diurnal] @ waves[diurnal] * np.exp(1j * longitude_rad)
    slow_radial, slow_transverse = (amplitudes_m[:, ~diurnal].conj() @ waves[~diurnal]).real
    sin, sin_2 = np.sin(latitude_rad), np.sin(2.0 * latitude_rad)
    north = np.cos(2.0 * latitude_rad) * transverse.imag + sin_2 * slow_transverse
    return np.array([sin * transverse.real, north, sin_2 * radial.imag + (1.5 * sin**2 - 0.5) * slow_radial])
