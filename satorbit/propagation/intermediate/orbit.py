"""The intermediate orbit by itself: closed formulas for any time, with J2 and J3 as the only perturbations."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import YEAR_S
from satorbit.core.errors import InputError
from satorbit.forces.force import Force
from satorbit.forces.gravity import Gravity
from satorbit.propagation.dynamic import DynamicOrbit
from satorbit.propagation.intermediate.centres import Centres, turned
from satorbit.propagation.pieces import Piece

_PIECE_S = 1000.0 * YEAR_S


@dataclass(frozen=True)
class Unperturbed(Piece):
    centres: Centres
    start_elements: Floats  # (6, 1)

    def states(self, seconds: Floats) -> Floats:
        return self.centres.states_and_rates(self._elements(seconds))[0].T

    def mean_states(self, seconds: Floats) -> Floats:
        return self.centres.keplerian_states(self._elements(seconds))

    @property
    def size_bytes(self) -> int:
        return 0

    def _elements(self, seconds: Floats) -> Floats:
        longitude_rad, perigee_rad, node_rad = self.centres.rates_rad_s(self.start_elements) * (seconds - self.start_s)
        elements = turned(self.start_elements, perigee_rad, node_rad)
        elements[5] += longitude_rad
        return elements


class IntermediateOrbit(DynamicOrbit):
    method = "intermediate"

    @cached_property
    def forces(self) -> list[Force]:
        """What the orbit stands for, as far as its partial derivatives need to know."""
        return [Gravity(self.arc, degree=3, order=0)] if "gravity" in self.dynamics.model.forces else []

    def _advance(self, start_s: float, state: Floats, limit_s: float, plan: Any) -> tuple[Piece, Any]:
        if self.arc.a_m * (1.0 - self.arc.e) < 0.9 * self.dynamics.gravity.radius_m:
            raise InputError(f"the orbit of {self.identity.label} passes through the Earth. Check the state's units.")
        centres = Centres.of_date(self.arc, start_s, state)
        end_s = float(np.clip(limit_s, start_s - _PIECE_S, start_s + _PIECE_S))
        piece = Unperturbed(start_s, end_s, state, False, centres, centres.elements(state[:, None]))
        return replace(piece, end_state=piece.states(np.array([end_s]))[0]), None
