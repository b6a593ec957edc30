import numpy as np
import pytest

from satorbit.core.time import Time
from satorbit.earth.displacement.solid_tide import solid_tide_m
from satorbit.earth.doodson import doodson_arguments_rad
from satorbit.load.environment import load_tidal_series

# DEHANTTIDEINEL's test cases: date, station, Sun, Moon, displacement.
CASES = [
    (
        (2009, 4, 13),
        (4075578.385, 931852.890, 4801570.154),
        (137859926952.015, 54228127881.4350, 23509422341.6960),
        (-179996231.920342, -312468450.131567, -169288918.592160),
        (0.07700420357108126, 0.06304056321824968, 0.05516568152597247),
    ),
    (
        (2012, 7, 13),
        (1112189.660, -4842955.026, 3985352.284),
        (-54537460436.2357, 130244288385.279, 56463429031.5996),
        (300396716.912, 243238281.451, 120548075.939),
        (-0.02036831479592076, 0.05658254776225972, -0.07597679676871742),
    ),
]


def displacement_m(date, station, sun, moon, step_2):
    doodson_rad = doodson_arguments_rad(Time.from_calendar(*date))
    return solid_tide_m(np.array([station]), np.array([sun]), np.array([moon]), doodson_rad, step_2)[0]


@pytest.mark.parametrize(("date", "station", "sun", "moon", "expected_m"), CASES)
def test_solid_tide_matches_the_iers_test_cases(date, station, sun, moon, expected_m):
    # The routine has the sign of P1's out-of-phase term wrong, which is worth 0.14 mm, and is mended in our table.
    step_2 = load_tidal_series("station_step_2")
    assert displacement_m(date, station, sun, moon, step_2) == pytest.approx(expected_m, abs=1.5e-4)
    as_routine = step_2.coefficients.copy()
    as_routine[np.all(step_2.doodson == (1, 1, -2, 0, 0, 0), axis=1), 1] *= -1.0
    step_2 = type(step_2)(step_2.doodson, as_routine)
    assert displacement_m(date, station, sun, moon, step_2) == pytest.approx(expected_m, abs=3e-5)
