"""The thermal thrust of a sphere that cools in the Earth's shadow and warms after it (the Yarkovsky-Schach effect).

Its size and sign follow from the spin axis, which is seldom known, so it is one number to fit. What lasts of it is a
push along the track that comes and goes with the eclipses' length (Scharroo and others 1991), and so it is modelled.
"""

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.forces.arc import Arc
from satorbit.forces.force import Force, Samples
from satorbit.forces.schedule import Schedule
from satorbit.forces.shadow import sunlight


class Thermal(Force):
    """`along_shadow` is the acceleration along the velocity while the Sun is hidden, in m/s²."""

    character = "rough"
    shadowed = True
    coefficient_names = ("along_shadow",)

    def __init__(self, arc: Arc) -> None:
        super().__init__(arc)
        self._thrust = Schedule(arc, "along_shadow")

    def add(self, samples: Samples, acceleration_m_s2: Floats) -> None:
        if (thrust_m_s2 := self._thrust.at(samples.seconds)).any():
            acceleration_m_s2 += thrust_m_s2 * self.per_unit_m_s2("along_shadow", samples)

    def per_unit_m_s2(self, coefficient_name: str, samples: Samples) -> Floats:
        return (1.0 - sunlight(samples)) / np.linalg.norm(samples.velocity_m_s, axis=0) * samples.velocity_m_s
