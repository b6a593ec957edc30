"""SGP4, the theory that TLEs are made for, from the `sgp4` package (Vallado et al. 2006)."""

import math
from typing import Any

import numpy as np
from sgp4.api import SGP4_ERRORS, WGS72, Satrec

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S
from satorbit.core.errors import JobError
from satorbit.core.records.orbits import ElementSet
from satorbit.core.time import MJD_ZERO_JD, Time
from satorbit.core.time_text import iso_text
from satorbit.earth.orientation import EarthOrientation
from satorbit.propagation.orbit import Orbit, Reentry

_SGP4_EPOCH_MJD = 33_281  # 1949-12-31
# SGP4's semi-major axis is the square of a quartic in time. It goes underground at some time T, stays there until
# at least 2.8 T, and then grows again without limit. Probes this far apart cannot step over that stretch.
_PROBE_RATIO = 1.3
_LARGEST_GROWTH = 1.25  # of the semi-major axis, when drag is negative or time runs backwards


def satrec(elements: ElementSet) -> Any:
    """The `sgp4` package's record of an element set."""
    day, seconds = elements.epoch.day_and_seconds()
    record = Satrec()
    record.sgp4init(
        WGS72,
        "i",
        0,  # The package refuses catalogue numbers above 339999, and needs none.
        float(day - _SGP4_EPOCH_MJD + seconds / DAY_S),
        elements.bstar_per_earth_radius,
        0.0,
        0.0,
        elements.e,
        elements.argp_rad,
        elements.i_rad,
        elements.mean_anomaly_rad,
        60.0 * elements.mean_motion_rad_s,
        elements.raan_rad,
    )
    record.jdsatepoch, record.jdsatepochF = float(day + MJD_ZERO_JD), float(seconds / DAY_S)
    return record


def reach_min(record: Any, wanted_min: float) -> float:
    """How far from its epoch, in minutes of either sign and up to `wanted_min`, a `satrec` still means something.

    After a decay SGP4 goes on returning numbers without an error code, some of them far out in space.
    """
    suborbital = record.altp < 0.0

    def holds(minutes: float) -> bool:
        error = record.sgp4_tsince(minutes)[0]
        return not error and record.am < _LARGEST_GROWTH * record.a and (suborbital or record.am * (1 - record.em) > 1)

    good_min = 0.0
    while good_min != wanted_min:
        bad_min = math.copysign(min(max(_PROBE_RATIO * abs(good_min), 60.0), abs(wanted_min)), wanted_min)
        if not holds(bad_min):
            while abs(bad_min - good_min) > 0.01:
                middle_min = 0.5 * (good_min + bad_min)
                good_min, bad_min = (middle_min, bad_min) if holds(middle_min) else (good_min, middle_min)
            break
        good_min = bad_min
    return good_min


class Sgp4Orbit(Orbit):
    method = "sgp4"
    frame = "teme"

    def __init__(self, elements: ElementSet, earth: EarthOrientation) -> None:
        super().__init__(elements.identity, elements.epoch, earth)
        self.elements = elements
        self._record = satrec(elements)
        self._sound_min = [0.0, 0.0]  # the stretch around the epoch that has been checked

    def _states(self, times: Time) -> Floats:
        # SGP4 counts time on the UTC clock, as the programs that make and use TLEs do.
        day, seconds = times.day_and_seconds()
        self._check_reach(times.seconds_since(self.epoch) / 60.0)
        errors, position_km, velocity_km_s = self._record.sgp4_array(day + MJD_ZERO_JD, seconds / DAY_S)
        states = 1e3 * np.hstack([position_km, velocity_km_s])
        if np.any(errors) or np.isnan(states.sum()):  # degenerate elements give NaN without an error code
            first = np.argmax((errors != 0) | np.isnan(states).any(axis=1))
            cause = SGP4_ERRORS.get(errors[first], "its elements are degenerate")
            raise JobError(
                f"SGP4 fails for {self.identity.label} at {iso_text(times[first])}: {cause}. "
                "Use an element set nearer to that time."
            )
        return states

    def _check_reach(self, minutes: Floats) -> None:
        for side, wanted_min in enumerate((float(minutes.min(initial=0.0)), float(minutes.max(initial=0.0)))):
            if abs(wanted_min) <= abs(self._sound_min[side]):
                continue
            # Always probed to a power of two, so that the answer does not depend on how the times are asked.
            reached_min = reach_min(
                self._record, math.copysign(2.0 ** math.ceil(math.log2(abs(wanted_min))), wanted_min)
            )
            self._sound_min[side] = reached_min
            if abs(reached_min) < abs(wanted_min):
                raise self._ended(reached_min)

    def _ended(self, reached_min: float) -> JobError:
        end, label = self.epoch.shifted(60.0 * reached_min), self.identity.label
        record = self._record
        record.sgp4_tsince(reached_min)
        if reached_min > 0.0 and record.bstar >= 0.0 and record.am * (1.0 - record.em) < 1.03:
            return Reentry(self.identity, end, f"by SGP4 from its set of {iso_text(self.epoch)}")
        return JobError(
            f"SGP4 gives no sound orbit for {label} beyond {iso_text(end)}, {abs(reached_min) / 1440:.1f} days from "
            "the epoch of its element set. Use a set nearer to the time asked."
        )
