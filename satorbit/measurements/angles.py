"""Directions as measurements. Residuals are arcs on the sky in arcseconds: eastward and northward, or az and el.

A clock's error moves the object along its own path and nowhere else, so with the error free, a badly timed track
still fixes the orbit across the path (Zeinalov 1982).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Flags, Floats
from satorbit.core.constants import ARCSECOND_RAD, EARTH_ROTATION_RAD_S, GM_EARTH_M3_S2, SPEED_OF_LIGHT_M_S
from satorbit.earth.frames import rotate
from satorbit.measurements.directions import Directions, raised, unit
from satorbit.measurements.measurement import Measurements, Parameter, Residuals
from satorbit.propagation.orbit import Orbit


@dataclass(frozen=True)
class Offset:
    """An error that some sightings share. A clock's is its reading less the true time; an angle's is in arcseconds."""

    parameter: Parameter
    applies: Flags
    axis: int | None = None  # which of the two angles; None for a clock


class AngleMeasurements(Measurements):
    def __init__(self, directions: Directions, offsets: Sequence[Offset] = ()) -> None:
        self.directions = directions
        self.times = directions.times
        self.sigmas = np.repeat(directions.sigma_rad[:, None], 2, axis=1) / ARCSECOND_RAD
        self.groups = np.unique(directions.track, return_inverse=True)[1]
        self.observers = np.unique(directions.site, return_inverse=True)[1]
        self.parameters = tuple(offset.parameter for offset in offsets)
        # (n, 3, p): whether each parameter adds to the first angle, the second, or the time.
        self._shares = np.zeros((len(directions), 3, len(offsets)))
        for column, offset in enumerate(offsets):
            self._shares[offset.applies, 2 if offset.axis is None else offset.axis, column] = 1.0

    def residuals(self, orbit: Orbit, values: Floats) -> Residuals:
        offsets = self._shares @ values
        line_m, rate_m_s = line_of_sight_m(self.directions, orbit.states(self.times), offsets[:, 2])
        residuals_rad, by_position = sky_offsets_rad(self.directions, line_m)
        by_position /= ARCSECOND_RAD
        by_clock = -rotate(by_position, rate_m_s)
        return Residuals(
            residuals_rad / ARCSECOND_RAD - offsets[:, :2],
            np.concatenate([by_position, np.zeros_like(by_position)], axis=2),
            self._shares[:, :2] + by_clock[:, :, None] * self._shares[:, 2:],
        )


def line_of_sight_m(directions: Directions, states: Floats, clock_s: Floats | float = 0.0) -> tuple[Floats, Floats]:
    """From the site to the object, and its rate, given the object's states (..., n, 6) at the times written down.

    A few terms of Taylor's series carry both ends over the light time and the clock's error: to 2 m after 10 s.
    """
    site = directions.site_state
    light_s = np.linalg.norm(states[..., :3] - site[:, :3], axis=-1) / SPEED_OF_LIGHT_M_S * directions.has_light_time
    arrival_s = (light_s * directions.timed_at_object - clock_s)[..., None]
    departure_s = arrival_s - light_s[..., None]

    position_m, velocity_m_s = states[..., :3], states[..., 3:]
    pull_s2 = -GM_EARTH_M3_S2 / np.linalg.norm(position_m, axis=-1, keepdims=True) ** 3
    mean_velocity_m_s = velocity_m_s + 0.5 * departure_s * pull_s2 * (position_m + departure_s * velocity_m_s / 3.0)
    site_velocity_m_s = site[:, 3:] + 0.5 * arrival_s * np.cross([0.0, 0.0, EARTH_ROTATION_RAD_S], site[:, 3:])
    line_m = position_m + departure_s * mean_velocity_m_s - site[:, :3] - arrival_s * site_velocity_m_s
    return line_m, velocity_m_s + departure_s * pull_s2 * position_m - site[:, 3:]


def sky_offsets_rad(directions: Directions, line_m: Floats) -> tuple[Floats, Floats]:
    """Observed less computed, (n, 2), and the computed direction's derivatives by the object's position, (n, 2, 3)."""
    range_m = np.linalg.norm(line_m, axis=1)
    computed = raised(line_m / range_m[:, None], directions.up, -directions.ray_offset_m / range_m)
    east = unit(np.cross(directions.pole, computed))
    tangent = np.stack([east, np.cross(computed, east)], axis=1)
    # The whole arc, not its sine: an orbit that points the opposite way must not look like a good one.
    sine = rotate(tangent, directions.toward)
    length = np.maximum(np.linalg.norm(sine, axis=1), 1e-300)
    arc_rad = np.arctan2(length, np.sum(directions.toward * computed, axis=1))
    return sine * (arc_rad / length)[:, None], tangent / range_m[:, None, None]
