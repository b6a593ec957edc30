"""Everything that an observer sees of a satellite at n instants, computed when first asked for.

Vectors are (3, n), on the axes that the Earth has at each instant, held still while the light travels. In that time,
0.13 s from GEO, a second-order Taylor series with central gravity follows the satellite to under a millimetre.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from satorbit.core.arrays import Flags, Floats
from satorbit.core.constants import EARTH_ROTATION_RAD_S, GM_EARTH_M3_S2, SPEED_OF_LIGHT_M_S
from satorbit.core.time import Time
from satorbit.earth.refraction import Weather, parallactic_refraction_rad, refraction_rad
from satorbit.pointing import light
from satorbit.pointing.backdrop import Backdrop
from satorbit.pointing.directions import Direction, dot, from_angles, length, separation_rad, unit
from satorbit.pointing.observer import Observer


@dataclass(frozen=True, eq=False)
class View:
    observer: Observer
    backdrop: Backdrop
    seconds: Floats  # since the backdrop's start
    state_itrf: Floats  # (6, n), the velocity relative to the turning Earth

    def __len__(self) -> int:
        return len(self.seconds)

    def __getitem__(self, rows: Any) -> View:
        return View(self.observer, self.backdrop, self.seconds[rows], self.state_itrf[:, rows])

    @property
    def times(self) -> Time:
        return self.backdrop.start.shifted(self.seconds)

    def turned(self, angle_rad: float) -> View:
        """The same with the orbit's plane turned eastwards about the Earth's axis."""
        cos, sin = np.cos(angle_rad), np.sin(angle_rad)
        turn = np.kron(np.eye(2), [[cos, -sin, 0.0], [sin, cos, 0.0], [0.0, 0.0, 1.0]])
        return View(self.observer, self.backdrop, self.seconds, turn @ self.state_itrf)

    @property
    def inertial_states(self) -> Floats:
        """(n, 6), with the velocity that the satellite has in space."""
        return np.vstack([self.state_itrf[:3], self.state_itrf[3:] + _turning(self.state_itrf[:3])]).T

    # The line of sight.

    @cached_property
    def geometric(self) -> Direction:
        """From the site to the satellite at one instant. The rate is inertial."""
        offset_m = self.state_itrf[:3] - self._site_m
        return Direction(offset_m, self.state_itrf[3:] + _turning(offset_m))

    @cached_property
    def retarded(self) -> Direction:
        """From the site to where the satellite was when the light left it, in GCRF. The rate is inertial."""
        if self.observer.geometric:
            return self.geometric
        position_m, now = self.state_itrf[:3], self.geometric
        velocity_m_s = now.rate + self._site_m_s
        gravity_m_s2 = position_m * (-GM_EARTH_M3_S2 / length(position_m) ** 3)
        offset_m = now.vector
        for _ in range(2):  # each round gains a factor v/c
            delay_s = length(offset_m) / SPEED_OF_LIGHT_M_S
            offset_m = now.vector - delay_s * (velocity_m_s - 0.5 * delay_s * gravity_m_s2)
        velocity_m_s -= delay_s * gravity_m_s2
        towards = unit(offset_m)
        delay_rate = dot(towards, velocity_m_s - self._site_m_s) / (SPEED_OF_LIGHT_M_S + dot(towards, velocity_m_s))
        return Direction(offset_m, velocity_m_s * (1.0 - delay_rate) - self._site_m_s)

    @cached_property
    def apparent(self) -> Direction:
        """The same for the moving telescope, which adds up to 0.3″ of diurnal aberration."""
        if self.observer.geometric:
            return self.geometric
        drift = self._site_m_s / SPEED_OF_LIGHT_M_S
        swing_m_s = self.range_rate_m_s * drift + self.range_m * _turning(drift)
        return Direction(self.retarded.vector + self.range_m * drift, self.retarded.rate + swing_m_s)

    @property
    def ahead(self) -> Direction:
        """Where a pulse must be sent now to meet the satellite. The rate is that of `geometric`."""
        now = self.geometric
        return Direction(now.vector + now.rate * length(now.vector) / SPEED_OF_LIGHT_M_S, now.rate)

    @cached_property
    def range_m(self) -> Floats:
        return length(self.retarded.vector)

    @cached_property
    def range_rate_m_s(self) -> Floats:
        return dot(self.retarded.vector, self.retarded.rate) / self.range_m

    def doppler_hz(self, frequency_hz: float) -> Floats:
        """Received less sent, for the satellite's signal. The clocks' own rates, under 1e-9, are left out."""
        return -frequency_hz * self.range_rate_m_s / SPEED_OF_LIGHT_M_S

    # Angles.

    @cached_property
    def horizontal(self) -> Direction:
        """On north, east and up, so with azimuth for its longitude; refracted if the observer has weather."""
        return self.seen(self.apparent)

    def seen(self, inertial: Direction) -> Direction:
        """Any line of sight as `horizontal` gives it."""
        fixed = Direction(inertial.vector, inertial.rate - _turning(inertial.vector))
        airless = Direction(self._to_local @ fixed.vector, self._to_local @ fixed.rate)
        return airless if self.observer.weather is None else _refracted(airless, self.observer.weather)

    @property
    def azimuth_rad(self) -> Floats:
        return self.horizontal.longitude_rad

    @cached_property
    def elevation_rad(self) -> Floats:
        return self.horizontal.latitude_rad

    @cached_property
    def icrs(self) -> Direction:
        """Right ascension and declination on ICRS axes, with neither aberration nor refraction."""
        return self.retarded.on_axes(self.backdrop.rotation_from_itrf("gcrf", self.seconds))

    @cached_property
    def of_date(self) -> Direction:
        """The apparent place on the true equator and equinox of date, without refraction."""
        return self.apparent.on_axes(self.backdrop.rotation_from_itrf("tod", self.seconds))

    @cached_property
    def among_stars(self) -> Direction:
        """The catalogue place of a star that would appear just behind the satellite: what a solved image gives."""
        towards = unit(self.retarded.vector)
        if self.observer.weather is not None:
            airless = self.retarded.on_axes(self._to_local)
            lower_rad = parallactic_refraction_rad(airless.latitude_rad, self.observer.weather, self.range_m)
            towards = towards - lower_rad * (self._to_local.T @ airless.tangents[1])
        towards = towards - self.backdrop.earth_velocity_itrf_m_s(self.seconds) / SPEED_OF_LIGHT_M_S
        place = Direction(self.range_m * towards, self.retarded.rate)
        return place.on_axes(self.backdrop.rotation_from_itrf("gcrf", self.seconds))

    # Sun and Moon.

    @cached_property
    def _sun_m(self) -> Floats:
        return self.backdrop.body_itrf_m("sun", self.seconds)

    @cached_property
    def sun_above_limb_rad(self) -> Floats:
        return light.sun_above_limb_rad(self.state_itrf[:3], self._sun_m)

    @property
    def sunlit(self) -> Flags:
        return self.sun_above_limb_rad > 0.0

    @property
    def sunlight_fraction(self) -> Floats:
        return light.sunlight_fraction(self.state_itrf[:3], self._sun_m)

    @property
    def phase_rad(self) -> Floats:
        """Between the Sun and the site, seen from the satellite: zero when it is full."""
        return separation_rad(self._sun_m - self.state_itrf[:3], -self.retarded.vector)

    @property
    def dimming_magnitudes(self) -> Floats:
        return light.dimming_magnitudes(self.range_m, self.phase_rad, self.elevation_rad, self.sunlight_fraction)

    def body(self, name: str) -> Direction:
        """Where the Sun or the Moon stands, on north, east and up, without refraction."""
        position_m = self._sun_m if name == "sun" else self.backdrop.body_itrf_m(name, self.seconds)
        offset_m = position_m - self._site_m
        return Direction(self._to_local @ offset_m, self._to_local @ -_turning(offset_m))

    def distance_from_rad(self, name: str) -> Floats:
        return separation_rad(self._to_local @ self.apparent.vector, self.body(name).vector)

    @property
    def _site_m(self) -> Floats:
        return self.observer.site.position_itrf_m[:, None]

    @property
    def _site_m_s(self) -> Floats:
        return _turning(self._site_m)

    @property
    def _to_local(self) -> Floats:
        return self.observer.site.itrf_to_local[[1, 0, 2]]


def _turning(vector: Floats) -> Floats:
    """ω × vector."""
    return EARTH_ROTATION_RAD_S * np.array([-vector[1], vector[0], np.zeros_like(vector[2])])


def _refracted(airless: Direction, weather: Weather) -> Direction:
    def lifted(vector: Floats) -> Floats:
        place, range_m = Direction(vector, airless.rate), length(vector)
        elevation_rad = place.latitude_rad + refraction_rad(place.latitude_rad, weather, range_m)
        return range_m * from_angles(place.signed_longitude_rad, elevation_rad)

    step_s = 0.01
    earlier, later = lifted(airless.vector - step_s * airless.rate), lifted(airless.vector + step_s * airless.rate)
    return Direction(0.5 * (earlier + later), (later - earlier) / (2.0 * step_s))
