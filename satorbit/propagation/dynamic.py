"""What the orbits that follow from a state and a force model have in common."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S
from satorbit.core.elements import Elements, elements_from_states
from satorbit.core.records.identity import Identity
from satorbit.core.records.model import Model
from satorbit.core.time import Time
from satorbit.earth.frames import convert_states
from satorbit.forces.arc import Arc
from satorbit.forces.catalogue import build_forces
from satorbit.forces.dynamics import Dynamics
from satorbit.forces.force import Force
from satorbit.propagation.orbit import Orbit, Reentry
from satorbit.propagation.pieces import Chain, Piece

_SHORTEST_SPAN_S = DAY_S
_USUAL_SPAN_S = 7.0 * DAY_S


@dataclass(frozen=True)
class Handover:
    """A stretch that the numerical integrator took over, and why."""

    start: Time
    end: Time
    reason: str


class DynamicOrbit(Orbit):
    """`span_s` is the span that the tolerance refers to. Without it, that is a week or the first request, if longer."""

    def __init__(
        self, identity: Identity, epoch: Time, state: Floats, dynamics: Dynamics, span_s: float | None = None
    ) -> None:
        super().__init__(identity, epoch, dynamics.earth)
        self.state = np.array(state, dtype=float)
        self.dynamics = dynamics
        self.span_s = span_s
        self.handovers: list[Handover] = []

    def changed(self, state: Floats | None = None, model: Model | None = None) -> Self:
        """The orbit with the same epoch and method, from another state or under another model."""
        dynamics = self.dynamics if model is None else replace(self.dynamics, model=model)
        return type(self)(self.identity, self.epoch, self.state if state is None else state, dynamics, self.span_s)

    @cached_property
    def arc(self) -> Arc:
        span_s = _USUAL_SPAN_S if self.span_s is None else max(abs(self.span_s), _SHORTEST_SPAN_S)
        return Arc(self.dynamics, self.epoch, self.state, span_s)

    @cached_property
    def forces(self) -> list[Force]:
        return build_forces(self.arc)

    def mean_elements(self, times: Time) -> Elements:
        """Elements without their short-period terms, on the true equator and equinox of date."""
        states = self._gather(times, lambda piece, seconds: piece.mean_states(seconds))
        states = convert_states(states, times, "gcrf", "tod", self.earth)
        return elements_from_states(states, self.arc.gm_m3_s2)

    def _states(self, times: Time) -> Floats:
        return self._gather(times, lambda piece, seconds: piece.states(seconds))

    @abstractmethod
    def _advance(self, start_s: float, state: Floats, limit_s: float, plan: Any) -> tuple[Piece, Any]:
        """See `pieces.Advance`."""

    @cached_property
    def _chains(self) -> tuple[Chain, Chain]:
        manoeuvres = self.dynamics.model.manoeuvres
        impulses = [(self.arc.seconds_of(each.time, 0.0), np.array(each.delta_v_m_s)) for each in manoeuvres]
        return Chain(self.state, 1.0, impulses), Chain(self.state, -1.0, impulses)

    def _gather(self, times: Time, evaluate: Callable[[Piece, Floats], Floats]) -> Floats:
        seconds = times.as_array().seconds_since(self.epoch)
        states = np.empty((len(seconds), 6))
        if len(seconds) == 0:
            return states
        if self.span_s is None:
            self.span_s = max(float(np.abs(seconds).max()), _USUAL_SPAN_S)
        # The epoch lies on both chains. It goes with the past if nothing later is asked for, which spares a piece.
        forwards = seconds > 0.0 if seconds.min() < 0.0 == seconds.max() else seconds >= 0.0
        for chain, side in zip(self._chains, (np.flatnonzero(forwards), np.flatnonzero(~forwards)), strict=True):
            for piece, rows in chain.split(seconds[side], self._advance):
                states[side[rows]] = evaluate(piece, seconds[side[rows]])
            if chain.reentry_s is not None and np.any(np.abs(seconds[side]) > abs(chain.reentry_s)):
                raise Reentry(self.identity, self.epoch.shifted(chain.reentry_s))
        self.earth.warn_if_outside(times)
        if {"sun", "moon"} & set(self.dynamics.model.forces):
            self.dynamics.sky.warn_if_outside(times)
        return states
