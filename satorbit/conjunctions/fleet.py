"""Many objects with orbits of any kind, on one set of axes."""

import copy
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from satorbit.conjunctions.slot import Slot
from satorbit.conjunctions.two_body import coasted
from satorbit.core.arrays import Floats, Integers
from satorbit.core.elements import elements_from_states
from satorbit.core.errors import JobError
from satorbit.core.records.orbits import ElementSet, Frame, OrbitRecord, StateTable, StateVector, first_time
from satorbit.core.time import Time
from satorbit.earth.frames import convert_states
from satorbit.earth.orientation import EarthOrientation
from satorbit.propagation.batch_sgp4.batch import Sgp4Batch
from satorbit.propagation.methods import DEFAULT_METHOD
from satorbit.propagation.orbit import Orbit, Reentry
from satorbit.propagation.tabulated import TabulatedOrbit

Member: TypeAlias = OrbitRecord | Slot


class Fleet:
    """Members are numbered in the order given. A member's state is NaN where it has none.

    Tables are interpolated. With `method` None or sgp4, element sets share one batch of SGP4. Any other member gets
    its orbit from `propagate(record, method)` when it is first needed.
    """

    def __init__(
        self,
        members: Sequence[Member],
        earth: EarthOrientation,
        propagate: Callable[[OrbitRecord, str], Orbit],
        method: str | None = None,
    ) -> None:
        self.members, self.earth, self.propagate = list(members), earth, propagate
        as_given = method in (None, "sgp4")
        self.methods = [_method(member, None if as_given else method) for member in members]
        self.in_batch = np.array([name == "sgp4" for name in self.methods], bool)
        self.batch = Sgp4Batch([member for member in members if as_given and isinstance(member, ElementSet)])
        self.is_element_set = np.array([isinstance(member, ElementSet) for member in members], bool)
        self.epochs = epochs_of(members)
        self.frame: Frame = "teme" if len(self.batch) else "gcrf"
        self.failures: dict[int, str] = {}  # why a member's propagator stopped
        self._batch_row = np.cumsum(self.in_batch) - 1
        self._orbits: dict[int, Orbit] = {}

    def __len__(self) -> int:
        return len(self.members)

    def copy(self) -> "Fleet":
        """For another thread: propagators remember their last steps, and cannot be shared."""
        twin = copy.copy(self)
        twin.batch, twin.failures, twin._orbits = self.batch.copy(), {}, {}
        return twin

    def keep_only(self, members: Integers) -> None:
        """Free the memory of the others' propagators."""
        self._orbits = {member: orbit for member, orbit in self._orbits.items() if member in members}

    def orbit(self, member: int) -> Orbit:
        if member not in self._orbits:
            given = self.members[member]
            if isinstance(given, Slot):
                self._orbits[member] = given
            elif isinstance(given, StateTable):
                self._orbits[member] = TabulatedOrbit(given, self.earth)
            else:
                self._orbits[member] = self.propagate(given, self.methods[member])
        return self._orbits[member]

    def fastest_order(self, members: Integers) -> Integers:
        """The same members, in the order that `positions_m` computes fastest."""
        batched = members[self.in_batch[members]]
        return np.append(batched[self.batch.fastest_order(self._batch_row[batched])], members[~self.in_batch[members]])

    def positions_m(self, members: Integers, times: Time, overhang_s: float = 0.0) -> Floats:
        """(times, 3, members). A table is carried on by Kepler's laws for `overhang_s` past its ends."""
        batched = self.in_batch[members]
        of_batch = self.batch.on_grid(self._batch_row[members[batched]], times)
        if batched.all():
            return of_batch
        positions_m = np.empty((len(times), 3, len(members)))
        positions_m[:, :, batched] = of_batch
        for column in np.flatnonzero(~batched):
            positions_m[:, :, column] = self._orbit_states(int(members[column]), times, overhang_s)[:, :3]
        return positions_m

    def states(self, members: Integers, times: Time, overhang_s: float = 0.0) -> Floats:
        """(n, 6): of members[j] at times[j]."""
        batched = self.in_batch[members]
        states = np.empty((len(members), 6))
        states[batched] = self.batch.states(self._batch_row[members[batched]], times[batched])
        for member in np.unique(members[~batched]):
            states[members == member] = self._orbit_states(int(member), times[members == member], overhang_s)
        return states

    def apsides_m(self) -> Floats:
        """(members, 2): the radii of perigee and apogee, at each member's epoch."""
        apsides_m = np.empty((len(self), 2))
        sets = self.batch if len(self.batch) else Sgp4Batch([m for m in self.members if isinstance(m, ElementSet)])
        apsides_m[self.is_element_set] = np.column_stack([sets.perigee_m, sets.apogee_m])
        for row in np.flatnonzero(~self.is_element_set):
            elements = elements_from_states(self._first_state(self.members[row]))
            apsides_m[row] = elements.a_m * (1.0 - elements.e), elements.a_m * (1.0 + elements.e)
        return apsides_m

    def _first_state(self, member: Member) -> Floats:
        if isinstance(member, StateVector):
            return convert_states(member.state[None], member.epoch.as_array(), member.frame, "gcrf", self.earth)[0]
        orbit = TabulatedOrbit(member, self.earth) if isinstance(member, StateTable) else member
        assert isinstance(orbit, Orbit)
        return orbit.states(orbit.epoch)[0]

    def _orbit_states(self, member: int, times: Time, overhang_s: float) -> Floats:
        states = np.full((len(times), 6), np.nan)
        try:
            orbit = self.orbit(member)
            if isinstance(orbit, TabulatedOrbit):
                return _table_states(orbit, times, overhang_s, self.frame)
            try:
                return orbit.states(times, self.frame)
            except Reentry as fall:
                self.failures[member] = str(fall)
                reach_s = abs(float(fall.time.seconds_since(orbit.epoch)))
                side = np.sign(fall.time.seconds_since(orbit.epoch))
                if np.any(before := side * times.seconds_since(orbit.epoch) < reach_s - 60.0):
                    states[before] = orbit.states(times[before], self.frame)
        except JobError as error:
            self.failures[member] = str(error)
        return states


def epochs_of(members: Sequence[Member]) -> Time:
    epochs = [member.epoch if isinstance(member, Slot) else first_time(member) for member in members]
    return Time(np.array([epoch.jd1 for epoch in epochs], float), np.array([epoch.jd2 for epoch in epochs], float))


def _method(member: Member, chosen: str | None) -> str:
    if isinstance(member, Slot):
        return member.method
    if isinstance(member, StateTable):
        return TabulatedOrbit.method
    return chosen or ("sgp4" if isinstance(member, ElementSet) else DEFAULT_METHOD)


def _table_states(orbit: TabulatedOrbit, times: Time, overhang_s: float, frame: Frame) -> Floats:
    states = np.full((len(times), 6), np.nan)
    if np.any(covered := orbit.covers(times)):
        states[covered] = orbit.states(times[covered], frame)
    for end, outwards in ((orbit.start, -1.0), (orbit.end, 1.0)):
        seconds = times.seconds_since(end)
        if np.any(near := ~covered & (outwards * seconds > 0.0) & (outwards * seconds <= overhang_s)):
            states[near] = coasted(orbit.states(end, frame), seconds[near])
    return states
