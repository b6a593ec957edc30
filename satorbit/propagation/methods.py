"""The propagation methods by name, and the way from any file's record to an orbit.

The compiled methods are imported only when they are used: SGP4 and tables should not wait for numba.
"""

from __future__ import annotations

import importlib
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S
from satorbit.core.errors import InputError
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import ElementSet, OrbitRecord, StateTable
from satorbit.core.time import Time
from satorbit.earth.frames import convert_states
from satorbit.earth.orientation import EarthOrientation
from satorbit.propagation.orbit import Orbit
from satorbit.propagation.sgp4 import Sgp4Orbit
from satorbit.propagation.tabulated import TabulatedOrbit

if TYPE_CHECKING:
    from satorbit.forces.dynamics import Dynamics
    from satorbit.propagation.dynamic import DynamicOrbit

DEFAULT_METHOD = "numerical-analytic"
_DYNAMIC = {
    "numerical-analytic": "numerical_analytic.orbit.NumericalAnalyticOrbit",
    "numerical": "numerical.orbit.NumericalOrbit",
    "intermediate": "intermediate.orbit.IntermediateOrbit",
}
METHODS = (*_DYNAMIC, "sgp4")


def propagator(
    method: str | None,
    identity: Identity,
    epoch: Time,
    state_gcrf: Floats,
    dynamics: Dynamics,
    span_s: float | None = None,
) -> DynamicOrbit:
    """The orbit through a state. `span_s` is how far from the epoch the model's tolerance should hold."""
    method = method or DEFAULT_METHOD
    if method == "sgp4":
        raise InputError(f"SGP4 needs a TLE or an OMM, and {identity.label} has none here. Leave --method out.")
    if method not in _DYNAMIC:
        raise InputError(f"there is no method {method!r}. The methods are {', '.join(METHODS)}.")
    module, _, kind = _DYNAMIC[method].rpartition(".")
    orbit_type = getattr(importlib.import_module(f"satorbit.propagation.{module}"), kind)
    return orbit_type(identity, epoch, state_gcrf, dynamics, span_s)


def make_orbit(
    record: OrbitRecord,
    method: str | None,
    earth: EarthOrientation,
    dynamics: Callable[[], Dynamics],
    span_s: float | None = None,
) -> Orbit:
    """With no method, a table is interpolated and anything else is propagated by the default one.

    A force model starts from the state that best follows a TLE's positions, or the first day of a table's.
    """
    if isinstance(record, ElementSet):
        sgp4 = Sgp4Orbit(record, earth)
        if method == "sgp4":
            return sgp4
        from satorbit.propagation.from_positions import fit_to_element_set

        return fit_to_element_set(_through(sgp4, method, dynamics(), span_s), sgp4)
    if isinstance(record, StateTable):
        table = TabulatedOrbit(record, earth)
        if method is None:
            return table
        from satorbit.propagation.from_positions import fit_to_positions

        guess = _through(table, method, dynamics(), span_s)
        rows = np.flatnonzero(record.times.seconds_since(table.epoch) <= DAY_S)
        return (
            fit_to_positions(guess, table, record.times[rows[:: 1 + len(rows) // 1000]], 0.01)
            if len(rows) > 2
            else guess
        )
    state = convert_states(record.state[None], record.epoch.as_array(), record.frame, "gcrf", earth)[0]
    return propagator(method, record.identity, record.epoch, state, dynamics(), span_s)


def _through(orbit: Orbit, method: str | None, dynamics: Dynamics, span_s: float | None) -> DynamicOrbit:
    return propagator(method, orbit.identity, orbit.epoch, orbit.states(orbit.epoch)[0], dynamics, span_s)
