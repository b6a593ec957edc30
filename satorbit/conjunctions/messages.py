"""A screening's event as a conjunction data message."""

import numpy as np

from satorbit.conjunctions.events import Conjunctions
from satorbit.core.arrays import Floats
from satorbit.core.elements import orbit_axes
from satorbit.core.records.conjunctions import ConjunctionMessage, Field, MessageObject
from satorbit.core.records.orbits import StateVector
from satorbit.core.time import Time
from satorbit.earth.frames import convert_states
from satorbit.propagation.dynamic import DynamicOrbit
from satorbit.propagation.partials import sensitivities


def event_message(found: Conjunctions, row: int, radius_m: float | None = None) -> ConjunctionMessage:
    """Only an orbit that came with a covariance has one here: none is made up for a TLE."""
    fleet, tca = found.fleet, found.times[row]
    states = convert_states(found.states[row], Time.join([tca, tca]), fleet.frame, "gcrf", fleet.earth)
    first, second = (
        MessageObject(
            fleet.members[member].identity,
            state,
            "gcrf",
            _covariance_rtn(found, member, tca, state),
            # A comment stands before the keyword that follows it here.
            fields=(Field("COMMENT", f"Propagation: {fleet.methods[member]}"), Field("OBJECT", "")),
        )
        for member, state in zip(found.pairs[row], states, strict=True)
    )
    return ConjunctionMessage(tca, (first, second), radius_m)


def _covariance_rtn(found: Conjunctions, member: int, tca: Time, state: Floats) -> Floats | None:
    record = found.fleet.members[member]
    if not isinstance(record, StateVector) or record.covariance is None:
        return None
    orbit = found.fleet.orbit(member)
    assert isinstance(orbit, DynamicOrbit)
    estimated = [record.model.coefficients[index] for index in record.estimated] if record.model else []
    carried = np.kron(np.eye(2), orbit_axes(state)) @ sensitivities(orbit, tca, estimated)[0]
    return carried @ record.covariance @ carried.T
