"""The ground's response to the weight of the ocean tide, up to 10 cm. IERS Conventions 2010, section 7.1.2.

A BLQ entry gives eleven waves. Their ratio to the tidal potential, the admittance, changes slowly with frequency, so
interpolating it within each band gives all the other waves, the nodal modulation among them.
"""

import numpy as np

from satorbit.core.arrays import Complexes, Floats
from satorbit.core.records.stations import GeocentreTides, OceanLoading
from satorbit.core.records.tides import TidalPotential
from satorbit.earth.displacement.sphere import latitude_longitude_rad, local_to_itrf
from satorbit.earth.doodson import DOODSON_RATES_RAD_S, doodson_multipliers

# M2 S2 N2 K2 K1 O1 P1 Q1 Mf Mm Ssa
_WAVES = doodson_multipliers("255555 273555 245655 275555 165555 145555 163555 135655 075555 065455 057555".split())  # noqa: SIM905
_BAND_PHASES = np.array([-1.0, 1j, 1.0])  # the π, π/2 and 0 of table 6.6, for waves of positive height


def ocean_loading_m(
    station_itrf_m: Floats, loading: OceanLoading, doodson_rad: Floats, potential: TidalPotential
) -> Floats:
    """ITRF displacements (n, 3) of one station."""
    up, west, south = summed_waves_m(loading, doodson_rad, potential)
    return local_to_itrf(*latitude_longitude_rad(station_itrf_m), -west, -south, up)


def summed_waves_m(loading: OceanLoading | GeocentreTides, doodson_rad: Floats, potential: TidalPotential) -> Floats:
    """The three rows' components (3, n), for Doodson's arguments (6, n)."""
    return (_amplitudes_m(loading, potential) @ np.exp(1j * (potential.multipliers @ doodson_rad))).real


def _amplitudes_m(loading: OceanLoading | GeocentreTides, potential: TidalPotential) -> Complexes:
    heights_m, bands = potential.amplitude_m, potential.multipliers[:, 0]
    rates_rad_s = potential.multipliers @ DOODSON_RATES_RAD_S
    given = np.all(potential.multipliers == _WAVES[:, None], axis=2).argmax(axis=1)
    given_admittance = loading.amplitude_m * np.exp(-1j * loading.phase_rad) / np.abs(heights_m[given])
    rising = np.argsort(rates_rad_s[given])
    admittance = np.zeros((3, len(bands)), dtype=complex)
    for band in range(3):
        nodes = rising[bands[given[rising]] == band]
        for row, known in zip(admittance, given_admittance, strict=True):
            row[bands == band] = np.interp(rates_rad_s[bands == band], rates_rad_s[given[nodes]], known[nodes])
    # The permanent tide moves no water.
    return admittance * heights_m * _BAND_PHASES[bands] * (rates_rad_s != 0.0)
