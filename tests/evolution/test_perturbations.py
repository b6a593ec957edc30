"""Against the closed formulas and tables of Aksenov 1977 and Borisov 1982, and against numerical integration."""

import math

import numpy as np
import pytest
from numpy.polynomial import Legendre

from satorbit.core.constants import DAY_S, GM_MOON_M3_S2, GM_SUN_M3_S2
from satorbit.core.elements import Elements, states_from_elements
from satorbit.core.records.identity import Identity
from satorbit.core.records.model import Model
from satorbit.core.time import Time
from satorbit.evolution.perturbations.budget import budget, budget_about, series_about
from satorbit.evolution.perturbations.reference import Reference
from satorbit.evolution.perturbations.torus import to_classical
from satorbit.forces.arc import Arc
from satorbit.load.model import load_dynamics
from satorbit.propagation.from_positions import fit_to_positions
from satorbit.propagation.intermediate.centres import Centres
from satorbit.propagation.methods import propagator

EPOCH = Time.from_calendar(2020, 6, 1)
FIELD = load_dynamics(Model(), EPOCH).gravity
GM, R = FIELD.gm_m3_s2, FIELD.radius_m
DEG_DAY = math.degrees(DAY_S)


def j(n):
    return -math.sqrt(2 * n + 1) * FIELD.c[n, 0]


def state(a_m, e, i_deg):
    return states_from_elements(Elements(a_m, e, math.radians(i_deg), 0.3, 0.7, 1.0))


def budget_of(a_m, e, i_deg, terms=300, **model):
    """About an intermediate orbit with just these elements."""
    model = Model(**{"forces": ("gravity",), "order": 0, **model})
    arc = Arc(load_dynamics(model, EPOCH), EPOCH, state(a_m, e, i_deg), 7 * DAY_S)
    axes = Centres.of_date(arc, 0.0, state(a_m, e, i_deg)).axes
    centres = Centres.of_field(GM, R, j(2) if "gravity" in model.forces else 0.0, 0.0, axes)
    reference = Reference(arc, centres, a_m, e, math.radians(min(i_deg, 180 - i_deg)), 0.3, 0.7, 1.0)
    return budget_about(reference, Identity(), terms)


def rates(found, cause):
    return next(effect.rates for effect in found.effects if effect.cause == cause)


def term(found, cause, argument):
    return next(each for each in found.terms if (each.cause, each.argument) == (cause, argument))


def test_even_zonals_match_aksenovs_eqs_5_13_2_and_5_13_3():
    a, e, i = 7509.9e3, 0.086211, math.radians(28.8039)  # the satellite of his table 10
    found, n, v = budget_of(a, e, math.degrees(i)), math.sqrt(GM / a**3), np.arange(64) * math.tau / 64

    def m(k):
        return np.mean((1 + e * np.cos(v)) ** k)

    for k in range(4, 14, 2):
        p, gamma = Legendre.basis(k), -j(k) * (R / (a * (1 - e * e))) ** k
        node = -n * gamma * m(k - 1) * p(0) * p.deriv()(math.cos(i))
        perigee = -math.cos(i) * node + n * gamma * (k + 1) / e**2 * (m(k + 1) - m(k)) * p(0) * p(math.cos(i))
        own = rates(found, f"J{k}")
        assert (own.raan_rad, own.argp_rad) == pytest.approx((node, perigee), rel=0.02, abs=0.0), k
    assert rates(found, "J6").raan_rad * DEG_DAY == pytest.approx(-0.00100, rel=0.15)  # with the J6 of 1970


@pytest.mark.parametrize(
    ("motion_deg_day", "e", "i_deg", "node_deg_day", "perigee_deg_day"),
    [
        (3862.640, 0.190000, 34.2500, -3.01507, 4.40462),
        (3285.400, 0.242241, 44.7995, -1.85885, 1.98617),
        (3123.598, 0.012092, 95.8564, 0.21039, -0.97693),
    ],
)
def test_totals_match_the_observed_rates_of_aksenovs_tables_7_and_8(
    motion_deg_day, e, i_deg, node_deg_day, perigee_deg_day
):
    a_m = (GM / (motion_deg_day / DEG_DAY) ** 2) ** (1 / 3)
    total = rates(budget_of(a_m, e, i_deg, forces=("gravity", "sun", "moon"), degree=12), "total")
    assert total.raan_rad * DEG_DAY == pytest.approx(node_deg_day, rel=1e-3)
    assert total.argp_rad * DEG_DAY == pytest.approx(perigee_deg_day, rel=1e-3)


def test_the_sun_and_the_moon_match_aksenovs_eqs_7_4_4_and_7_4_5():
    a, e, i = 15_000e3, 0.3, math.radians(40.0)
    found, n = budget_of(a, e, 40.0, forces=("gravity", "sun", "moon"), degree=2), math.sqrt(GM / a**3)
    # In June 2020 the Moon's orbit leant 24.1° to the equator. One month's mean distance is off by a per cent.
    for name, strength, tilt_deg, within in (
        ("sun", GM_SUN_M3_S2 / 1.496e11**3, 23.44, 0.003),
        ("moon", GM_MOON_M3_S2 / 3.844e8**3, 24.1, 0.03),
    ):
        size = 3 / 16 * strength / n * (2 - 3 * math.sin(math.radians(tilt_deg)) ** 2) / math.sqrt(1 - e * e)
        expected = -size * (2 + 3 * e * e) * math.cos(i), size * (4 - 5 * math.sin(i) ** 2 + e * e)
        assert (rates(found, name).raan_rad, rates(found, name).argp_rad) == pytest.approx(
            expected, rel=within, abs=0.0
        )


def test_j2_and_j3_match_borisovs_eqs_5_and_6():
    a, e, i = 8_000e3, 0.1, math.radians(50.0)
    found, n, p = budget_of(a, e, 50.0, degree=3), math.sqrt(GM / a**3), a * (1 - e * e)
    shape = 1 - 1.25 * math.sin(i) ** 2
    node, perigee = -1.5 * n * (R / p) ** 2 * j(2) * math.cos(i), 3 * n * (R / p) ** 2 * j(2) * shape
    assert (rates(found, "J2").raan_rad, rates(found, "J2").argp_rad) == pytest.approx(
        (node, perigee), rel=3e-3, abs=0.0
    )
    # He gives the change in a revolution, of a parameter that stands for e; divided by the perigee's turn in it:
    in_a_revolution = 3 * math.pi * abs(j(3)) * (R / p) ** 3 * (1 - e * e) * shape * math.sin(i)
    assert term(found, "J3", "argp").e_m / a == pytest.approx(in_a_revolution / (math.tau * perigee / n), rel=5e-3)


def test_the_special_orbits_are_those_flown():
    # Sentinel-1's reference orbit: a = 7071 km, i = 98.18°, e = 0.00118, perigee at 90°.
    special = budget_of(7_071e3, 1e-3, 98.18, terms=1).special
    assert math.degrees(special.sun_synchronous_i_rad) == pytest.approx(98.18, abs=0.01)
    assert (special.frozen_e, special.frozen_argp_rad) == pytest.approx((0.00118, math.pi / 2), rel=0.02)
    assert math.degrees(special.critical_i_rad) == pytest.approx(63.43, abs=0.06)


def test_the_geostationary_resonance_has_its_known_width_and_period():
    nearest = budget_of(42_166e3, 1e-4, 0.1, order=None).resonances[0]
    assert (nearest.revolutions, nearest.days, nearest.librating) == (1, 1, True)
    assert nearest.libration_period_s / DAY_S == pytest.approx(816, rel=0.01)  # Blitzer et al. 1962, from J22 alone
    # At the separatrix the longitude drifts by 0.44° a day, and each kilometre of height makes 0.0128° a day.
    assert nearest.width_m == pytest.approx(2 * 0.44 / 0.0128e-3, rel=0.01)


@pytest.mark.parametrize("elements", [(7_400e3, 0.02, 50.0), (12_270e3, 0.004, 110.0), (18_300e3, 0.6, 30.0)])
def test_the_tesseral_terms_are_those_that_integration_finds(elements):
    models = [Model(forces=("gravity",), degree=4, order=order) for order in (4, 0)]
    whole, zonal = (
        propagator("numerical", Identity(), EPOCH, state(*elements), load_dynamics(m, EPOCH)) for m in models
    )
    times = EPOCH.shifted(np.linspace(0.0, 10 * DAY_S, 3000))

    mean = fit_to_positions(zonal, whole, times, 0.01)
    reference = Reference.of(whole)
    _, tesserals = series_about(reference, ("J2", "tesserals"))
    osculating, fitted = (
        Centres.of_date(whole.arc, 0.0, whole.state).elements(each.state[:, None]) for each in (whole, mean)
    )
    metres = np.array([1.0, *[elements[0]] * 5])
    found_m = metres * to_classical(reference, osculating, osculating - fitted)[:, 0]
    assert metres * tesserals.at_epoch() == pytest.approx(found_m, abs=0.1 * np.abs(found_m).max())
    if elements[1] < 0.1:  # Ten days show an eccentric orbit with only one place of its perigee.
        farthest_m = np.linalg.norm((whole.states(times) - mean.states(times))[:, :3], axis=1).max()
        assert tesserals.displacement_m() == pytest.approx(farthest_m, rel=0.15)


def test_drag_lowers_the_orbit_as_fast_as_integration_finds():
    dynamics = load_dynamics(Model(forces=("gravity", "drag"), degree=3, order=0), EPOCH)
    orbit = propagator("numerical", Identity(), EPOCH, state(6_800e3, 0.005, 51.6), dynamics)
    states = orbit.states(EPOCH.shifted([-0.5 * DAY_S, 0.5 * DAY_S]))
    before_m, after_m = Centres.of_date(orbit.arc, 0.0, orbit.state).elements(states.T)[0]
    assert rates(budget(orbit), "drag").a_m * DAY_S == pytest.approx(after_m - before_m, rel=0.2)
