"""An orbit as a chain of pieces, computed as far as it is asked for and held in bounded memory."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections import OrderedDict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from satorbit.core.arrays import Floats, Integers
from satorbit.core.elements import orbit_axes

_KEPT_BYTES = 32 << 20


@dataclass(frozen=True)
class Piece(ABC):
    """The motion from `start_s` to `end_s`, which may be the earlier of the two."""

    start_s: float
    end_s: float
    end_state: Floats
    ends_in_reentry: bool

    @abstractmethod
    def states(self, seconds: Floats) -> Floats:
        """GCRF states, (n, 6)."""

    @abstractmethod
    def mean_states(self, seconds: Floats) -> Floats:
        """GCRF states, (n, 6), whose Keplerian elements are the mean ones."""

    @property
    @abstractmethod
    def size_bytes(self) -> int: ...


# From a time, the state then, a time not to pass and the plan that the last piece left: a piece and the next plan.
Advance = Callable[[float, Floats, float, Any], tuple[Piece, Any]]


class Chain:
    """The pieces on one side of the epoch. A piece that was dropped to save memory is computed again from its start."""

    def __init__(self, state: Floats, direction: float, impulses: list[tuple[float, Floats]]) -> None:
        """`impulses` are times and changes of velocity on the orbit's axes. One at the epoch lies ahead."""
        self._direction = direction
        self._impulses = sorted(
            (impulse for impulse in impulses if (impulse[0] >= 0.0) == (direction > 0.0)), key=lambda it: abs(it[0])
        )
        self._starts: list[tuple[float, Floats, float, Any]] = []
        self._reach_s: list[float] = []
        self._kept: OrderedDict[int, Piece] = OrderedDict()
        self._kept_bytes = 0
        self._next: tuple[float, Floats, Any] = (0.0, state, None)
        self.reentry_s: float | None = None

    def split(self, seconds: Floats, advance: Advance) -> Iterator[tuple[Piece, Integers]]:
        """Each piece with the indices of the times in it, nearest first. It stops early at a re-entry."""
        order = np.argsort(np.abs(seconds), kind="stable")
        distance_s, done = np.abs(seconds[order]), 0
        while done < len(order):
            while not self._reach_s or self._reach_s[-1] < distance_s[done]:
                if self.reentry_s is not None:
                    return
                self._extend(advance)
            index = bisect_left(self._reach_s, distance_s[done])
            end = int(np.searchsorted(distance_s, self._reach_s[index], side="right"))
            yield self._piece(index, advance), order[done:end]
            done = end

    def _extend(self, advance: Advance) -> None:
        start_s, state, plan = self._next
        for time_s, delta_v_m_s in self._impulses:
            if time_s == start_s:
                state = _kicked(state, delta_v_m_s, self._direction)
        later_s = (time_s for time_s, _ in self._impulses if abs(time_s) > abs(start_s))
        start = (start_s, state, next(later_s, self._direction * np.inf), plan)
        piece, plan = advance(*start)
        self._starts.append(start)
        self._reach_s.append(abs(piece.end_s))
        self._keep(len(self._starts) - 1, piece)
        self._next = (piece.end_s, piece.end_state, plan)
        if piece.ends_in_reentry:
            self.reentry_s = piece.end_s

    def _piece(self, index: int, advance: Advance) -> Piece:
        if index not in self._kept:
            self._keep(index, advance(*self._starts[index])[0])
        return self._kept[index]

    def _keep(self, index: int, piece: Piece) -> None:
        while self._kept and self._kept_bytes + piece.size_bytes > _KEPT_BYTES:
            self._kept_bytes -= self._kept.popitem(last=False)[1].size_bytes
        self._kept[index] = piece
        self._kept_bytes += piece.size_bytes


def _kicked(state: Floats, delta_v_m_s: Floats, direction: float) -> Floats:
    """The state after an impulse or, going backwards, before it. The impulse's axes are those of the state before."""
    kicked = state.copy()
    for _ in range(1 if direction > 0.0 else 30):
        kicked[3:] = state[3:] + direction * delta_v_m_s @ orbit_axes(kicked)
    return kicked
