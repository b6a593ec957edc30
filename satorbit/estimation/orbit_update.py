"""How a correction from the estimator changes an orbit's state and its force model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import EARTH_RADIUS_M, GM_EARTH_M3_S2
from satorbit.core.elements import Elements, elements_from_states, orbit_axes, states_from_elements
from satorbit.core.errors import JobError
from satorbit.core.records.model import Coefficient, Model
from satorbit.core.time import Time
from satorbit.estimation.problem import FreeCoefficient

_LINEAR_M = 0.1  # curvature adds a nanometre to a step this short


def with_coefficients(model: Model, free: Sequence[FreeCoefficient], values: Sequence[float] | None = None) -> Model:
    """The model with an entry for each free coefficient, set to `values` if they are given."""
    missing = [Coefficient(one.name, 0.0, one.start, one.end) for one in free if _find(model, one) is None]
    model = replace(model, coefficients=(*model.coefficients, *missing))
    if values is None:
        return model
    coefficients = list(model.coefficients)
    for index, value in zip(coefficient_indices(model, free), values, strict=True):
        coefficients[index] = replace(coefficients[index], value=float(value))
    return replace(model, coefficients=tuple(coefficients))


def coefficient_indices(model: Model, free: Sequence[FreeCoefficient]) -> list[int]:
    """Where the free coefficients stand in a model that has been through `with_coefficients`."""
    return [index for one in free if (index := _find(model, one)) is not None]


def _find(model: Model, free: FreeCoefficient) -> int | None:
    for index, known in enumerate(model.coefficients):
        if known.name == free.name and _same(known.start, free.start) and _same(known.end, free.end):
            return index
    return None


def _same(first: Time | None, second: Time | None) -> bool:
    if first is None or second is None:
        return first is second
    return abs(float(first.seconds_since(second))) < 1e-3


def corrected_state(state: Floats, correction: Floats) -> Floats:
    """`state + correction` to first order, but taken along a straight line in equinoctial elements.

    A step of 10 km along the track then follows the orbit. Taken along the tangent it would change the period,
    and put the far end of a week's arc off by kilometres again.
    """
    seconds_per_radian = np.linalg.norm(state[:3]) / np.linalg.norm(state[3:])
    size_m = np.linalg.norm(correction[:3]) + np.linalg.norm(correction[3:]) * seconds_per_radian
    if size_m < _LINEAR_M:
        return state + correction
    # On the orbit's own axes the inclination is zero, where these elements are regular for any real inclination.
    axes = np.kron(np.eye(2), orbit_axes(state))
    own, probe = axes @ state, axes @ correction * (100.0 / size_m)
    before, here, after = _equinoctial(np.array([own - probe, own, own + probe])).T
    a, k, h, q, p, longitude = here + (after - before) * (size_m / 200.0)
    e, node, perigee = np.hypot(k, h), np.arctan2(p, q), np.arctan2(h, k)
    if not (e < 1.0 and a * (1.0 + e) > EARTH_RADIUS_M):
        raise JobError("the fit's correction does not lead to an orbit around the Earth.")
    elements = Elements(a, e, 2.0 * np.arctan(np.hypot(q, p)), node, perigee - node, longitude - perigee)
    return axes.T @ states_from_elements(elements, GM_EARTH_M3_S2)


def _equinoctial(states: Floats) -> Floats:
    """Broucke and Cefola 1972: a, k, h, q, p and the mean longitude, which lies in (−π, π]."""
    kepler = elements_from_states(states)
    perigee = kepler.raan_rad + kepler.argp_rad
    eccentricity = kepler.e * np.exp(1j * perigee)
    tilt = np.tan(kepler.i_rad / 2.0) * np.exp(1j * kepler.raan_rad)
    longitude = np.angle(np.exp(1j * (perigee + kepler.mean_anomaly_rad)))
    return np.array([kepler.a_m, eccentricity.real, eccentricity.imag, tilt.real, tilt.imag, longitude])
