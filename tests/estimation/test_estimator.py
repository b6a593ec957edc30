"""The estimator on linear problems, where NumPy's least squares and plain statistics give the right answers."""

import math

import numpy as np
import pytest

from satorbit.core.elements import Elements, elements_from_states, orbit_axes, states_from_elements
from satorbit.core.time import J2000
from satorbit.estimation.estimator import estimate
from satorbit.estimation.orbit_update import corrected_state
from satorbit.estimation.problem import Constraint, OrbitArc
from satorbit.measurements.measurement import Measurements, Parameter, Residuals


class Linear(Measurements):
    def __init__(self, design, observed, names, sigma=1.0, prior=math.inf):
        self.design, self.observed = design, observed
        self.times = J2000.shifted(np.arange(len(observed)))
        self.sigmas = np.full((len(observed), 1), sigma)
        self.groups = np.arange(len(observed)) // 10
        self.parameters = tuple(Parameter(name, 0.0, prior) for name in names)

    def residuals(self, orbit, values):
        residuals = self.observed - self.design @ values
        return Residuals(residuals[:, None], np.zeros((len(residuals), 1, 6)), self.design[:, None])


def solve(*sets, **options):
    return estimate([OrbitArc(None, [one], free_state=False) for one in sets], **options)


def values(solution):
    return np.array([one.value for one in solution.parameters.values()])


def test_without_rejection_it_is_ordinary_least_squares():
    random = np.random.default_rng(1)
    design, observed = random.normal(size=(500, 3)) * [1e-9, 1.0, 1e7], random.normal(size=500)
    solution = solve(Linear(design, observed, "abc"), rejection=math.inf)
    scale = np.linalg.norm(design, axis=0)
    expected, (squares,), *_ = np.linalg.lstsq(design / scale, observed)
    assert solution.converged
    assert values(solution) == pytest.approx(expected / scale, rel=1e-9)
    covariance = np.linalg.inv((design / scale).T @ (design / scale)) / np.outer(scale, scale) * squares / 497
    assert np.diag(solution.covariance) == pytest.approx(np.diag(covariance), rel=0.02)


@pytest.mark.parametrize("stated_sigma", [0.3, 1.0, 3.0])
def test_formal_errors_hold_the_truth_as_often_as_they_should(stated_sigma):
    random = np.random.default_rng(2)
    misses = []
    for _ in range(150):
        design = random.normal(size=(300, 4))
        solution = solve(Linear(design, random.normal(size=300), "abcd", stated_sigma))
        misses += [abs(one.value) / one.sigma for one in solution.parameters.values()]
    assert np.mean(np.array(misses) < 1.0) == pytest.approx(0.683, abs=0.06)


@pytest.mark.parametrize("seed", range(5))
def test_a_fifth_of_the_passes_may_be_wild(seed):
    random = np.random.default_rng(seed)
    design, truth = random.normal(size=(500, 5)), random.normal(size=5) * 1e5
    faults = np.repeat((np.arange(50) % 5 == 0) * 10.0 ** random.uniform(1.2, 7, 50), 10)
    solution = solve(Linear(design, design @ truth + random.normal(size=500) + faults, "abcde"))
    used = solution.points[0][0].used
    assert not used[faults > 0].any()
    assert used[faults == 0].mean() > 0.99
    assert values(solution) == pytest.approx(truth, abs=0.2)


def test_a_pass_within_the_least_noise_stays_however_good_the_rest_are():
    observed = 0.1 * np.random.default_rng(8).normal(size=400) + 3.0 * (np.arange(400) < 10)
    points = Linear(np.ones((400, 1)), observed, "a")
    assert not solve(points).points[0][0].used[:10].any()
    points.least_noise = 1.0
    assert solve(points).points[0][0].used.all()


def test_it_settles_however_many_passes_lie_at_the_limit():
    random = np.random.default_rng(7)
    for _ in range(40):
        design = np.repeat(random.normal(size=(40, 20)), 10, axis=0) + 0.3 * random.normal(size=(400, 20))
        observed = np.repeat(random.standard_t(2, size=40), 10) + 0.2 * random.normal(size=400)
        points = Linear(design, observed, [f"p{k}" for k in range(20)])
        points.bundles, points.observers = points.groups, points.groups // 8
        solution = solve(points)
        assert solution.converged
        assert solution.iterations <= 6


def test_arcs_that_share_a_parameter_give_the_solution_of_all_their_data():
    random = np.random.default_rng(3)
    first, second = random.normal(size=(2, 2000, 2))
    observed = random.normal(size=(2, 2000))
    sets = Linear(first, observed[0], ["common", "a"]), Linear(second, observed[1], ["common", "b"])
    whole = np.block([[first, np.zeros((2000, 1))], [np.insert(second, 1, 0.0, axis=1)]])
    expected = np.linalg.lstsq(whole, observed.ravel())[0]
    assert values(solve(*sets, rejection=math.inf, precision=1e-6)) == pytest.approx(expected, abs=1e-3)


def test_twins_are_named_and_a_constraint_parts_them():
    random = np.random.default_rng(4)
    twin, other = random.normal(size=(2, 200))
    design = np.column_stack([twin, 2.0 * twin, other, np.zeros(200)])
    ranges = Linear(design, 3.0 * twin + random.normal(size=200) * 0.01, ["a", "b", "c", "unseen"], 0.01)
    solution = solve(ranges)
    assert solution.converged
    assert solution.inseparable == (("a", "b"),)
    assert "unseen" in solution.undetermined
    assert "c" not in solution.undetermined
    tied = solve(ranges, constraints=[Constraint({"a": 1.0, "b": -1.0}, 1e-4)])
    assert values(tied)[:2] == pytest.approx([1.0, 1.0], abs=1e-3)


def test_points_that_share_their_pass_s_error_do_not_count_as_independent():
    random = np.random.default_rng(6)
    slope = np.tile(np.linspace(-1.6, 1.6, 10), 60)
    misses = []
    for _ in range(200):
        offsets, slopes = np.repeat(random.normal(size=(2, 60)), 10, axis=1)
        points = Linear(np.ones((600, 1)), offsets + slopes * slope + 0.2 * random.normal(size=600), "a")
        points.bundles = points.groups
        found = solve(points, rejection=math.inf).parameters["a"]
        misses.append(found.value / found.sigma)
    assert np.std(misses) == pytest.approx(1.0, abs=0.15)


def test_a_noisy_observer_counts_for_less():
    random = np.random.default_rng(5)
    observers = np.arange(2000) // 1000
    points = Linear(np.ones((2000, 1)), random.normal(size=2000) * (1.0 + 2.0 * observers), "a")
    points.observers = observers
    sigmas = solve(points, rejection=math.inf).points[0][0].sigmas
    assert (sigmas[0, 0], sigmas[-1, 0]) == pytest.approx((1.0, 3.0), rel=0.1)


@pytest.mark.parametrize("i_deg", [0.0, 63.4, 90.0, 180.0])
def test_a_long_step_along_the_track_keeps_the_period(i_deg):
    state = states_from_elements(Elements(7e6, 0.0, math.radians(i_deg), 1.0, 0.0, 2.0))
    radial, along, _ = orbit_axes(state)
    step = 5e4 * np.concatenate([along, -radial * np.linalg.norm(state[3:]) / 7e6])
    moved = corrected_state(state, step)
    assert elements_from_states(state + step).a_m - 7e6 > 100.0
    assert elements_from_states(moved).a_m == pytest.approx(7e6, abs=1e-3)
    assert (moved - state)[:3] @ along == pytest.approx(5e4, rel=1e-4)
