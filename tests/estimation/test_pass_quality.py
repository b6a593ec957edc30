import math
import re

import numpy as np
import pytest

from satorbit.estimation.pass_quality import pass_biases, rejection_reason

RATE_M_S = np.linspace(-2500.0, 1800.0, 15)
NOISE_M = np.random.default_rng(0).normal(0.0, 0.003, 15)
HIGH_RAD = np.full(15, 1.0)


def test_both_biases_come_back_in_spite_of_a_wild_point():
    residuals_m = 0.05 - 20e-6 * RATE_M_S + NOISE_M
    residuals_m[0] += 30.0
    biases = pass_biases(residuals_m, RATE_M_S)
    assert biases.range_bias_m == pytest.approx(0.05, abs=3 * biases.range_bias_sigma_m)
    assert biases.time_bias_s == pytest.approx(20e-6, abs=3 * biases.time_bias_sigma_s)
    assert biases.range_bias_sigma_m == pytest.approx(0.003 / math.sqrt(14), rel=0.5)


@pytest.mark.parametrize("count", [1, 2])
def test_a_short_pass_has_a_range_bias_and_no_time_bias(count):
    biases = pass_biases(np.full(count, 0.02), RATE_M_S[:count])
    assert biases.range_bias_m == pytest.approx(0.02)
    assert math.isnan(biases.time_bias_s)


@pytest.mark.parametrize(
    ("fault_m", "elevation_rad", "pattern", "sizes"),
    [
        (np.full(15, 1500.0), HIGH_RAD, "range bias (.*) m", [1500.0]),
        (-1e-3 * RATE_M_S, HIGH_RAD, "time bias (.*) µs", [1000.0]),
        (1.0 + 1e-3 * RATE_M_S, HIGH_RAD, "range bias (.*) m and time bias (.*) µs", [1.0, -1000.0]),
        (100.0 * NOISE_M, HIGH_RAD, "scatter (.*) m", [101.0 * NOISE_M.std()]),
        (np.full(15, 1e6), -HIGH_RAD, "below the horizon.*", []),
    ],
)
def test_the_reason_names_the_fault_and_its_size(fault_m, elevation_rad, pattern, sizes):
    match = re.fullmatch(pattern, rejection_reason(fault_m + NOISE_M, RATE_M_S, elevation_rad, 0.01))
    assert [float(size) for size in match.groups()] == pytest.approx(sizes, rel=0.005)
