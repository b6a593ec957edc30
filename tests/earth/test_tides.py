import re
from dataclasses import replace

import numpy as np
import pytest

from satorbit.core.constants import ARCSECOND_RAD
from satorbit.earth.doodson import doodson_multipliers
from satorbit.earth.tides import PERMANENT_C20, frequency_dependent_tides, ocean_tide_signals, pole_tide_c21_s21
from satorbit.load.tables import load_tidal_potential
from satorbit.store.folder import read_table


def weights_of(signals, doodson_number):
    return signals.weights[:, (signals.multipliers == doodson_multipliers([doodson_number])).all(axis=1)].sum(axis=1)


def step_2_amplitude(doodson_number):
    """In-phase plus i times out-of-phase, in the tables' unit."""
    species = doodson_multipliers([doodson_number])[0, 0]
    weight = weights_of(frequency_dependent_tides(load_tidal_potential()), doodson_number)[species]
    return 1e12 * weight * (1j if species == 1 else 1.0)


def test_k1_matches_the_worked_example_of_the_iers_conventions():
    assert step_2_amplitude("165.555") == pytest.approx(470.9 - 30.2j, abs=0.2)


@pytest.mark.parametrize(("table", "columns"), [("a", (-2, -1)), ("b", (-3, -1)), ("c", (-1,))])
def test_step_2_matches_every_line_of_iers_table_6_5(shared, table, columns):
    lines = (shared / f"data/slr/iers2010/tab6.5{table}.txt").read_text(encoding="utf-8").splitlines()
    rows = [(found[0], line.split()) for line in lines if (found := re.search(r"\d+,\d{3}", line))]
    assert len(rows) >= 2
    for number, words in rows:
        assert step_2_amplitude(number) == pytest.approx(complex(*(float(words[k]) for k in columns)), abs=0.4), number


def test_the_permanent_tide_is_the_conventions_figure():
    assert pytest.approx(-4.2007e-9, rel=1e-4) == PERMANENT_C20


def test_the_solid_pole_tide_follows_from_the_love_number():
    # Section 6.4: the centrifugal potential's change, times k2 = 0.3077 + 0.0036i. The ocean adds a sixth.
    solid = -(7.292115e-5**2) * 6378136.6**3 / 3.986004418e14 * 0.3077 / np.sqrt(15.0) * ARCSECOND_RAD
    c21, _ = pole_tide_c21_s21(ARCSECOND_RAD, 0.0)
    _, s21 = pole_tide_c21_s21(0.0, ARCSECOND_RAD)
    assert (c21 + 2.1778e-10, s21 + 1.7232e-10) == pytest.approx((solid, solid), rel=1e-3, abs=0.0)


@pytest.mark.parametrize(("wave", "order", "within"), [("163.555", 1, 0.1), ("273.555", 2, 0.15)])
def test_admittance_predicts_a_wave_left_out_of_fes2004(shared, wave, order, within):
    model = read_table(shared / "data/slr/tides/fes2004_Cnm-Snm-8x8.dat", "ocean-tides")
    kept = np.array(model.doodson_numbers) != wave
    numbers = tuple(np.array(model.doodson_numbers)[kept])
    without = replace(model, doodson_numbers=numbers, prograde=model.prograde[kept], retrograde=model.retrograde[kept])
    predicted = weights_of(ocean_tide_signals(without, load_tidal_potential()), wave) @ without.prograde[:, 2, order]
    assert abs(predicted / model.prograde[~kept, 2, order][0] - 1.0) < within
