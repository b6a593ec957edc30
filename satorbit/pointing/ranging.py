"""What a laser station needs for each shot: the time of flight, the range gate, and how far ahead to aim."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import EARTH_ROTATION_RAD_S, SPEED_OF_LIGHT_M_S
from satorbit.core.records.ranges import FIRE
from satorbit.earth import troposphere
from satorbit.earth.refraction import Weather
from satorbit.measurements.light_time import Motion, shapiro_delay_m, two_way_legs_s
from satorbit.measurements.station_motion import Surroundings, telescopes_itrf_m
from satorbit.pointing.directions import dot, unit
from satorbit.pointing.smooth import evaluate_densely
from satorbit.pointing.view import View

_TIDE_STEP_S = 900.0
_LOWEST_RAD = np.radians(2.0)  # the mapping function holds down to 3°


@dataclass(frozen=True)
class Laser:
    """`station` is a code in `world.network`; `without` names station motions to leave out."""

    station: int
    world: Surroundings
    weather: Weather
    without: frozenset[str] = frozenset()


def flight_time_s(view: View, laser: Laser, centre_of_mass_m: float) -> Floats:
    """Up and down, of a pulse fired at the view's times: the model that fits use, without the station's own delay."""
    if len(view) == 0:
        return np.empty(0)

    def telescope_m(seconds: Floats) -> Floats:
        codes, times = np.full(len(seconds), laser.station), view.backdrop.start.shifted(seconds)
        return telescopes_itrf_m(codes, times, {laser.station: ""}, laser.world, laser.without).T

    site, spin_rad_s = view.observer.site, np.array([0.0, 0.0, EARTH_ROTATION_RAD_S])
    station = Motion.on_ground(evaluate_densely(telescope_m, view.seconds, _TIDE_STEP_S, 0.01).T, spin_rad_s)
    satellite = Motion.in_orbit(view.inertial_states)
    elevation_rad = np.arcsin(np.clip(site.up_itrf @ unit(view.ahead.vector), np.sin(_LOWEST_RAD), 1.0))

    air, place = laser.weather, np.array([site.latitude_rad, site.height_m])
    pressure_pa, temperature_k, humidity = np.array([air.pressure_pa, air.temperature_k, air.relative_humidity])
    vapour_pa = troposphere.vapour_pressure_pa(pressure_pa, temperature_k, humidity)
    zenith_m = troposphere.mendes_pavlis_zenith_m(
        place[0], place[1], pressure_pa, vapour_pa, np.array(air.wavelength_m)
    )
    extra_m = zenith_m * troposphere.fcula_mapping(place[0], place[1], temperature_k, elevation_rad) - centre_of_mass_m
    extra_m += shapiro_delay_m(satellite.position_m, station.position_m)
    up_s, down_s = two_way_legs_s(satellite, station, FIRE, np.zeros(len(view)), extra_m)
    return up_s + down_s + 2.0 * extra_m / SPEED_OF_LIGHT_M_S


def point_ahead_rad(view: View) -> tuple[Floats, Floats]:
    """From where the satellite is seen to where the beam goes: on the sky, towards greater azimuth and elevation."""
    across, up = view.horizontal.tangents
    beam = unit(view.seen(view.ahead).vector)
    return np.arcsin(dot(beam, across)), np.arcsin(dot(beam, up))


def gate_half_width_s(view: View, width_s: float, late_s: float = 0.0, sigma_range_m: Floats | float = 0.0) -> Floats:
    """Half the least width, widened for a satellite that may be `late_s` late or early, and by three sigmas."""
    return width_s / 2.0 + 2.0 * (np.abs(view.range_rate_m_s * late_s) + 3.0 * sigma_range_m) / SPEED_OF_LIGHT_M_S
