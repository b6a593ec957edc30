import numba
import numpy as np
import pytest

from satorbit.core.lanes import LANES, lanes_at
from satorbit.core.trigonometry import angle_of, arccos, sincos


@numba.njit(error_model="numpy")
def trigonometry(angles, out):
    for start in range(0, len(angles), LANES):
        i = lanes_at(start)
        sine, cosine = sincos(angles[i])
        out[0, i], out[1, i], out[2, i], out[3, i] = sine, cosine, arccos(cosine), angle_of(cosine, sine)


@pytest.mark.parametrize("count", [1, LANES - 1, LANES, 1001])
def test_trigonometry_in_lanes_matches_numpys_and_writes_nothing_past_the_end(count):
    angles = np.random.default_rng(count).uniform(-1.0, 1.0, count) * np.geomspace(1e-3, 1e6, count)
    memory = np.full(4 * count + LANES, 7.0)
    out = memory[: 4 * count].reshape(4, count)
    trigonometry(angles, out)
    assert np.abs(out[:2] - [np.sin(angles), np.cos(angles)]).max() < 5e-16
    assert np.abs(out[2] - np.arccos(out[1])).max() < 2e-13
    assert np.abs(out[3] - np.arctan2(out[0], out[1])).max() < 1e-15
    assert np.all(memory[4 * count :] == 7.0)


def test_the_compiler_is_handed_vector_instructions():
    trigonometry(np.zeros(1), np.zeros((4, 1)))
    code = trigonometry.inspect_llvm(trigonometry.signatures[0])
    assert code.count(f"<{LANES} x double>") > 100
