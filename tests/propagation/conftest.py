import numpy as np
import pytest

from satorbit.core.elements import Elements, states_from_elements
from satorbit.core.records.identity import Identity
from satorbit.core.records.model import Coefficient, Model, Satellite
from satorbit.core.time_text import parse_time
from satorbit.load.model import load_dynamics
from satorbit.propagation.methods import propagator


@pytest.fixture(scope="session")
def orbit_of():
    """`orbit_of(method, (a_km, e, i_deg), days, **model)`: an orbit that starts at the March equinox of 2024."""

    def make(method, shape, days, area_to_mass=0.01, epoch="2024-03-20T03:00:00", **settings):
        a_km, e, i_deg = shape
        state = states_from_elements(Elements(1e3 * a_km, e, np.radians(i_deg), 1.0, 4.5, 2.0))
        settings.setdefault("coefficients", (Coefficient("cr", 1.2), Coefficient("cd", 2.2)))
        model, epoch = Model(satellite=Satellite(1.0, area_to_mass), **settings), parse_time(epoch)
        return propagator(method, Identity(name="TEST"), epoch, state, load_dynamics(model, epoch), days * 86400.0)

    return make


@pytest.fixture(scope="session")
def largest_m():
    """The largest distance between two orbits over some days from the first one's epoch."""

    def distance(first, second, days, points=600):
        times = first.epoch.shifted(np.linspace(0.0, days * 86400.0, points))
        return np.linalg.norm((first.states(times) - second.states(times))[:, :3], axis=1).max()

    return distance
