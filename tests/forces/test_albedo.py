import numpy as np
import pytest

from satorbit.forces.albedo import Albedo
from satorbit.forces.catalogue import acceleration_m_s2


def summed_over_the_ground(position_m, sun_m, north, season):
    """Knocke's integral in small patches of latitude and longitude, for Cr·A/m = 0.01 m²/kg."""
    z, longitude = np.meshgrid((np.arange(300) + 0.5) / 150 - 1, np.arange(600) * np.pi / 300)
    up = np.stack([np.sqrt(1 - z * z) * np.cos(longitude), np.sqrt(1 - z * z) * np.sin(longitude), z], -1).reshape(
        -1, 3
    )
    ray = position_m - 6371e3 * up
    distance, sun_distance = np.linalg.norm(ray, axis=1), np.linalg.norm(sun_m)
    p1 = up @ north
    p2 = 1.5 * p1**2 - 0.5
    reflected = (0.34 + 0.10 * season * p1 + 0.29 * p2) * np.maximum(up @ sun_m / sun_distance, 0)
    radiated = (0.68 - 0.07 * season * p1 - 0.18 * p2) / 4
    radiance = 1361 * (149_597_870_700 / sun_distance) ** 2 * (reflected + radiated) / np.pi
    solid_angle = np.maximum(np.sum(up * ray, axis=1), 0) / distance**3 * 4 * np.pi * 6371e3**2 / len(up)
    return 0.01 / 299_792_458 * (radiance * solid_angle / distance) @ ray


@pytest.mark.parametrize("a_m", [7_000e3, 12_270e3, 42_164e3])
def test_the_quadrature_matches_a_fine_sum_within_three_per_cent(ring, a_m):
    arc, samples = ring(a_m=a_m, count=7)
    season = np.cos(2 * np.pi * 74.2 / 365.25)  # 5 March
    columns = zip(samples.position_m.T, samples.sun_m.T, samples.to_itrf[2].T, strict=True)
    expected = np.array([summed_over_the_ground(*each, season) for each in columns]).T
    error = np.linalg.norm(acceleration_m_s2([Albedo(arc)], samples) - expected, axis=0)
    assert error.max() < 0.03 * np.linalg.norm(expected, axis=0).max()


def test_the_mean_push_balances_the_sunlight_that_the_earth_absorbs(ring):
    # On average the Earth sends back all that it gets: a quarter of the solar constant over its surface.
    arc, samples = ring(a_m=42_164e3, i_deg=55.0)
    outward = np.mean(np.sum(acceleration_m_s2([Albedo(arc)], samples) * samples.position_m, axis=0)) / 42_164e3
    assert outward == pytest.approx(0.01 * 1361 / 4 / 299_792_458 * (6371 / 42_164) ** 2, rel=0.12)
