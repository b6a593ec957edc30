from dataclasses import replace

import numpy as np
import pytest
from scipy.special import sph_harm_y

from satorbit.core.constants import GM_MOON_M3_S2, GM_SUN_M3_S2
from satorbit.core.errors import SatorbitWarning
from satorbit.core.records.identity import Identity
from satorbit.core.records.tides import OceanTideModel
from satorbit.core.time import Time
from satorbit.earth.doodson import doodson_arguments_rad
from satorbit.earth.gravity_model import julian_year, secular_pole_rad
from satorbit.earth.tides import LOVE_K2, LOVE_K2_PLUS, LOVE_K3, pole_tide_c21_s21
from satorbit.forces.arc import samples_from
from satorbit.forces.catalogue import acceleration_m_s2
from satorbit.forces.harmonics import Harmonics
from satorbit.forces.ocean_tides import OceanTides
from satorbit.forces.pole_tides import PoleTides
from satorbit.forces.solid_tides import SolidTides
from satorbit.load.model import ModelChoice, load_model
from satorbit.store.folder import read_table


def pull_of(arc, samples, c_minus_i_s):
    field, harmonics = arc.dynamics.gravity, Harmonics.of(len(c_minus_i_s) - 1, len(c_minus_i_s) - 1)
    pull = np.zeros_like(samples.position_m)
    weights = harmonics.weights(c_minus_i_s.real, -c_minus_i_s.imag)
    harmonics.add(weights, field.gm_m3_s2, field.radius_m, samples, pull)
    return pull


def assert_close(actual, expected, fraction):
    assert np.abs(actual - expected).max() < fraction * np.abs(expected).max()


def test_solid_tides_match_iers_eq_6_6_in_scipys_harmonics_and_the_k1_example(ring, earth):
    arc, samples = ring(a_m=7000e3, gravity="EGM96")
    field, stokes = arc.dynamics.gravity, np.zeros((5, 5), dtype=complex)
    for gm, body in (GM_MOON_M3_S2, samples.moon_m), (GM_SUN_M3_S2, samples.sun_m):
        x, y, z = samples.to_itrf[..., 0] @ body[:, 0]
        r = np.sqrt(x * x + y * y + z * z)
        for n, target, loves in (2, 2, LOVE_K2), (3, 3, LOVE_K3), (2, 4, LOVE_K2_PLUS):
            for m, love in enumerate(loves):
                legendre = (-1) ** m * np.sqrt(4 * np.pi * (2 if m else 1)) * sph_harm_y(n, m, np.arccos(z / r), 0.0)
                size = gm / field.gm_m3_s2 * (field.radius_m / r) ** (n + 1) / (2 * n + 1)
                stokes[target, m] += love * size * legendre * np.exp(-1j * m * np.arctan2(y, x))
    force = SolidTides(arc)
    with_step_2 = force.stokes(samples)
    force._step_2 = None
    assert_close(acceleration_m_s2([force], samples), pull_of(arc, samples, stokes), 1e-10)

    # Section 6.2.1 works out K1, which is four fifths of step 2 and has the argument GMST + π.
    tau, s = doodson_arguments_rad(arc.epoch, earth.values(arc.epoch).ut1_minus_tt_s)[:2, 0]
    k1 = 470.9 * np.sin(tau + s) - 30.2 * np.cos(tau + s), 470.9 * np.cos(tau + s) + 30.2 * np.sin(tau + s)
    row = np.flatnonzero((force.harmonics.degrees == 2) & (force.harmonics.orders == 1))[0]
    step_2 = 1e12 * (np.array(with_step_2) - force.stokes(samples))[:, row, 0]
    assert np.hypot(*(step_2 - k1)) < 68.1 + 43.4 + 20.6


def test_solid_tides_do_not_turn_with_the_earth(ring):
    arc, samples = ring()
    slow = arc.slow(samples.seconds)
    turned = samples_from(
        samples.seconds, samples.position_m, samples.velocity_m_s, slow, samples.rotation_angle_rad + 2
    )
    assert_close(*(acceleration_m_s2([SolidTides(arc)], each) for each in (samples, turned)), 1e-5)  # polar motion


def test_the_permanent_tide_is_counted_once_in_either_system(ring):
    epoch = Time.from_calendar(2000, 1, 1)
    totals = []
    for name in "EGM2008", "default":
        arc, samples = ring(gravity=name, epoch=epoch)
        totals.append(arc.dynamics.gravity.c[2, 0] + SolidTides(arc).stokes(samples)[0][2, 0])
    assert totals[0] == pytest.approx(totals[1], abs=2e-10)  # The tide is 4.2e-9.


def test_pole_tides_match_the_general_harmonics(ring, earth):
    arc, samples = ring()
    eop, (mean_x, mean_y) = earth.values(arc.epoch), secular_pole_rad(julian_year(arc.epoch))
    c21, s21 = pole_tide_c21_s21(eop.xp_rad[0] - mean_x, mean_y - eop.yp_rad[0])
    stokes = np.zeros((3, 3), dtype=complex)
    stokes[2, 1] = c21 - 1j * s21
    assert_close(acceleration_m_s2([PoleTides(arc)], samples), pull_of(arc, samples, stokes), 0.005)


def test_ocean_tides_match_iers_eq_6_15_summed_directly(ring, earth):
    arc, samples = ring(a_m=7000e3, count=3000)
    rng = np.random.default_rng(0)
    prograde, retrograde = 1e-10 * np.tril(rng.normal(size=(2, 3, 7, 7)) + 1j * rng.normal(size=(2, 3, 7, 7)))
    model = OceanTideModel("random", ("75.555", "145.555", "255.555"), prograde, retrograde)
    arc.dynamics = replace(arc.dynamics, ocean_tides=lambda: model)
    tau, s = doodson_arguments_rad(arc.epoch, earth.values(arc.epoch).ut1_minus_tt_s)[:2, 0]
    phasors = np.exp(1j * np.array([2 * s, tau - s, 2 * tau]))[:, None, None]
    stokes = np.sum(prograde * phasors + retrograde / phasors, axis=0)
    stokes[:2] = 0.0
    assert_close(acceleration_m_s2([OceanTides(arc)], samples), pull_of(arc, samples, stokes), 1e-5)


def test_the_tide_degree_falls_with_height(ring, shared):
    model = read_table(shared / "data/slr/tides/fes2004_Cnm-Snm.dat.gz", "ocean-tides")
    degrees = []
    for a_m in 7_300e3, 12_270e3, 25_500e3:
        arc, _ = ring(a_m=a_m)
        arc.dynamics = replace(arc.dynamics, ocean_tides=lambda: model)
        degrees.append(OceanTides(arc).degree)
    assert degrees[0] >= 20 > degrees[1] >= 6 > degrees[2] >= 2


def test_without_a_model_ocean_tides_say_how_to_get_one(ring):
    arc, samples = ring()
    assert not acceleration_m_s2([OceanTides(arc)], samples).any()
    with pytest.warns(SatorbitWarning, match="data add"):
        load_model(ModelChoice(forces=("gravity", "ocean-tides")), Identity())
