"""Picking a satellite's returns out of the noise in a pass's range residuals.

Noise fills the range gate evenly, while returns lie on a smooth curve. Short straight pieces of the curve are found by
counting along trial lines, a trend is fitted through them, and the ILRS's iterated clipping does the rest.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Flags, Floats, Integers
from satorbit.pointing.trend import fit_trend

_BANDS = 32
_ROUNDS = 3
_WINDOWS = 32
_WINDOW_POINTS = 100
_MOST_POINTS = 5000  # of a window
_SURE = 7.0  # −ln of the chance that noise is taken for signal
_FEWEST = 5  # four to fit and one to check
_FINEST_M = 2e-4


@dataclass(frozen=True, eq=False)
class Returns:
    accepted: Flags
    trend_m: Floats
    degree: int
    rms_m: float


def pick_returns(
    seconds: Floats, residuals_m: Floats, range_m: Floats, bins: Integers, clip: float = 2.5, max_rms_m: float = 2.0
) -> Returns | None:
    """None if there is no track. `bins` numbers stretches of time from 0; one with only noise keeps no point."""
    if len(seconds) < _FEWEST:
        return None
    accepted = _seeds(seconds, residuals_m, 1.0 / range_m)
    rms_m = np.inf
    for _ in range(40):
        trend_m, degree = fit_trend(seconds, residuals_m, accepted, 1.0 / range_m)
        off_m = np.abs(residuals_m - trend_m)
        half_m = clip * max(rms_m if np.isfinite(rms_m) else 1.48 * float(np.median(off_m[accepted])), _FINEST_M)
        # The strips on either side of the band, four times as wide as it, tell how much noise it holds.
        noise = np.bincount(bins, (off_m > 2.0 * half_m) & (off_m < 6.0 * half_m)) / 4.0
        lively = (noise < 0.5) | (_surprise(np.bincount(bins, off_m <= half_m), noise) > _SURE)
        before, accepted = accepted, (off_m <= half_m) & lively[bins]
        returns = accepted.sum() - noise[lively].sum()
        if returns < _FEWEST:
            return None
        squares_m2 = max(np.sum(off_m[accepted] ** 2) - noise[lively].sum() * half_m**2 / 3.0, 0.0)
        # In a band that is still wide, the noise's share of the squares is uncertain, so it narrows by steps.
        rms_m = max(float(np.sqrt(squares_m2 / max(returns - degree - 2.0, 1.0))), half_m / clip / 2.0)
        if np.sum(before != accepted) <= accepted.sum() // 2000 and abs(clip * rms_m / half_m - 1.0) < 0.02:
            break
    return Returns(accepted, trend_m, degree, rms_m) if rms_m <= max_rms_m else None


def _seeds(seconds: Floats, residuals_m: Floats, scale: Floats) -> Flags:
    """Points that are nearly all returns; or all points, if none stands out, as in data that are clean already.

    The first trend is that of the gate. Each later one leaves the track straighter, so the lines can be finer.
    """
    seeds = np.ones(len(seconds), dtype=bool)
    gate_m = trend_m = fit_trend(seconds, residuals_m, seeds, scale)[0]
    for _ in range(_ROUNDS):
        on_lines = _on_lines(seconds, residuals_m - trend_m)
        if on_lines.sum() < _FEWEST:
            break
        seeds = on_lines
        for _ in range(6):
            trend_m = fit_trend(seconds, residuals_m, seeds, scale)[0]
            off_m = np.abs(residuals_m - trend_m)
            seeds = on_lines & (off_m <= 4.0 * np.median(off_m[seeds]))
        # Beyond the last seeds a polynomial runs wild, so there the track is taken to follow the gate.
        first, last = np.flatnonzero(seeds)[[0, -1]]
        trend_m = gate_m + (trend_m - gate_m)[np.clip(np.arange(len(seconds)), first, last)]
    return seeds


def _on_lines(seconds: Floats, left_m: Floats) -> Flags:
    """The points on lines that noise cannot explain. Where short windows show none, longer ones are tried."""
    found = np.zeros(len(seconds), dtype=bool)
    most = int(np.clip(len(seconds) // _WINDOW_POINTS, 1, _WINDOWS))
    for windows in sorted({most, -(-most // 4), -(-most // 16)}, reverse=True):
        for first, last in itertools.pairwise(np.linspace(0, len(seconds), windows + 1).astype(int)):
            if not found[first:last].any():
                rows = np.arange(first, last, 1 + (last - first) // _MOST_POINTS)
                found[rows[_zoomed(seconds[rows], left_m[rows])]] = True
    return found


def _zoomed(seconds: Floats, left_m: Floats) -> Integers:
    # Narrow bands see a faint track, but only one that is nearly level.
    faint = _on_densest_line(seconds, left_m, 4 * _BANDS)
    rows = np.arange(len(seconds)) if faint is None else np.flatnonzero(faint)
    while len(rows) > 2 * _FEWEST and (on_line := _on_densest_line(seconds[rows], left_m[rows], _BANDS)) is not None:
        rows = rows[on_line]
    return rows if len(rows) < len(seconds) else rows[:0]


def _on_densest_line(seconds: Floats, residuals_m: Floats, bands: int) -> Flags | None:
    """One step of a Hough transform that zooms in: it keeps three bands of the spread."""
    x = (seconds - seconds[0]) / max(np.ptp(seconds), 1e-9) - 0.5
    powers = np.vander(x, 2)
    left_m = residuals_m - powers @ np.linalg.lstsq(powers, residuals_m)[0]
    if np.ptp(left_m) < _FINEST_M:
        return None
    y = (left_m - left_m.min()) * (2 * bands / np.ptp(left_m)) + _BANDS + 16  # in half bands, with room to tilt
    tilts, cells = np.arange(-2 * _BANDS, 2 * _BANDS + 1), 2 * (bands + _BANDS) + 34
    counts = np.array([np.bincount((y - tilt * x).astype(np.int64), minlength=cells) for tilt in tilts])
    below = np.cumsum(counts, axis=1)
    at = np.arange(15, cells - 16)
    # A band is set against the fuller of its neighbourhoods, since a detector's noise falls off through the gate.
    beside = np.maximum(below[:, at - 7] - below[:, at - 15], below[:, at + 16] - below[:, at + 8]) / 4.0
    surprise = _surprise(counts[:, at] + counts[:, at + 1], np.maximum(beside, len(y) / bands))
    tilt, cell = np.unravel_index(np.argmax(surprise), surprise.shape)
    sure = surprise.max() > np.log(surprise.size) + _SURE
    return np.abs(y - tilts[tilt] * x - at[cell] - 1.0) <= 3.0 if sure else None


def _surprise(count: Floats | Integers, expected: Floats) -> Floats:
    """−ln of the chance of so many or more from Poisson noise, by Chernoff's bound."""
    expected = np.maximum(expected, 1e-9)
    count = np.maximum(count, expected)
    return count * np.log(count / expected) - count + expected
