"""First orbits from directions alone, in two-body motion: Gauss's, Gooding's, a circular one, and a scan.

Each takes times in seconds, unit vectors (n, 3) and the sites' positions (n, 3), and gives every state that it finds.
"""

import contextlib
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq, fsolve

from satorbit.core.arrays import Floats
from satorbit.core.constants import EARTH_RADIUS_M, GM_EARTH_M3_S2
from satorbit.core.elements import elements_from_states, is_in_orbit, states_from_elements

_LOWEST_M, _HIGHEST_M = EARTH_RADIUS_M + 1e5, 5e8


def gauss(seconds: Floats, toward: Floats, sites_m: Floats) -> list[Floats]:
    """States at the middle of three sightings up to some 30° of the orbit apart (Curtis 2014, algorithm 5.5)."""
    before, after = seconds[0] - seconds[1], seconds[2] - seconds[1]
    span = after - before
    # r₂ = c₁r₁ + c₃r₃, where each c is a constant plus a multiple of GM/r₂³.
    constant = np.array([after / span, -1.0, -before / span])
    multiple = np.array([after * (span**2 - after**2), 0.0, -before * (span**2 - before**2)]) / (6.0 * span)
    try:
        solved = -np.linalg.solve(toward.T, sites_m.T)  # c_k ρ_k = (solved @ c)_k
    except np.linalg.LinAlgError:
        return []
    a, b, e = -solved[1] @ constant, -GM_EARTH_M3_S2 * solved[1] @ multiple, toward[1] @ sites_m[1]
    octic = np.array([1.0, 0.0, -(a * a + 2 * a * e + sites_m[1] @ sites_m[1]), 0, 0, -2 * b * (a + e), 0, 0, -b * b])
    roots = np.roots(octic / EARTH_RADIUS_M ** np.arange(9.0))
    states = []
    for radius_m in EARTH_RADIUS_M * roots.real[(np.abs(roots.imag) < 1e-9) & (roots.real > 1.0)]:
        pull = GM_EARTH_M3_S2 / radius_m**3
        c = constant + pull * multiple
        ranges_m = solved @ c / c
        positions_m = sites_m + ranges_m[:, None] * toward
        steps = np.array([before, after])
        f, g = 1.0 - pull * steps**2 / 2.0, steps - pull * steps**3 / 6.0
        if np.all(ranges_m > 0.0):
            velocity_m_s = (f[0] * positions_m[2] - f[1] * positions_m[0]) / (f[0] * g[1] - f[1] * g[0])
            states.append(np.append(positions_m[1], velocity_m_s))
    return [state for state in states if is_in_orbit(state)]


def gooding(seconds: Floats, toward: Floats, sites_m: Floats) -> list[Floats]:
    """States at the middle of three sightings less than a revolution apart, sought from guesses of every size of orbit.

    Gooding 1997: the first and the last range are varied until the orbit through those two points meets the middle
    line of sight. Nothing is expanded in time, so the arc may be long.
    """
    sideways = np.linalg.svd(toward[1:2])[2][1:]

    def middle_state(log_ranges: Floats, long_way: bool) -> Floats:
        first_m, last_m = sites_m[::2] + np.exp(np.clip(log_ranges, 0.0, 25.0))[:, None] * toward[::2]
        state = np.append(first_m, lambert_velocity_m_s(first_m, last_m, seconds[2] - seconds[0], long_way))
        return kepler_states(state, seconds[1:2] - seconds[0])[0]

    def miss(log_ranges: Floats, long_way: bool) -> Floats:
        line_m = middle_state(log_ranges, long_way)[:3] - sites_m[1]
        return sideways @ line_m / np.linalg.norm(line_m)

    states: list[Floats] = []
    for radius_m in np.geomspace(7e6, 2e8, 11):
        start = np.log(range_to_sphere_m(toward[::2], sites_m[::2], radius_m))
        long_way = bool((seconds[2] - seconds[0]) * np.sqrt(GM_EARTH_M3_S2 / radius_m**3) > np.pi)
        with contextlib.suppress(ValueError):  # The search left the ellipses.
            found, report, *_ = fsolve(miss, start, (long_way,), full_output=True, maxfev=60, factor=0.01)
            state = middle_state(found, long_way)
            is_new = all(np.linalg.norm(state[:3] - other[:3]) > 1e3 for other in states)
            ahead = (state[:3] - sites_m[1]) @ toward[1] > 0.0
            if np.abs(report["fvec"]).max() < 1e-8 and ahead and is_new and is_in_orbit(state):
                states.append(state)
    return states


def circular(seconds: Floats, toward: Floats, sites_m: Floats) -> list[Floats]:
    """States at the first of two sightings under half a revolution apart: all that a short track can give."""

    def positions_m(radius_m: float) -> Floats:
        return sites_m + range_to_sphere_m(toward, sites_m, radius_m)[:, None] * toward

    def surplus_rad(radius_m: float) -> float:
        first, last = positions_m(radius_m)
        covered_rad = np.arctan2(np.linalg.norm(np.cross(first, last)), first @ last)
        return covered_rad - (seconds[1] - seconds[0]) * np.sqrt(GM_EARTH_M3_S2 / radius_m**3)

    grid_m = np.geomspace(_LOWEST_M, _HIGHEST_M, 120)
    states = []
    for low in np.flatnonzero(np.diff(np.sign([surplus_rad(radius_m) for radius_m in grid_m]))):
        radius_m = brentq(surplus_rad, grid_m[low], grid_m[low + 1])
        first, last = positions_m(radius_m)
        ahead = np.cross(np.cross(first, last), first)
        states.append(np.append(first, ahead / np.linalg.norm(ahead) * np.sqrt(GM_EARTH_M3_S2 / radius_m)))
    return states


def ranging(seconds: Floats, toward: Floats, sites_m: Floats, count: int = 4) -> list[Floats]:
    """States at the middle of three sightings on a short track, where noise leaves Gauss with no orbit at all.

    The track fixes a direction and its rate. Range and range rate are scanned over the region where the orbit is
    bound and clear of the ground (Milani et al. 2004), and the `count` ranges that best bend the path are kept.
    """
    span_s, share = seconds[2] - seconds[0], (seconds[1] - seconds[0]) / (seconds[2] - seconds[0])
    range_m, rate = (grid.reshape(-1, 1) for grid in np.meshgrid(np.geomspace(2e5, 2e8, 90), np.linspace(-1, 1, 61)))
    change_m = 0.5 * span_s * rate * np.sqrt(2.0 * GM_EARTH_M3_S2 / np.maximum(range_m, EARTH_RADIUS_M))
    first_m, last_m = sites_m[0] + (range_m - change_m) * toward[0], sites_m[2] + (range_m + change_m) * toward[2]
    chord_m = first_m + share * (last_m - first_m)
    pull_m_s2 = -GM_EARTH_M3_S2 * chord_m / np.linalg.norm(chord_m, axis=1, keepdims=True) ** 3
    position_m = chord_m - 0.5 * share * (1.0 - share) * span_s**2 * pull_m_s2
    states = np.hstack([position_m, (last_m - first_m) / span_s + (share - 0.5) * span_s * pull_m_s2])
    line_m = position_m - sites_m[1]
    miss = np.linalg.norm(line_m / np.linalg.norm(line_m, axis=1, keepdims=True) - toward[1], axis=1)
    allowed = np.flatnonzero(is_in_orbit(states))
    best: dict[int, Floats] = {}
    for row in allowed[np.argsort(miss[allowed])]:
        best.setdefault(round(5.0 * np.log(range_m[row, 0])), states[row])
    return list(best.values())[:count]


def lambert_velocity_m_s(first_m: Floats, last_m: Floats, seconds: float, long_way: bool = False) -> Floats:
    """At the start of the ellipse that joins two positions in a given time; ValueError if there is none.

    In universal variables (Bate, Mueller and White 1971, §5.3), with x the change of the eccentric anomaly.
    """
    r1, r2 = np.linalg.norm(first_m), np.linalg.norm(last_m)
    a = np.sqrt(r1 * r2 + first_m @ last_m) * (-1.0 if long_way else 1.0)

    def y_m(x: float) -> float:
        return max(r1 + r2 - np.sqrt(2.0) * a * np.cos(x / 2.0), 0.0)

    def late_s(x: float) -> float:
        cubic = y_m(x) ** 1.5 * (x - np.sin(x)) / (np.sqrt(2.0) * np.sin(x / 2.0)) ** 3
        return (cubic + a * np.sqrt(y_m(x))) / np.sqrt(GM_EARTH_M3_S2) - seconds

    y = y_m(brentq(late_s, 1e-5, 2.0 * np.pi - 1e-5, xtol=1e-15))
    return (last_m - (1.0 - y / r1) * first_m) / (a * np.sqrt(y / GM_EARTH_M3_S2))


def kepler_states(state: Floats, seconds: Floats) -> Floats:
    elements = elements_from_states(state)
    anomaly_rad = elements.mean_anomaly_rad + seconds * np.sqrt(GM_EARTH_M3_S2 / elements.a_m**3)
    return states_from_elements(replace(elements, mean_anomaly_rad=anomaly_rad))


def range_to_sphere_m(toward: Floats, sites_m: Floats, radius_m: float) -> Floats:
    along_m = np.sum(toward * sites_m, axis=1)
    return np.sqrt(along_m**2 + radius_m**2 - np.sum(sites_m**2, axis=1)) - along_m
