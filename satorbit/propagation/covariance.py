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
    dynamic = cast("DynamicOrbit", orbit)
    estimated = [record.model.coefficients[index] for index in record.estimated] if record.model else []
    # The user may have left out a force that the fit had.
    names = {name for force in dynamic.forces for name in force.coefficient_names}
    acting = [k for k, coefficient in enumerate(estimated) if coefficient.name in names]
    to_gcrf = convert_states(np.eye(6), record.epoch.shifted(np.zeros(6)), record.frame, "gcrf", orbit.earth).T
    partials = sensitivities(dynamic, times, [estimated[k] for k in acting])
    partials = np.concatenate([partials[..., :6] @ to_gcrf, partials[..., 6:]], axis=-1)
    kept = [*range(6), *(6 + k for k in acting)]
    return partials @ record.covariance[np.ix_(kept, kept)] @ partials.swapaxes(-1, -2)


def position_sigmas_m(orbit: Orbit, record: OrbitRecord, times: Time) -> Floats:
    """(n, 3): radial, along-track and cross-track standard deviations."""
    axes = orbit_axes(orbit.states(times))
    variances = np.einsum("nij,njk,nik->ni", axes, state_covariances(orbit, record, times)[:, :3, :3], axes)
    return np.sqrt(np.maximum(variances, 0.0))
