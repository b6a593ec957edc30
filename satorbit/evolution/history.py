"""One object's element sets as a time series of SGP4's mean elements."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import ElementSet
from satorbit.core.time import Time
from satorbit.propagation.sgp4 import satrec

# Sets closer together than this come from nearly the same tracking data, and say nothing new.
_REPEAT_S = 0.25 * DAY_S


@dataclass(frozen=True)
class History:
    """Arrays with one value a set, in time order. The rates are SGP4's secular ones."""

    sets: tuple[ElementSet, ...]
    epochs: Time
    seconds: Floats  # since the first set
    a_m: Floats  # Brouwer's mean semi-major axis
    e: Floats
    i_rad: Floats
    raan_rad: Floats
    raan_rate_rad_s: Floats
    phase_rad: Floats  # the mean argument of latitude
    phase_rate_rad_s: Floats

    def __len__(self) -> int:
        return len(self.sets)

    @property
    def identity(self) -> Identity:
        return self.sets[-1].identity

    @cached_property
    def node_slip_rad(self) -> Floats:
        """How much further the node went in each interval than SGP4's rates take it."""
        return _wrapped(np.diff(self.raan_rad) - midpoints(self.raan_rate_rad_s) * np.diff(self.seconds))

    @cached_property
    def timed_a_m(self) -> Floats:
        """The mean of a over each interval, from the angle that the object covered in it.

        A hundred metres of error along the track make a metre here in a day: often less than a set's own error in a.
        """
        intervals_s, rate_rad_s = np.diff(self.seconds), midpoints(self.phase_rate_rad_s)
        lead_rad = np.diff(self.phase_rad) - rate_rad_s * intervals_s
        lead_rad = _wrapped(lead_rad + self.node_slip_rad * np.cos(midpoints(self.i_rad)))
        return midpoints(self.a_m) * (1.0 + lead_rad / (rate_rad_s * intervals_s)) ** (-2.0 / 3.0)


def history_of(sets: Sequence[ElementSet]) -> History:
    """Sort one object's sets. Of a repeated set the later issue is kept, and sets that SGP4 refuses are dropped."""
    kept: list[ElementSet] = []
    rows = []
    for one in sorted(sets, key=lambda one: (float(one.epoch.days_since_j2000), one.element_number))[::-1]:
        if kept and kept[-1].epoch.seconds_since(one.epoch) < _REPEAT_S:
            continue
        record = satrec(one)
        if record.error:
            continue
        kept.append(one)
        a_m, phase_rate_rad_s = 1e3 * record.radiusearthkm * record.a, (record.mdot + record.argpdot) / 60.0
        phase_rad = one.argp_rad + one.mean_anomaly_rad
        rows.append((a_m, one.e, one.i_rad, one.raan_rad, record.nodedot / 60.0, phase_rad, phase_rate_rad_s))
    epochs = Time.join([one.epoch for one in reversed(kept)])
    return History(tuple(reversed(kept)), epochs, epochs.seconds_since(epochs[:1]), *np.reshape(rows[::-1], (-1, 7)).T)


def midpoints(values: Floats) -> Floats:
    return 0.5 * (values[1:] + values[:-1])


def _wrapped(angle_rad: Floats) -> Floats:
    return (angle_rad + np.pi) % (2.0 * np.pi) - np.pi
