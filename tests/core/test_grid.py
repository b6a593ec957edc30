import numpy as np
import pytest

from satorbit.core.grid import Grid, on_the_clock
from satorbit.core.time import Time
from satorbit.core.time_text import iso_texts, parse_time


def clock_readings(start, span_s, step_s):
    start = parse_time(start)
    return [text[11:19] for text in iso_texts(Grid(start, on_the_clock(start, span_s), step_s).times())]


def test_steps_stay_round_across_a_leap_second():
    assert clock_readings("2016-12-31T23:58", 240, 60) == ["23:58:00", "23:59:00", "00:00:00", "00:01:00", "00:02:00"]
    assert clock_readings("2017-01-01T00:00", -120, 60) == ["00:00:00", "23:59:00", "23:58:00"]


def test_steps_of_a_second_run_through_the_leap_second():
    assert clock_readings("2016-12-31T23:59:59", 2, 1) == ["23:59:59", "23:59:60", "00:00:00", "00:00:01"]


def test_an_end_between_steps_is_included():
    assert clock_readings("2026-05-10T12:00", 150, 60) == ["12:00:00", "12:01:00", "12:02:00", "12:02:30"]
    assert clock_readings("2026-05-10T12:00", 0, 60) == ["12:00:00"]


def test_fifty_years_of_days_are_all_midnights_as_numpy_counts_them():
    grid = Grid(parse_time("1975-01-01"), parse_time("2025-01-01"), 86400.0)
    expected = np.arange("1975-01-01", "2025-01-02", dtype="datetime64[D]").astype("datetime64[us]")
    assert list(iso_texts(grid.times())) == [f"{day}Z" for day in expected]


@pytest.mark.parametrize("seed", range(20))
def test_chunks_join_into_a_monotonic_grid_with_both_ends(seed):
    random = np.random.default_rng(seed)
    start = parse_time("2016-12-31T23:50").shifted(random.uniform(0, 1200))
    grid = Grid(start, start.shifted(random.uniform(-900, 900)), random.choice([0.1, 0.7, 1.0, 7.0, 60.0]))
    elapsed_s = Time.join(list(grid.chunks(37))).seconds_since(start)
    steps_s = np.diff(elapsed_s) * np.sign(grid.span_s)
    assert (len(elapsed_s), elapsed_s[0], elapsed_s[-1]) == (len(grid), 0.0, grid.span_s)
    assert steps_s.min() > 0.0
    assert steps_s.max() < grid.step_s + 1.001
