"""A screening's events again, with the full force model in place of SGP4."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from satorbit.conjunctions.closest import closest_approach, distance_m, receding_m2_s
from satorbit.conjunctions.events import Conjunctions
from satorbit.conjunctions.fleet import Fleet
from satorbit.conjunctions.sieve import longest_step_s
from satorbit.core.arrays import Floats, Integers
from satorbit.core.errors import warn
from satorbit.core.parallel import parallel_map
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text
from satorbit.propagation.methods import DEFAULT_METHOD

_STEPS = 8  # each way: a quarter of a low orbit, or a sixth of a geostationary one


@dataclass(frozen=True)
class Refined:
    """For every event; NaN where it was not refined."""

    times: Time
    miss_m: Floats


def refine(found: Conjunctions, rows: Integers, advance: Callable[[float], None] = lambda _: None) -> Refined:
    shift_s, miss_m = np.full((2, len(found)), np.nan)
    for row, result in zip(rows, parallel_map(lambda row: _nearest_minimum(found, row), rows), strict=True):
        shift_s[row], miss_m[row] = result
        advance(1)
    with np.errstate(invalid="ignore"):
        return Refined(found.times.shifted(shift_s), miss_m)


def _nearest_minimum(found: Conjunctions, row: int) -> tuple[float, float]:
    members, tca = [found.fleet.members[member] for member in found.pairs[row]], found.times[row]
    fleet = Fleet(members, found.fleet.earth, found.fleet.propagate, DEFAULT_METHOD)

    def states(_: object, seconds: Floats) -> Floats:
        return fleet.states(np.tile([0, 1], len(seconds)), tca.shifted(np.repeat(seconds, 2))).reshape(-1, 2, 6)

    reach_s = _STEPS * longest_step_s(float(np.linalg.norm(found.states[row, 0, :3])))
    nodes_s = np.linspace(-reach_s, reach_s, 2 * _STEPS + 1)
    receding = receding_m2_s(states(None, nodes_s))
    turns = np.flatnonzero((receding[:-1] < 0.0) & (receding[1:] >= 0.0))
    if not len(turns):
        cause = next(iter(fleet.failures.values()), "the full model has no closest approach near that time.")
        warn(f"{members[0].identity.label} and {members[1].identity.label} at {iso_text(tca)} are not refined: {cause}")
        return np.nan, np.nan
    early_s, late_s = nodes_s[turns], nodes_s[turns + 1]
    seconds, closest = closest_approach(states, early_s, late_s, np.clip(0.0, early_s, late_s))
    nearest = np.argmin(np.abs(seconds))
    return float(seconds[nearest]), float(distance_m(closest[nearest]))
