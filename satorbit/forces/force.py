"""The interface of a force, and the batch of states that it acts on."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np

from satorbit.core.arrays import Floats

if TYPE_CHECKING:
    from satorbit.forces.arc import Arc


@dataclass(slots=True)
class Samples:
    """n states and their surroundings. Vectors are (3, n), in GCRF, so that a kernel's loop over n is vectorised.

    The numerical-analytic propagator holds `seconds` and turns the Earth by hand. So a force takes whatever is
    diurnal from `to_itrf` and `rotation_angle_rad`, and only what is slow from `seconds`.
    """

    seconds: Floats  # since the arc's epoch
    position_m: Floats
    velocity_m_s: Floats
    rotation_angle_rad: Floats  # the Earth rotation angle
    to_itrf: Floats  # (3, 3, n)
    sun_m: Floats
    moon_m: Floats
    sunlight: Floats | None = None  # the visible fraction of the Sun; None leaves it to `forces.shadow`


class Force(ABC):
    """One cause of acceleration. Every propagator and the partial derivatives call the same `add`."""

    # How the numerical-analytic propagator samples it. "still": smooth, and the same at any rotation angle.
    # "turning": smooth, and turns with the Earth. "rough": has steps, shadow edges, weather or many fast tides.
    character: ClassVar[Literal["still", "turning", "rough"]]
    shadowed: ClassVar[bool] = False  # whether integration must stop at the edges of the Earth's shadow
    coefficient_names: tuple[str, ...] = ()
    # For a part of the Earth's field: what each degree adds at perigee, and the highest order. They set the sampling.
    strength_m_s2: Floats = np.zeros(1)
    order: int = 0

    def __init__(self, arc: Arc) -> None:
        self.arc = arc

    @abstractmethod
    def add(self, samples: Samples, acceleration_m_s2: Floats) -> None:
        """Add this force's acceleration to the (3, n) array."""

    def corners_s(self, first_s: float, last_s: float) -> Floats:
        """The times in a span at which the force has a corner that a step should not cross."""
        return np.empty(0)

    def per_unit_m_s2(self, coefficient_name: str, samples: Samples) -> Floats:
        """The acceleration (3, n) for a unit value of one of `coefficient_names`."""
        raise KeyError(coefficient_name)
