"""Many element sets, propagated together."""

import copy
from collections.abc import Sequence

import erfa
import numpy as np

from satorbit.core.arrays import Floats, Integers
from satorbit.core.records.orbits import ElementSet
from satorbit.core.time import MJD_ZERO_JD, Time
from satorbit.propagation.batch_sgp4.constants import DAY_MIN, RADIUS_KM
from satorbit.propagation.batch_sgp4.evaluation import evaluate
from satorbit.propagation.batch_sgp4.layout import BLOCK, COEFFICIENTS, LANES
from satorbit.propagation.batch_sgp4.lunisolar import lunisolar_terms
from satorbit.propagation.batch_sgp4.near_earth import EpochElements, drag_terms, gravity_rates
from satorbit.propagation.batch_sgp4.resonance import resonances

_MJD_1900 = 15_019.5


class Sgp4Batch:
    """TEME states in m and m/s, which are NaN wherever SGP4 reports an error.

    The kernel runs without the interpreter's lock, so threads gain: give each its own `copy()`.
    """

    def __init__(self, sets: Sequence[ElementSet]) -> None:
        epochs = Time(np.array([s.epoch.jd1 for s in sets], float), np.array([s.epoch.jd2 for s in sets], float))
        self._epoch_day, self._epoch_s = epochs.day_and_seconds()
        with np.errstate(all="ignore"):  # An impossible set gets NaN coefficients, and so NaN states.
            elements = EpochElements.of(sets)
            self._prepare(elements)
            self.perigee_m = 1e3 * RADIUS_KM * elements.a * (1.0 - elements.e)  # mean, from the Earth's centre
            self.apogee_m = 1e3 * RADIUS_KM * elements.a * (1.0 + elements.e)
        self._deep_space, self._e = elements.deep_space, elements.e

    def _prepare(self, elements: EpochElements) -> None:
        mjd = self._epoch_day + self._epoch_s / (60.0 * DAY_MIN)
        table = np.zeros(len(mjd), COEFFICIENTS)
        for name in ("a", "e", "i", "node", "argp", "anomaly"):
            table[f"{name}0"] = getattr(elements, name)
        table["cos_i0"], table["sin_i0"] = np.cos(elements.i), np.sin(elements.i)
        for name, values in drag_terms(elements).items():
            table[name] = values

        gravity = np.array(gravity_rates(elements))
        bodies = lunisolar_terms(elements, mjd - _MJD_1900)
        body_rates = np.where(elements.deep_space, bodies.rates, 0.0)
        rates = gravity + body_rates[2:]
        table["anomaly_rate"], table["argp_rate"], table["node_rate"] = rates
        table["e_rate"] += body_rates[0]
        table["i_rate"] = body_rates[1]
        table["body_anomalies"], table["amplitudes"] = bodies.body_anomalies.T, np.moveaxis(bodies.amplitudes, -1, 0)

        self._coefficients = table.view(float).reshape(len(mjd), COEFFICIENTS.itemsize // 8)
        # The reference code rounds the epoch to one Julian date here, which a resonance turns into millimetres.
        rounded_jd = (self._epoch_day + MJD_ZERO_JD) + self._epoch_s / (60.0 * DAY_MIN)
        self._resonances = resonances(elements, rates, gravity[1], erfa.gmst82(rounded_jd, 0.0))

    def __len__(self) -> int:
        return len(self._coefficients)

    def copy(self) -> "Sgp4Batch":
        """Shares everything but the resonance integrator's memory."""
        twin = copy.copy(self)
        twin._resonances = self._resonances.copy()
        return twin

    def states(self, members: Integers, times: Time) -> Floats:
        """(n, 6): of the set numbered members[j] at times[j]."""
        return self._evaluate(members, self._minutes(members, times), np.zeros(1), 6)[0].T

    def on_grid(self, members: Integers, times: Time, velocities: bool = False) -> Floats:
        """(times, 3 or 6, members): every member at every time."""
        day, seconds = times.day_and_seconds()
        offsets_min = DAY_MIN * (day - day[0]) + (seconds - seconds[0]) / 60.0
        return self._evaluate(members, self._minutes(members, times[0]), offsets_min, 6 if velocities else 3)

    def on_the_way(self, members: Integers, time: Time, fraction: float) -> Floats:
        """(3, members): each one's position at that fraction of the way from its own epoch to `time`."""
        return self._evaluate(members, fraction * self._minutes(members, time), np.zeros(1), 3)[0]

    def _minutes(self, members: Integers, times: Time) -> Floats:
        day, seconds = times.day_and_seconds()  # SGP4 counts time on the UTC clock.
        return DAY_MIN * (day - self._epoch_day[members]) + (seconds - self._epoch_s[members]) / 60.0

    def _evaluate(self, members: Integers, minutes: Floats, offsets_min: Floats, axes: int) -> Floats:
        members = np.array(members, dtype=np.int64)
        out, block = np.empty((len(offsets_min), axes, len(members))), np.zeros(1, BLOCK)
        rows = block.view(float).reshape(-1, LANES)
        for deep in (False, True):
            columns = np.flatnonzero(self._deep_space[members] == deep)
            if len(columns):
                tables = self._coefficients, self._resonances
                evaluate(*tables, deep, members, columns, minutes, offsets_min, block, rows, out)
        return out

    def fastest_order(self, members: Integers) -> Integers:
        """The permutation that puts side by side the members whose Kepler equation takes as many steps."""
        return np.lexsort((self._e[members], self._deep_space[members]))
