import numpy as np
import pytest
from scipy.special import sph_harm_y

from satorbit.core.constants import ASTRONOMICAL_UNIT_M, SUN_RADIUS_M, WGS84_RADIUS_M
from satorbit.core.records.model import Coefficient, Model, Satellite
from satorbit.core.time_text import parse_time
from satorbit.forces.arc import Arc
from satorbit.forces.catalogue import acceleration_m_s2, build_forces
from satorbit.forces.force import Samples
from satorbit.forces.harmonics import Harmonics
from satorbit.forces.schedule import Schedule
from satorbit.forces.shadow import sunlight
from satorbit.load.model import load_dynamics

EPOCH = parse_time("2024-01-03")
STATE = np.array([0.0, -4.2e7, 0.0, 3070.0, 0.0, 0.0])


def arc_of(**settings):
    return Arc(load_dynamics(Model(**settings), EPOCH), EPOCH, STATE, 86400.0)


def bare(position_m, sun_m=(0.0, 0.0, 0.0)):
    count = position_m.shape[1]
    spread = [np.repeat(np.array(each, float)[..., None], count, -1) for each in (np.eye(3), sun_m, (0.0, 0.0, 4e8))]
    return Samples(np.zeros(count), position_m, position_m, np.zeros(count), *spread)


@pytest.mark.parametrize(("degree", "order"), [(2, 2), (9, 0), (12, 5), (150, 150)])
def test_the_field_is_the_gradient_of_scipys_harmonics_over_the_poles_too(degree, order):
    random = np.random.default_rng(degree)
    c, s = np.tril(random.normal(size=(2, degree + 1, degree + 1)))
    position = np.column_stack([random.normal(size=(3, 3)), [0.0, 0.0, 1.0], [0.0, 0.0, -1.0]])
    position *= 1.03 / np.linalg.norm(position, axis=0)
    harmonics = Harmonics.of(degree, order)
    n, m = harmonics.degrees, harmonics.orders

    def potential(x):
        wave = sph_harm_y(n, m, np.arctan2(np.hypot(x[0], x[1]), x[2]), np.arctan2(x[1], x[0]))
        wave *= np.sqrt(4.0 * np.pi * np.where(m, 2.0, 1.0)) * (-1.0) ** m
        return np.sum(np.linalg.norm(x) ** -(n + 1.0) * (c[n, m] * wave.real + s[n, m] * wave.imag))

    expected = np.array([[(potential(x + d) - potential(x - d)) / 2e-5 for x in position.T] for d in 1e-5 * np.eye(3)])
    fixed, varying = np.zeros((2, 3, 5))
    harmonics.add(harmonics.weights(c, s), 1.0, 1.0, bare(position), fixed)
    harmonics.add_varying(*(each[n, m][:, None].repeat(5, 1) for each in (c, s)), 1.0, 1.0, bare(position), varying)
    assert np.abs(fixed - expected).max() < 1e-5 * np.abs(expected).max()
    assert varying == pytest.approx(fixed, abs=1e-12 * np.abs(fixed).max())


def test_the_tabulated_surroundings_match_erfa_and_de421(earth, sky):
    seconds = np.random.default_rng(5).uniform(-3e6, 3e6, 200)
    samples, times = arc_of().samples(seconds, np.ones((3, 200)), np.ones((3, 200))), EPOCH.shifted(seconds)
    assert np.abs(samples.to_itrf.transpose(2, 0, 1) - earth.daily.at(times).gcrf_to_itrf).max() < 3e-9
    assert np.abs(samples.moon_m.T - sky.position_m("moon", times)).max() < 1.0
    assert np.abs(samples.sun_m.T - sky.position_m("sun", times)).max() < 1.0


def test_the_moons_pull_is_newtons_less_its_pull_on_the_earth():
    arc = arc_of(forces=("moon",))
    samples = arc.samples(np.zeros(1), STATE[:3, None], STATE[3:, None])
    moon, towards = samples.moon_m, samples.moon_m - samples.position_m
    expected = 4.902800076e12 * (towards / np.linalg.norm(towards) ** 3 - moon / np.linalg.norm(moon) ** 3)
    assert acceleration_m_s2(build_forces(arc), samples) == pytest.approx(expected, rel=1e-12)


def test_the_bulge_draws_the_earth_towards_a_moon_over_the_equator():
    arc, samples = arc_of(forces=("indirect-j2",)), bare(np.array([[7e6], [0.0], [0.0]]))
    samples.moon_m = np.array([[0.0], [3.844e8], [0.0]])
    earths_m_s2 = 1.5 * 1.08263e-3 * 4.9028e12 * 6378136.3**2 / 3.844e8**4
    assert acceleration_m_s2(build_forces(arc), samples)[:, 0] == pytest.approx(
        [0, -earths_m_s2, 0], rel=1e-4, abs=1e-20
    )


def test_sunlight_presses_with_4_54_micropascals_at_1_au():
    arc = arc_of(forces=("radiation",), satellite=Satellite(50.0, 2.0), coefficients=(Coefficient("cr", 1.5),))
    samples = bare(np.array([[0.0], [4e7], [0.0]]), (ASTRONOMICAL_UNIT_M, 4e7, 0.0))
    assert acceleration_m_s2(build_forces(arc), samples)[:, 0] == pytest.approx([-4.54e-6 * 1.5 / 25.0, 0, 0], rel=1e-3)


def test_the_penumbra_matches_rays_traced_to_the_suns_disc():
    sun_m = np.array([ASTRONOMICAL_UNIT_M, 0.0, 0.0])
    position_m = np.array([np.full(41, -4.2e7), WGS84_RADIUS_M + np.linspace(-3e5, 3e5, 41), np.zeros(41)])
    y, z = np.meshgrid(*2 * [np.linspace(-1.0, 1.0, 301)])
    disc_m = sun_m + SUN_RADIUS_M * np.column_stack([0.0 * y.ravel(), y.ravel(), z.ravel()])[(y**2 + z**2).ravel() < 1]
    seen = [
        np.mean(np.linalg.norm(np.cross(x, disc_m - x), axis=1) > WGS84_RADIUS_M * np.linalg.norm(disc_m - x, axis=1))
        for x in position_m.T
    ]
    assert (seen[0], seen[-1]) == (0.0, 1.0)
    assert sunlight(bare(position_m, sun_m)) == pytest.approx(seen, abs=2e-3)


def test_coefficients_of_one_name_add_up_where_their_spans_overlap():
    pieces = Coefficient("cd", 2.0), Coefficient("cd", 0.5, EPOCH, EPOCH.shifted(100.0)), Coefficient("cr", 9.0)
    schedule = Schedule(arc_of(coefficients=pieces), "cd")
    assert schedule.at(np.array([-1.0, 1.0, 99.0, 101.0])).tolist() == [2.0, 2.5, 2.5, 2.0]
