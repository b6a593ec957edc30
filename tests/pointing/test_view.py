from dataclasses import replace
from importlib.resources import files

import erfa
import numpy as np
import pytest
from skyfield.api import load_file

from satorbit.core.constants import ARCSECOND_RAD, SPEED_OF_LIGHT_M_S
from satorbit.core.time_text import parse_time
from satorbit.earth.refraction import Weather
from satorbit.pointing import light, mounts
from satorbit.pointing.directions import from_angles, separation_rad
from satorbit.pointing.ephemeris import ephemeris, look, numbered, pass_by_pass
from satorbit.pointing.skyfield_vector import SkyfieldOrbit
from satorbit.pointing.smooth import evaluate_densely

NAMES = ["low", "lageos", "molniya", "geo"]


def arcseconds(a, b):
    return separation_rad(a, b).max() / ARCSECOND_RAD


@pytest.fixture(scope="module")
def day(start):
    return start.shifted(np.arange(0.0, 86400.0, 211.0))


@pytest.fixture(scope="module")
def planets():
    return load_file(str(files("skyfield_data") / "data" / "de421.bsp"))


@pytest.mark.parametrize("name", NAMES)
def test_geometric_directions_and_rates_match_skyfield(name, orbits, observer, peer, day):
    view = look(orbits[name], replace(observer, geometric=True), day)
    seen = (peer.satellite(name) - peer.site).at(peer.time(day))
    el, az, distance, el_rate, az_rate, range_rate = seen.frame_latlon_and_rates(peer.site)
    assert arcseconds(view.horizontal.vector, from_angles(az.radians, el.radians)) < 0.1
    assert arcseconds(view.icrs.vector, seen.position.m) < 0.1
    ra, dec, _ = seen.radec("date")
    assert arcseconds(view.of_date.vector, from_angles(ra.radians, dec.radians)) < 0.1
    hour_angle, dec, _ = seen.hadec()
    assert arcseconds(mounts.on_mount(view, "equatorial").vector, from_angles(hour_angle.radians, dec.radians)) < 0.1
    assert view.range_m == pytest.approx(distance.m, abs=0.3)
    assert view.range_rate_m_s == pytest.approx(range_rate.m_per_s, abs=0.003)
    assert view.horizontal.latitude_rate_rad_s == pytest.approx(el_rate.radians.per_second, abs=1e-8)
    assert view.horizontal.longitude_rate_rad_s == pytest.approx(az_rate.radians.per_second, abs=1e-7)


def test_sun_moon_and_shadow_match_skyfield(orbits, observer, peer, day, planets):
    view, t = look(orbits["low"], observer, day), peer.time(day)
    assert np.array_equal(view.sunlit, peer.satellite("low").at(t).is_sunlit(planets))
    assert 0.5 < view.sunlit.mean() < 0.8
    for body in ("sun", "moon"):
        el, az, _ = (planets["earth"] + peer.site).at(t).observe(planets[body]).apparent().altaz()
        assert arcseconds(view.body(body).vector, from_angles(az.radians, el.radians)) < 25.0  # ours is geometric


@pytest.mark.parametrize("a_m", [6.8e6, 4.2e7])
def test_light_time_matches_an_iteration_on_the_orbit_itself(a_m, kepler, observer, earth, day):
    orbit = kepler(a_m, 0.01, 1.0, 2.0, 3.0, 4.0)
    view, site_m, delay_s = look(orbit, observer, day), observer.site.states_gcrf(day, earth)[:, :3], 0.0
    for _ in range(4):
        offset_m = orbit.states(day.shifted(-delay_s))[:, :3] - site_m
        delay_s = np.linalg.norm(offset_m, axis=1) / SPEED_OF_LIGHT_M_S
    assert np.abs(view.icrs.vector.T - offset_m).max() < 1e-3


def test_the_place_among_stars_is_that_of_a_star_seen_in_the_same_direction(orbits, observer, earth, day):
    """ERFA takes the catalogue place to azimuth and zenith distance, through annual and diurnal aberration."""
    view, site = ephemeris(orbits["lageos"], observer, day)[1], observer.site
    view = view[view.distance_from_rad("sun") > 0.8]  # ERFA also bends starlight round the Sun
    eop, (mjd, seconds) = earth.values(view.times), view.times.day_and_seconds()
    stars = view.among_stars
    az, zenith, *_ = erfa.atco13(
        *(stars.longitude_rad, stars.latitude_rad, 0, 0, 0, 0, mjd + 2400000.5, seconds / 86400),
        *(eop.ut1_minus_tt_s + 69.184, site.longitude_rad, site.latitude_rad, site.height_m, eop.xp_rad, eop.yp_rad),
        *(0, 0, 0, 0.55),
    )
    assert arcseconds(view.horizontal.vector, from_angles(az, np.pi / 2 - zenith)) < 0.02
    assert arcseconds(stars.vector, view.icrs.vector) > 10.0


def test_rates_are_the_derivatives_of_the_refracted_angles(kepler, observer, day):
    orbit, observer = kepler(7.2e6, 0.01, 1.2, 2.0, 3.0, 4.0), replace(observer, weather=Weather())
    view = ephemeris(orbit, replace(observer, min_elevation_rad=0.02), day)[1]
    before, after = (look(orbit, observer, view.times.shifted(step_s)) for step_s in (-0.05, 0.05))
    assert (after.range_m - before.range_m) / 0.1 == pytest.approx(view.range_rate_m_s, abs=2e-3)
    for axes in (lambda v: v.icrs, *(lambda v, m=m: mounts.on_mount(v, m) for m in ("altaz", "equatorial", "xy"))):
        change_rad = axes(after).latitude_rad - axes(before).latitude_rad
        assert change_rad / 0.1 == pytest.approx(axes(view).latitude_rate_rad_s, abs=5e-9)


def test_x_y_angles_follow_their_textbook_formulas(orbits, observer, day):
    view = ephemeris(orbits["lageos"], observer, day)[1]
    az, el = view.azimuth_rad, view.elevation_rad
    north_south, east_west = mounts.on_mount(view, "xy"), mounts.on_mount(view, "xy-east")
    assert np.tan(north_south.longitude_rad) == pytest.approx(np.sin(az) / np.tan(el))
    assert np.sin(north_south.latitude_rad) == pytest.approx(np.cos(az) * np.cos(el))
    assert np.tan(east_west.longitude_rad) == pytest.approx(-np.cos(az) / np.tan(el))
    assert np.sin(east_west.latitude_rad) == pytest.approx(np.sin(az) * np.cos(el))


@pytest.mark.parametrize("name", NAMES)
def test_a_dense_grid_gives_what_single_times_give(name, orbits, observer, start):
    times = start.shifted(np.arange(-3000.0, 3000.0))
    dense, sparse = look(orbits[name], observer, times)[::499], look(orbits[name], observer, times[::499])
    assert np.abs(dense.icrs.vector - sparse.icrs.vector).max() < 1e-3


def test_a_jump_is_not_smeared_by_interpolation():
    def stairs(seconds):
        return np.array([1e6 * np.sin(seconds / 900.0) + 3.0 * (seconds > 1000.3)])

    seconds = np.arange(3000.0)
    assert np.array_equal(evaluate_densely(stairs, seconds, 30.0, 0.05), stairs(seconds))


def test_passes_keep_their_numbers_across_chunks(orbits, observer, day):
    whole = next(numbered([ephemeris(orbits["lageos"], observer, day)]))[0]
    chunks = numbered(ephemeris(orbits["lageos"], observer, day[k : k + 7]) for k in range(0, len(day), 7))
    joined = [numbers for numbers, _ in pass_by_pass(orbits["lageos"], chunks)]
    assert len(joined) == whole.max() > 3
    assert np.array_equal(np.concatenate(joined), whole)


def test_a_full_matt_sphere_has_the_geometric_albedo_of_two_thirds():
    full = light.standard_magnitude(np.pi) + light.dimming_magnitudes(*np.array([1e6, 0.0, np.pi / 2, 1.0])) - 0.2
    assert full == pytest.approx(-26.74 - 2.5 * np.log10(2 / 3 * 0.175 * (1.0 / 1e6) ** 2), abs=1e-4)


def test_twilights_have_the_almanacs_limits():
    names = light.twilight_names(np.radians([5.0, -3.0, -7.0, -17.9, -18.1]))
    assert names.tolist() == ["day", "civil", "nautical", "astronomical", "night"]


def test_an_orbit_works_as_a_skyfield_satellite(orbits, peer, day, planets):
    ours, theirs = SkyfieldOrbit(orbits["low"]), peer.satellite("low")
    for t in peer.time(day), peer.time(parse_time("2024-03-10T12:00")):
        mine, wanted = (ours - peer.site).at(t), (theirs - peer.site).at(t)
        assert mine.altaz()[0].degrees == pytest.approx(wanted.altaz()[0].degrees, abs=1e-5)
        assert mine.velocity.m_per_s == pytest.approx(wanted.velocity.m_per_s, abs=1e-3)
        assert np.array_equal(ours.at(t).is_sunlit(planets), theirs.at(t).is_sunlit(planets))
