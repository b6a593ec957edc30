import numpy as np
import pytest

from satorbit.core.elements import Elements, elements_from_states, states_from_elements


def test_elements_match_vallados_example_2_5():
    state = 1e3 * np.array([6524.834, 6862.875, 6448.296, 4.901327, 5.533756, -1.976341])
    elements = elements_from_states(state)
    assert elements.a_m == pytest.approx(36127.343e3, abs=10.0)
    assert elements.e == pytest.approx(0.832853, abs=1e-6)
    angles_deg = np.degrees([elements.i_rad, elements.raan_rad, elements.argp_rad])
    assert angles_deg == pytest.approx([87.870, 227.898, 53.38], abs=0.006)


def test_states_survive_a_round_trip_with_no_node_or_perigee_too():
    random = np.random.default_rng(2)
    e = random.choice([0.0, 1e-9, 0.1, 0.95], 500)
    i = random.choice([0.0, 1e-9, 1.0, np.pi / 2, np.pi], 500)
    states = states_from_elements(Elements(random.uniform(7e6, 5e7, 500), e, i, *random.uniform(0, 6.28, (3, 500))))
    assert np.abs(states_from_elements(elements_from_states(states)) - states).max() < 1e-5
