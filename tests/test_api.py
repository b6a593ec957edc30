import numpy as np
import pytest

import satorbit
from satorbit.store.packaged import DATA

STELLA, LAGEOS = DATA / "demo" / "stella_2004.tle", DATA / "demo" / "simulated_lageos.tle"


def test_python_gives_what_the_command_line_gives(run):
    window = "--start", "2004-04-20", "--span", "1h", "--step", "20m"
    rows = run("propagate", STELLA, "--method", "sgp4", "--frame", "itrf", *window).rows
    times = satorbit.time_grid(*window[1::2])
    states = satorbit.load_orbit([STELLA, LAGEOS], 22824, method="sgp4").states(times, "itrf")
    assert [row["time_utc"] for row in rows] == list(satorbit.iso_texts(times))
    np.testing.assert_allclose([float(row["z_m"]) for row in rows], states[:, 2], rtol=0, atol=1e-4)


def test_one_orbit_is_never_picked_from_several_unasked():
    with pytest.raises(satorbit.InputError, match="2 such objects"):
        satorbit.load_orbit([STELLA, LAGEOS], method="sgp4")
    assert [orbit.identity.norad for orbit in satorbit.load_orbits([STELLA, LAGEOS], method="sgp4")] == [22824, 8820]
