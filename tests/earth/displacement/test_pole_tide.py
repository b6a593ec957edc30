import numpy as np
import pytest

from satorbit.core.constants import ARCSECOND_RAD, EARTH_ROTATION_RAD_S
from satorbit.earth.displacement.pole_tide import pole_tide_m


def test_pole_tide_is_the_love_response_to_the_centrifugal_potential():
    # IERS Conventions 2010, eqs. 7.22 and 7.23, with h = 0.6207 and l = 0.0836.
    radius_m, gravity_m_s2, (m1, m2) = 6.378e6, 9.80, np.array([0.2, -0.15]) * ARCSECOND_RAD
    up = np.random.default_rng(2).normal(size=(20, 3))
    up /= np.linalg.norm(up, axis=1, keepdims=True)
    x, y, z = up.T
    scale_m = -((EARTH_ROTATION_RAD_S * radius_m) ** 2) / gravity_m_s2
    height_m = (scale_m * z * (m1 * x + m2 * y))[:, None]
    slope_m = scale_m * np.transpose([m1 * z, m2 * z, m1 * x + m2 * y]) - 2.0 * height_m * up
    assert pole_tide_m(radius_m * up, m1, m2) == pytest.approx(0.6207 * height_m * up + 0.0836 * slope_m, abs=6e-5)
