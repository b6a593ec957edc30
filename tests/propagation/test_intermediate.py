import numpy as np
import pytest
from scipy.integrate import solve_ivp

from satorbit.core.elements import Elements, states_from_elements
from satorbit.propagation.intermediate.centres import Centres, turned
from satorbit.propagation.intermediate.to_states import to_constants

GM = 3.986004415e14
# The thesis, eq. 114.
THESIS = Centres.of_field(GM, 6378136.3, 1.08263602298299435e-3, -2.53243534578614388e-6, np.eye(3))
MIRRORED = Centres(THESIS.constants, np.diag([1.0, -1.0, 1.0]))
AWKWARD = [
    (0.0, 0.0),
    (0.0, 90.0),
    (0.02, 63.4349),
    (1e-9, 1e-7),
    (0.1, 180.0),
    (0.3, 116.5651),
    (0.9, 89.999),
    (0.9, 0.0),
]


def state_and_centres(e, i_deg, angles=(1.0, 2.0, 3.0)):
    state = states_from_elements(Elements(6.7e6 / (1.0 - e), e, np.radians(i_deg), *angles))
    return state.reshape(-1, 6).T, MIRRORED if i_deg > 90.0 else THESIS


def test_the_centres_match_the_thesis_eq_115():
    assert THESIS.constants[1:] == pytest.approx([209729.971234944476, -0.035567979567509646], rel=1e-15)


def test_elements_and_rates_match_the_thesis_eq_116():
    position_km = [4917.49973747459503, 3693.31783253124247, 3866.34490247898799]
    velocity_km_s = [-1.2636786137103486, 6.0704892431019494, -3.9703600780539020]
    elements = THESIS.elements(1e3 * np.array([position_km + velocity_km_s]).T)
    longitude_rate, perigee_rate, node_rate, a_m, gamma = to_constants(THESIS.constants, elements)[:, 0]
    big_a, k, h, q, p, longitude = elements[:, 0]
    perigee, node, s = np.arctan2(h, k), np.arctan2(p, q), np.sin(2.0 * np.arctan(np.hypot(q, p)))
    # The thesis prints 18 digits of numbers that it computed with 16, so those past rounding error are not compared.
    assert a_m == pytest.approx(7174708.00522859964, abs=3e-9)
    assert [np.hypot(k, h), gamma + s, gamma - s] == pytest.approx(
        [0.019842192804078601, 0.764158390220335372, -0.763291993538810829], abs=1e-15
    )
    # Its g is counted from the southern turning point, and its h from a quarter of a turn before the node.
    angles = np.array([longitude - perigee, perigee - node + np.pi / 2, node - np.pi / 2])
    printed = np.array([2.25345918307152099, 1.65632280833578550, -3.50768527309522552])
    assert np.abs(np.sin(0.5 * (angles - printed))).max() < 2e-14
    rates = [(GM / big_a**3) ** 0.5, longitude_rate - perigee_rate, perigee_rate - node_rate, node_rate]
    assert rates == pytest.approx(
        [0.001038318958350272, 0.001038319266143206, 0.000000721180162207, -0.000000860532117026], abs=1e-18
    )


@pytest.mark.parametrize(("e", "i_deg"), AWKWARD)
def test_states_survive_a_round_trip_to_1e_12(e, i_deg):
    angles = np.random.default_rng(3).uniform(0.0, 2.0 * np.pi, (3, 300))
    angles[1:, :4] = [[0.0, np.pi / 2, np.pi / 2, 0.0], [0.0, 0.0, np.pi, np.pi]]  # on the node, and over the poles
    states, centres = state_and_centres(e, i_deg, angles)
    back = centres.states_and_rates(centres.elements(states))[0]
    for rows in (slice(0, 3), slice(3, 6)):
        assert np.all(np.linalg.norm((back - states)[rows], axis=0) < 1e-12 * np.linalg.norm(states[rows], axis=0))


@pytest.mark.parametrize(("e", "i_deg"), AWKWARD)
def test_the_motion_is_that_of_the_potential_as_scipy_integrates_it(e, i_deg):
    start, centres = state_and_centres(e, i_deg)
    _, c, sigma = centres.constants

    def derivative(_, state):
        offset = state[:3] - [0.0, 0.0, c * (sigma + 1j)]
        return np.append(state[3:], -GM * ((1.0 + 1j * sigma) * offset / np.sum(offset**2) ** 1.5).real)

    elements = centres.elements(start)
    rates = centres.rates_rad_s(elements)[:, 0]
    seconds = np.linspace(0.0, 2.2 * np.pi / rates[0], 9)
    later = turned(elements, rates[1] * seconds, rates[2] * seconds)
    later[5] += rates[0] * seconds
    integrated = solve_ivp(derivative, seconds[[0, -1]], start[:, 0], "DOP853", seconds, rtol=1e-13, atol=1e-9).y
    assert np.abs(centres.states_and_rates(later)[0] - integrated)[:3].max() < 1e-10 * elements[0, 0]


@pytest.mark.parametrize(("e", "i_deg"), AWKWARD)
def test_the_forced_rates_change_the_velocity_and_leave_the_position(e, i_deg):
    states, centres = state_and_centres(e, i_deg)
    elements, pull_m_s2 = centres.elements(states), np.array([[1e-3], [-2e-3], [1.5e-3]])
    step = centres.forced_rates(elements, centres.states_and_rates(elements)[0], pull_m_s2)
    change = 0.5 * (centres.states_and_rates(elements + step)[0] - centres.states_and_rates(elements - step)[0])
    assert change[3:] == pytest.approx(pull_m_s2, rel=1e-5)
    assert np.abs(change[:3]).max() < 1e-5 * np.abs(step[0, 0])


def test_the_method_holds_j2_and_j3_and_most_of_j4(orbit_of, largest_m):
    def zonal(method, degree):
        return orbit_of(method, (7200, 0.02, 50), 1, forces=("gravity",), degree=degree, order=0)

    four_m = largest_m(zonal("numerical", 4), zonal("numerical", 3), 1)
    assert largest_m(zonal("intermediate", 4), zonal("numerical", 4), 1) < 0.35 * four_m
