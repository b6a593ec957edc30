"""A fitted state as osculating elements with their formal errors, on the true equator of date."""

from typing import Any

import numpy as np

from satorbit.core.elements import elements_from_states
from satorbit.earth.frames import rotation_from_gcrf
from satorbit.estimation.solution import Solution

_NAMES = "a_m", "e", "i_deg", "raan_deg", "argp_deg", "mean_anomaly_deg"
_STEPS = np.array([1.0, 1.0, 1.0, 1e-4, 1e-4, 1e-4])


def fitted_elements(solution: Solution) -> dict[str, Any]:
    """Keys for a summary, of the first arc; none if its orbit was held."""
    arc = solution.arcs[0]
    if not arc.free_state:
        return {}
    orbit = arc.orbit
    to_date = np.kron(np.eye(2), rotation_from_gcrf(orbit.epoch, "tod", orbit.earth)[0])
    states = solution.state_vector().state + np.vstack([np.zeros(6), np.diag(_STEPS)])
    values = np.array(list(vars(elements_from_states(states @ to_date.T)).values()))
    changes = values[:, 1:] - values[:, :1]
    values[2:], changes[2:] = np.degrees(values[2:]), np.degrees(np.angle(np.exp(1j * changes[2:])))
    sigmas = np.sqrt(np.diag(changes / _STEPS @ solution.covariance_of(arc.state_names) @ (changes / _STEPS).T))
    elements = {name: {"value": values[row, 0], "sigma": sigmas[row]} for row, name in enumerate(_NAMES)}
    return {"epoch_utc": orbit.epoch, "elements": elements}
