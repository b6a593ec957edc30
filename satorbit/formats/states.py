"""What all files of states share: their time systems, a check of their units, and putting their rows in order."""

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.errors import InputError
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import StateTable
from satorbit.core.time import Scale
from satorbit.formats.text import Text

# Each clock as one of our scales, and the seconds to add to its readings. Galileo, QZSS and NavIC keep GPS time.
_TIME_SYSTEMS: dict[str, tuple[Scale, float]] = {
    "UTC": ("utc", 0.0),
    "TAI": ("tai", 0.0),
    "TT": ("tt", 0.0),
    "GLO": ("utc", 0.0),  # SP3 and RINEX mean UTC by it, not Moscow time
    "BDT": ("gps", 14.0),
    **dict.fromkeys(("GPS", "GAL", "QZS", "IRN"), ("gps", 0.0)),
}
_RADIUS_RANGE_M = 6.0e6, 2.0e9  # from below the ground to beyond the Earth's sphere of influence
_FASTEST_M_S = 2.0e5  # Earth-fixed, at that distance


def time_system(name: str, text: Text, line: int | None = None) -> tuple[Scale, float]:
    if name.upper() not in _TIME_SYSTEMS:
        raise text.error(f"the time system {name!r} is not supported. Use UTC, TAI, TT or GPS.", line)
    return _TIME_SYSTEMS[name.upper()]


def check_earth_orbit(position_m: Floats, velocity_m_s: Floats | None, identity: Identity, source: str) -> None:
    radius_m = np.linalg.norm(position_m, axis=1)
    plausible = (radius_m > _RADIUS_RANGE_M[0]) & (radius_m < _RADIUS_RANGE_M[1])
    if velocity_m_s is not None:
        plausible &= np.abs(velocity_m_s).max(axis=1) < _FASTEST_M_S
    if not np.all(plausible):
        row = np.argmin(plausible)
        raise InputError(
            f"state {row + 1} of {identity.label}, {radius_m[row] / 1e3:.6g} km from the Earth's centre, is not that "
            "of an Earth satellite. Check that the file is whole, and that kilometres and metres are not confused.",
            source,
        )


def tidy(table: StateTable) -> StateTable:
    """The table checked and in time order. Of two rows with one time, the later in the file is kept."""
    check_earth_orbit(table.position_m, table.velocity_m_s, table.identity, table.source)
    seconds = table.times.seconds_since(table.times[0])
    order = np.argsort(seconds, kind="stable")
    return table.rows(order[np.append(np.diff(seconds[order]) > 1e-7, True)])
