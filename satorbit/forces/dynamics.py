"""A force model together with the tables that it needs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NoReturn

from satorbit.core.records.gravity import GravityField
from satorbit.core.records.model import Model
from satorbit.core.records.tides import OceanTideModel, TidalPotential
from satorbit.earth.orientation import EarthOrientation
from satorbit.earth.space_weather import SpaceWeather
from satorbit.sky.solar_system import SolarSystem


def _not_given() -> NoReturn:
    raise ValueError("a force needs a table that these dynamics lack: make them with load_dynamics")


@dataclass(frozen=True)
class Dynamics:
    model: Model
    earth: EarthOrientation
    sky: SolarSystem
    gravity: GravityField
    # Most orbits need none of these, so each is fetched when a force asks for it.
    tidal_potential: Callable[[], TidalPotential] = _not_given
    ocean_tides: Callable[[], OceanTideModel | None] = _not_given
    space_weather: Callable[[], SpaceWeather] = _not_given
