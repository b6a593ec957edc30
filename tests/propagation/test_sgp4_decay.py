from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from satorbit.core.errors import JobError
from satorbit.load.orbits import read_orbit_records
from satorbit.propagation.orbit import Reentry
from satorbit.propagation.sgp4 import Sgp4Orbit, satrec

SETS = Path(__file__).parents[1] / "formats/samples/sets.tle"
DAYS = np.arange(0.0, 3000.0, 0.1)


@pytest.fixture(scope="module")
def dragged():
    low = read_orbit_records([SETS])[1]
    return replace(low, bstar_per_earth_radius=0.01, e=1e-5)


def raw(elements, days):
    record = satrec(elements)
    errors, position_km, _ = record.sgp4_array(record.jdsatepoch + days, np.full(len(days), record.jdsatepochF))
    return errors, np.linalg.norm(position_km, axis=1)


def test_what_sgp4_returns_after_a_decay_is_refused(dragged, earth):
    errors, radius_km = raw(dragged, DAYS)
    first_failure = np.argmax(errors > 0)
    ghosts = np.flatnonzero((errors == 0) & (1.02 * DAYS[first_failure] < DAYS))
    assert radius_km[ghosts].max() > 1e5  # the trap is there
    for day in DAYS[ghosts[:: len(ghosts) // 20]]:
        with pytest.raises(Reentry) as caught:
            Sgp4Orbit(dragged, earth).states(dragged.epoch.shifted(day * 86_400.0), "teme")
        assert caught.value.time.seconds_since(dragged.epoch) / 86_400.0 == pytest.approx(DAYS[first_failure], rel=0.02)


def test_up_to_the_decay_sgp4_is_untouched(dragged, earth):
    days = DAYS[: int(0.97 * np.argmax(raw(dragged, DAYS)[0] > 0))]
    states = Sgp4Orbit(dragged, earth).states(dragged.epoch.shifted(days * 86_400.0), "teme")
    np.testing.assert_allclose(np.linalg.norm(states[:, :3], axis=1), 1e3 * raw(dragged, days)[1], atol=1e-3, rtol=0.0)


def test_a_flight_into_space_on_negative_drag_is_refused(dragged, earth):
    rising = replace(dragged, bstar_per_earth_radius=-0.01)
    errors, radius_km = raw(rising, DAYS)
    day = DAYS[(errors == 0) & (radius_km > 20_000.0)][0]
    with pytest.raises(JobError, match="no sound orbit"):
        Sgp4Orbit(rising, earth).states(rising.epoch.shifted(day * 86_400.0), "teme")


def test_a_nan_without_an_error_code_is_refused(earth):
    sphere = read_orbit_records([SETS])[0]
    with pytest.raises(JobError, match="degenerate"):
        Sgp4Orbit(replace(sphere, i_rad=1.73e-322), earth).states(sphere.epoch.shifted(0.5), "teme")
