import numpy as np
import pytest

from satorbit.core.constants import ARCSECOND_RAD
from satorbit.core.time import Time
from satorbit.earth.doodson import DOODSON_RATES_RAD_S, doodson_arguments_rad, doodson_multipliers
from satorbit.earth.subdaily import subdaily_variations

MICRO = np.array([[1e-6 * ARCSECOND_RAD], [1e-6 * ARCSECOND_RAD], [1e-6]])


def test_tides_have_their_published_periods():
    waves = doodson_multipliers(["255.555", "145555", "75,555"])  # M2, O1, Mf
    period_h = 2.0 * np.pi / (waves @ DOODSON_RATES_RAD_S) / 3600.0
    assert period_h == pytest.approx([12.4206012, 25.8193417, 327.858969], rel=1e-7)


def test_arguments_turn_at_their_rates():
    before, after = doodson_arguments_rad(Time.from_mjd(60_000, [0.0, 1000.0])).T
    assert after - before == pytest.approx(1000.0 * DOODSON_RATES_RAD_S, rel=1e-5)


def test_variations_match_the_iers_test_case_of_the_ocean_tides(earth):
    # ORTHO_EOP leaves out libration, which is at most 45 µas and 4 µs.
    x, y, ut1 = (subdaily_variations(earth.subdaily, Time.from_mjd(47_100.0)) / MICRO)[:, 0]
    print(x, y, ut1)
    assert (x, y) == pytest.approx((-162.8386, 117.7908), abs=45.0)
    assert ut1 == pytest.approx(-23.3909, abs=4.0)
