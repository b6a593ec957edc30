import numpy as np
import pytest

from satorbit.core.records.space_weather import SpaceWeatherTable
from satorbit.earth.space_weather import SpaceWeather, merged
from satorbit.load.tables import load_space_weather, packaged_space_weather


def test_the_halloween_storm_has_its_published_indices():
    indices = load_space_weather().indices(np.array([52941.3]))  # 2003-10-29, 07:12 UTC
    assert indices.ap[0, 0] == pytest.approx(204, abs=0.5)
    assert indices.ap[0, 1] == pytest.approx(400)
    assert indices.flux_sfu[0] == pytest.approx(274.4)


def test_a_radio_burst_is_not_taken_for_the_days_flux():
    table = packaged_space_weather()
    assert table.flux_sfu[table.mjd_utc == 55627] > 900.0  # 2011-03-07
    assert load_space_weather().daily(np.array([55627.0]))[0] < 170.0


def test_beyond_the_forecast_the_mean_cycle_goes_on():
    days = np.arange(70000.0, 74024.0)
    flux_sfu, ap = load_space_weather().daily(days)
    assert 65.0 < flux_sfu.min() < 80.0
    assert 160.0 < flux_sfu.max() < 200.0
    assert 7.0 < ap.min() < ap.max() < 20.0


def test_a_forecast_uses_nothing_observed_later():
    table = packaged_space_weather()
    later = table.mjd_utc >= 54778
    spoiled = SpaceWeatherTable(table.mjd_utc, table.flux_sfu + 99 * later, table.ap + 99 * later[:, None], 61000.0)
    days = np.arange(54700.0, 56000.0)
    for own, other in zip(*(SpaceWeather(t).until(54778.2).daily(days) for t in (table, spoiled)), strict=True):
        assert np.array_equal(own, other)


def test_a_newer_file_wins_and_the_packaged_one_fills_in_around_it():
    packaged = packaged_space_weather()
    days = packaged.last_observed_mjd + np.arange(-10.0, 10.0)
    added = SpaceWeatherTable(days, np.full(20, 77.0), np.full((20, 8), 3.0), days[-1])
    at = np.array([days[0] - 1.0, days[0], days[-1], days[-1] + 5.0])
    expected = SpaceWeather(packaged).daily(at)[0]
    assert SpaceWeather(merged([packaged, added])).daily(at)[0].tolist() == [expected[0], 77.0, 77.0, expected[3]]
