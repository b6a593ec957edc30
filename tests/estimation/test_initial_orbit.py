import numpy as np
import pytest

from satorbit.core.constants import EARTH_ROTATION_RAD_S, GM_EARTH_M3_S2
from satorbit.core.elements import Elements, states_from_elements
from satorbit.estimation.initial_orbit import circular, gauss, gooding, kepler_states, lambert_velocity_m_s
from satorbit.measurements.directions import unit


def sightings(seed, arc_rad, e):
    """A random orbit, seen from a site near the point under it, at the start, the middle and the end of an arc."""
    chance = np.random.default_rng(seed)
    a_m = chance.choice([7.5e6, 1.2e7, 2.66e7, 4.2e7]) / (1.0 - e)
    state = states_from_elements(Elements(a_m, e, chance.uniform(0.2, 2.0), *chance.uniform(0.0, 6.28, 3)))
    seconds = np.array([-0.45, 0.0, 0.55]) * arc_rad * np.sqrt(a_m**3 / GM_EARTH_M3_S2)
    x, y, z = 6.37e6 * unit(unit(state[:3]) + 0.3 * unit(np.cross(state[:3], state[3:])))
    turned = (x + 1j * y) * np.exp(1j * EARTH_ROTATION_RAD_S * seconds)
    sites_m = np.column_stack([turned.real, turned.imag, np.full(3, z)])
    states = kepler_states(state, seconds)
    return states, seconds, unit(states[:, :3] - sites_m), sites_m


def relative_error(found, state):
    return min(np.linalg.norm(one[3:] - state[3:]) for one in found) / np.linalg.norm(state[3:])


def test_lambert_matches_curtis_example_5_2():
    first_m, last_m = 1e3 * np.array([5000.0, 10000.0, 2100.0]), 1e3 * np.array([-14600.0, 2500.0, 7000.0])
    assert lambert_velocity_m_s(first_m, last_m, 3600.0) == pytest.approx([-5992.5, 1925.4, 3245.6], abs=0.06)


def test_lambert_goes_the_long_way_when_told():
    states, seconds, _, _ = sightings(0, 4.5, 0.1)
    velocity_m_s = lambert_velocity_m_s(states[0, :3], states[2, :3], seconds[2] - seconds[0], long_way=True)
    assert velocity_m_s == pytest.approx(states[0, 3:], abs=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_each_method_recovers_the_orbit_where_it_applies(seed):
    states, *seen = sightings(seed, 0.05, 0.3)
    assert relative_error(gauss(*seen), states[1]) < 0.01
    states, *seen = sightings(seed, 0.6, 0.3)
    assert relative_error(gooding(*seen), states[1]) < 1e-6
    states, *seen = sightings(seed, 0.01, 0.0)
    assert relative_error(circular(*(part[::2] for part in seen)), states[0]) < 1e-6
