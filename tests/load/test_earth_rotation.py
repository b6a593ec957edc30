import numpy as np
import pytest

from satorbit.core.constants import ARCSECOND_RAD
from satorbit.core.errors import SatorbitWarning
from satorbit.core.records.eop import EopTable
from satorbit.load.earth_rotation import best_of


def table(first, last, measured, ut1_s):
    mjd = np.arange(first, last + 1.0)
    return EopTable(mjd, 0 * mjd, 0 * mjd, ut1_s + 0 * mjd, 0 * mjd, 0 * mjd, measured)


def test_a_measurement_beats_a_prediction_and_a_new_prediction_an_old_one():
    users, packaged = table(60_002, 60_008, 60_003, 0.1), table(60_000, 60_007, 60_005, 0.2)
    assert best_of([users, packaged])[7].tolist() == [1, 1, 0, 0, 1, 1, 1, 1, 0]


def test_a_gap_is_bridged_across_a_leap_second():
    best = best_of([table(57_750, 57_751, 57_751, -0.4), table(57_756, 57_757, 57_757, 0.595)])
    np.testing.assert_allclose(best[3], [-0.4, -0.4, -0.401, -0.402, 0.597, 0.596, 0.595, 0.595])
    assert best[7].tolist() == [0, 0, -1, -1, -1, -1, 1, 1]


def test_a_prediction_that_missed_a_leap_second_is_mended():
    np.testing.assert_allclose(best_of([table(57_752, 57_755, 57_752, -0.4)])[3], [-0.4, -0.4, 0.6, 0.6])


def test_a_leap_second_that_is_not_listed_is_noticed():
    with pytest.warns(SatorbitWarning, match="no leap second is listed"):
        best_of([table(60_000, 60_001, 60_001, -0.4), table(60_002, 60_003, 60_003, 0.6)])


@pytest.mark.parametrize(
    ("mjd", "x_arcsec", "ut1_s"),
    [(37_665, -0.0127, 0.0326338), (53_101, -0.140682, -0.4399619)],
    ids=["the first day of C04", "Vallado et al. 2006, appendix C"],
)
def test_the_packaged_table_has_published_values(mjd, x_arcsec, ut1_s, earth):
    (row,) = np.flatnonzero(earth.table.mjd_utc == mjd)
    assert earth.table.xp_rad[row] / ARCSECOND_RAD == pytest.approx(x_arcsec, abs=3e-4)
    assert earth.table.ut1_minus_utc_s[row] == pytest.approx(ut1_s, abs=3e-5)
    assert np.all(np.diff(earth.table.mjd_utc) == 1.0)
