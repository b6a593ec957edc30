"""The two legs of a laser pulse's flight, in GCRF, where light goes straight. IERS Conventions 2010, chapter 11."""

from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Floats, Integers
from satorbit.core.constants import GM_EARTH_M3_S2, SPEED_OF_LIGHT_M_S
from satorbit.core.records.ranges import FIRE, RECEIVE

_ITERATIONS = 3  # each gains a factor v/c, or 10⁻⁵


@dataclass(frozen=True, eq=False)
class Motion:
    """Position (n, 3), velocity and acceleration at one instant: enough for the fraction of a second around it."""

    position_m: Floats
    velocity_m_s: Floats
    acceleration_m_s2: Floats

    @staticmethod
    def in_orbit(states_gcrf: Floats) -> "Motion":
        position_m = states_gcrf[:, :3]
        gravity_m_s2 = -GM_EARTH_M3_S2 * position_m / np.linalg.norm(position_m, axis=1, keepdims=True) ** 3
        return Motion(position_m, states_gcrf[:, 3:], gravity_m_s2)

    @staticmethod
    def on_ground(position_gcrf_m: Floats, spin_gcrf_rad_s: Floats) -> "Motion":
        velocity_m_s = np.cross(spin_gcrf_rad_s, position_gcrf_m)
        return Motion(position_gcrf_m, velocity_m_s, np.cross(spin_gcrf_rad_s, velocity_m_s))

    def after(self, seconds: Floats) -> Floats:
        t = seconds[:, None]
        return self.position_m + t * (self.velocity_m_s + 0.5 * t * self.acceleration_m_s2)


def two_way_legs_s(
    satellite: Motion, station: Motion, event: Integers | int, event_s: Floats, delay_m: Floats | float = 0.0
) -> tuple[Floats, Floats]:
    """The geometric times up and down, of a pulse whose `event` (FIRE, BOUNCE or RECEIVE) comes at `event_s`.

    Times count from the instant of the two motions, which should be near the bounce. The air lengthens each leg by
    `delay_m`, which moves the bounce but is not counted in the result.
    """
    up_s = down_s = np.abs(event_s)
    delay_s = delay_m / SPEED_OF_LIGHT_M_S
    for _ in range(_ITERATIONS):
        bounce_s = event_s + (event == FIRE) * (up_s + delay_s) - (event == RECEIVE) * (down_s + delay_s)
        target_m = satellite.after(bounce_s)
        up_s = np.linalg.norm(target_m - station.after(bounce_s - up_s), axis=1) / SPEED_OF_LIGHT_M_S
        down_s = np.linalg.norm(target_m - station.after(bounce_s + down_s), axis=1) / SPEED_OF_LIGHT_M_S
    return up_s, down_s


def shapiro_delay_m(satellite_m: Floats, station_m: Floats) -> Floats:
    """One way, from the Earth's mass: 6 to 12 mm for LAGEOS. Eq. 11.17, which in GCRF needs no term for the Sun."""
    radii_m = np.linalg.norm(satellite_m, axis=1) + np.linalg.norm(station_m, axis=1)
    distance_m = np.linalg.norm(satellite_m - station_m, axis=1)
    # An orbit that is still far off can put the Earth's centre on the line of sight.
    ratio = (radii_m + distance_m) / np.maximum(radii_m - distance_m, 1.0)
    return 2.0 * GM_EARTH_M3_S2 / SPEED_OF_LIGHT_M_S**2 * np.log(ratio)
