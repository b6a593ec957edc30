"""A force model together with the tables that it needs."""

from dataclasses import dataclass

from satorbit.core.records.gravity import GravityField
from satorbit.core.records.model import Model
from satorbit.earth.orientation import EarthOrientation
from satorbit.sky.solar_system import SolarSystem


@dataclass(frozen=True)
class Dynamics:
    model: Model
    earth: EarthOrientation
    sky: SolarSystem
    gravity: GravityField
