"""Which pairs can come within a distance D during each step of length h. No pair that does is dropped.

Within a step an object strays from the chord between its two positions. Central gravity bends the paths of two
neighbours almost alike: it differs between them by at most 2GM/r³ times their distance. So if they come within D,
their relative chord c passes the origin within

    D + κ (|c|/40 + D/6) + slack₁ + slack₂,        κ = k/(1 − k/2),  k = 2GM h²/r³,

where an object's slack covers all that is not central gravity. docs/conjunctions.md derives this.

Only pairs that share a spherical shell, and overlap along x, are put to that test.
"""

import math

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from satorbit.core.arrays import Floats, Integers
from satorbit.core.compiled import inline, kernel
from satorbit.core.constants import EARTH_RADIUS_M, GM_EARTH_M3_S2
from satorbit.core.errors import InputError
from satorbit.core.limits import CLOSE_PAIRS

Singles = NDArray[np.float32]
Indices = NDArray[np.int32]

FIRST, SECOND = 1, 2  # An object's sides, as bits. A pair needs one of each.
OTHER_FORCES_M_S2 = 0.05  # at the ground, and falling as gravity does; J2 reaches 0.032 m/s² at the poles
_SINGLE_PRECISION = 1e-6  # of a radius: several roundings of float32
_BINS = 8192  # of 1 - R/r: 0.9 km wide in low orbit, 34 km at the geostationary one
_SHELL_OBJECTS = 192
_SHELL_WIDTH_M = 30e3
_WIDTH = 32  # partners tested at once

# Rows of a node's table, of a step's table, and of its sorted copy, which has only the first eight.
_RADIUS, _UNEXPLAINED, _RADIAL_BEND = range(3)
_X, _Y, _Z, _DX, _DY, _DZ, _SLACK, _KAPPA, _LOW, _HIGH, _HALF_X = range(11)


def longest_step_s(lowest_radius_m: float) -> float:
    """About 1/28 of a revolution at that radius, which keeps κ near 0.1."""
    return min(180.0 * max(lowest_radius_m / EARTH_RADIUS_M, 1.0) ** 1.5, 1800.0)


def close_pairs(
    positions_m: Floats, sides: NDArray[np.uint8], step_s: float, distance_m: float, radii_m: tuple[float, float]
) -> Integers:
    """Rows of (step, column, column), for meetings between the two `radii_m`.

    `positions_m` is (steps + 3, 3, objects), from a step before the first to a step after the last; NaN is absence.
    """
    count = positions_m.shape[2]
    shell_of_bin, cell_bounds, outer_m = _shells(positions_m[len(positions_m) // 2], distance_m)
    room, entries = 4096 + count, 2 * count
    while True:
        pairs = np.empty((room, 3), np.int64)
        found, placed = _sieve(
            positions_m, sides, step_s, distance_m, *radii_m, shell_of_bin, cell_bounds, outer_m, entries, pairs
        )
        if placed > entries:
            entries = 2 * placed
        elif found > CLOSE_PAIRS:
            raise InputError(
                f"at {distance_m / 1e3:g} km, millions of pairs are close. Give a smaller --distance, or an --object."
            )
        elif found > room:
            room = found
        else:
            return pairs[:found]


def _shells(positions_m: Floats, distance_m: float) -> tuple[Indices, Indices, Floats]:
    """Each bin's shell; each shell's first cell along x; and its outer radius. They affect only the speed."""
    radii_m = np.sort(np.linalg.norm(positions_m, axis=0))
    radii_m = radii_m[np.isfinite(radii_m)]
    edges_m = [EARTH_RADIUS_M]
    for radius_m in radii_m[_SHELL_OBJECTS::_SHELL_OBJECTS]:
        if radius_m > edges_m[-1] + _SHELL_WIDTH_M + 2.0 * distance_m:
            edges_m.append(radius_m)
    shell_of_bin = np.searchsorted(edges_m[1:], EARTH_RADIUS_M / (1.0 - np.arange(_BINS) / _BINS))
    outer_m = np.append(edges_m[1:], radii_m.max(initial=edges_m[-1]))
    cells = 1 + np.diff(np.searchsorted(radii_m, outer_m), prepend=0) // 8
    return shell_of_bin.astype(np.int32), np.append(0, np.cumsum(cells)).astype(np.int32), outer_m


@kernel
def _sieve(
    positions_m: Floats,
    sides: NDArray[np.uint8],
    step_s: float,
    distance_m: float,
    lowest_m: float,
    highest_m: float,
    shell_of_bin: Indices,
    cell_bounds: Indices,
    outer_m: Floats,
    entries: int,
    pairs: Integers,
) -> tuple[int, int]:
    """How many pairs there are, whether or not they fit; and the number of entries needed, if `entries` is too few."""
    count, shells = positions_m.shape[2], len(outer_m)
    before, after = np.empty((3, count), np.float32), np.empty((3, count), np.float32)
    swept, packed = np.empty((11, count), np.float32), np.zeros((8, entries + _WIDTH), np.float32)
    shell_range = np.empty((2, count), np.int32)
    wanted, cell_ends = np.empty(shells, np.uint8), np.empty(cell_bounds[shells] + 1, np.int32)
    listed, ordered = np.empty((4, entries), np.int32), np.empty((3, entries), np.int32)
    found = 0
    _describe_node(positions_m, 1, step_s, after)
    for step in range(len(positions_m) - 3):
        before, after = after, before
        _describe_node(positions_m, step + 2, step_s, after)
        _describe_step(positions_m[step + 1], positions_m[step + 2], before, after, step_s, distance_m, swept)
        _find_shells(swept, sides, lowest_m, highest_m, shell_of_bin, shell_range, wanted)
        placed = _list_entries(swept, shell_range, wanted, cell_bounds, outer_m, listed)
        if placed > entries:
            return 0, placed
        _sort_entries(swept, listed, placed, cell_ends, packed, ordered)
        for entry in range(placed):
            one, shell, end = ordered[0, entry], ordered[1, entry], cell_ends[ordered[2, entry]]
            for block in range(entry + 1, end, _WIDTH):
                hits = _chords_meet(packed, entry, block, np.float32(distance_m))
                while hits:
                    partner = block + np.int64(trailing_zeros(hits))
                    hits &= hits - 1
                    if partner < end and _counts(one, ordered[0, partner], shell, sides, swept, shell_range):
                        if found < len(pairs):
                            pairs[found, 0], pairs[found, 1], pairs[found, 2] = step, one, ordered[0, partner]
                        found += 1
        if found > CLOSE_PAIRS:
            break
    return found, 0


@inline
def _length(x: float, y: float, z: float) -> float:
    return math.sqrt(x * x + y * y + z * z)


@inline
def _describe_node(p: Floats, k: int, step_s: float, node: Singles) -> None:
    """The second differences of position, less central gravity's share, and of radius. Zero beside an absence."""
    for j in range(p.shape[2]):
        x, y, z = p[k, 0, j], p[k, 1, j], p[k, 2, j]
        r = _length(x, y, z)
        pull = GM_EARTH_M3_S2 * step_s * step_s / (r * r * r) - 2.0
        x0, y0, z0 = p[k - 1, 0, j], p[k - 1, 1, j], p[k - 1, 2, j]
        x2, y2, z2 = p[k + 1, 0, j], p[k + 1, 1, j], p[k + 1, 2, j]
        unexplained = _length(x0 + x2 + pull * x, y0 + y2 + pull * y, z0 + z2 + pull * z)
        bend = abs(_length(x0, y0, z0) + _length(x2, y2, z2) - 2.0 * r)
        node[_RADIUS, j] = r
        node[_UNEXPLAINED, j] = unexplained if unexplained > 0.0 else 0.0
        node[_RADIAL_BEND, j] = bend if bend > 0.0 else 0.0


@inline
def _describe_step(
    start: Floats, end: Floats, before: Singles, after: Singles, step_s: float, distance_m: float, swept: Singles
) -> None:
    """Each object's chord and slack, and the ranges of radius and x that it can touch, widened by half of D."""
    for axis in range(3):
        for j in range(start.shape[1]):
            swept[_X + axis, j] = start[axis, j]
            swept[_DX + axis, j] = end[axis, j] - start[axis, j]
    h2 = step_s * step_s
    for j in range(start.shape[1]):
        r0, r1 = np.float64(before[_RADIUS, j]), np.float64(after[_RADIUS, j])
        others_m = OTHER_FORCES_M_S2 * (EARTH_RADIUS_M / min(r0, r1)) ** 2 * h2 / 8.0 + _SINGLE_PRECISION * r0
        slack_m = others_m + 0.25 * (before[_UNEXPLAINED, j] + after[_UNEXPLAINED, j])
        middle_m = 0.5 * (r0 + r1)  # NaN if either is
        reach_m = 0.5 * abs(r1 - r0) + slack_m + 0.25 * (before[_RADIAL_BEND, j] + after[_RADIAL_BEND, j])
        low_m = max(middle_m - reach_m, EARTH_RADIUS_M)
        sag_m = GM_EARTH_M3_S2 * h2 / (8.0 * low_m * low_m)
        k = 16.0 * sag_m / low_m
        swept[_SLACK, j], swept[_KAPPA, j] = slack_m, k / max(1.0 - 0.5 * k, 1e-3)
        reach_m += 0.5 * distance_m
        swept[_LOW, j], swept[_HIGH, j] = middle_m - reach_m, middle_m + reach_m
        swept[_HALF_X, j] = sag_m + slack_m + 0.5 * (distance_m + abs(swept[_DX, j]))


@inline
def _find_shells(
    swept: Singles,
    sides: NDArray[np.uint8],
    lowest_m: float,
    highest_m: float,
    shell_of_bin: Indices,
    shell_range: Indices,
    wanted: NDArray[np.uint8],
) -> None:
    """The shells that each object touches, and the sides that each shell holds."""
    for edge in range(2):
        for j in range(len(sides)):
            radius_m = swept[_LOW + edge, j] if swept[_LOW + edge, j] > EARTH_RADIUS_M else EARTH_RADIUS_M
            shell_range[edge, j] = np.int32((_BINS - 1) * (1.0 - EARTH_RADIUS_M / radius_m))
    for shell in range(len(wanted)):
        wanted[shell] = 0
    for j in range(len(sides)):
        inner, outer = shell_of_bin[shell_range[0, j]], shell_of_bin[shell_range[1, j]]
        present = (swept[_HIGH, j] >= lowest_m) & (swept[_LOW, j] <= highest_m)
        shell_range[0, j], shell_range[1, j] = inner, outer + 1 if present else inner
        for shell in range(inner, shell_range[1, j]):
            wanted[shell] |= sides[j]


@inline
def _list_entries(
    swept: Singles,
    shell_range: Indices,
    wanted: NDArray[np.uint8],
    cell_bounds: Indices,
    outer_m: Floats,
    listed: Indices,
) -> int:
    """An entry for each object in each shell that holds both sides: the object, shell, first cell and last cell."""
    placed = 0
    for j in range(swept.shape[1]):
        for shell in range(shell_range[0, j], shell_range[1, j]):
            if wanted[shell] != FIRST | SECOND:
                continue
            if placed < listed.shape[1]:
                first, cells = cell_bounds[shell], cell_bounds[shell + 1] - cell_bounds[shell]
                listed[0, placed], listed[1, placed] = j, shell
                middle_m, cells_per_m = swept[_X, j] + 0.5 * swept[_DX, j], 0.5 * cells / outer_m[shell]
                for edge in range(2):
                    place = 0.5 * cells + cells_per_m * (middle_m + (2 * edge - 1) * swept[_HALF_X, j])
                    listed[2 + edge, placed] = first + np.int32(min(max(place, 0.0), cells - 1.0))
            placed += 1
    return placed


@inline
def _sort_entries(
    swept: Singles, listed: Indices, placed: int, cell_ends: Indices, packed: Singles, ordered: Indices
) -> None:
    """A counting sort by first cell. An entry's partners then follow it, up to the end of its last cell."""
    for cell in range(len(cell_ends)):
        cell_ends[cell] = 0
    for entry in range(placed):
        cell_ends[listed[2, entry] + 1] += 1
    for cell in range(1, len(cell_ends)):
        cell_ends[cell] += cell_ends[cell - 1]
    for entry in range(placed):
        place = cell_ends[listed[2, entry]]
        cell_ends[listed[2, entry]] += 1
        ordered[0, place], ordered[1, place], ordered[2, place] = listed[0, entry], listed[1, entry], listed[3, entry]
        for row in range(8):
            packed[row, place] = swept[row, listed[0, entry]]


@inline
def _chords_meet(packed: Singles, entry: int, block: int, distance_m: np.float32) -> np.int64:
    """A bit for each of the _WIDTH entries from `block` on that passes the test at the head of this file."""
    zero, one = np.float32(0.0), np.float32(1.0)
    i, hits = np.uint64(entry), np.uint32(0)
    for lane in range(_WIDTH):
        j = np.uint64(block + lane)  # Unsigned, or the wrapping of negative indices would stop vectorisation.
        x, y, z = packed[_X, j] - packed[_X, i], packed[_Y, j] - packed[_Y, i], packed[_Z, j] - packed[_Z, i]
        dx, dy, dz = packed[_DX, j] - packed[_DX, i], packed[_DY, j] - packed[_DY, i], packed[_DZ, j] - packed[_DZ, i]
        chord2 = dx * dx + dy * dy + dz * dz
        along = min(max(-(x * dx + y * dy + z * dz) / (chord2 + np.float32(1e-6)), zero), one)
        x, y, z = x + along * dx, y + along * dy, z + along * dz
        bent_m = np.sqrt(chord2) * np.float32(1 / 40) + distance_m * np.float32(1 / 6)
        reach_m = (
            distance_m + max(packed[_KAPPA, i], packed[_KAPPA, j]) * bent_m + packed[_SLACK, i] + packed[_SLACK, j]
        )
        hits = np.uint32(hits | np.uint32(x * x + y * y + z * z <= reach_m * reach_m) << np.uint32(lane))
    return np.int64(hits)


@inline
def _counts(one: int, other: int, shell: int, sides: NDArray[np.uint8], swept: Singles, shell_range: Indices) -> bool:
    """Whether the pair has both sides and a common radius, and this is the first shell that they share."""
    return (
        sides[one] | sides[other] == FIRST | SECOND
        and shell == max(shell_range[0, one], shell_range[0, other])
        and max(swept[_LOW, one], swept[_LOW, other]) <= min(swept[_HIGH, one], swept[_HIGH, other])
    )
