"""Earth orientation and the solar system, read once a process."""

import functools
from importlib.resources import files
from pathlib import Path

import astropy_iers_data
from jplephem.spk import SPK

from satorbit.core.records.tidal_series import TidalSeries
from satorbit.earth.orientation import EarthOrientation
from satorbit.formats.finals import read_finals
from satorbit.formats.text import read_text
from satorbit.formats.tidal_series import read_tidal_series
from satorbit.sky.solar_system import SolarSystem
from satorbit.store.packaged import DATA


@functools.cache
def load_earth() -> EarthOrientation:
    path = Path(astropy_iers_data.IERS_A_FILE)
    return EarthOrientation(read_finals(path.read_text(encoding="ascii"), path.name), load_tidal_series("subdaily_eop"))


@functools.cache
def load_sky() -> SolarSystem:
    return SolarSystem(SPK.open(str(files("skyfield_data") / "data" / "de421.bsp")), "de421.bsp")


@functools.cache
def load_tidal_series(name: str) -> TidalSeries:
    return read_tidal_series(read_text(DATA / "tides" / f"{name}.txt"))
