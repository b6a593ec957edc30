"""The forces, sorted by how they are sampled."""

from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S, YEAR_S
from satorbit.forces.arc import Arc
from satorbit.forces.force import Force, Samples
from satorbit.forces.gravity import Gravity
from satorbit.forces.radiation import Radiation

AIRLESS_M = 1500e3

_AVERAGING_TOLERANCE_M = 100.0
_AVERAGING_SPAN_S = 30.0 * DAY_S
_ECLIPSE_DRIFT_M_S = 3e5 / YEAR_S  # for each m²/kg: what the Moon's rare shadows, which no average holds, can do


@dataclass(frozen=True)
class Parts:
    still: list[Force]  # the same however the Earth is turned
    turning: list[Force]  # the whole field among them
    zonal: list[Force]  # the part of the field that the ring takes
    averaged: list[Force]  # rough forces that the ring takes, where the tolerance lets their detail go
    rough: list[Force]
    locked: bool = False

    def locked_to_the_earth(self) -> "Parts":
        """For a 24-hour orbit. There ψ − u is slow, so the Earth can turn along the ring, which then holds all."""
        return Parts(self.still + self.turning, [], [], self.averaged, self.rough, locked=True)

    @property
    def gravity(self) -> Gravity | None:
        """The field, if it has tesseral harmonics."""
        return next((force for force in self.turning if isinstance(force, Gravity) and force.order), None)

    @property
    def has_strong_torus(self) -> bool:
        """Whether some force as strong as the field's turns with the Earth and has no series by order."""
        return any(force.strength_m_s2.any() and not isinstance(force, Gravity) for force in self.turning)

    @property
    def has_averaged_air(self) -> bool:
        return any("cd" in force.coefficient_names for force in self.averaged)

    @staticmethod
    def of(arc: Arc, forces: list[Force], degree: int | None = None) -> "Parts":
        """`degree` cuts the field further than the arc's tolerance does."""
        still, turning, rough = ([f for f in forces if f.character == kind] for kind in ("still", "turning", "rough"))
        zonal: list[Force] = [Gravity(arc, degree, order=0) for force in turning if isinstance(force, Gravity)]
        if degree is not None:
            turning = [Gravity(arc, degree) if isinstance(force, Gravity) else force for force in turning]
        if _may_average_rough(arc):
            return Parts(still, turning, zonal, rough, [])
        for radiation in [force for force in rough if isinstance(force, Radiation)]:
            cr = float(radiation.cr.at(np.zeros(1))[0])
            still.append(Unshadowed(radiation, cr))
            rough.append(Unshadowed(radiation, -cr))
        return Parts(still, turning, zonal, [], rough)


def _may_average_rough(arc: Arc) -> bool:
    """Over a long span, with a loose tolerance. One that the user set must also cover what the average loses.

    Under drag the exception is moot: the weather's own uncertainty is far above any tolerance.
    """
    if arc.tolerance_m < _AVERAGING_TOLERANCE_M or arc.span_s <= _AVERAGING_SPAN_S:
        return False
    in_the_air = "drag" in arc.model.forces and arc.perigee_m < arc.dynamics.gravity.radius_m + AIRLESS_M
    lost_m = _ECLIPSE_DRIFT_M_S * arc.model.satellite.area_to_mass_m2_kg * arc.span_s
    return in_the_air or arc.model.tolerance_m is None or arc.tolerance_m > lost_m


class Unshadowed(Force):
    """Sunlight with no shadow and a fixed Cr: the smooth part of radiation pressure, which the series can hold."""

    character = "still"

    def __init__(self, radiation: Radiation, cr: float) -> None:
        super().__init__(radiation.arc)
        self._radiation, self._cr = radiation, cr

    def add(self, samples: Samples, acceleration_m_s2: Floats) -> None:
        self._radiation.add_scaled(np.full(len(samples.seconds), self._cr), samples, acceleration_m_s2)
