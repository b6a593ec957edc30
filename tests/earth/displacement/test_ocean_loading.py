import numpy as np
import pytest

from satorbit.core.records.stations import OceanLoading
from satorbit.core.time import Time
from satorbit.earth.displacement.ocean_loading import ocean_loading_m, summed_waves_m
from satorbit.earth.doodson import doodson_arguments_rad, doodson_multipliers
from satorbit.formats.blq import read_blq
from satorbit.formats.text import read_text
from satorbit.load.tables import load_tidal_potential

# HARDISP's test cases, from 2009-06-25 01:10:45, every third hour: up, south, west in mm.
HARDISP_MM = {
    "ONSALA": [(3.094, -1.538, -0.895), (-1.104, 0.404, 0.741), (0.235, 0.926, -0.667), (6.271, -0.291, -2.615)],
    "REYKJAVIK": [(-5.94, -1.245, -0.278), (38.468, 0.699, 5.997), (13.016, 2.371, -1.369), (-30.799, -1.383, -6.313)],
}


def test_loading_matches_the_iers_test_cases(shared):
    doodson_rad = doodson_arguments_rad(Time.from_calendar(2009, 6, 25, 4245.0 + 10_800.0 * np.arange(4)))
    sites = read_blq(read_text(shared / "data/slr/tides/hardisp.blq"))[0].loading
    for site, expected_mm in zip(sites, HARDISP_MM.values(), strict=True):
        up, west, south = 1e3 * summed_waves_m(site, doodson_rad, load_tidal_potential())
        assert np.transpose([up, south, west]) == pytest.approx(np.array(expected_mm), abs=0.15)


@pytest.mark.parametrize(
    ("column", "number", "phase_deg"), [(0, "255555", 0), (4, "165555", 90), (5, "145555", -90), (8, "075555", 0)]
)
def test_a_given_wave_comes_back_with_its_amplitude_and_lag(column, number, phase_deg):
    # Schwiderski's arguments: M2 and Mf are Doodson's, K1 is 90° ahead and O1 90° behind.
    amplitude_m, lag_rad = np.zeros((3, 11)), np.zeros((3, 11))
    amplitude_m[:, column], lag_rad[:, column] = (0.03, 0.02, 0.01), 1.0
    doodson_rad = np.random.default_rng(1).uniform(0.0, 2.0 * np.pi, (6, 4000))
    on_equator_m = np.tile([6.378e6, 0.0, 0.0], (4000, 1))
    moved_m = ocean_loading_m(on_equator_m, OceanLoading("", amplitude_m, lag_rad), doodson_rad, load_tidal_potential())
    argument_rad = doodson_multipliers([number])[0] @ doodson_rad + np.radians(phase_deg) - 1.0
    assert 2.0 * np.exp(-1j * argument_rad) @ moved_m / 4000 == pytest.approx([0.03, -0.02, -0.01], rel=0.05)
