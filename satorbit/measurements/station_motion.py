"""Where the telescope was at each range: its coordinates, and what the tides did to them."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Floats, Integers
from satorbit.core.errors import warn
from satorbit.core.records.tidal_series import TidalSeries
from satorbit.core.records.tides import TidalPotential
from satorbit.core.time import Time
from satorbit.earth.displacement.ocean_loading import ocean_loading_m
from satorbit.earth.displacement.pole_tide import pole_tide_m
from satorbit.earth.displacement.solid_tide import solid_tide_m
from satorbit.earth.doodson import doodson_arguments_rad
from satorbit.earth.frames import rotate
from satorbit.earth.gravity_model import secular_pole_rad
from satorbit.earth.orientation import EarthOrientation
from satorbit.earth.stations import Network
from satorbit.sky.solar_system import SolarSystem

_WAVE_BLOCK = 4096  # times at once: there are 400 waves for each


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
    unloaded = []
    for code in np.unique(stations).tolist():
        own = np.flatnonzero(stations == code)
        position_m[own] = world.network.position_itrf_m(code, times[own], "post-seismic" not in without)
        if "ocean-loading" in without:
            continue
        if loading := world.network.loading(code, float(times[own[-1]].mjd()), names[code]):
            for block in np.array_split(own, len(own) // _WAVE_BLOCK + 1):
                waves_rad = doodson_rad[:, block]
                position_m[block] += ocean_loading_m(position_m[block], loading, waves_rad, world.tidal_potential)
        else:
            unloaded.append(code)
    if unloaded:
        warn(
            f"no ocean loading is known for {', '.join(map(str, unloaded))}. That costs about 5 mm inland and up to "
            "3 cm on a coast. `satorbit data add FILE.blq` adds it."
        )
    if "solid-tide" not in without:
        to_itrf = world.earth.daily.at(times).gcrf_to_itrf
        sun_m, moon_m = (rotate(to_itrf, world.sky.position_m(body, times)) for body in ("sun", "moon"))
        position_m += solid_tide_m(position_m, sun_m, moon_m, doodson_rad, world.solid_tide_step_2)
    if "pole-tide" not in without:
        xs_rad, ys_rad = np.vectorize(secular_pole_rad)(2000.0 + times.days_since_j2000 / 365.25)
        position_m += pole_tide_m(position_m, eop.xp_rad - xs_rad, ys_rad - eop.yp_rad)
    return position_m[spread]
