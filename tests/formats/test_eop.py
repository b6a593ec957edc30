import astropy_iers_data
import erfa
import numpy as np
import pytest

from satorbit.core.constants import ARCSECOND_RAD
from satorbit.core.errors import BadRecordWarning, InputError
from satorbit.formats.leap_seconds import read_leap_seconds
from satorbit.formats.text import read_text
from satorbit.formats.times import calendar_time

KIND = "earth-orientation"


@pytest.mark.parametrize(("name", "measured"), [("eop.finals", 62504), ("eop.c04", 62506), ("eop.csv", 62504)])
def test_each_layout_gives_the_same_days(name, measured, read, sample):
    table, day = read(sample(name), KIND), np.arange(1, 6)
    np.testing.assert_array_equal(table.mjd_utc, 62501 + day)
    np.testing.assert_allclose(table.xp_rad / ARCSECOND_RAD, 0.1 + 0.001 * day)
    np.testing.assert_allclose(table.yp_rad / ARCSECOND_RAD, -0.3 + 0.002 * day)
    np.testing.assert_allclose(table.ut1_minus_utc_s, -0.1234567 - 0.001 * day)
    np.testing.assert_allclose([table.dx_rad, table.dy_rad], np.outer([3e-4, -2e-4], [ARCSECOND_RAD] * 5))
    assert table.last_measured_mjd == measured


def test_the_older_c04_layout_has_the_length_of_day_before_the_offsets(read):
    table = read(
        "2030   1   1  62502   0.101000  -0.298000  -0.1244567   0.0005000   0.000300  -0.000200   0.00003\n", KIND
    )
    assert (table.ut1_minus_utc_s[0], table.dx_rad[0]) == pytest.approx((-0.1244567, 3e-4 * ARCSECOND_RAD), rel=1e-12)


def test_offsets_from_the_1980_nutation_are_not_taken_for_dx_and_dy(read, sample):
    assert not read(sample("eop.finals").replace("I     0.300", "I  -110.300"), KIND).dx_rad.any()


def test_a_line_cut_inside_ut1_is_not_used(read, sample):
    lines = sample("eop.finals").splitlines()
    with pytest.warns(BadRecordWarning, match="line 2"):
        assert len(read(f"{lines[0]}\n{lines[1][:64]}", KIND).mjd_utc) == 1


def test_the_iers_list_of_leap_seconds_is_erfas():
    listed = read_leap_seconds(read_text(astropy_iers_data.IERS_LEAP_SECOND_FILE))
    ours = [(calendar_time(mjd).year, calendar_time(mjd).month, offset_s) for mjd, offset_s in listed.steps]
    assert ours[:28] == [step for step in erfa.leap_seconds.get().tolist() if step[0] >= 1972][:28]
    assert listed.expiry_mjd > 60_000


def test_the_time_servers_list_is_read(read):
    listed = read("#@\t2303683200\n2272060800\t10\t# 1 Jan 1972\n2287785600\t11\t# 1 Jul 1972\n", "leap-seconds")
    assert (listed.steps, listed.expiry_mjd) == (((41317, 10), (41499, 11)), 41683)


def test_a_list_with_a_leap_second_missing_is_refused(read, sample):
    with pytest.raises(InputError, match="line 4: a leap second is a step of one"):
        read(sample("leap_seconds.dat").replace("    41499.0    1  7 1972       11\n", ""), "leap-seconds")
