"""Which object of a catalogue a track belongs to.

A catalogue's orbit is wrong mostly along itself, so each object is first slid along its orbit to the track. Then
three things are weighed against what its age allows: that slide, the miss across the path, and the speed and heading.
"""

from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S, EARTH_RADIUS_M, GM_EARTH_M3_S2
from satorbit.estimation.initial_orbit import kepler_states
from satorbit.measurements.directions import Directions, unit

_GATE = 25.0  # χ² of four degrees of freedom that chance passes once in 20,000 times
_HALF_ARC_RAD = 0.15  # of the orbit: Kepler's motion will do this far from the middle


@dataclass(frozen=True)
class Match:
    index: int  # among the states given
    ahead_s: float  # how early the object came
    miss_rad: float  # across its path
    probability: float  # among the objects that match


def match_track(track: Directions, states: Floats, ages_s: Floats) -> list[Match]:
    """The likeliest first. `states` (m, 6) are in GCRF at the track's middle sighting; NaN where there is none."""
    middle = len(track) // 2
    radius_m, speed_m_s = np.linalg.norm(states[:, :3], axis=1), np.linalg.norm(states[:, 3:], axis=1)
    along_m, across_m = _errors_m(radius_m, np.abs(ages_s) / DAY_S)
    line_m = states[:, :3] - track.site_state[middle, :3]
    nearest_m = np.maximum(line_m @ track.toward[middle], 0.0)[:, None] * track.toward[middle]
    reach_m = 5.0 * (along_m + track.sigma_rad[middle] * radius_m)
    bound = speed_m_s**2 * radius_m < 2.0 * GM_EARTH_M3_S2
    near = np.flatnonzero(bound & (np.linalg.norm(line_m - nearest_m, axis=1) < reach_m))
    scored = [(int(k), *_scored(track, states[k], along_m[k], across_m[k])) for k in near]
    scored = sorted((row for row in scored if row[3] > 0.0), key=lambda row: -row[3])
    total = sum(row[3] for row in scored)
    return [Match(index, ahead_s, miss_rad, likelihood / total) for index, ahead_s, miss_rad, likelihood in scored]


def _errors_m(radius_m: Floats, age_days: Floats) -> tuple[Floats, Floats]:
    """Generous standard errors of an element set, along and across its orbit. Low down, drag adds a square term."""
    scale = np.sqrt(radius_m / EARTH_RADIUS_M)
    drag_m = 2e3 * np.exp(-(radius_m - EARTH_RADIUS_M - 4e5) / 2.5e5) * age_days**2
    return np.minimum(scale * (3e3 + 2e3 * age_days) + drag_m, 0.1 * radius_m), scale * (1e3 + 300.0 * age_days)


def _scored(track: Directions, state: Floats, along_m: float, across_m: float) -> tuple[float, float, float]:
    """The lead, the miss and the likelihood, which is zero outside the gate."""
    middle, speed_m_s = len(track) // 2, np.linalg.norm(state[3:])
    seconds = track.times.seconds_since(track.times[middle])
    close = np.flatnonzero(np.abs(seconds) * speed_m_s < _HALF_ARC_RAD * np.linalg.norm(state[:3]))
    rows = [close[0], middle, close[-1]]
    ahead_s = 0.0
    for _ in range(5):
        moved = kepler_states(state, seconds[rows] + ahead_s)
        line_m = moved[:, :3] - track.site_state[rows, :3]
        computed, range_m = unit(line_m), np.linalg.norm(line_m[1])
        misses = track.toward[rows] - computed
        slide = (moved[1, 3:] - moved[1, 3:] @ computed[1] * computed[1]) / range_m
        # With the prior, for an object that moves along the line of sight.
        damping = (across_m / range_m * speed_m_s / along_m) ** 2
        ahead_s += (misses[1] @ slide - 1e-3 * damping * ahead_s) / (slide @ slide + 1e-3 * damping)

    sigma_rad = np.hypot(across_m / range_m, track.sigma_rad[middle])
    path_rad = np.linalg.norm(computed[2] - computed[0])
    motion_sigma_rad = np.hypot(2.0 * track.sigma_rad[middle], (0.003 + 2.0 * across_m / range_m) * path_rad)
    miss_rad, drift_rad = np.linalg.norm(misses[1]), np.linalg.norm(misses[2] - misses[0])
    chi2 = (ahead_s * speed_m_s / along_m) ** 2 + (miss_rad / sigma_rad) ** 2 + (drift_rad / motion_sigma_rad) ** 2
    likelihood = np.exp(-0.5 * chi2) * range_m / (along_m * sigma_rad) if chi2 < _GATE else 0.0
    return float(ahead_s), float(miss_rad), float(likelihood)
