from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import BarycentricInterpolator

from satorbit.core.constants import GM_EARTH_M3_S2
from satorbit.core.elements import Elements, states_from_elements
from satorbit.core.errors import JobError
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import StateTable
from satorbit.core.time_text import parse_time
from satorbit.load.orbits import load_orbits, read_orbit_records
from satorbit.propagation.tabulated import TabulatedOrbit, joined_tables

EPOCH = parse_time("2025-02-09")


def kepler(seconds, a_m=12.27e6, e=0.004):
    return states_from_elements(Elements(a_m, e, 1.9, 0.3, 0.7, np.sqrt(GM_EARTH_M3_S2 / a_m**3) * np.asarray(seconds)))


def table(seconds, velocities=False, offset_m=0.0, **orbit):
    """Rounded as SP3 is."""
    states = kepler(seconds, **orbit)
    velocity_m_s = states[:, 3:].round(7) if velocities else None
    return StateTable(Identity(1), EPOCH.shifted(seconds), states[:, :3].round(3) + offset_m, velocity_m_s)


def errors(orbit, seconds, **elements):
    return orbit.states(EPOCH.shifted(seconds)) - kepler(seconds, **elements)


@pytest.mark.parametrize("velocities", [False, True])
@pytest.mark.parametrize(
    ("a_m", "e", "step_s"), [(7.1e6, 0.02, 180), (12.27e6, 0.004, 120), (26.56e6, 0.01, 900), (26.56e6, 0.74, 60)]
)
def test_interpolation_adds_nothing_to_the_rounding(a_m, e, step_s, velocities, earth):
    orbit = TabulatedOrbit(table(np.arange(0.0, 86_401.0, step_s), velocities, a_m=a_m, e=e), earth)
    error = errors(orbit, np.random.default_rng(1).uniform(10 * step_s, 86_400 - 10 * step_s, 2000), a_m=a_m, e=e)
    assert error[:, :3].std() < 0.0003  # that of rounding to 1 mm
    assert np.abs(error[:, 3:]).max() < 3e-5


def test_the_ends_of_a_lageos_table_are_good_to_3_mm(earth):
    orbit = TabulatedOrbit(table(np.arange(0.0, 3601.0, 120.0)), earth)
    assert np.abs(errors(orbit, np.linspace(-0.5, 3600.5, 500))[:, :3]).max() < 0.003


def test_a_cpf_is_interpolated_by_the_ten_points_around_the_time(earth):
    seconds = np.arange(0.0, 20_000.0, 900.0)
    coarse = replace(table(seconds), points=10)
    expected_m = BarycentricInterpolator(seconds[6:16], coarse.position_m[6:16])(9100.0)
    np.testing.assert_allclose(
        TabulatedOrbit(coarse, earth).states(EPOCH.shifted(9100.0))[0, :3], expected_m, atol=1e-6, rtol=0
    )


def test_one_missing_row_is_bridged_and_a_gap_is_not(earth):
    orbit = TabulatedOrbit(table(np.delete(np.arange(0.0, 12_000.0, 120.0), [20, *range(50, 60)])), earth)
    assert np.abs(errors(orbit, [2400.0, 5880.0, 7200.0, 7230.0])[:, :3]).max() < 0.003
    assert orbit.covers(EPOCH.shifted([-2.0, 0.0, 6500.0, 11_880.0, 11_882.0])).tolist() == [
        False,
        True,
        False,
        True,
        False,
    ]
    with pytest.raises(JobError, match="gap from 2025-02-09T01:38:00Z to 2025-02-09T02:00:00Z"):
        orbit.states(EPOCH.shifted(6500.0))


def test_a_burst_of_close_rows_sets_off_no_swing(earth):
    seconds = np.concatenate(
        [np.arange(0.0, 3600.0, 120.0), np.arange(3600.0, 3660.0, 2.0), np.arange(3660.0, 7000.0, 120.0), [6900.001]]
    )
    orbit = TabulatedOrbit(table(seconds, velocities=True), earth)
    assert np.abs(errors(orbit, np.linspace(0.0, 6900.0, 3000))[:, :3]).max() < 0.003


def test_a_few_rows_with_velocities_are_enough(earth):
    orbit = TabulatedOrbit(table(np.array([0.0, 120.0, 240.0, 360.0]), velocities=True), earth)
    assert np.abs(errors(orbit, np.linspace(0.0, 360.0, 20))[:, :3]).max() < 0.002


def test_where_files_overlap_the_later_takes_over_without_a_ripple(earth):
    early, late = table(np.arange(0.0, 3841.0, 120.0)), table(np.arange(3600.0, 7201.0, 120.0), offset_m=1.0)
    orbit = TabulatedOrbit(joined_tables([late, early, early], earth), earth)
    np.testing.assert_allclose(errors(orbit, [3400.0, 3590.0, 3600.0, 3650.0])[:, 0], [0, 0, 1, 1], atol=0.003)


def test_daily_files_are_read_as_one_across_midnight(earth):
    days = [table(np.arange(start, start + 86_400.0, 900.0), a_m=26.56e6) for start in (0.0, 86_400.0)]
    assert (
        np.abs(errors(TabulatedOrbit(joined_tables(days, earth), earth), [86_000.0], a_m=26.56e6)[:, :3]).max() < 0.001
    )


def test_half_the_rows_of_a_real_sp3_give_the_other_half(shared, earth):
    (whole,) = read_orbit_records([shared / "data/slr/sp3/lageos1/nsgf.orb.lageos1.260418.v80.sp3.gz"])
    left_out = whole.rows(slice(21, -21, 2))
    states = TabulatedOrbit(whole.rows(slice(0, None, 2)), earth).states(left_out.times, "itrf")
    assert (states[:, :3] - left_out.position_m).std() < 0.00045  # two roundings to 1 mm make 0.41 mm


def test_weekly_sp3_files_make_one_orbit(shared):
    (orbit,) = load_orbits(sorted((shared / "data/slr/sp3/etalon1").iterdir()), ["19751"])
    assert np.all(orbit.covers(orbit.start.shifted(np.arange(0.0, 27.9 * 86_400, 100.0))))
