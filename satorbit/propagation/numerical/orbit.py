"""The numerical method as an orbit."""

from functools import cached_property
from typing import Any

from satorbit.core.arrays import Floats
from satorbit.propagation.dynamic import DynamicOrbit
from satorbit.propagation.numerical.integrator import Integrator
from satorbit.propagation.pieces import Piece


class NumericalOrbit(DynamicOrbit):
    method = "numerical"

    @cached_property
    def _integrator(self) -> Integrator:
        return Integrator(self.arc, self.forces)

    def _advance(self, start_s: float, state: Floats, limit_s: float, plan: Any) -> tuple[Piece, Any]:
        return self._integrator.advance(start_s, state, limit_s), None
