"""Simulated normal points: for the demo, for tests, and for asking what a network could determine."""

from dataclasses import replace

import numpy as np

from satorbit.core.constants import SPEED_OF_LIGHT_M_S
from satorbit.core.records.ranges import FIRE, SIMULATED, PassHeader, Ranges
from satorbit.core.time import Time
from satorbit.earth.refraction import Weather
from satorbit.earth.site import Site
from satorbit.earth.stations import Network
from satorbit.load.ranges import load_range_model
from satorbit.measurements.laser_range import RangeOptions
from satorbit.propagation.orbit import Orbit

_LOWEST_RAD = np.radians(20.0)
_CLEAR_SKY = 0.5  # the share of passes that are tracked
_FEWEST_POINTS = 4


def simulated_ranges(
    orbit: Orbit,
    network: Network,
    start: Time,
    span_s: float,
    centre_of_mass_m: float,
    step_s: float = 120.0,
    noise_m: float = 0.005,
    seed: int = 0,
) -> Ranges:
    """From every station of the network, with white noise and without ocean loading."""
    random = np.random.default_rng(seed)
    times = start.shifted(np.arange(0.0, span_s, step_s))
    satellite_m = orbit.states(times, "itrf")[:, :3]
    passes = []
    for code in network.codes:
        site = Site(network.position_itrf_m(code, start)[0])
        distance_m = np.linalg.norm(satellite_m - site.position_itrf_m, axis=1)
        up = np.flatnonzero((satellite_m - site.position_itrf_m) @ site.up_itrf > distance_m * np.sin(_LOWEST_RAD))
        header, air = PassHeader(code, orbit.identity, SIMULATED), Weather.standard(site.height_m)
        steady = (532e-9, air.pressure_pa, air.temperature_k, air.relative_humidity, step_s, 100.0, 5e-11)
        for rows in np.split(up, np.flatnonzero(np.diff(up) > 1) + 1):
            if len(rows) >= _FEWEST_POINTS and random.random() < _CLEAR_SKY:
                count, flight_time_s = len(rows), 2.0 * distance_m[rows] / SPEED_OF_LIGHT_M_S
                index, event = np.zeros(count, dtype=np.int64), np.full(count, FIRE)
                columns = (np.full(count, value) for value in steady)
                passes.append(Ranges((header,), index, times[rows], event, flight_time_s, *columns))
    ranges = Ranges.join(sorted(passes, key=lambda one: float(one.times.days_since_j2000[0])))
    model = load_range_model(ranges, centre_of_mass_m, RangeOptions(without=frozenset({"ocean-loading"})), network)
    range_m = model.compute(orbit).range_m + random.normal(0.0, noise_m, len(ranges))
    return replace(ranges, flight_time_s=2.0 * range_m / SPEED_OF_LIGHT_M_S)
