"""The element set with which SGP4 follows a given orbit best: for programs that take nothing else."""

from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S, EARTH_RADIUS_M, GM_EARTH_M3_S2
from satorbit.core.elements import elements_from_states
from satorbit.core.errors import JobError
from satorbit.core.records.orbits import ElementSet
from satorbit.core.time import Time
from satorbit.earth.frames import rotate
from satorbit.propagation.orbit import Orbit
from satorbit.propagation.sgp4 import Sgp4Orbit

_POINTS = 401
_AIR_TOP_M = 2e6
_BSTAR_UNIT = 0.1  # moves a low orbit about as much as a unit of the other numbers


def fitted_element_set(
    orbit: Orbit, epoch: Time, span_s: float, emphasis: tuple[Time, Floats] | None = None
) -> tuple[ElementSet, float]:
    """The set for `span_s` from `epoch`, and its RMS distance from the orbit over that span.

    `emphasis` adds times, with matrices (n, 3, 3) that weigh the miss in TEME at each; the span itself has weight 1.
    SGP4's numbers are no state and no force, so they are not the estimator's; SciPy fits them.
    """
    day, seconds = epoch.day_and_seconds()
    epoch = Time.from_mjd(day, np.round(seconds / DAY_S, 8) * DAY_S)  # as a TLE can state it
    # Uneven steps, which cannot beat with the revolutions.
    times = epoch.shifted(span_s * np.sort(np.arange(_POINTS) * (np.sqrt(5.0) - 1.0) / 2.0 % 1.0))
    weights = np.tile(np.eye(3), (_POINTS, 1, 1))
    if emphasis is not None:
        times, weights = Time.join([times, emphasis[0]]), np.concatenate([weights, emphasis[1]])
    states = orbit.states(times, "teme")
    first = elements_from_states(states[0])
    motion_rad_s, turn = float(np.sqrt(GM_EARTH_M3_S2 / first.a_m**3)), 1.0 if first.i_rad < 0.5 * np.pi else -1.0
    has_drag = first.a_m * (1.0 - first.e) < EARTH_RADIUS_M + _AIR_TOP_M and motion_rad_s * abs(span_s) > np.pi

    def element_set(numbers: Floats) -> ElementSet:
        """From equinoctial elements, which are regular for circular and equatorial orbits."""
        ratio, k, h, q, p, longitude, *bstar = numbers.tolist()
        node, perigee, tilt = np.arctan2(p, q), np.arctan2(h, k), 2.0 * np.arctan(np.hypot(q, p))
        angles = np.mod([node, perigee - turn * node, longitude - perigee], 2.0 * np.pi).tolist()
        shape = ratio * motion_rad_s, float(np.hypot(k, h)), float(tilt if turn > 0.0 else np.pi - tilt)
        return replace(
            ElementSet(orbit.identity, epoch, *shape, *angles), bstar_per_earth_radius=_BSTAR_UNIT * sum(bstar)
        )

    def misses(numbers: Floats, count: int) -> Floats:
        try:
            found = Sgp4Orbit(element_set(numbers), orbit.earth).states(times[:count], "teme")
        except JobError:
            return np.full(3 * count, np.abs(weights).max())
        return rotate(weights[:count], found[:, :3] - states[:count, :3]).ravel() / first.a_m

    perigee = first.argp_rad + turn * first.raan_rad
    shape = first.e * np.exp(1j * perigee)
    tilt = np.tan(0.5 * (first.i_rad if turn > 0.0 else np.pi - first.i_rad)) * np.exp(1j * first.raan_rad)
    numbers = np.array([1.0, shape.real, shape.imag, tilt.real, tilt.imag, perigee + first.mean_anomaly_rad])
    numbers = least_squares(misses, numbers, args=(_POINTS // 10,), method="lm").x
    found = least_squares(misses, np.append(numbers, [0.0] * int(has_drag)), args=(len(times),), method="lm")
    return element_set(found.x), float(first.a_m * np.sqrt(np.sum(found.fun[: 3 * _POINTS] ** 2) / _POINTS))
