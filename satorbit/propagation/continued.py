"""A table that is asked for times beyond its ends: there a force model, fitted to the nearest day, carries it on."""

from collections.abc import Callable

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S
from satorbit.core.errors import warn
from satorbit.core.records.orbits import StateTable
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text
from satorbit.propagation.orbit import Orbit
from satorbit.propagation.tabulated import TabulatedOrbit

REACH_S = 10 * DAY_S  # an older table is more likely the wrong file than a wish to predict


class ContinuedTable(Orbit):
    """`fitted` makes a propagated orbit from a short table. Gaps, and times past `REACH_S`, still have no state."""

    method = "tabulated+numerical-analytic"

    def __init__(self, inside: TabulatedOrbit, fitted: Callable[[StateTable], Orbit]) -> None:
        super().__init__(inside.identity, inside.epoch, inside.earth)
        self.frame, self._inside, self._fitted = inside.frame, inside, fitted
        self._beyond: dict[str, Orbit] = {}

    def _states(self, times: Time) -> Floats:
        uncovered = ~self._inside.covers(times)
        before = uncovered & times.between(self._inside.start.shifted(-REACH_S), self._inside.start)
        after = uncovered & times.between(self._inside.end, self._inside.end.shifted(REACH_S))
        states = np.empty((len(times), 6))
        states[~(before | after)] = self._inside.states(times[~(before | after)], self.frame)
        for side, chosen in (("starts", before), ("ends", after)):
            if np.any(chosen):
                states[chosen] = self._continuation(side).states(times[chosen], self.frame)
        return states

    def _continuation(self, side: str) -> Orbit:
        if side not in self._beyond:
            edge = self._inside.start if side == "starts" else self._inside.end
            table = self._inside.table
            warn(
                f"the table of {self.identity.label} {side} at {iso_text(edge)}. Beyond that, an orbit fitted to its "
                "nearest day is propagated, which is less accurate and knows of no manoeuvre."
            )
            rows = np.flatnonzero(np.abs(table.times.seconds_since(edge)) <= DAY_S)
            self._beyond[side] = self._fitted(table.rows(rows))
        return self._beyond[side]
