import numpy as np
import pytest

from satorbit.core.elements import elements_from_states
from satorbit.core.errors import SatorbitWarning
from satorbit.core.records.model import Manoeuvre
from satorbit.core.time_text import parse_time
from satorbit.forces.gravity import Gravity
from satorbit.load.orbits import load_orbits
from satorbit.propagation.numerical_analytic.parts import Parts

FORCES = ("gravity", "sun", "moon", "solid-tides", "relativity", "radiation")


def pair(orbit_of, shape, days, tolerance_m, **settings):
    return (
        orbit_of("numerical-analytic", shape, days, tolerance_m=tolerance_m, **settings),
        orbit_of("numerical", shape, days, tolerance_m=1e-4, **settings),
    )


@pytest.mark.parametrize(
    ("shape", "days"),
    [
        pytest.param((7170, 0.001, 98.6), 5, id="sun-synchronous"),
        pytest.param((7400, 0.001, 90.0), -5, id="polar, backwards"),
        pytest.param((7500, 0.0, 0.0), 5, id="equatorial and circular"),
        pytest.param((8000, 0.01, 180.0), 5, id="retrograde"),
        pytest.param((7800, 0.05, 63.435), 5, id="critical inclination"),
        pytest.param((7258, 0.002, 70.0), 7, id="14 revolutions a day"),
        pytest.param((26561, 0.01, 55.0), 20, id="12 hours"),
        pytest.param((42165, 0.0002, 0.05), -20, id="24 hours, backwards"),
        pytest.param((26560, 0.72, 63.4), 7, id="Molniya"),
        pytest.param((60000, 0.558, 67.0), 7, id="a quarter of the way to the Moon"),
        pytest.param((24450, 0.725, 7.0), 5, id="transfer"),
    ],
)
def test_averaging_follows_numerical_integration_to_the_tolerance(orbit_of, largest_m, shape, days):
    averaged, integrated = pair(orbit_of, shape, days, 0.1, forces=FORCES, degree=16 if shape[1] < 0.5 else 8)
    assert largest_m(averaged, integrated, days) < 0.1
    assert not averaged.handovers


@pytest.mark.parametrize("tolerance_m", [0.01, 1.0, 1000.0])
def test_the_tolerance_chooses_the_degree_and_is_met(orbit_of, largest_m, tolerance_m):
    averaged, integrated = pair(orbit_of, (9000, 0.01, 52), 7, tolerance_m)
    assert largest_m(averaged, integrated, 7) < tolerance_m
    assert averaged.forces[0].degree < integrated.forces[0].degree


def test_drag_with_real_weather_is_followed(orbit_of, largest_m):
    averaged, integrated = pair(orbit_of, (6790, 0.0005, 51.6), 3, 0.1, forces=(*FORCES, "drag"), degree=12)
    assert largest_m(averaged, integrated, 3) < 0.1
    assert not averaged.handovers


def test_strong_drag_is_followed_in_shorter_segments(orbit_of, largest_m):
    settings = {"area_to_mass": 0.003, "forces": ("gravity", "drag"), "degree": 16}
    averaged, integrated = pair(orbit_of, (6630, 0.001, 96.5), 7, 0.1, **settings)
    assert largest_m(averaged, integrated, 7) < 0.1
    assert not averaged.handovers


def test_segments_of_hours_between_manoeuvres_keep_the_tolerance(orbit_of, largest_m):
    burns = tuple(Manoeuvre(parse_time("2024-03-20T03:00").shifted(k * 25e3), (0.0, 0.01, 0.0)) for k in range(1, 20))
    assert largest_m(*pair(orbit_of, (7100, 0.001, 96.5), 6, 0.01, degree=16, manoeuvres=burns), 6) < 0.01


def test_light_debris_is_followed_through_eclipses(orbit_of, largest_m):
    averaged, integrated = pair(orbit_of, (42000, 0.05, 10), 7, 0.1, area_to_mass=2.2, forces=FORCES)
    assert largest_m(averaged, integrated, 7) < 0.1
    assert not averaged.handovers


def test_light_debris_is_followed_through_the_moons_shadow(orbit_of, largest_m):
    settings = {"area_to_mass": 3.0, "forces": FORCES, "epoch": "2024-04-07"}  # the day before a total eclipse
    assert largest_m(*pair(orbit_of, (15000, 0.1, 60), 3, 0.1, **settings), 3) < 0.1


@pytest.mark.parametrize(("tolerance_m", "averages_shadow"), [(300.0, False), (10_000.0, True)])
def test_over_years_the_shadow_is_averaged_if_the_tolerance_allows(orbit_of, largest_m, tolerance_m, averages_shadow):
    averaged, integrated = pair(orbit_of, (42165, 0.0002, 1.0), 1000, tolerance_m, forces=FORCES, degree=6)
    assert largest_m(averaged, integrated, 1000, points=40) < tolerance_m
    assert bool(Parts.of(averaged.arc, averaged.forces).averaged) == averages_shadow


def test_a_tolerance_down_at_rounding_error_is_not_taken_for_divergence(orbit_of, largest_m):
    averaged, integrated = pair(orbit_of, (42158, 0.001, 8), 365, 0.003, epoch="2015-01-01")
    assert largest_m(averaged, integrated, 365, points=40) < 0.1
    assert not averaged.handovers


def test_a_libration_is_not_taken_for_decay(orbit_of, largest_m):
    settings = {"forces": ("gravity", "sun", "moon", "drag"), "epoch": "2015-01-01"}
    assert largest_m(*pair(orbit_of, (42160, 0.001, 12), 1000, 3000.0, **settings), 1000, points=40) < 3000.0


@pytest.mark.parametrize("degree", [2, 4])
def test_products_of_harmonics_are_kept_beyond_the_order_of_a_cut_field(orbit_of, largest_m, degree):
    assert largest_m(*pair(orbit_of, (7000, 0.001, 51), 7, 0.01, degree=degree), 7) < 0.01


def test_the_work_does_not_grow_with_the_revolutions(orbit_of, monkeypatch):
    """What tells averaging from integration: sixteen times the span costs far less than sixteen times the forces."""
    samples, add = [], Gravity.add
    monkeypatch.setattr(
        Gravity, "add", lambda force, batch, out: (samples.append(out.shape[1]), add(force, batch, out))
    )

    def work(days):
        samples.clear()
        orbit = orbit_of("numerical-analytic", (7500, 0.01, 60), days, degree=8, tolerance_m=1.0)
        orbit.states(orbit.epoch.shifted(days * 86400.0))
        assert len(orbit._chains[0]._starts) == 1
        return sum(samples)

    assert work(32) < 6 * work(2)


def test_mean_elements_have_no_short_period_terms_and_the_node_moves_as_j2_says(orbit_of):
    orbit = orbit_of("numerical-analytic", (7100, 0.01, 50), 2, degree=8)
    seconds = np.linspace(0.0, 172800.0, 400)
    times = orbit.epoch.shifted(seconds)
    mean, osculating = orbit.mean_elements(times), elements_from_states(orbit.states(times, "tod"))
    assert np.ptp(mean.a_m) < 1.0 < 5000.0 < np.ptp(osculating.a_m)
    p = mean.a_m[0] * (1.0 - mean.e[0] ** 2)
    rate = -1.5 * 1.08263e-3 * (6378136.3 / p) ** 2 * (3.986004415e14 / mean.a_m[0] ** 3) ** 0.5 * np.cos(mean.i_rad[0])
    assert np.polyfit(seconds, np.unwrap(mean.raan_rad), 1)[0] == pytest.approx(rate, rel=3e-3)


def test_even_a_loose_tolerance_gives_back_the_first_state_and_joins_the_segments(orbit_of):
    orbit = orbit_of("numerical-analytic", (7330, 0.02, 50), 100, degree=12, tolerance_m=1e4)
    assert orbit.states(orbit.epoch)[0] == pytest.approx(orbit.state, abs=1e-6)
    before, after = orbit.states(orbit.epoch.shifted(orbit._chains[0]._reach_s[0] + np.array([-1e-7, 1e-7])))
    assert np.abs(after - before).max() < 0.01


def test_dense_output_is_the_same_as_sparse(orbit_of):
    orbit = orbit_of("numerical-analytic", (7330, 0.02, 50), 2, degree=30)
    times = orbit.epoch.shifted(np.arange(0.0, 20_000.0))
    assert np.abs(orbit.states(times)[::97] - orbit.states(times[::97])).max() < 5e-4


def test_where_averaging_fails_the_integrator_takes_over_and_says_so(orbit_of, largest_m):
    averaged, integrated = pair(orbit_of, (150_000, 0.5, 30), 20, 0.01)
    with pytest.warns(SatorbitWarning, match="TEST: the numerical integrator takes over .* too near the Moon"):
        assert largest_m(averaged, integrated, 20) < 0.01
    assert len(averaged.handovers) == 1


@pytest.mark.parametrize(("name", "days", "thesis_m"), [("lageos2", 15, 1900), ("starlette", -13, 5000)])
def test_from_a_tle_it_beats_sgp4_and_the_thesis_table_8(shared, name, days, thesis_m):
    (precise,) = load_orbits(sorted((shared / "data/slr/sp3" / name).iterdir())[-3:])
    sets = [shared / "data/slr/tle/geodetic_2026-05.tle"]
    ours, sgp4 = (load_orbits(sets, [name], method, span_s=15 * 86400.0)[0] for method in (None, "sgp4"))
    times = ours.epoch.shifted(np.linspace(0.0, days * 86400.0, 500))
    times = times[precise.covers(times)]
    errors_m = [
        np.linalg.norm((each.states(times) - precise.states(times))[:, :3], axis=1).max() for each in (ours, sgp4)
    ]
    assert len(times) > 250
    assert errors_m[0] < min(errors_m[1], thesis_m)


@pytest.mark.filterwarnings("error::satorbit.core.errors.SatorbitWarning")
@pytest.mark.parametrize("norad", ["39187", "20406", "38929"])
def test_a_tle_in_its_last_days_is_still_fitted(shared, norad):
    sets = [shared / "data/catalog/all_2013-10-23.tle.gz"]
    ours, sgp4 = (load_orbits(sets, [norad], method)[0] for method in ("numerical", "sgp4"))
    times = ours.epoch.shifted(np.linspace(0.0, 3600.0, 20))
    assert np.linalg.norm((ours.states(times) - sgp4.states(times))[:, :3], axis=1).max() < 20e3
