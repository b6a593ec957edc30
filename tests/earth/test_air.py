import erfa
import numpy as np
import pymsis
import pytest

from satorbit.core.records.space_weather import SpaceWeatherTable
from satorbit.core.time import Time
from satorbit.earth.air import Air, nrlmsis_kg_m3
from satorbit.earth.space_weather import SpaceWeather
from satorbit.load.tables import load_space_weather

STEADY = SpaceWeather(SpaceWeatherTable(np.arange(59e3, 61e3), np.full(2000, 150.0), np.full((2000, 8), 10.0), 60999))


def places(count, seed=0):
    rng = np.random.default_rng(seed)
    return rng.uniform(0.0, 2.0 * np.pi, count), np.arcsin(rng.uniform(-1.0, 1.0, count)), rng.uniform(0.0, 1.0, count)


@pytest.mark.parametrize("height_km", [100, 125, 200, 400, 800, 1500])
def test_the_table_follows_nrlmsis_within_two_per_cent(height_km):
    longitude, latitude, day = places(200)
    dates = np.datetime64("2023-02-25") + (day * 86400).astype("timedelta64[s]")  # MJD 60000
    indices = np.full(200, 150.0), np.full(200, 150.0), np.full((200, 7), 10.0)
    where = np.degrees(longitude), np.degrees(latitude), np.full(200, height_km)
    model = pymsis.calculate(dates, *where, *indices, geomagnetic_activity=-1)[:, 0]
    position_m = erfa.gd2gc(1, longitude, latitude, height_km * 1e3)
    error = Air(STEADY).density_at_kg_m3(Time.from_mjd(60000.0 + day), position_m) / model - 1.0
    assert abs(error.mean()) < 0.005
    assert error.std() < 0.02


def test_the_averaged_table_keeps_the_mean_density_of_real_weather():
    longitude, latitude, day = places(1500)
    mjd = 56000.0 + 108.0 * day
    weather = load_space_weather()
    model = nrlmsis_kg_m3(weather, mjd, latitude[:, None], longitude[:, None], np.array([400e3]))
    table = Air(weather, 9.0).density_at_kg_m3(Time.from_mjd(mjd), erfa.gd2gc(1, longitude, latitude, 400e3))
    assert table.mean() == pytest.approx(model.mean(), rel=0.04, abs=0.0)


def test_a_density_does_not_depend_on_what_was_asked_before():
    longitude, latitude, _ = places(4)
    position_m = erfa.gd2gc(1, longitude, latitude, np.array([300e3, 500e3, 300e3, 900e3]))
    times = Time.from_mjd(60000.3 + 64.0 * np.arange(4))  # all in one slot of the table
    together = Air(STEADY).density_at_kg_m3(times, position_m)
    alone = [Air(STEADY).density_at_kg_m3(times[k], position_m[k : k + 1])[0] for k in range(4)]
    assert together == pytest.approx(alone, rel=1e-9, abs=0.0)


def test_the_density_has_no_steps_in_a_storm_and_fades_out_at_the_top():
    air = Air(load_space_weather())
    days = 8895.5 + np.linspace(0.0, 2.0, 5000)  # the storm of May 2024
    density = air.density_kg_m3(days, np.tile([[6.8e6], [0.0], [0.0]], 5000))
    assert density.max() > 1.5 * density.min()
    assert np.abs(np.diff(np.log(density))).max() < 0.005
    radius_m = 6378137.0 + np.array([2200e3, 2499.9e3, 2501e3, np.nan])
    high, edge, above, nowhere = air.density_kg_m3(np.full(4, 8895.5), np.outer([1.0, 0.0, 0.0], radius_m))
    assert above == nowhere == 0.0 < edge < 1e-5 * high
