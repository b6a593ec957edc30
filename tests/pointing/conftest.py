import math

import numpy as np
import pytest
from skyfield.api import EarthSatellite, load, wgs84

from satorbit.core.constants import GM_EARTH_M3_S2
from satorbit.core.elements import Elements, states_from_elements
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import ElementSet
from satorbit.core.time_text import parse_time
from satorbit.earth.site import Site
from satorbit.formats.tle import tle_lines
from satorbit.pointing.observer import Observer
from satorbit.propagation.orbit import Orbit
from satorbit.propagation.sgp4 import Sgp4Orbit

RIGA = 56.9486, 24.0591, 31.0
# Invented orbits: revolutions a day, e, and i, node, perigee and anomaly in degrees.
SHAPES = {
    "low": (15.5, 0.0005, 51.6, 40.0, 10.0, 20.0),
    "polar": (14.14, 0.005, 81.2, 200.0, 100.0, 20.0),
    "lageos": (6.3866, 0.0045, 109.8, 166.0, 310.0, 72.0),
    "molniya": (2.006, 0.72, 63.4, 120.0, 270.0, 0.0),
    "geo": (1.00273, 0.0002, 3.0, 60.0, 0.0, 170.0),
}


class KeplerOrbit(Orbit):
    """A fixed ellipse on the true equator of date."""

    method = "kepler"
    frame = "tod"

    def __init__(self, epoch, earth, a_m, e, *angles_rad):
        super().__init__(Identity(), epoch, earth)
        self.shape = a_m, e, *angles_rad

    def _states(self, times):
        motion_rad_s = math.sqrt(GM_EARTH_M3_S2 / self.shape[0] ** 3)
        anomaly_rad = self.shape[5] + motion_rad_s * times.seconds_since(self.epoch)
        return states_from_elements(Elements(*self.shape[:5], anomaly_rad))


@pytest.fixture(scope="session")
def start():
    return parse_time("2024-03-10")


@pytest.fixture(scope="session")
def observer(sky):
    return Observer(Site.from_geodetic(*RIGA), sky)


@pytest.fixture(scope="session")
def orbits(earth, start):
    def orbit(number, name, n, e, *angles_deg):
        elements = ElementSet(Identity(number, name), start, n * math.tau / 86400, e, *np.radians(angles_deg))
        return Sgp4Orbit(elements, earth)

    return {name: orbit(90001 + k, name, *shape) for k, (name, shape) in enumerate(SHAPES.items())}


@pytest.fixture(scope="session")
def kepler(earth, start):
    return lambda *shape: KeplerOrbit(start, earth, *shape)


@pytest.fixture(scope="session")
def peer(earth, orbits):
    """Skyfield with our table's pole: `.satellite(name)`, `.site` and `.time(times)`."""

    class Peer:
        timescale, site = load.timescale(), wgs84.latlon(*RIGA)
        table = earth.table
        timescale.polar_motion_table = table.mjd_utc + 2400000.5, *np.degrees([table.xp_rad, table.yp_rad]) * 3600

        def satellite(self, name):
            return EarthSatellite(*tle_lines(orbits[name].elements), name, self.timescale)

        def time(self, times):
            return self.timescale.tt_jd(times.jd1, times.jd2)

    return Peer()
