import numpy as np
import pytest

from satorbit.core.elements import Elements, states_from_elements
from satorbit.core.records.model import Model
from satorbit.core.time import Time
from satorbit.forces.arc import Arc
from satorbit.load.model import load_dynamics


@pytest.fixture
def ring():
    """An arc, and samples evenly spread in mean anomaly around its Keplerian orbit at one instant."""

    def make(a_m=12_270e3, e=0.0044, i_deg=109.84, count=64, epoch=None, **model):
        epoch = epoch or Time.from_calendar(2024, 3, 5, 40_000.0)
        anomalies = np.linspace(0.0, 2.0 * np.pi, count, endpoint=False)
        states = states_from_elements(Elements(a_m, e, np.radians(i_deg), 0.7, 1.1, anomalies))
        arc = Arc(load_dynamics(Model(**model), epoch), epoch, states[0], 7 * 86_400.0)
        return arc, arc.samples(np.zeros(count), states.T[:3], states.T[3:])

    return make
