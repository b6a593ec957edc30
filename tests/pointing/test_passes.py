from dataclasses import replace

import numpy as np
import pytest

from satorbit.core.errors import JobError, SatorbitWarning
from satorbit.core.records.orbits import StateTable
from satorbit.earth.site import Site
from satorbit.pointing import mounts
from satorbit.pointing.ephemeris import ephemeris, look
from satorbit.pointing.observer import Horizon
from satorbit.pointing.passes import find_passes
from satorbit.pointing.spans import Spans
from satorbit.propagation.tabulated import TabulatedOrbit

DAY_S = 86400.0


def covered(spans, seconds):
    return ((seconds >= spans.start_s[:, None]) & (seconds <= spans.end_s[:, None])).any(axis=0)


@pytest.mark.parametrize("name", ["low", "polar", "lageos", "molniya"])
def test_rises_and_sets_match_skyfield(name, orbits, observer, peer, start):
    end = start.shifted(2 * DAY_S)
    passes = find_passes([orbits[name]], replace(observer, geometric=True), start, end)
    times, events = peer.satellite(name).find_events(peer.site, peer.time(start), peer.time(end), 10.0)
    seconds = (times - peer.time(start)) * DAY_S
    assert len(passes) >= 4
    assert passes.spans.start_s[passes.rises] == pytest.approx(seconds[events == 0], abs=0.5)
    assert passes.spans.end_s[passes.sets] == pytest.approx(seconds[events == 2], abs=0.5)


def test_a_pass_that_grazes_for_a_tenth_of_a_second_is_found(orbits, observer, start):
    end = start.shifted(DAY_S)
    tops = find_passes([orbits["low"]], observer, start, end).culmination
    for top_s, top_rad in zip(tops.seconds, tops.elevation_rad, strict=True):
        passes = find_passes([orbits["low"]], replace(observer, min_elevation_rad=top_rad - 2e-8), start, end)
        (row,) = np.flatnonzero((passes.spans.start_s < top_s) & (top_s < passes.spans.end_s))
        assert passes.spans.end_s[row] - passes.spans.start_s[row] < 0.2


def test_objects_that_never_set_or_never_rise(orbits, observer, start):
    passes = find_passes([orbits["geo"]], observer, start, start.shifted(3 * DAY_S))
    assert (len(passes), passes.rises[0], passes.sets[0]) == (1, False, False)
    elevation_rad = look(orbits["geo"], observer, start.shifted(np.arange(0.0, 3 * DAY_S, 60.0))).elevation_rad
    assert passes.culmination.elevation_rad[0] == pytest.approx(elevation_rad.max(), abs=1e-6)
    far_side = replace(observer, site=Site.from_geodetic(0.0, -130.0))
    none = find_passes([orbits["geo"]], far_side, start, start.shifted(DAY_S))
    assert len(none) == len(none.culmination) == len(none.best) == 0


def test_the_higher_of_two_culminations_is_taken(orbits, observer, start):
    seconds, humps = np.arange(0.0, DAY_S, 10.0), []
    for longitude_deg in range(0, 360, 40):
        there = replace(observer, site=Site.from_geodetic(35.0, longitude_deg))
        passes = find_passes([orbits["molniya"]], there, start, start.shifted(DAY_S))
        elevation_rad = look(orbits["molniya"], there, start.shifted(seconds)).elevation_rad
        for row in range(len(passes)):
            inside_rad = elevation_rad[covered(passes.spans[[row]], seconds)]
            humps.append(np.sum(np.diff(np.sign(np.diff(inside_rad))) < 0))
            assert 0.0 <= passes.culmination.elevation_rad[row] - inside_rad.max() + 1e-7 < 2e-3
    assert max(humps) == 2


@pytest.mark.parametrize("seed", range(4))
def test_passes_hold_exactly_the_seconds_within_the_limits(seed, orbits, observer, start):
    random = np.random.default_rng(seed)
    mask = np.column_stack([np.sort(random.uniform(0, 360, 12)), random.uniform(0, 35, 12)])
    site = Site.from_geodetic(random.uniform(-70, 70), random.uniform(0, 360))
    observer = replace(observer, site=site, horizon=Horizon.from_degrees(mask), sun_avoidance_rad=0.6)
    start, seconds = start.shifted(random.uniform(0, DAY_S)), np.arange(0.0, DAY_S, 3.0)
    passes = find_passes(list(orbits.values()), observer, start, start.shifted(DAY_S))
    for visible, spans in (False, passes.spans), (True, passes.visible_parts[0]):
        for curve, orbit in enumerate(orbits.values()):
            kept = ephemeris(orbit, observer, start.shifted(seconds), visible)[0]
            assert np.array_equal(kept, covered(spans[spans.curve == curve], seconds))


def test_a_dip_shorter_than_the_step_parts_a_span():
    whole = Spans(np.array([0]), np.array([0.0]), np.array([1000.0]))
    parts, _ = whole.where_positive(lambda _, seconds: (seconds - 333.3) ** 2 - 0.25, 100.0)
    assert [*parts.start_s, *parts.end_s] == pytest.approx([0.0, 333.8, 332.8, 1000.0], abs=1e-3)


def test_an_orbit_that_ends_keeps_its_earlier_passes(orbits, observer, earth, start):
    times, end = start.shifted(np.arange(0.0, DAY_S / 2, 120.0)), start.shifted(DAY_S)
    states = orbits["lageos"].states(times)
    short = TabulatedOrbit(StateTable(orbits["lageos"].identity, times, states[:, :3]), earth)
    whole = find_passes([orbits["lageos"]], observer, start, end)
    with pytest.warns(SatorbitWarning, match="part of the window"):
        passes = find_passes([short], observer, start, end)
    assert passes.spans.start_s == pytest.approx(whole.spans.start_s[whole.spans.start_s < DAY_S / 2], abs=1e-3)
    with pytest.warns(SatorbitWarning, match="part of the window"):
        from_before = find_passes([short], observer, start.shifted(-DAY_S), short.end)
    assert from_before.spans.start_s - DAY_S == pytest.approx(passes.spans.start_s, abs=1e-3)
    with pytest.raises(JobError, match="runs from"):
        find_passes([short], observer, end, end.shifted(DAY_S))


def test_the_azimuth_rate_near_the_zenith_is_the_sky_rate_over_the_miss(orbits, observer, start):
    overhead = start.shifted(1000.0)
    below = Site(orbits["low"].states(overhead, "itrf")[0, :3])
    site = Site.from_geodetic(np.degrees(below.latitude_rad) + 0.01, np.degrees(below.longitude_rad))
    passes = find_passes([orbits["low"]], replace(observer, site=site), start, start.shifted(2000.0))
    top = passes.culmination
    fastest = passes.at_greatest(lambda view: mounts.fastest_axis_rad_s(view, "altaz"))
    wanted_rad_s = top.horizontal.speed_rad_s / np.cos(top.elevation_rad)
    assert mounts.fastest_axis_rad_s(fastest, "altaz") == pytest.approx(wanted_rad_s, rel=1e-3)
    assert len(passes.parts(mounts.too_fast("altaz", 0.9 * wanted_rad_s[0]))[0]) == 1
    assert len(passes.parts(mounts.too_fast("xy", np.radians(2.0)))[0]) == 0
