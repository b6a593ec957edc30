"""How far apart chosen objects stay."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from satorbit.conjunctions.closest import offset_m
from satorbit.conjunctions.fleet import Fleet
from satorbit.core.arrays import Flags, Floats
from satorbit.core.errors import skip_record
from satorbit.core.grid import Grid
from satorbit.core.parallel import parallel_map
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text

_TIMES = 50_000  # in a piece


@dataclass(frozen=True)
class Separations:
    """A piece of one pair's history, without the times at which either has no state."""

    pair: tuple[int, int]
    times: Time
    offset_m: Floats  # (n, 3): the second, on the first's radial, along-track and cross-track axes

    @property
    def distance_m(self) -> Floats:
        return np.linalg.norm(self.offset_m, axis=1)


def pairs_of(first: Flags, second: Flags) -> list[tuple[int, int]]:
    """Each pair once, also where both objects are on both sides."""
    ones, others = np.flatnonzero(first).tolist(), np.flatnonzero(second).tolist()
    return [(one, other) for other in others for one in ones if one < other or not (first[other] and second[one])]


def separations(fleet: Fleet, pairs: list[tuple[int, int]], grid: Grid) -> Iterator[Separations]:
    """Pair by pair, in pieces."""

    def piece(task: tuple[tuple[int, int], int]) -> Separations:
        pair, times = task[0], grid.times(task[1], task[1] + _TIMES)
        fleet.keep_only(np.append(firsts, pair[1]))
        states = np.stack([fleet.states(np.full(len(times), member), times) for member in pair], axis=1)
        present = np.isfinite(states[:, :, 0])
        for member, here in zip(pair, present.T, strict=True):
            if not here.all():
                cause = fleet.failures.get(member, "it is down, or outside its table.")
                name = fleet.members[member].identity.label
                skip_record(f"{name} has no position at {iso_text(times[np.argmin(here)])}: {cause}")
        times, states = times[present.all(axis=1)], states[present.all(axis=1)]
        return Separations(pair, times, offset_m(states))

    firsts = np.unique([one for one, _ in pairs])
    return parallel_map(piece, ((pair, start) for pair in pairs for start in range(0, len(grid), _TIMES)))
