import numpy as np
import pytest

from satorbit.core.constants import ARCSECOND_RAD
from satorbit.core.time import Time
from satorbit.earth.doodson import DOODSON_RATES_RAD_S, doodson_arguments_rad, doodson_multipliers
from satorbit.earth.subdaily import subdaily_variations
from satorbit.load.environment import load_tidal_series

MICRO = np.array([[1e-6 * ARCSECOND_RAD], [1e-6 * ARCSECOND_RAD], [1e-6]])


def test_tides_have_their_published_periods():
    waves = doodson_multipliers(["255.555", "145555", "75,555"])  # M2, O1, Mf
    period_h = 2.0 * np.pi / (waves @ DOODSON_RATES_RAD_S) / 3600.0
    assert period_h == pytest.approx([12.4206012, 25.8193417, 327.858969], rel=1e-7)


def test_arguments_turn_at_their_rates():
    before, after = doodson_arguments_rad(Time.from_mjd(60_000, [0.0, 1000.0])).T
    assert after - before == pytest.approx(1000.0 * DOODSON_RATES_RAD_S, rel=1e-5)


def variations(table, mjd):
    return (subdaily_variations(load_tidal_series(table), Time.from_mjd(mjd)) / MICRO)[:, 0]


def test_ocean_tides_match_the_iers_test_case():
    # ORTHO_EOP has the same model as orthoweights; the tables round it to about 0.5 µas.
    x, y, ut1 = variations("eop_ocean_tides", 47_100.0)
    assert (x, y) == pytest.approx((-162.8386, 117.7908), abs=0.6)
    assert ut1 == pytest.approx(-23.3909, abs=0.05)


def test_libration_matches_the_iers_test_cases():
    assert variations("eop_libration", 54_335.0)[:2] == pytest.approx((24.83144, -14.09241), abs=0.01)  # PMSDNUT2
    assert variations("eop_libration", 44_239.1)[2] == pytest.approx(2.44114, abs=0.03)  # UTLIBR
    assert variations("eop_libration", 55_227.4)[2] == pytest.approx(-2.65571, abs=0.03)


def test_dense_times_are_interpolated_without_loss(earth):
    times = Time.from_mjd(60_000, np.arange(0.0, 86_400.0, 61.0))
    direct = subdaily_variations(earth.subdaily, times[::350])
    assert np.abs((subdaily_variations(earth.subdaily, times)[:, ::350] - direct) / MICRO).max() < 0.1


def test_the_terms_move_the_ground_by_centimetres_and_daily_orientation_lacks_them(earth):
    times = Time.from_mjd(60_000, np.arange(0.0, 15 * 86_400.0, 7200.0))
    turn = earth.at(times).gcrf_to_itrf - earth.daily.at(times).gcrf_to_itrf
    assert 0.02 < 6.378e6 * np.linalg.norm(turn, 2, axis=(1, 2)).max() < 0.06
