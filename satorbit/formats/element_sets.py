"""What TLEs and OMMs share: SGP4's elements in their published units, and the checks on them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import ElementSet
from satorbit.core.time import Time

_REV_DAY_RAD_S = math.tau / DAY_S
SGP4_XP = "this is an SGP4-XP set (ephemeris type 4), a different theory from SGP4. Get the object's ordinary set"


class Published(NamedTuple):
    """Readers hold a catalogue as an array with these rows and a column a set."""

    mean_motion_rev_day: float
    e: float
    i_deg: float
    raan_deg: float
    argp_deg: float
    mean_anomaly_deg: float
    bstar_per_earth_radius: float
    half_ndot_rev_day2: float
    sixth_nddot_rev_day3: float
    element_number: int
    revolution: int


def impossible_sets(columns: Floats) -> dict[int, str]:
    """The cause, for each set that no Earth satellite can have."""
    n, e, i = columns[:3]
    rules = (
        (np.abs(columns[6:]).max(axis=0) < 1e10, "the drag term or a counter is absurdly large"),
        (np.abs(columns[3:6]).max(axis=0) <= 360.0, "an angle exceeds 360°"),
        ((i >= 0.0) & (i <= 180.0), "the inclination, {2:g}°, is not between 0° and 180°"),
        ((e >= 0.0) & (e < 1.0), "the eccentricity, {1:g}, is not between 0 and 1"),
        ((n > 1e-3) & (n < 20.0), "a mean motion of {0:g} revolutions a day is not an Earth orbit"),
    )
    return {int(bad): cause.format(*columns[:, bad]) for holds, cause in rules for bad in np.flatnonzero(~holds)}


def element_sets(
    identities: Sequence[Identity], epochs: Time, columns: Floats, classifications: Sequence[str]
) -> list[ElementSet]:
    rows = [columns[0] * _REV_DAY_RAD_S, columns[1], *np.radians(columns[2:6]), *columns[6:9], *columns[9:].astype(int)]
    times = map(Time, epochs.jd1, epochs.jd2)
    return list(map(ElementSet, identities, times, *(row.tolist() for row in rows), classifications))


def published(elements: ElementSet) -> Published:
    angles_rad = elements.raan_rad, elements.argp_rad, elements.mean_anomaly_rad
    raan_deg, argp_deg, mean_anomaly_deg = (math.degrees(angle) % 360.0 for angle in angles_rad)
    return Published(
        float(elements.mean_motion_rad_s / _REV_DAY_RAD_S),
        float(elements.e),
        math.degrees(elements.i_rad),
        raan_deg,
        argp_deg,
        mean_anomaly_deg,
        float(elements.bstar_per_earth_radius),
        float(elements.half_ndot_rev_day2),
        float(elements.sixth_nddot_rev_day3),
        elements.element_number,
        elements.revolution,
    )
