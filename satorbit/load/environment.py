"""Earth orientation and the solar system, read once a process."""

import functools
from importlib.resources import files
from pathlib import Path

import astropy_iers_data
from jplephem.spk import SPK

from satorbit.earth.orientation import EarthOrientation
from satorbit.formats.finals import read_finals
from satorbit.sky.solar_system import SolarSystem


@functools.cache
def load_earth() -> EarthOrientation:
    path = Path(astropy_iers_data.IERS_A_FILE)
    return EarthOrientation(read_finals(path.read_text(encoding="ascii"), path.name))


@functools.cache
def load_sky() -> SolarSystem:
    return SolarSystem(SPK.open(str(files("skyfield_data") / "data" / "de421.bsp")), "de421.bsp")
