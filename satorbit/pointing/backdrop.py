"""What every satellite is seen against: the Sun, the Moon and the turning sky, on the Earth's own axes."""

from __future__ import annotations

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.records.orbits import Frame
from satorbit.core.time import Time
from satorbit.earth.frames import rotate, rotation_from_gcrf
from satorbit.earth.orientation import EarthOrientation
from satorbit.pointing.smooth import Function, Interpolant, nodes_s
from satorbit.sky.solar_system import SolarSystem

_STEP_S = 900.0  # the daily turn interpolates to 1e-12 rad


class Backdrop:
    """Times are seconds since `start`, up to `span_s`. It is tabulated if `lookups` outnumber the nodes."""

    def __init__(
        self, start: Time, span_s: float, earth: EarthOrientation, sky: SolarSystem, lookups: float = np.inf
    ) -> None:
        self.start = start
        self._earth, self._sky = earth, sky
        self._nodes = nodes_s(0.0, span_s, _STEP_S) if 0.0 < span_s < _STEP_S * lookups else None
        self._tables: dict[str, Interpolant] = {}

    def body_itrf_m(self, body: str, seconds: Floats) -> Floats:
        """Geocentric and geometric, (3, n)."""

        def position_m(at_s: Floats) -> Floats:
            return self._on_earth_axes(self._sky.position_m(body, self.start.shifted(at_s)), at_s)

        return self._smooth(body, position_m, seconds)

    def earth_velocity_itrf_m_s(self, seconds: Floats) -> Floats:
        def velocity_m_s(at_s: Floats) -> Floats:
            return self._on_earth_axes(self._sky.earth_velocity_m_s(self.start.shifted(at_s)), at_s)

        return self._smooth("velocity", velocity_m_s, seconds)

    def rotation_from_itrf(self, frame: Frame, seconds: Floats) -> Floats:
        """Matrices (3, 3, n)."""

        def elements(at_s: Floats) -> Floats:
            times = self.start.shifted(at_s)
            to_gcrf = rotation_from_gcrf(times, "itrf", self._earth).swapaxes(1, 2)
            return (rotation_from_gcrf(times, frame, self._earth) @ to_gcrf).reshape(-1, 9).T

        return self._smooth(frame, elements, seconds).reshape(3, 3, -1)

    def _on_earth_axes(self, vectors_gcrf: Floats, seconds: Floats) -> Floats:
        return rotate(rotation_from_gcrf(self.start.shifted(seconds), "itrf", self._earth), vectors_gcrf).T

    def _smooth(self, name: str, function: Function, seconds: Floats) -> Floats:
        if self._nodes is None:
            return function(seconds)
        if name not in self._tables:
            self._tables[name] = Interpolant(self._nodes, function(self._nodes)[None])
        return self._tables[name](seconds)
