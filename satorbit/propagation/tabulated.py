"""An orbit given as a table of states (SP3, OEM, CPF), interpolated by Lagrange polynomials on the table's own axes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from satorbit.core.arrays import Flags, Floats, Integers
from satorbit.core.constants import GM_EARTH_M3_S2
from satorbit.core.errors import InputError, JobError
from satorbit.core.records.orbits import Frame, StateTable
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text
from satorbit.earth.frames import convert_states
from satorbit.earth.orientation import EarthOrientation
from satorbit.propagation.orbit import Orbit

_FEWEST_FOR_LAGRANGE = 7
_MARGIN_S = 1.0  # past either end: enough for the light time


class TabulatedOrbit(Orbit):
    """Its epoch is the first row's time. It gives no state outside the table or in a gap of two or more rows."""

    method = "tabulated"

    def __init__(self, table: StateTable, earth: EarthOrientation) -> None:
        super().__init__(table.identity, table.times[0], earth)
        if len(table.times) < 2 and table.velocity_m_s is None:
            raise InputError(f"one position of {table.identity.label} is too little for an orbit.", table.source)
        self.table, self.frame = table, table.frame
        self.start, self.end = table.times[0], table.times[-1]
        self._seconds = table.times.seconds_since(self.epoch)
        self._first_rows, self._end_rows, self._reach_s = _pieces(table, self._seconds)

    def covers(self, times: Time) -> Flags:
        return self._piece_numbers(times.as_array().seconds_since(self.epoch)) >= 0

    def _states(self, times: Time) -> Floats:
        seconds = times.seconds_since(self.epoch)
        pieces = self._piece_numbers(seconds)
        if np.any(pieces < 0):
            raise self._not_covered(times[np.argmin(pieces)])
        states = np.empty((len(times), 6))
        for piece in np.unique(pieces):
            rows = slice(self._first_rows[piece], self._end_rows[piece])
            states[pieces == piece] = _interpolate(self.table.rows(rows), self._seconds[rows], seconds[pieces == piece])
        return states

    def _piece_numbers(self, seconds: Floats) -> Integers:
        """-1 where no piece reaches."""
        starts_s = self._seconds[self._first_rows]
        before = np.searchsorted(starts_s, seconds + 1e-7) - 1
        after = np.searchsorted(starts_s, seconds + _MARGIN_S) - 1
        pieces = np.where((before >= 0) & (seconds <= self._reach_s[before]), before, after)
        return np.where(seconds <= self._reach_s[pieces], pieces, -1)

    def _not_covered(self, time: Time) -> JobError:
        row = int(np.searchsorted(self._seconds, time.seconds_since(self.epoch)))
        if 0 < row < len(self._seconds):
            extent = f"has a gap from {iso_text(self.table.times[row - 1])} to {iso_text(self.table.times[row])}"
        else:
            extent = f"runs from {iso_text(self.start)} to {iso_text(self.end)}"
        return JobError(
            f"the table of {self.identity.label} {extent}, and {iso_text(time)} is asked for. "
            "Choose other times, or fit an orbit to the table with `satorbit fit-orbit` and use that."
        )


def joined_tables(tables: Sequence[StateTable], earth: EarthOrientation) -> StateTable:
    """One object's tables as one. Where two overlap, the one that starts later takes over."""
    ordered = sorted(tables, key=lambda table: float(table.times[0].days_since_j2000))
    joined = ordered[0]
    for table in ordered[1:]:
        joined = _followed_by(joined, _on_axes(table, joined.frame, earth))
    return joined


def _followed_by(early: StateTable, late: StateTable) -> StateTable:
    seconds = early.times.seconds_since(late.times[0])
    kept = int(np.searchsorted(seconds, 1e-7))
    if kept < len(seconds) and early.times[-1].seconds_since(late.times[-1]) > 1e-7:
        return early  # it holds the other's whole span
    if kept <= 1:
        return late
    # Daily files that end one step before the next begins are made to be read as one.
    abuts = kept == len(seconds) and -seconds[-1] > 0.5 * (seconds[-1] - seconds[-2])
    breaks = [row for row in early.breaks if row < kept] + [kept] * (not abuts) + [kept + row for row in late.breaks]
    velocity_m_s = None
    if early.velocity_m_s is not None and late.velocity_m_s is not None:
        velocity_m_s = np.vstack([early.velocity_m_s[:kept], late.velocity_m_s])
    return replace(
        late,
        times=Time.join([early.times[:kept], late.times]),
        position_m=np.vstack([early.position_m[:kept], late.position_m]),
        velocity_m_s=velocity_m_s,
        breaks=tuple(breaks),
    )


def _on_axes(table: StateTable, frame: Frame, earth: EarthOrientation) -> StateTable:
    if table.frame == frame:
        return table
    velocity_m_s = np.zeros_like(table.position_m) if table.velocity_m_s is None else table.velocity_m_s
    states = convert_states(np.hstack([table.position_m, velocity_m_s]), table.times, table.frame, frame, earth)
    kept_velocity_m_s = None if table.velocity_m_s is None else states[:, 3:]
    return replace(table, position_m=states[:, :3], velocity_m_s=kept_velocity_m_s, frame=frame)


def _pieces(table: StateTable, seconds: Floats) -> tuple[Integers, Integers, Floats]:
    """The first row, end row and last second served, of each stretch that is interpolated by itself."""
    steps_s = np.diff(seconds)
    apart = np.union1d(table.breaks, _rows_after_gaps(table, steps_s)).astype(np.int64)
    # A polynomial through very uneven rows swings. Where the step jumps, as around a burn, two stretches share a row.
    jumps = np.flatnonzero(np.abs(np.diff(np.log(np.maximum(steps_s, 1e-9)))) > np.log(4.0)) + 1
    shared = np.setdiff1d(jumps if table.velocity_m_s is not None else jumps[:0], [*apart, *(apart - 1)])
    first_rows = np.union1d([0, *apart], shared).astype(np.int64)
    end_rows = np.append(first_rows[1:] + np.isin(first_rows[1:], shared), len(seconds))
    reach_s = seconds[end_rows - 1] + _MARGIN_S
    for piece, (first, end) in enumerate(pairwise(first_rows)):
        if end - first > 1 and steps_s[end - 1] <= steps_s[end - 2] + 1e-6:
            reach_s[piece] = max(reach_s[piece], seconds[end])  # the next begins within a step
    if table.velocity_m_s is None:
        reach_s[end_rows - first_rows < 2] = -np.inf  # a lone position gives no velocity
    return first_rows, end_rows, reach_s


def _rows_after_gaps(table: StateTable, steps_s: Floats) -> Integers:
    """A gap is a step far longer than those beside it, or than the usual one and also a good part of the orbit."""
    if len(steps_s) < 3:
        return np.empty(0, dtype=np.int64)
    beside_s = np.maximum(np.append(steps_s[1:], 0.0), np.append(0.0, steps_s[:-1]))
    swept_rad = steps_s * np.sqrt(GM_EARTH_M3_S2 / np.linalg.norm(table.position_m[1:], axis=1) ** 3)
    return np.flatnonzero((steps_s > 2.5 * beside_s) | ((steps_s > 2.5 * np.median(steps_s)) & (swept_rad > 0.5))) + 1


def _interpolate(table: StateTable, nodes_s: Floats, at_s: Floats) -> Floats:
    """States from one piece of a table, each from the rows around its time."""
    rows_before = np.searchsorted(nodes_s, at_s, side="right")
    points = np.minimum(table.points or _points(table, nodes_s, rows_before), np.full(len(at_s), len(nodes_s)))
    states = np.empty((len(at_s), 6))
    for count in np.unique(points):
        chosen = np.flatnonzero(points == count)
        first_rows = np.clip(rows_before[chosen] - (count + 1) // 2, 0, len(nodes_s) - count)
        states[chosen] = _from_windows(table, nodes_s, first_rows, count, at_s[chosen])
    return states


def _points(table: StateTable, nodes_s: Floats, rows_before: Integers) -> Integers:
    """Many rows where they lie evenly around the time, and fewer near the ends, where each more one doubles the
    effect of rounding. The counts for the ends are the best found on precise orbits from 700 km to GNSS height.
    """
    if len(nodes_s) < 2:
        return np.ones_like(rows_before)
    row = np.clip(rows_before, 1, len(nodes_s) - 1)
    radius_m = np.linalg.norm(table.position_m, axis=1)[row]
    swept_rad = (nodes_s[row] - nodes_s[row - 1]) * np.sqrt(GM_EARTH_M3_S2 / radius_m**3)
    fewest = np.select([swept_rad < 0.07, (swept_rad < 0.125) | (radius_m < 1e7)], [7, 9], 11)
    return np.clip(
        2 * np.minimum(row, len(nodes_s) - row), fewest, np.select([swept_rad < 0.02, swept_rad < 0.07], [8, 12], 20)
    )


def _from_windows(table: StateTable, nodes_s: Floats, first_rows: Integers, points: int, at_s: Floats) -> Floats:
    """Velocities are interpolated by themselves: in real files they agree too poorly with the positions (up to
    3 mm/s) to be of help to them. Only a piece of a few rows takes Hermite's polynomial through both.
    """
    firsts, window = np.unique(first_rows, return_inverse=True)
    rows = np.arange(points)[:, None] + firsts
    knots_s, values, slopes = nodes_s[rows], table.position_m.T[:, rows], None
    if table.velocity_m_s is not None and points >= _FEWEST_FOR_LAGRANGE:
        values = np.concatenate([values, table.velocity_m_s.T[:, rows]])
    elif table.velocity_m_s is not None:
        knots_s, values, slopes = knots_s.repeat(2, axis=0), values.repeat(2, axis=1), table.velocity_m_s.T[:, rows]
    differences = _divided_differences(knots_s, values, slopes)
    value, derivative = np.zeros((len(values), len(at_s))), np.zeros((6 - len(values), len(at_s)))
    for k in reversed(range(len(knots_s))):
        offset_s = at_s - knots_s[k].take(window)
        derivative = derivative * offset_s + value[: len(derivative)]
        value = value * offset_s + differences[:, k].take(window, axis=1)
    return np.vstack([value, derivative]).T


def _divided_differences(knots_s: Floats, values: Floats, slopes: Floats | None) -> Floats:
    """Newton's coefficients (quantities, knots, windows). With `slopes`, each knot stands twice."""
    table = values.copy()
    for k in range(1, len(knots_s)):
        spans_s = knots_s[k:] - knots_s[:-k]
        table[:, k:] = (table[:, k:] - table[:, k - 1 : -1]) / np.where(spans_s == 0.0, 1.0, spans_s)
        if k == 1 and slopes is not None:
            table[:, 1::2] = slopes
    return table
