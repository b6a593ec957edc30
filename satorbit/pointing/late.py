"""A satellite that is late or early: a stale prediction corrected by a time bias, or by sightings.

Zhagar and Lauceniēks (Riga 1982) part a stale ephemeris's error into a delay along the orbit and a turn of the orbit's
plane against the site. They correct the culmination to first order; here the same two numbers move the whole orbit.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import erfa
import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import ARCSECOND_RAD, GM_EARTH_M3_S2
from satorbit.core.errors import JobError
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text
from satorbit.earth.frames import rotate
from satorbit.earth.orientation import celestial_pole_rad
from satorbit.pointing.directions import dot, from_angles, unit
from satorbit.pointing.ephemeris import look
from satorbit.pointing.observer import Observer
from satorbit.propagation.orbit import Orbit

_SIGHTING_RAD = 10.0 * ARCSECOND_RAD
# What a sighting is weighed against. A delay is free; the plane moves only if the sighting really asks for it.
_PRIOR_SIGMAS = np.array([3600.0, 1e-4, 1e-3])
_WORST_RAD = np.radians(1.0)


@dataclass(frozen=True)
class Correction:
    late_s: float = 0.0  # positive: the satellite comes after its predicted time
    node_shift_rad: float = 0.0  # eastwards
    growth_s_s: float = 0.0  # of the delay, from `epoch` on
    epoch: Time | None = None


class CorrectedOrbit(Orbit):
    """The satellite is delayed along its path in space, while the Earth keeps time: so its track moves on the sky."""

    def __init__(self, orbit: Orbit, correction: Correction) -> None:
        super().__init__(orbit.identity, orbit.epoch, orbit.earth)
        self.orbit, self.correction = orbit, correction
        self.method = orbit.method  # type: ignore[misc]

    def _states(self, times: Time) -> Floats:
        fix = self.correction
        late_s = fix.late_s + fix.growth_s_s * times.seconds_since(fix.epoch or self.epoch)
        states = self.orbit.states(times.shifted(-late_s))
        x, y, _ = celestial_pole_rad(fix.epoch or self.epoch)[:, 0]
        turn = erfa.rv2m(-fix.node_shift_rad * np.array([x, y, np.sqrt(1.0 - x * x - y * y)]))
        return np.hstack([rotate(turn, states[:, :3]), rotate(turn, states[:, 3:]) * (1.0 - fix.growth_s_s)])


@dataclass(frozen=True)
class Sighting:
    """Where the satellite was seen: azimuth and elevation, or its place among catalogue stars."""

    time: Time
    longitude_rad: float
    latitude_rad: float
    axes: Literal["horizontal", "among_stars"] = "horizontal"


def fit_correction(orbit: Orbit, observer: Observer, sightings: Sequence[Sighting]) -> tuple[Correction, float]:
    """The correction, and the largest angle by which it still misses a sighting.

    One sighting gives the delay and the turn of the plane. Sightings on different revolutions give the growth too.
    """
    times = Time.join([sighting.time for sighting in sightings])
    epoch, period_s = times.latest(), _period_s(orbit, times.latest())
    free = 3 if np.ptp(times.seconds_since(epoch)) > period_s / 2.0 else 2
    seen = from_angles(*np.array([(each.longitude_rad, each.latitude_rad) for each in sightings]).T)

    def corrected(values: Floats) -> Correction:
        return Correction(values[0], values[1], values[2:].sum(), epoch)

    def misses_rad(values: Floats) -> Floats:
        view = look(CorrectedOrbit(orbit, corrected(values)), observer, times)
        places = [getattr(view, each.axes).vector[:, k] for k, each in enumerate(sightings)]
        return (unit(np.array(places).T) - seen).ravel()

    values, sigmas = np.zeros(free), _PRIOR_SIGMAS[:free]
    values[0] = _rough_delay_s(orbit, observer, sightings[int(np.argmax(times.seconds_since(epoch)))], period_s)
    for _ in range(30):
        misses = misses_rad(values)
        nudges = np.diag([1e-2, 1e-6, 1e-7][:free])
        partials = np.array([(misses_rad(values + nudge) - misses) / nudge.sum() for nudge in nudges]).T
        design = np.vstack([partials * sigmas / _SIGHTING_RAD, np.eye(free)])
        step = sigmas * np.linalg.lstsq(design, -np.append(misses / _SIGHTING_RAD, values / sigmas))[0]
        values += step / max(1.0, 10.0 * np.abs(partials @ step).max())
        if np.abs(partials @ step).max() < 1e-9:
            break
    worst_rad = float(np.linalg.norm(misses_rad(values).reshape(3, -1), axis=0).max())
    if worst_rad > _WORST_RAD or abs(values[1]) > np.radians(10.0):
        raise JobError(
            f"no delay of {orbit.identity.label} explains what was seen at {iso_text(epoch)}. "
            "Check the time (UTC), the site and the angles: it may be another object."
        )
    return corrected(values), worst_rad


def _period_s(orbit: Orbit, time: Time) -> float:
    state = orbit.states(time)[0]
    a_m = 1.0 / (2.0 / np.linalg.norm(state[:3]) - state[3:] @ state[3:] / GM_EARTH_M3_S2)
    return float(2.0 * np.pi * np.sqrt(a_m**3 / GM_EARTH_M3_S2))


def _rough_delay_s(orbit: Orbit, observer: Observer, sighting: Sighting, period_s: float) -> float:
    """The best of delays up to a quarter revolution, since the prediction may still be below the horizon."""
    seen = from_angles(np.array([sighting.longitude_rad]), np.array([sighting.latitude_rad]))
    now = look(orbit, observer, sighting.time)
    to_gcrf = now.backdrop.rotation_from_itrf("gcrf", now.seconds)[:, :, 0]
    if sighting.axes == "horizontal":
        seen = to_gcrf @ observer.site.itrf_to_local[[1, 0, 2]].T @ seen
    delays_s = np.linspace(-period_s / 4.0, period_s / 4.0, 1001)
    try:
        positions_m = orbit.states(sighting.time.shifted(-delays_s))[:, :3]
    except JobError:  # a table that ends soon after the sighting
        return 0.0
    towards = unit((positions_m - to_gcrf @ observer.site.position_itrf_m).T)
    return float(delays_s[np.argmax(dot(towards, seen))])
