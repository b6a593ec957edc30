"""An orbit's elements at given times, mean or osculating, on the true equator and equinox of date."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, cast

import numpy as np
from sgp4.api import SGP4_ERRORS

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S, GM_EARTH_M3_S2
from satorbit.core.elements import Elements, elements_from_states
from satorbit.core.errors import InputError, skip_record
from satorbit.core.records.orbits import ElementSet, Frame
from satorbit.core.time import MJD_ZERO_JD, Time
from satorbit.earth.frames import rotation_from_gcrf
from satorbit.earth.orientation import EarthOrientation
from satorbit.propagation.orbit import Orbit
from satorbit.propagation.sgp4 import Sgp4Orbit, satrec

if TYPE_CHECKING:
    from satorbit.propagation.dynamic import DynamicOrbit

ElementKind: TypeAlias = Literal["mean", "osculating"]

_GM_WGS72_M3_S2 = 3.986008e14  # SGP4's own


def orbit_elements(orbit: Orbit, times: Time, kind: ElementKind = "mean") -> Elements:
    """Mean elements are those of the orbit's own theory: Brouwer's for SGP4, the averaged equations' otherwise."""
    times = times.as_array()
    if kind == "osculating":
        return elements_from_states(orbit.states(times, "tod"))
    if isinstance(orbit, Sgp4Orbit):
        return _sgp4_mean_elements(orbit, times)
    if not hasattr(orbit, "mean_elements"):
        raise InputError(f"a {orbit.method} orbit has no mean elements. Use the method numerical-analytic.")
    return cast("DynamicOrbit", orbit).mean_elements(times)


def printed_elements(sets: Sequence[ElementSet]) -> Elements:
    """The sets' own numbers, in TEME, with the semi-major axis that Kepler's third law gives their mean motion."""
    rows = [(one.mean_motion_rad_s, one.e, one.i_rad, one.raan_rad, one.argp_rad, one.mean_anomaly_rad) for one in sets]
    motion_rad_s, *others = np.array(rows).T
    return Elements(np.cbrt(_GM_WGS72_M3_S2 / motion_rad_s**2), *others)


def sgp4_epoch_elements(sets: Sequence[ElementSet], kind: ElementKind, earth: EarthOrientation) -> Elements:
    """Of a whole catalogue at once, each set at its own epoch. A set that SGP4 refuses gets NaN and a warning."""
    rows = np.full((len(sets), 6), np.nan)
    for row, one in zip(rows, sets, strict=True):
        record = satrec(one)
        error, position_km, velocity_km_s = record.sgp4_tsince(0.0)
        if error:
            skip_record(f"SGP4 refuses the set of {one.identity.label} at its own epoch: {SGP4_ERRORS[error]}.")
        else:
            row[:] = _brouwer_elements(record) if kind == "mean" else 1e3 * np.array(position_km + velocity_km_s)
    in_teme = Elements(*rows.T) if kind == "mean" else elements_from_states(rows)
    return _from_teme(in_teme, Time.join([one.epoch for one in sets]), earth)


def longitude_rad(orbit: Orbit, times: Time) -> Floats:
    """Of the point below the satellite, east positive, from −π to π."""
    x_m, y_m = orbit.states(times, "itrf")[:, :2].T
    return np.arctan2(y_m, x_m)


def mean_longitude_rad(elements: Elements, times: Time, earth: EarthOrientation) -> Floats:
    """Ω + ω + M less sidereal time, from −π to π: where a geostationary satellite stands, without its daily swing."""
    sidereal_rad = _right_ascension_of_x_axis_rad("itrf", times, earth)
    return (elements.raan_rad + elements.argp_rad + elements.mean_anomaly_rad - sidereal_rad + np.pi) % math.tau - np.pi


def period_s(elements: Elements) -> Floats:
    return math.tau * np.sqrt(elements.a_m**3 / GM_EARTH_M3_S2)


def _sgp4_mean_elements(orbit: Sgp4Orbit, times: Time) -> Elements:
    orbit.states(times, "teme")  # It raises where the theory fails.
    record, rows = satrec(orbit.elements), []
    for day, seconds in zip(*times.day_and_seconds(), strict=True):
        record.sgp4(day + MJD_ZERO_JD, seconds / DAY_S)
        rows.append(_brouwer_elements(record))
    return _from_teme(Elements(*np.array(rows).reshape(-1, 6).T), times, orbit.earth)


def _brouwer_elements(record: Any) -> tuple[float, ...]:
    """What SGP4 added its periodic terms to in its last call. The Sun and Moon can take that inclination below zero."""
    turn_rad = math.pi * (record.im < 0.0)
    angles_rad = record.Om + turn_rad, record.om - turn_rad, record.mm
    return 1e3 * record.radiusearthkm * record.am, record.em, abs(record.im), *(x % math.tau for x in angles_rad)


def _from_teme(elements: Elements, times: Time, earth: EarthOrientation) -> Elements:
    """TEME shares the true equator, so only the node moves, by the equation of the equinoxes."""
    equinox_rad = _right_ascension_of_x_axis_rad("teme", times, earth)
    return replace(elements, raan_rad=(elements.raan_rad + equinox_rad) % math.tau)


def _right_ascension_of_x_axis_rad(frame: Frame, times: Time, earth: EarthOrientation) -> Floats:
    x_axis = np.einsum(
        "nij,nj->in", rotation_from_gcrf(times, "tod", earth), rotation_from_gcrf(times, frame, earth)[:, 0]
    )
    return np.arctan2(x_axis[1], x_axis[0])
