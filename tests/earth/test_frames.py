import erfa
import numpy as np
import pytest

from satorbit.core.errors import SatorbitWarning
from satorbit.core.time_text import parse_time
from satorbit.earth.frames import convert_states, rotation_from_gcrf

# Vallado et al. 2006, "Revisiting Spacetrack Report #3", appendix C; the GCRF state is from Vallado's example 3-14.
TIME = parse_time("2004-04-06T07:51:28.386009").as_array()
ITRF = 1e3 * np.array([[-1033.4793830, 7901.2952754, 6380.3565958, -3.225636520, -2.872451450, 5.531924446]])
GCRF = 1e3 * np.array([[5102.508958, 6123.011401, 6378.136928, -4.74322016, 0.79053650, 5.53375528]])
TEME = 1e3 * np.array([[5094.18016210, 6127.64465950, 6380.34453270, -4.746131487, 0.785818041, 5.531931288]])


@pytest.mark.parametrize(("frame", "expected"), [("gcrf", GCRF), ("teme", TEME)])
def test_an_earth_fixed_state_matches_vallados(earth, frame, expected):
    difference = convert_states(ITRF, TIME, "itrf", frame, earth) - expected
    # The example takes Earth orientation at midnight, 0.5 ms of UT1 from the interpolated value.
    assert np.abs(difference[:, :3]).max() < 0.3
    assert np.abs(difference[:, 3:]).max() < 1e-3


def test_true_of_date_matches_erfas_equinox_based_matrix(earth):
    times = TIME.shifted(np.linspace(0, 3e6, 500))
    assert np.abs(rotation_from_gcrf(times, "tod", earth) - erfa.pnm06a(times.jd1, times.jd2)).max() < 2e-11


@pytest.mark.parametrize("frame", ["itrf", "teme", "tod", "eme2000"])
def test_states_survive_a_round_trip(earth, frame):
    there = convert_states(GCRF, TIME, "gcrf", frame, earth)
    assert convert_states(there, TIME, frame, "gcrf", earth) == pytest.approx(GCRF, abs=1e-7)


def test_past_the_table_the_warning_says_what_it_costs(earth):
    with pytest.warns(SatorbitWarning, match="0.5 m a day"):
        assert np.isfinite(earth.at(parse_time("2090-01-01")).gcrf_to_itrf).all()
