import numpy as np
import pytest

from satorbit.core.constants import ARCSECOND_RAD
from satorbit.earth.refraction import Weather, parallactic_refraction_rad, refraction_rad


@pytest.mark.parametrize(
    ("seen_zenith_deg", "arcseconds"),
    [(10, 10.27), (45, 58.16), (60, 100.51), (70, 158.63), (76, 229.45), (80, 319.13)],
)
def test_refraction_matches_the_ray_trace_quoted_in_erfa_refco(seen_zenith_deg, arcseconds):
    weather = Weather(100_500.0, 280.15, 0.8, 574e-9)
    airless_rad = np.radians(90 - seen_zenith_deg) - arcseconds * ARCSECOND_RAD
    assert refraction_rad(airless_rad, weather) / ARCSECOND_RAD == pytest.approx(arcseconds, rel=6e-4)


def test_the_horizon_is_lifted_by_the_almanacs_34_arcminutes():
    weather = Weather(101_000.0, 283.15, 0.0)
    assert refraction_rad(np.radians(-34 / 60), weather) / ARCSECOND_RAD / 60 == pytest.approx(34.0, abs=0.5)


def test_parallactic_refraction_is_that_of_flat_air_near_the_zenith():
    weather, z, range_m = Weather(), np.radians(30), 500e3
    thickness_m = weather.temperature_k / 0.03416  # of the air, were it all as dense as at the ground
    flat_rad = weather.refractivity * thickness_m * np.tan(z) / np.cos(z) / range_m
    assert parallactic_refraction_rad(np.pi / 2 - z, weather, range_m) == pytest.approx(flat_rad, rel=0.02)
    lifted_less_rad = refraction_rad(np.pi / 2 - z, weather) - refraction_rad(np.pi / 2 - z, weather, range_m)
    assert lifted_less_rad == pytest.approx(flat_rad, rel=0.02)


def test_a_vacuum_bends_nothing():
    assert np.all(np.abs(refraction_rad(np.linspace(-1, 1.57, 9), Weather(pressure_pa=0.0))) < 1e-12)
