"""Earth orientation and the solar system, read once a process."""

import functools
from importlib.util import find_spec
from pathlib import Path

from satorbit.core.records.tidal_series import TidalSeries
from satorbit.earth.orientation import EarthOrientation
from satorbit.formats.jpl_kernel import open_kernel
from satorbit.formats.text import read_text
from satorbit.formats.tidal_series import read_tidal_series
from satorbit.load.earth_rotation import load_eop
from satorbit.sky.solar_system import SolarSystem
from satorbit.store.folder import stored
from satorbit.store.packaged import DATA
from satorbit.store.provenance import record_use

# Found without importing the package, which would cost every run some milliseconds.
PACKAGED_KERNEL = Path(getattr(find_spec("skyfield_data"), "origin", "")).parent / "data" / "de421.bsp"


@functools.cache
def load_earth() -> EarthOrientation:
    return EarthOrientation(load_eop(), load_tidal_series("eop_ocean_tides", "eop_libration"))


@functools.cache
def load_sky() -> SolarSystem:
    """At each time, the last added kernel that covers it; DE421 comes last."""
    sky = None
    for path in reversed([*stored("jpl-kernel"), PACKAGED_KERNEL]):
        sky = SolarSystem(open_kernel(path), path.name, sky)
        record_use("jpl-kernel", path)
    assert sky is not None
    return sky


@functools.cache
def load_tidal_series(*names: str) -> TidalSeries:
    """The waves of one or more packaged tables with the same columns."""
    return read_tidal_series(*(read_text(DATA / "tides" / f"{name}.txt") for name in names))
