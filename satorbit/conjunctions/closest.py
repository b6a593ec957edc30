"""The time of closest approach: where the range rate passes through zero, from closing to receding."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from satorbit.conjunctions.two_body import gravity_m_s2
from satorbit.core.arrays import Floats, Integers
from satorbit.core.elements import orbit_axes

# The two states, (n, 2, 6), of the pairs with these numbers at these seconds.
PairStates: TypeAlias = Callable[[Integers, Floats], Floats]

_TOLERANCE_S = 1e-6


def separation(states: Floats) -> Floats:
    """The second object's state less the first's."""
    return states[..., 1, :] - states[..., 0, :]


def distance_m(states: Floats) -> Floats:
    return np.linalg.norm(separation(states)[..., :3], axis=-1)


def speed_m_s(states: Floats) -> Floats:
    return np.linalg.norm(separation(states)[..., 3:], axis=-1)


def offset_m(states: Floats) -> Floats:
    """Where the second object is, on the first's radial, along-track and cross-track axes."""
    return np.einsum("...ij,...j->...i", orbit_axes(states[..., 0, :]), separation(states)[..., :3])


def receding_m2_s(states: Floats) -> Floats:
    """Range times range rate."""
    relative = separation(states)
    return np.einsum("...i,...i", relative[..., :3], relative[..., 3:])


def closest_approach(
    pair_states: PairStates, early_s: Floats, late_s: Floats, guess_s: Floats
) -> tuple[Floats, Floats]:
    """Times and states, for pairs that close at `early_s` and recede at `late_s`, by a bracketed Newton's method."""
    early_s, late_s, seconds = early_s.copy(), late_s.copy(), guess_s.copy()
    states, going = np.empty((len(seconds), 2, 6)), np.arange(len(seconds))
    for iteration in range(60):
        if not len(going):
            break
        now_s = seconds[going]
        now = states[going] = pair_states(going, now_s)
        receding = receding_m2_s(now)
        early_s[going] = np.where(receding < 0.0, now_s, early_s[going])
        late_s[going] = np.where(receding < 0.0, late_s[going], now_s)
        tide_m_s2 = separation(gravity_m_s2(now[..., :3]))
        slope = speed_m_s(now) ** 2 + np.einsum("ni,ni->n", separation(now)[:, :3], tide_m_s2)
        with np.errstate(divide="ignore", invalid="ignore"):
            next_s = now_s - receding / slope
        # The slope knows only central gravity. Where that misleads, halving the bracket still gets there.
        trusted = (next_s >= early_s[going]) & (next_s <= late_s[going]) & (iteration < 12)
        next_s = np.where(trusted, next_s, 0.5 * (early_s[going] + late_s[going]))
        moving = np.abs(next_s - now_s) > _TOLERANCE_S
        going = going[moving]
        seconds[going] = next_s[moving]
    return seconds, states
