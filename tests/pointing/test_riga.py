"""The methods of the Riga collection (1982), against its own tables and closed formulas."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import fsolve

from satorbit.core.constants import ARCSECOND_RAD, EARTH_ROTATION_RAD_S, GM_EARTH_M3_S2
from satorbit.core.elements import Elements, states_from_elements
from satorbit.core.errors import JobError
from satorbit.earth.frames import rotation_from_gcrf
from satorbit.earth.site import Site
from satorbit.pointing import search
from satorbit.pointing.approaches import NEARNESS, closest_approach
from satorbit.pointing.directions import Direction, dot, separation_rad, unit
from satorbit.pointing.ephemeris import look
from satorbit.pointing.late import CorrectedOrbit, Correction, Sighting, fit_correction
from satorbit.pointing.passes import find_passes
from satorbit.pointing.small_circle import fit_small_circle
from satorbit.pointing.trend import fit_trend


def highest_pass(orbit, observer, start, span_s=86400.0):
    passes = find_passes([orbit], observer, start, start.shifted(span_s))
    return passes[[np.argmax(passes.culmination.elevation_rad)]]


@pytest.fixture
def at_pole(observer):
    """The papers' closed formulas are for a resting site."""
    return replace(observer, site=Site.from_geodetic(90.0, 0.0), geometric=True, min_elevation_rad=0.0)


def test_vertical_and_angular_approaches_match_equations_24_and_33(kepler, at_pole, start):
    a_m, e, i, argp = 8e6, 0.1, np.radians(75.0), np.radians(30.0)
    passes = highest_pass(kepler(a_m, e, i, 1.0, argp, 0.0), at_pole, start, 6000.0)
    rp, rq = np.sin(i) * np.sin(argp), np.sin(i) * np.cos(argp)  # R·P and R·Q
    root = np.sqrt(1 - e**2)
    anomalies = {"vertical": np.arctan2(rq * root, rp), "angular": np.arctan2(rq * root, rp + e * np.hypot(rp, rq))}
    for sense, anomaly in anomalies.items():
        wanted_s = (anomaly - e * np.sin(anomaly)) / np.sqrt(GM_EARTH_M3_S2 / a_m**3)
        assert closest_approach(passes, sense).seconds[0] == pytest.approx(wanted_s, abs=0.01)
    # Eq. 15, and eq. 19: the range, and its horizontal part, stand still.
    assert abs(closest_approach(passes, "radial").range_rate_m_s[0]) < 0.01
    path = closest_approach(passes, "horizontal").horizontal
    assert abs(path.vector[:2, 0] @ path.rate[:2, 0]) / np.hypot(*path.vector[:2, 0]) < 0.01
    assert len({round(closest_approach(passes, sense).seconds[0]) for sense in NEARNESS}) == 5


def test_all_five_approaches_coincide_on_a_circular_orbit(kepler, at_pole, start):
    passes = highest_pass(kepler(8e6, 0.0, np.radians(75.0), 1.0, 0.0, 0.0), at_pole, start, 6000.0)
    assert np.ptp([closest_approach(passes, sense).seconds for sense in NEARNESS]) < 0.02


def test_the_track_is_a_small_circle_from_the_conjugate_hyperbola_only():
    """Zhagar's circular points, eq. 21; and from within the orbit's plane, a great circle."""
    a_m, e, radius_m = 2e7, 0.15, 6.378e6
    states = states_from_elements(Elements(a_m, e, 0.0, 0.0, 0.0, np.linspace(2.0, 4.2, 50)))
    p = a_m * (1 - e**2)
    x_m = e * (-p - np.hypot(p, radius_m))

    def circle_from(*site_m):
        path = Direction((states[:, :3] - site_m).T, states[:, 3:].T)
        return (circle := fit_small_circle(path)), np.abs(circle.residual_rad(path)).max()

    assert circle_from(x_m, 0.0, np.sqrt(radius_m**2 - x_m**2))[1] < 1e-12
    assert circle_from(-4e6, 2e6, 4.5e6)[1] > 1e-5
    circle, residual_rad = circle_from(-5e6, 3e6, 0.0)
    assert (circle.cone_rad, residual_rad) == pytest.approx((np.pi / 2, 0.0), abs=1e-12)


def test_three_axis_angles_point_at_the_satellite(orbits, observer, start):
    path = highest_pass(orbits["polar"], observer, start).along(0, 100).horizontal
    circle = fit_small_circle(path)
    track_rad, cone_rad = circle.track_rad(path), circle.cone_rad + circle.residual_rad(path)
    tube = circle.axes.T @ [
        np.sin(cone_rad) * np.cos(track_rad),
        np.sin(cone_rad) * np.sin(track_rad),
        np.cos(cone_rad),
    ]
    assert separation_rad(tube, path.vector).max() < 1e-12
    assert np.all(np.diff(track_rad) > 0.0)
    assert np.abs(circle.residual_rad(path)).max() < np.radians(0.5)


# Table 1 of Zhagar and Lauceniēks: Intercosmos-Bulgaria 1300 over Riga, at steps of 1° in τ. The paper gives no
# elements, so the node and the radius are set to meet each pass's first and last elevation.
TABLE_1 = [
    ([72.7, 73.6, 74.5, 75.5], [73.8, 78.2, 82.6, 87.2]),
    ([95.2, 96.0, 96.8, 97.7, 98.5, 99.3], [49.6, 52.6, 55.8, 59.2, 62.7, 66.6]),
    ([297.0, 297.9, 298.8, 299.7, 300.6, 301.5], [39.9, 37.9, 36.1, 34.4, 32.7, 31.1]),
]


@pytest.mark.parametrize(("azimuths_deg", "elevations_deg"), TABLE_1)
def test_a_late_satellite_culminates_where_table_1_says(azimuths_deg, elevations_deg, kepler, observer, earth, start):
    middle, i, degree_s = start.shifted(1000.0), np.radians(81.2), np.radians(1.0) / EARTH_ROTATION_RAD_S
    up = rotation_from_gcrf(middle, "tod", earth)[0] @ observer.site.states_gcrf(middle, earth)[0, :3]

    def passes_of(a_m, node):
        apex = np.array([-np.sin(node) * np.cos(i), np.cos(node) * np.cos(i), np.sin(i)])
        anomaly = np.arctan2(up @ apex, up @ [np.cos(node), np.sin(node), 0.0]) - 1000 * np.sqrt(
            GM_EARTH_M3_S2 / a_m**3
        )
        return highest_pass(kepler(a_m, 0.0, i, node, 0.0, anomaly), observer, start, 2000.0)

    def misses_deg(x):
        passes = passes_of(1e6 * x[0], x[1])
        tops = [search.culmination_if_late(passes, k * degree_s) for k in (0, len(elevations_deg) - 1)]
        return np.degrees([top.elevation_rad[0] for top in tops]) - np.array(elevations_deg)[[0, -1]]

    # The first pass goes south and the others north.
    guess = np.arctan2(up[1], up[0]) - {72: 2.84, 95: 0.04, 297: 0.5}[int(azimuths_deg[0])]
    a_m, node = fsolve(misses_deg, [7.23, guess], epsfcn=1e-8, xtol=1e-5) * [1e6, 1.0]
    tops = [search.culmination_if_late(passes_of(a_m, node), k * degree_s) for k in range(len(elevations_deg))]
    assert 790e3 < a_m - 6371e3 < 920e3  # it flew at 825 to 906 km
    assert np.degrees([top.elevation_rad[0] for top in tops]) == pytest.approx(elevations_deg, abs=0.15)
    # The paper's point is the angular approach on a resting Earth, which lies up to 3° of azimuth from culmination.
    assert np.degrees(tops[0].azimuth_rad[0]) == pytest.approx(azimuths_deg[0], abs=3.0)
    steps_deg = np.diff(np.degrees([top.azimuth_rad[0] for top in tops]))
    assert steps_deg == pytest.approx(np.diff(azimuths_deg), abs=0.15)


def test_the_waiting_point_is_the_culmination_of_the_delayed_orbit(orbits, observer, start):
    passes = highest_pass(orbits["low"], observer, start)
    waiting = search.culmination_if_late(passes, 200.0)
    late = highest_pass(CorrectedOrbit(orbits["low"], Correction(200.0)), observer, start).culmination
    assert late.seconds == pytest.approx(waiting.seconds + 200.0, abs=0.01)
    assert separation_rad(late.horizontal.vector, waiting.horizontal.vector) < 20 * ARCSECOND_RAD
    off_track_rad = abs(late.elevation_rad - passes.culmination.elevation_rad)
    assert search.corridor_rad(passes.culmination, 200.0) == pytest.approx(off_track_rad, rel=0.1)


def sighting_of(view, axes="horizontal"):
    place = getattr(view, axes)
    return Sighting(view.times[0], place.longitude_rad[0], place.latitude_rad[0], axes)


@pytest.mark.parametrize("axes", ["horizontal", "among_stars"])
@pytest.mark.parametrize("late_s", [-400.0, 3.0])
def test_one_sighting_corrects_the_rest_of_the_pass_and_the_next(late_s, axes, orbits, observer, earth, start):
    stale = orbits["polar"]
    elements = stale.elements
    behind = {"mean_anomaly_rad": elements.mean_anomaly_rad - elements.mean_motion_rad_s * late_s}
    true = type(stale)(replace(elements, **behind), earth)
    passes = find_passes([true], observer, start, start.shifted(86400.0))
    fix, _ = fit_correction(stale, observer, [sighting_of(passes.along(1, 5)[1:2], axes)])
    assert fix.late_s == pytest.approx(late_s, rel=0.01)
    for row in 1, 2:
        truth = passes.along(row, 20)
        errors_rad = [
            separation_rad(look(orbit, observer, truth.times).apparent.vector, truth.apparent.vector).max()
            for orbit in (stale, CorrectedOrbit(stale, fix))
        ]
        assert errors_rad[1] < 0.03 * errors_rad[0]


def test_sightings_on_two_revolutions_give_the_growth_of_the_delay(orbits, observer, start):
    true = CorrectedOrbit(orbits["polar"], Correction(2.0, 1e-4, 3e-5, start))
    tops = find_passes([true], observer, start, start.shifted(86400.0)).culmination
    fix, miss_rad = fit_correction(orbits["polar"], observer, [sighting_of(tops[k : k + 1]) for k in (0, 2)])
    assert (fix.late_s, fix.growth_s_s) == pytest.approx((2.0 + 3e-5 * tops.seconds[2], 3e-5), rel=0.01)
    assert miss_rad < 3 * ARCSECOND_RAD


def test_a_sighting_of_something_else_is_refused(orbits, observer, start):
    with pytest.raises(JobError, match="another object"):
        fit_correction(orbits["geo"], observer, [Sighting(start, 0.0, 1.0)])


def test_the_error_ellipse_matches_a_cloud_of_displaced_satellites(orbits, observer, start):
    view = highest_pass(orbits["polar"], observer, start).along(0, 5)[1:2]
    covariance_m2 = search.stated_uncertainty(2000.0, 500.0, 200.0)(view)
    ellipse = search.sky_ellipse(view, covariance_m2)
    states = np.tile(view.state_itrf, 20000)
    states[:3] += np.random.default_rng(1).multivariate_normal(np.zeros(3), covariance_m2[0], 20000).T
    cloud = replace(view, seconds=np.tile(view.seconds, 20000), state_itrf=states)
    sizes, axes = np.linalg.eigh(np.cov(cloud.elevation_rad, cloud.azimuth_rad * np.cos(view.elevation_rad)))
    assert [ellipse.minor_rad[0], ellipse.major_rad[0]] == pytest.approx(np.sqrt(sizes), rel=0.02)
    assert ellipse.angle_rad[0] == pytest.approx(np.arctan2(axes[1, 1], axes[0, 1]) % np.pi, abs=0.01)
    assert ellipse.range_m[0] == pytest.approx(cloud.range_m.std(), rel=0.02)
    # An error that is mostly along the orbit lies along the track on the sky.
    across, up = view.horizontal.tangents
    major = np.cos(ellipse.angle_rad) * up + np.sin(ellipse.angle_rad) * across
    motion = unit(
        np.cross(np.cross(view.horizontal.vector, view.horizontal.rate, axis=0), view.horizontal.vector, axis=0)
    )
    assert abs(dot(major, motion)) > 0.98


@pytest.mark.parametrize(
    "terms",
    [
        [0.500984, -1.091440, 0.034843, -0.000505, 0.000004],
        [-0.733385, 4.263605, -0.196946, 0.003742, -0.000037, 0.000001],
    ],
)
def test_the_trends_of_comet_olbers_are_found_again_under_simulated_noise(terms):
    """Shaporev prints the polynomials but not the observations."""
    days, random = np.linspace(0.0, 80.0, 300), np.random.default_rng(2)
    true = np.polynomial.polynomial.polyval(days, terms)
    trend, degree = fit_trend(days, true + random.normal(0.0, 0.3, 300), np.ones(300, dtype=bool))
    assert degree == len(terms) - 1
    assert np.std(trend - true) < 0.07
