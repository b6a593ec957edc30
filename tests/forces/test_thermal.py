import numpy as np
import pytest

from satorbit.core.constants import DAY_S, EARTH_RADIUS_M, GM_EARTH_M3_S2
from satorbit.core.elements import elements_from_states
from satorbit.core.records.identity import Identity
from satorbit.core.records.model import Coefficient, Model
from satorbit.core.time_text import parse_time
from satorbit.load.model import load_dynamics
from satorbit.propagation.methods import propagator


@pytest.mark.parametrize("method", ["numerical", "numerical-analytic"])
def test_the_orbit_grows_as_gauss_s_equation_says_for_the_share_of_it_in_shadow(sky, method):
    epoch, a_m, thrust_m_s2 = parse_time("2025-03-03"), 12.27e6, 1e-8
    sun = sky.position_m("sun", epoch)[0] / np.linalg.norm(sky.position_m("sun", epoch))
    ahead = np.cross([0.0, 0.0, 1.0], sun) / np.hypot(*sun[:2])
    motion_rad_s = np.sqrt(GM_EARTH_M3_S2 / a_m**3)
    model = Model(forces=("thermal",), coefficients=(Coefficient("along_shadow", thrust_m_s2),))
    state = a_m * np.concatenate([sun, motion_rad_s * ahead])
    orbit = propagator(method, Identity(), epoch, state, load_dynamics(model, epoch), DAY_S)
    span_s = 6.0 * 2.0 * np.pi / motion_rad_s
    growth_m = elements_from_states(orbit.states(epoch.shifted(span_s))[0]).a_m - a_m
    share = np.arcsin(EARTH_RADIUS_M / a_m) / np.pi
    assert growth_m == pytest.approx(2.0 * thrust_m_s2 * share * span_s / motion_rad_s, rel=0.02)
