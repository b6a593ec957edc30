from dataclasses import replace

import erfa
import numpy as np
import pytest

from satorbit.core.constants import SPEED_OF_LIGHT_M_S
from satorbit.core.records.angles import Sighting
from satorbit.core.records.identity import Identity
from satorbit.core.time_text import parse_time
from satorbit.earth.site import Site
from satorbit.load.angles import load_sightings
from satorbit.load.orbits import read_orbit_records
from satorbit.measurements.angles import AngleMeasurements, Offset
from satorbit.measurements.directions import directions_of
from satorbit.measurements.measurement import Parameter
from satorbit.propagation.tabulated import TabulatedOrbit

SITE = Site.from_geodetic(43.27, 42.5, 3127.0)
TIME = parse_time("2020-09-17T20:00:00")


class Drifting:
    """A made-up object in uniform motion, far enough away for that to pass for an orbit over a light time."""

    def __init__(self, earth, shift_m=0.0):
        self.position_m = 6.0 * SITE.states_gcrf(TIME, earth)[0, :3] + [4e6, -9e6, 2e6] + shift_m

    def states(self, times):
        velocity_m_s = np.array([900.0, 2800.0, -600.0])
        moved_m = self.position_m + np.outer(times.seconds_since(TIME), velocity_m_s)
        return np.hstack([moved_m, np.broadcast_to(velocity_m_s, moved_m.shape)])


def residual_arcsec(vector, earth, sky, **meaning):
    sighting = Sighting(Identity(), "", TIME, *erfa.c2s(vector), **meaning)
    angles = AngleMeasurements(directions_of([sighting], [SITE], earth, sky))
    return np.linalg.norm(angles.residuals(Drifting(earth), np.empty(0)).observed_minus_computed)


def astrometric_m(earth):
    """By the definition: light time in the frame of the solar system's barycentre, with ERFA's Earth."""

    def earth_m(time):
        return erfa.DAU * erfa.epv00(time.jd1, time.jd2)[1]["p"]

    site_m, light_s = earth_m(TIME) + SITE.states_gcrf(TIME, earth)[0, :3], 0.0
    for _ in range(4):
        left = TIME.shifted(-light_s)
        line_m = earth_m(left) + Drifting(earth).states(left)[0, :3] - site_m
        light_s = np.linalg.norm(line_m) / SPEED_OF_LIGHT_M_S
    return line_m


def test_an_astrometric_place_is_that_of_barycentric_light_time(earth, sky):
    assert residual_arcsec(astrometric_m(earth), earth, sky) < 0.03
    assert residual_arcsec(astrometric_m(earth), earth, sky, reduction="light-time") > 5.0


def test_an_observed_place_agrees_with_erfa(earth, sky):
    """ERFA takes the astrometric place, as if it were a star's, through aberration and refraction to the mount."""
    eop, geodetic = earth.values(TIME), (SITE.longitude_rad, SITE.latitude_rad, SITE.height_m)
    clock = 2400000.5, TIME.mjd(), eop.ut1_minus_tt_s[0] + 69.184
    air = 690.0, -5.3, 0.5, 0.55
    place = erfa.c2s(astrometric_m(earth))
    azimuth, zenith = erfa.atco13(*place, 0, 0, 0, 0, *clock, *geodetic, eop.xp_rad[0], eop.yp_rad[0], *air)[:2]
    vector = erfa.s2c(azimuth, np.pi / 2 - zenith)
    assert residual_arcsec(vector, earth, sky, axes="horizon", reduction="observed") < 0.06
    assert residual_arcsec(vector, earth, sky, axes="horizon", reduction="light-time") > 5.0


def test_an_old_equinox_agrees_with_the_fk4_conversion(earth, sky):
    fk4 = erfa.s2c(*erfa.fk54z(*erfa.c2s(astrometric_m(earth)), 2020.7)[:2])
    assert residual_arcsec(fk4, earth, sky, axes="mean", equinox_year=1950.0) < 1.5


def test_the_partials_are_the_residuals_derivatives(earth, sky):
    sighting = Sighting(Identity(), "", TIME, *erfa.c2s(astrometric_m(earth)))
    everywhere = np.array([True])
    offsets = [Offset(Parameter("clock_s"), everywhere), Offset(Parameter("bias"), everywhere, 1)]
    angles = AngleMeasurements(directions_of([sighting], [SITE], earth, sky), offsets)
    here = angles.residuals(Drifting(earth), np.zeros(2))
    shift_m, values = np.array([30.0, -50.0, 80.0]), np.array([0.1, 2.0])
    there = angles.residuals(Drifting(earth, shift_m), values)
    expected = here.state_partials[0, :, :3] @ shift_m + here.parameter_partials[0] @ values
    assert (here.observed_minus_computed - there.observed_minus_computed)[0] == pytest.approx(expected, abs=1e-3)


def test_tracks_part_at_gaps_and_between_sites(earth, sky):
    one, other = Sighting(Identity(), "", TIME, 1.0, 0.5), Site.from_geodetic(50.0, 10.0)
    seen = [(0.0, SITE), (5000.0, SITE), (30.0, other), (60.0, SITE)]
    sightings = [replace(one, time=TIME.shifted(seconds)) for seconds, _ in seen]
    tracks = directions_of(sightings, [site for _, site in seen], earth, sky).tracks()
    assert [track.times.seconds_since(TIME).round().tolist() for track in tracks] == [[0, 60], [30], [5000]]


def test_real_angles_of_a_gps_satellite_agree_with_its_precise_orbit(shared, earth, sky):
    sightings = load_sightings([shared / "data/optical/gps_03005A_2020-09-17.tdm"])
    (table,) = read_orbit_records([shared / "data/optical/gnss_2020-09-17.sp3.gz"], ["G16"])
    directions = directions_of(sightings, [Site.from_geodetic(32.90306, -105.52956, 2225.0)] * 60, earth, sky)
    angles = AngleMeasurements(directions, [Offset(Parameter("clock_s"), np.ones(60, bool))])
    found = angles.residuals(TabulatedOrbit(table, earth), np.zeros(1))
    # The file's times are some 0.2 s early, which shows along the path only.
    path = found.parameter_partials[..., 0] / np.linalg.norm(found.parameter_partials, axis=1)
    across_arcsec = path[:, 0] * found.observed_minus_computed[:, 1] - path[:, 1] * found.observed_minus_computed[:, 0]
    assert abs(across_arcsec.mean()) < 0.3 and across_arcsec.std() < 0.7
