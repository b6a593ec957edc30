"""Where the telescope was at each range: its coordinates, and what the tides did to them."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Floats, Integers
from satorbit.core.errors import warn
from satorbit.core.records.stations import OceanLoading
from satorbit.core.records.tidal_series import TidalSeries
from satorbit.core.records.tides import TidalPotential
from satorbit.core.time import Time
from satorbit.earth.displacement.ocean_loading import ocean_loading_m, summed_waves_m
from satorbit.earth.displacement.pole_tide import pole_tide_m
from satorbit.earth.displacement.solid_tide import solid_tide_m
from satorbit.earth.doodson import doodson_arguments_rad
from satorbit.earth.frames import rotate
from satorbit.earth.gravity_model import secular_pole_rad
from satorbit.earth.orientation import EarthOrientation
from satorbit.earth.stations import Network
from satorbit.sky.solar_system import SolarSystem

_WAVE_BLOCK = 4096  # times at once: there are 400 waves for each
NEIGHBOUR_M = 200e3  # sites this close differ in loading by about a fifth


@dataclass(frozen=True)
class Surroundings:
    """The tables that ranges are reduced with."""

    network: Network
    earth: EarthOrientation
    sky: SolarSystem
    tidal_potential: TidalPotential
    solid_tide_step_2: TidalSeries


def telescopes_itrf_m(
    stations: Integers, times: Time, names: dict[int, str], world: Surroundings, without: Collection[str]
) -> Floats:
    """Positions (n, 3). `names` are the stations' short names, which a loading file may go by."""
    # The ground moves less than 0.05 mm in a second, so kilohertz ranges share one position a second.
    seconds = np.floor(times.seconds_since(times[0])).astype(np.int64)
    _, firsts, spread = np.unique(seconds * 10_000 + stations, return_index=True, return_inverse=True)
    stations, times = stations[firsts], times[firsts]

    eop = world.earth.values(times)
    doodson_rad = doodson_arguments_rad(times, eop.ut1_minus_tt_s)
    position_m = np.empty((len(times), 3))
    loadings = {} if "ocean-loading" in without else _loadings(stations, times, names, world.network)
    geocentre = None if "tidal-geocentre" in without else world.network.geocentre
    for code in np.unique(stations).tolist():
        own, loading = np.flatnonzero(stations == code), loadings.get(code)
        position_m[own] = world.network.position_itrf_m(code, times[own], "post-seismic" not in without)
        for block in np.array_split(own, len(own) // _WAVE_BLOCK + 1):
            waves = (doodson_rad[:, block], world.tidal_potential)
            if loading:
                position_m[block] += ocean_loading_m(position_m[block], loading, *waves)
            # Orbits are about the centre of mass of the whole Earth, oceans included: eq. 7.17.
            if geocentre and not (loading and loading.with_geocentre):
                position_m[block] += summed_waves_m(geocentre, *waves).T
    if "solid-tide" not in without:
        to_itrf = world.earth.daily.at(times).gcrf_to_itrf
        sun_m, moon_m = (rotate(to_itrf, world.sky.position_m(body, times)) for body in ("sun", "moon"))
        position_m += solid_tide_m(position_m, sun_m, moon_m, doodson_rad, world.solid_tide_step_2)
    if "pole-tide" not in without:
        xs_rad, ys_rad = secular_pole_rad(2000.0 + times.days_since_j2000 / 365.25)
        position_m += pole_tide_m(position_m, eop.xp_rad - xs_rad, ys_rad - eop.yp_rad)
    return position_m[spread]


def _loadings(stations: Integers, times: Time, names: dict[int, str], network: Network) -> dict[int, OceanLoading]:
    """Each station's own entry, or else a neighbour's, with a warning."""
    found, lacking = {}, []
    for code, mjd in sorted(dict(zip(stations.tolist(), times.mjd().tolist(), strict=True)).items()):
        own = network.loading(code, mjd, names[code])
        if loading := own or network.loading(code, mjd, names[code], NEIGHBOUR_M):
            found[code] = loading
        if not own:
            lacking.append(f"{code} (a neighbour's stands in)" if loading else str(code))
    if lacking:
        warn(
            f"no ocean loading is known for {', '.join(lacking)}. That costs about 5 mm inland and up to 3 cm on a "
            "coast. `satorbit data add FILE.blq` adds it."
        )
    return found
