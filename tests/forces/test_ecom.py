import numpy as np
import pytest

from satorbit.core.constants import ASTRONOMICAL_UNIT_M
from satorbit.core.elements import Elements, elements_from_states, orbit_axes, states_from_elements
from satorbit.core.records.model import Model
from satorbit.core.time_text import parse_time
from satorbit.forces.arc import Arc
from satorbit.forces.ecom import Ecom
from satorbit.load.model import load_dynamics


def test_each_term_has_the_axis_and_the_phase_that_arnold_et_al_define():
    epoch = parse_time("2020-06-01")
    states = states_from_elements(Elements(2.66e7, 0.1, 1.0, 4.5, 0.7, np.linspace(0.0, 6.0, 16)))
    arc = Arc(load_dynamics(Model(), epoch), epoch, states[0], 86_400.0)
    samples = arc.samples(np.zeros(16), states[:, :3].T.copy(), states[:, 3:].T.copy())
    to_sun = samples.sun_m.T - states[:, :3]
    distance_m = np.linalg.norm(to_sun, axis=1, keepdims=True)
    d, axes = to_sun / distance_m, orbit_axes(states)
    y = -np.cross(axes[:, 0], d)
    y /= np.linalg.norm(y, axis=1, keepdims=True)
    node_rad = elements_from_states(states[0]).raan_rad
    node = np.array([np.cos(node_rad), np.sin(node_rad), 0.0])
    u, u_sun = (np.arctan2(one @ np.cross(axes[0, 2], node), one @ node) for one in (axes[:, 0], d))
    angle = (u - u_sun)[:, None]
    expected = {"d0": d, "y0": y, "b0": np.cross(d, y), "b1_sin": np.cross(d, y) * np.sin(angle)}
    expected |= {"d2_cos": d * np.cos(2 * angle), "d4_sin": d * np.sin(4 * angle)}
    lit = (np.sum(axes[:, 0] * d, axis=1) > -0.96)[:, None]
    assert not lit.all()
    for name, unit in expected.items():
        found = Ecom(arc).per_unit_m_s2(name, samples).T
        assert found == pytest.approx(lit * unit * (ASTRONOMICAL_UNIT_M / distance_m) ** 2, abs=1e-9), name
