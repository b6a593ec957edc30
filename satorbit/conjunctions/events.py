"""What a screening found, with the pairs that never part folded into one row each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satorbit.conjunctions.census import Census
from satorbit.conjunctions.closest import distance_m, offset_m, speed_m_s
from satorbit.conjunctions.criteria import Criteria
from satorbit.conjunctions.fleet import Fleet
from satorbit.conjunctions.sieve import FIRST
from satorbit.conjunctions.window import Findings, total_stays
from satorbit.core.arrays import Floats, Integers
from satorbit.core.constants import WGS84_RADIUS_M
from satorbit.core.records.identity import Identity
from satorbit.core.time import Time

APPROACH, EDGE, FORMATION, DOCKED, DUPLICATE = "approach", "edge", "formation", "docked", "duplicate"
_DOCKED_M = 100.0


@dataclass(frozen=True)
class Conjunctions:
    """In order of time. `pairs` numbers the fleet's members, and `states` are on the fleet's axes."""

    fleet: Fleet
    census: Census
    criteria: Criteria
    pairs: Integers  # (n, 2)
    times: Time
    states: Floats  # (n, 2, 6)
    kinds: NDArray[np.object_]
    failures: dict[int, str]  # why a member's propagator stopped

    def __len__(self) -> int:
        return len(self.pairs)

    @property
    def miss_m(self) -> Floats:
        return distance_m(self.states)

    @property
    def speed_m_s(self) -> Floats:
        return speed_m_s(self.states)

    @property
    def height_m(self) -> Floats:
        """Above the equatorial radius."""
        return np.linalg.norm(self.states[:, :, :3], axis=2).mean(axis=1) - WGS84_RADIUS_M

    @property
    def offset_m(self) -> Floats:
        """(n, 3): where the second object is, on the first's radial, along-track and cross-track axes."""
        return offset_m(self.states)

    def closest(self, count: int) -> Integers:
        """The rows of the closest events between different bodies."""
        apart = np.flatnonzero((self.kinds != DOCKED) & (self.kinds != DUPLICATE))
        return apart[np.argsort(self.miss_m[apart], kind="stable")[:count]]


def gather(
    findings: Sequence[Findings],
    fleet: Fleet,
    sides: NDArray[np.uint8],
    census: Census,
    criteria: Criteria,
    step_s: float,
) -> Conjunctions:
    events, stays, failures = (np.concatenate(parts) for parts in zip(*findings, strict=True))
    for member, last_s, _ in failures:
        census.until_s[member] = min(census.until_s[member], last_s)
        if last_s < 0.0:
            census.status[member] = "failed"

    keys = events["pair"] @ (len(fleet), 1)
    by_pair = np.lexsort((events["seconds"], distance_m(events["states"]).round(4), keys))
    closest_of_pair = np.zeros(len(events), bool)
    closest_of_pair[by_pair[np.unique(keys[by_pair], return_index=True)[1]]] = True

    kinds = np.where(events["at_edge"], EDGE, APPROACH).astype(object)
    together = _never_parting(stays, census, step_s)
    kind_of_pair = {
        first * len(fleet) + second: _kind(fleet.members[first].identity, fleet.members[second].identity, farthest_m)
        for (first, second), _, farthest_m in together
    }
    folded = np.isin(keys, list(kind_of_pair))
    kinds[folded] = [kind_of_pair[key] for key in keys[folded]]
    kept = closest_of_pair | ~(folded | events["at_edge"])
    events, kinds = events[kept], kinds[kept]

    rank = _rank(fleet, sides)
    swapped = rank[events["pair"][:, 0]] > rank[events["pair"][:, 1]]
    events["pair"][swapped], events["states"][swapped] = events["pair"][swapped, ::-1], events["states"][swapped, ::-1]
    order = np.lexsort((*rank[events["pair"]].T[::-1], events["seconds"]))
    pairs, seconds, states = (events[name][order] for name in ("pair", "seconds", "states"))
    causes = {int(member): str(cause) for member, _, cause in failures}
    return Conjunctions(fleet, census, criteria, pairs, criteria.start.shifted(seconds), states, kinds[order], causes)


def _never_parting(stays: NDArray[Any], census: Census, step_s: float) -> NDArray[Any]:
    stays = total_stays(stays["pair"], stays["steps"], stays["farthest_m"])
    common_s = census.until_s[stays["pair"]].min(axis=1) - census.since_s[stays["pair"]].max(axis=1)
    return stays[stays["steps"] >= common_s / step_s - 1e-6]


def _kind(first: Identity, second: Identity, farthest_m: float) -> str:
    if first.cospar and first.cospar == second.cospar:
        return DUPLICATE
    if farthest_m > _DOCKED_M:
        return FORMATION
    return DOCKED if first.norad and second.norad else DUPLICATE


def _rank(fleet: Fleet, sides: NDArray[np.uint8]) -> Integers:
    """Of two members, the one of lower rank is named first: the picked one, or else the smaller number."""
    numbers = [member.identity.norad or 0 for member in fleet.members]
    return np.argsort(np.lexsort((numbers, sides & FIRST == 0)))
