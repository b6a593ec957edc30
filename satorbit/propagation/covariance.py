"""A fit's covariance carried along its orbit: P(t) = Φ P Φᵀ, with Φ the sensitivity to the state and coefficients."""

from typing import TYPE_CHECKING, cast

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.elements import orbit_axes
from satorbit.core.records.orbits import OrbitRecord, StateVector
from satorbit.core.time import Time
from satorbit.earth.frames import convert_states
from satorbit.propagation.orbit import Orbit

if TYPE_CHECKING:
    from satorbit.propagation.dynamic import DynamicOrbit


def has_covariance(record: OrbitRecord) -> bool:
    return isinstance(record, StateVector) and record.covariance is not None


def state_covariances(orbit: Orbit, record: OrbitRecord, times: Time) -> Floats:
    """(n, 6, 6) in GCRF, for the orbit made from `record`. They are formal: errors of the model are not in them."""
    from satorbit.propagation.partials import sensitivities

    assert isinstance(record, StateVector) and record.covariance is not None
    coefficients = [record.model.coefficients[index] for index in record.estimated] if record.model else []
    to_gcrf = convert_states(np.eye(6), record.epoch.shifted(np.zeros(6)), record.frame, "gcrf", orbit.earth).T
    partials = sensitivities(cast("DynamicOrbit", orbit), times, coefficients)
    partials = np.concatenate([partials[..., :6] @ to_gcrf, partials[..., 6:]], axis=-1)
    return partials @ record.covariance @ partials.swapaxes(-1, -2)


def position_sigmas_m(orbit: Orbit, record: OrbitRecord, times: Time) -> Floats:
    """(n, 3): radial, along-track and cross-track standard deviations."""
    axes = orbit_axes(orbit.states(times))
    variances = np.einsum("nij,njk,nik->ni", axes, state_covariances(orbit, record, times)[:, :3, :3], axes)
    return np.sqrt(np.maximum(variances, 0.0))
