import numpy as np
import pytest

from satorbit.core.constants import DAY_S, GM_EARTH_M3_S2
from satorbit.core.elements import Elements, states_from_elements
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import ElementSet
from satorbit.core.time_text import parse_time
from satorbit.evolution.air_density import air_densities, decay_per_density, round_the_orbit
from satorbit.evolution.manoeuvres import find_manoeuvres


@pytest.mark.parametrize("e", [0.05, 0.1, 0.15])
def test_the_mean_over_the_orbit_gives_aksenov_s_formula(e):
    """Eq. 8.13.3, for still air that thins exponentially; his κ is Cd·A/m."""
    a_m, scale_m, ballistic_m2_kg, perigee_kg_m3 = 6.7e6 / (1.0 - e), 50e3, 0.02, 1e-11
    anomaly_rad, weights = round_the_orbit(e)
    states = states_from_elements(Elements(a_m, e, 1.0, 0.0, 0.0, anomaly_rad))
    density = perigee_kg_m3 * np.exp(-(np.linalg.norm(states[:, :3], axis=1) - 6.7e6) / scale_m)
    a_rate_m_s = ballistic_m2_kg * np.sum(weights * density * decay_per_density(a_m, states, spin_rad_s=0.0))
    period_rate = 3.0 * np.pi * np.sqrt(a_m / GM_EARTH_M3_S2) * a_rate_m_s

    z = scale_m / (a_m * e)
    series = 1 - 2 * e + 2.5 * e**2 - 3 * e**3 - (1 - 10 * e) * z / 8 - 7 * z**2 / 128
    aksenov = -period_rate / (3.0 * ballistic_m2_kg) * np.sqrt(2.0 * e / (np.pi * a_m * scale_m)) * series
    assert aksenov == pytest.approx(perigee_kg_m3, rel=0.004)


def test_a_simulated_decay_gives_back_its_density_on_both_sides_of_a_burn(earth):
    """On a polar circle ȧ = −ρB√(GM a), whatever the model's level."""
    days = np.arange(60.0)
    a_m = 6.9e6 - 5e-13 * 0.01 * np.sqrt(GM_EARTH_M3_S2 * 6.9e6) * DAY_S * days + 900.0 * (days > 30)
    motions = np.sqrt(GM_EARTH_M3_S2 / a_m**3)
    phases = np.append(0.0, np.cumsum(0.5 * DAY_S * (motions[1:] + motions[:-1])))
    sets = [
        ElementSet(Identity(1), parse_time("2021-01-01").shifted(day * DAY_S), motion, 1e-4, np.pi / 2, 0.0, 0.0, phase)
        for day, motion, phase in zip(days, motions, phases % (2 * np.pi), strict=True)
    ]
    found = air_densities(find_manoeuvres(sets), lambda times, _: np.full(len(times), 2e-13), earth, 14 * DAY_S, 0.01)
    assert found.kg_m3 / 5e-13 == pytest.approx(np.ones(4), rel=0.01)


def test_sentinel_3a_sees_the_air_thicken_as_the_model_does(shared, run, tmp_path):
    history = shared / "data/histories/Sentinel-3A.tle.gz"
    window = "--start", "2021-08-01", "--end", "2022-05-01"
    rows = run("air-density", history, *window, "--ballistic", "0.02", "--plot", tmp_path / "air.png").rows
    found, model = (np.array([float(row[key]) for row in rows]) for key in ("density_kg_m3", "model_density_kg_m3"))
    assert np.corrcoef(found, model)[0, 1] > 0.9
    assert 0.5 < np.median(found / model) < 2.0
