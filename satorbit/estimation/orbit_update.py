"""How a correction from the estimator changes an orbit's state and its force model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import EARTH_RADIUS_M
from satorbit.core.elements import is_in_orbit, orbit_axes
from satorbit.core.equinoctial import equinoctial_from_states, states_from_equinoctial
from satorbit.core.errors import JobError
from satorbit.core.records.model import Coefficient, Model
from satorbit.core.time import Time
from satorbit.estimation.problem import FreeCoefficient

_LINEAR_M = 0.1  # curvature adds a nanometre to a step this short
_SHORT_ARC_RAD = 0.5
_NO_ORBIT = "the fit's correction does not lead to an orbit around the Earth."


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


def tied_to(model: Model, free: Sequence[FreeCoefficient]) -> list[FreeCoefficient]:
    """With the model's values as their a-priori ones, so that a fit can be carried on without losing them."""
    model = with_coefficients(model, free)
    values = [model.coefficients[index].value for index in coefficient_indices(model, free)]
    return [
        replace(one, prior=value if one.prior is None else one.prior) for one, value in zip(free, values, strict=True)
    ]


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


def corrected_state(state: Floats, correction: Floats, reach_s: float = np.inf) -> Floats:
    """`state + correction` to first order, but taken along a straight line in equinoctial elements.

    A step of 10 km along the track then follows the orbit. Taken along the tangent it would change the period,
    and put the far end of a week's arc off by kilometres again. But measurements that all lie within `reach_s` of
    the epoch, on a short piece of the orbit, are more nearly linear in the state itself, and then the step is straight.
    """
    seconds_per_radian = np.linalg.norm(state[:3]) / np.linalg.norm(state[3:])
    size_m = np.linalg.norm(correction[:3]) + np.linalg.norm(correction[3:]) * seconds_per_radian
    if size_m < _LINEAR_M:
        return state + correction
    if reach_s < _SHORT_ARC_RAD * seconds_per_radian:
        if not is_in_orbit(state + correction, 0.5 * EARTH_RADIUS_M):
            raise JobError(_NO_ORBIT)
        return state + correction
    # On the orbit's own axes the inclination is zero, where these elements are regular for any real inclination.
    axes = np.kron(np.eye(2), orbit_axes(state))
    own, probe = axes @ state, axes @ correction * (100.0 / size_m)
    before, here, after = equinoctial_from_states(np.array([own - probe, own, own + probe])).T
    elements = here + (after - before) * (size_m / 200.0)
    a, e = elements[0], np.hypot(*elements[1:3])
    if not (e < 1.0 and a * (1.0 + e) > EARTH_RADIUS_M and a * (1.0 - e) > 0.5 * EARTH_RADIUS_M):
        raise JobError(_NO_ORBIT)
    return axes.T @ states_from_equinoctial(elements)
