"""From element sets to the elements of each kind at their epochs."""

from collections.abc import Callable, Sequence

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.elements import Elements
from satorbit.core.errors import JobError, skip_record
from satorbit.core.parallel import parallel_map
from satorbit.core.records.orbits import ElementSet, StateVector
from satorbit.evolution.elements import orbit_elements, printed_elements, sgp4_epoch_elements
from satorbit.load.environment import load_earth
from satorbit.load.model import ModelChoice
from satorbit.load.orbits import orbit_from_record

_SGP4_BATCH = 100


def elements_at_epochs(
    sets: Sequence[ElementSet],
    kind: str,
    method: str | None,
    model: ModelChoice,
    advance: Callable[[float], None] = lambda _: None,
) -> Elements:
    """`kind` is mean, osculating, intermediate or tle. A set that fails gets NaN and a warning."""
    if kind == "tle":
        return printed_elements(sets)
    if method == "sgp4" and kind != "intermediate":
        return sgp4_epoch_elements(sets, "mean" if kind == "mean" else "osculating", load_earth())

    def batch(first: int) -> Floats:
        return np.hstack([_elements_of(one, kind, method, model) for one in sets[first : first + size]])

    size, found = _SGP4_BATCH if method == "sgp4" else 1, []
    for columns in parallel_map(batch, range(0, len(sets), size)):
        found.append(columns)
        advance(size)
    return Elements(*np.hstack(found))


def _elements_of(one: ElementSet, kind: str, method: str | None, model: ModelChoice) -> Floats:
    try:
        orbit = orbit_from_record(one, method, model)
        if kind == "intermediate" and method != "intermediate":
            state = StateVector(one.identity, one.epoch, orbit.states(one.epoch)[0])
            orbit = orbit_from_record(state, "intermediate", model)
        elements = orbit_elements(orbit, one.epoch, "osculating" if kind == "osculating" else "mean")
    except JobError as error:
        skip_record(str(error))
        return np.full((6, 1), np.nan)
    return np.array(list(vars(elements).values()))
