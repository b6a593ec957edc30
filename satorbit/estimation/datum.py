"""The frame of a solution in which all stations move.

Ranges to a satellite fix the origin and the scale, but not the orientation. That is held by allowing the network no
net rotation (Altamimi, Sillard and Boucher 2002, section 2), which distorts nothing that the ranges do fix.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.errors import InputError
from satorbit.earth.site import Site
from satorbit.estimation.problem import Constraint
from satorbit.estimation.solution import Solution
from satorbit.measurements.laser_measurements import of_station

_FEWEST_STATIONS = 3
_SIGMA = 1e-4  # of the rotation, at the Earth's surface: m, or m a year
_ASTRAY = 4.0
_USUAL_SHIFT_M = 0.005  # however well a few stations happen to agree


def no_net_rotation(sites: Mapping[int, Site], names: Sequence[str]) -> list[Constraint]:
    """Three constraints on the parameters `names` (east, north, up) of the stations `sites`."""
    if len(sites) < _FEWEST_STATIONS:
        raise InputError(
            f"--estimate: to free all stations, at least {_FEWEST_STATIONS} must be well observed, and here "
            f"{len(sites)} are. Give more ranges, or name one station, as in station:7840."
        )
    parameters = [of_station(name, code) for code in sites for name in names]
    to_rotation = np.linalg.pinv(_shifts_by_rotation(list(sites.values())).reshape(-1, 3))
    return [Constraint(dict(zip(parameters, row.tolist(), strict=True)), _SIGMA) for row in to_rotation]


def steady_sites(sites: Mapping[int, Site], names: Sequence[str], solution: Solution) -> dict[int, Site]:
    """Without the stations that moved on their own. One that started a metre off would turn all the others."""
    kept = dict(sites)
    while len(kept) > _FEWEST_STATIONS:
        shifts = np.array([[solution.parameters[of_station(name, code)].value for name in names] for code in kept])
        design = _shifts_by_rotation(list(kept.values()))
        astray = [_astray(design[:, :2], shifts[:, :2], index) for index in range(len(kept))]
        if max(astray) <= _ASTRAY:
            break
        del kept[list(kept)[int(np.argmax(astray))]]
    return kept


def _astray(design: Floats, shifts_m: Floats, index: int) -> float:
    """How far one station is from the rotation that fits the others, in times their own RMS."""
    others = np.arange(len(design)) != index
    rotation = np.linalg.lstsq(design[others].reshape(-1, 3), shifts_m[others].ravel())[0]
    left_m = np.linalg.norm(shifts_m - design @ rotation, axis=1)
    return float(left_m[index] / np.sqrt(np.mean(left_m[others] ** 2) + _USUAL_SHIFT_M**2))


def _shifts_by_rotation(sites: Sequence[Site]) -> Floats:
    """(n, 3, 3): east, north and up, for a turn about each ITRF axis that is one unit at the surface."""
    return np.array([site.itrf_to_local @ np.cross(np.eye(3), site.up_itrf).T for site in sites])
