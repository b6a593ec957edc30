import json
import weakref
from dataclasses import replace

import numpy as np
import pytest

from satorbit.core.elements import elements_from_states, orbit_axes, states_from_elements
from satorbit.core.errors import InputError
from satorbit.core.records.identity import Identity
from satorbit.core.records.model import Coefficient, Manoeuvre, Model
from satorbit.core.time_text import parse_time
from satorbit.load.model import load_dynamics
from satorbit.propagation import pieces
from satorbit.propagation.methods import propagator
from satorbit.propagation.orbit import Reentry
from satorbit.propagation.partials import sensitivities

METHODS = ["numerical", "numerical-analytic"]


@pytest.mark.parametrize(("method", "allowed_m"), [("numerical", 0.003), ("numerical-analytic", 0.01)])
def test_lageos_follows_satkits_orbit_for_30_days(shared, method, allowed_m):
    case = json.loads((shared / "peers/cases.json").read_text())["cases"]["lageos_30d"]
    reference_m = np.loadtxt(shared / "reference/orbit_lageos_30d.csv.gz", delimiter=",", skiprows=1, usecols=(1, 2, 3))
    epoch, state = parse_time(case["epoch_utc"]), np.array(case["position_m"] + case["velocity_m_s"])
    orbit = propagator(method, Identity(), epoch, state, load_dynamics(Model(gravity="EGM96", degree=20), epoch))
    position_m = orbit.states(epoch.shifted(600.0 * np.arange(len(reference_m))))[:, :3]
    assert np.linalg.norm(position_m - reference_m, axis=1).max() < allowed_m


@pytest.mark.parametrize("method", [*METHODS, "intermediate"])
@pytest.mark.parametrize("shape", [(7000, 0.0, 0.0), (26600, 0.74, 63.4), (70000, 0.9, 120.0)])
def test_with_no_forces_the_orbit_is_keplers(orbit_of, method, shape):
    orbit, seconds = orbit_of(method, shape, 5, forces=()), np.linspace(-5, 5, 101) * 86400.0
    start = elements_from_states(orbit.state)
    kepler = replace(start, mean_anomaly_rad=start.mean_anomaly_rad + (3.986004415e14 / start.a_m**3) ** 0.5 * seconds)
    assert np.abs(orbit.states(orbit.epoch.shifted(seconds)) - states_from_elements(kepler)).max() < 1e-3


@pytest.mark.parametrize("method", METHODS)
def test_going_back_through_shadows_and_a_manoeuvre_returns_to_the_start(orbit_of, method):
    burn = Manoeuvre(parse_time("2024-03-21T12:00"), (1.0, 5.0, -20.0))
    forces = ("gravity", "sun", "moon", "radiation")
    there = orbit_of(method, (8000, 0.03, 30), 3, forces=forces, degree=12, manoeuvres=(burn,))
    end = there.epoch.shifted(3 * 86400.0)
    back = propagator(method, there.identity, end, there.states(end)[0], there.dynamics, 3 * 86400.0)
    assert np.abs(back.states(there.epoch)[0] - there.state)[:3].max() < 0.02

    before, after = there.states(burn.time.shifted([-1e-4, 1e-4]))
    assert orbit_axes(before) @ (after - before)[3:] == pytest.approx(burn.delta_v_m_s, abs=2e-3)


def test_a_constant_push_along_the_track_raises_a_as_gauss_says(orbit_of):
    orbit = orbit_of("numerical", (12270, 0.0, 110), 2, forces=(), coefficients=(Coefficient("along", 1e-8),))
    raised_m = elements_from_states(orbit.states(orbit.epoch.shifted(172800.0))).a_m - 12270e3
    assert raised_m == pytest.approx(2e-8 * 172800.0 / (3.986004415e14 / 12270e3**3) ** 0.5, rel=1e-4)


@pytest.mark.filterwarnings("ignore:.*takes over")
@pytest.mark.parametrize("method", METHODS)
def test_an_orbit_that_meets_the_air_ends_and_says_when(orbit_of, method):
    orbit = orbit_of(method, (6540, 0.001, 51.6), 3, forces=("gravity", "drag"), degree=4)
    with pytest.raises(Reentry, match="TEST comes down at 2024-03-20") as down:
        orbit.states(orbit.epoch.shifted([0.0, 3 * 86400.0]))
    assert np.linalg.norm(orbit.states(down.value.time.shifted(-1.0))[0, :3]) - 6371e3 == pytest.approx(80e3, abs=15e3)


def test_a_state_that_escapes_is_refused(orbit_of):
    orbit = orbit_of("numerical", (7000, 0.0, 0.0), 1)
    with pytest.raises(InputError, match="not on an orbit"):
        orbit.changed(orbit.state * [1, 1, 1, 2, 2, 2]).states(orbit.epoch)


@pytest.mark.parametrize("method", METHODS)
def test_pieces_dropped_from_memory_come_back_the_same(orbit_of, monkeypatch, method):
    monkeypatch.setattr(pieces, "_KEPT_BYTES", 1)
    orbit = orbit_of(method, (26561, 0.01, 55), 200, degree=4, tolerance_m=10.0)
    times = orbit.epoch.shifted(np.random.default_rng(4).uniform(0, 200 * 86400.0, 50))
    first = orbit.states(times)
    assert len(orbit._chains[0]._kept) == 1 < len(orbit._chains[0]._starts)
    assert np.array_equal(orbit.states(times), first)


def test_partial_derivatives_match_differences_on_both_sides_of_the_epoch(orbit_of):
    orbit = orbit_of("numerical", (7330, 0.02, 50), 3, forces=("gravity", "sun", "moon", "radiation"), degree=12)
    times, model = orbit.epoch.shifted([-2e5, -3e4, 0.0, 1e3, 2.5e5]), orbit.dynamics.model
    pieces = [
        Coefficient("cr", 0.1),
        Coefficient("along", 1e-9, orbit.epoch.shifted(-1e5), orbit.epoch.shifted(1e5)),
        Coefficient("cross_sin", 1e-8, orbit.epoch.shifted(5e4), None),
        Coefficient("s22", 1e-9),
    ]
    steps = [0.1] * 3 + [1e-4] * 3
    changed = [orbit.changed(orbit.state + step) for step in np.diag(steps)]
    changed += [orbit.changed(model=replace(model, coefficients=(*model.coefficients, piece))) for piece in pieces]
    partials = sensitivities(orbit, times, pieces) * [*steps, *(piece.value for piece in pieces)]
    for column, other in enumerate(changed):
        difference = (other.states(times) - orbit.states(times))[:, :3]
        assert np.abs(partials[:, :3, column] - difference).max() < 2e-3 * np.abs(difference).max(), column


@pytest.mark.parametrize("method", METHODS)
def test_an_orbit_is_freed_at_once_so_that_a_catalogue_needs_no_more_memory_than_one(orbit_of, method):
    orbit = orbit_of(method, (8000, 0.01, 50), 1, forces=("gravity", "radiation"), degree=4)
    orbit.states(orbit.epoch.shifted(3600.0))
    left = [weakref.ref(orbit), weakref.ref(orbit._chains[0]._kept[0])]
    del orbit
    assert [reference() for reference in left] == [None, None]
