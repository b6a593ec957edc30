"""Every close approach in a fleet: the plan of the work, and its running."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from satorbit.conjunctions.census import FAULTS, take_census
from satorbit.conjunctions.criteria import Criteria
from satorbit.conjunctions.events import Conjunctions, gather
from satorbit.conjunctions.fleet import Fleet
from satorbit.conjunctions.sieve import FIRST, SECOND, longest_step_s
from satorbit.conjunctions.window import EVENT, FAILURE, STAY, Findings, Window, screen_window
from satorbit.core.arrays import Flags, Integers
from satorbit.core.errors import InputError
from satorbit.core.parallel import parallel_map

# Like `map`, with the results in order.
Mapper: TypeAlias = Callable[[Callable[[int], Findings], Iterable[int]], Iterator[Findings]]

_POSITIONS = 1_500_000  # in a window: 36 MB, whatever the span
_FEWEST_STEPS, _MOST_STEPS = 12, 60_000
_GROUP = 8  # propagators that are alive at once, beside the first side's


class Checkpoint(Protocol):
    """Where finished windows are kept, by number."""

    def get(self, number: int, /) -> tuple[NDArray[Any], ...] | None: ...

    def __setitem__(self, number: int, findings: tuple[NDArray[Any], ...], /) -> None: ...


class Screening:
    """Pairs of a `first` member and a `second` one; by default, all against all. Calling it screens one window."""

    def __init__(
        self, fleet: Fleet, criteria: Criteria, first: Flags | None = None, second: Flags | None = None
    ) -> None:
        everyone = np.ones(len(fleet), bool)
        first, second = everyone if first is None else first, everyone if second is None else second
        self.fleet, self.criteria = fleet, criteria
        self.sides = (FIRST * first + SECOND * second).astype(np.uint8)
        self.census = take_census(fleet, self.sides, criteria)
        self._refuse_an_empty_side()
        self.steps = math.ceil(criteria.span_s / longest_step_s(self._lowest_meeting_m()))
        self.windows = [window for members, sides in self._groups() for window in self._windows(members, sides)]
        self.resumed = 0  # windows that the last run found done
        self._fleets: dict[int, Fleet] = {}

    @property
    def step_s(self) -> float:
        return self.criteria.span_s / self.steps

    def run(
        self,
        mapper: Mapper = parallel_map,
        checkpoint: Checkpoint | None = None,
        advance: Callable[[float], None] = lambda _: None,
    ) -> Conjunctions:
        """The result does not depend on the mapper. `advance` hears of each window done."""
        saved: Checkpoint = {} if checkpoint is None else checkpoint
        done = {number: Findings(*parts) for number in range(len(self.windows)) if (parts := saved.get(number))}
        self.resumed = len(done)
        advance(self.resumed)
        remaining = [number for number in range(len(self.windows)) if number not in done]
        for number, findings in zip(remaining, mapper(self, remaining), strict=True):
            saved[number] = done[number] = findings
            advance(1)
        nothing = Findings(np.empty(0, EVENT), np.empty(0, STAY), np.empty(0, FAILURE))
        findings_in_order = [nothing, *(done[number] for number in sorted(done))]
        return gather(findings_in_order, self.fleet, self.sides, self.census, self.criteria, self.step_s)

    def __call__(self, number: int) -> Findings:
        if (thread := threading.get_ident()) not in self._fleets:
            self._fleets[thread] = self.fleet.copy()
        self._fleets[thread].keep_only(self.windows[number].members)
        return screen_window(self._fleets[thread], self.census, self.criteria, self.windows[number])

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_fleets": {}}

    def _refuse_an_empty_side(self) -> None:
        """An empty table would read as an all-clear."""
        if len(self.fleet) < 2:
            name = self.fleet.members[0].identity.label if len(self.fleet) else "nothing"
            raise InputError(f"the files hold only {name}. Add a catalogue to screen it against.")
        faulty = self.census.faulty
        for side in (FIRST, SECOND):
            members = np.flatnonzero(self.sides & side)
            if len(members) and not faulty[members].all() and np.sum(~faulty) > 1:
                continue
            lost = members[faulty[members]] if faulty[members].any() else np.flatnonzero(faulty)
            if not len(lost):
                raise InputError("one side of the screening is empty. Add a catalogue to screen against.")
            name, status = self.fleet.members[lost[0]].identity.label, self.census.status[lost[0]]
            others = f", like {len(lost) - 1} more" if len(lost) > 1 else ""
            raise InputError(
                f"no pair is left to screen: {name} is left out{others} ({FAULTS[status]}). "
                "Get orbits for this window, or give --start epoch."
            )

    def _lowest_meeting_m(self) -> float:
        """No pair can meet below either side's lowest perigee. Higher up, motion is slower and steps may be longer."""
        perigees_m = np.where(self.census.screened, self.census.apsides_m[:, 0], np.inf)
        floors_m = [perigees_m[self.sides & side > 0].min() for side in (FIRST, SECOND)]
        return 0.95 * max(*floors_m, self.criteria.radii_m[0]) - self.criteria.distance_m

    def _groups(self) -> Iterator[tuple[Integers, NDArray[np.uint8]]]:
        """Propagating an orbit from its epoch is costly, so each is given to one worker where the sides allow it."""
        costly = self.census.screened & ~self.fleet.in_batch & (self.sides == SECOND)
        members = self.fleet.fastest_order(np.flatnonzero(self.census.screened & ~costly))
        if len(members) > 1:
            yield members, self.sides[members]
        first, others = members[self.sides[members] & FIRST > 0], np.flatnonzero(costly)
        for start in range(0, len(others) if len(first) else 0, _GROUP):
            group = others[start : start + _GROUP]
            yield np.append(first, group), np.repeat(np.array([FIRST, SECOND], np.uint8), [len(first), len(group)])

    def _windows(self, members: Integers, sides: NDArray[np.uint8]) -> Iterator[Window]:
        length = min(max(_POSITIONS // len(members), _FEWEST_STEPS), _MOST_STEPS)
        for start in range(0, self.steps, length):
            yield Window(members, sides, range(start, min(start + length, self.steps)), self.steps)
