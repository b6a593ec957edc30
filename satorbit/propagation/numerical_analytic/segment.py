"""A solved segment: mean elements, short-period terms and the rough forces' remainder, summed at any time in it."""

from dataclasses import dataclass, replace

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.interpolation import interpolate_uniform
from satorbit.forces.slow import sum_series
from satorbit.propagation.numerical_analytic.rough import Remainder
from satorbit.propagation.numerical_analytic.stage import Stage
from satorbit.propagation.numerical_analytic.synthesis import Series
from satorbit.propagation.pieces import Piece

_POINTS_A_WAVE = 4.0  # of the fastest term, which is also among the smallest
_LAGRANGE_POINTS = 10
_COSTLY_TERMS = 2000


@dataclass(frozen=True)
class Motion:
    stage: Stage
    mean: Floats  # Chebyshev series, (1, 7, terms), of the turned elements and of ψ
    series: tuple[Series, ...]
    remainder: Remainder | None = None
    # What the terms too small to keep add up to, (6, 2), at the first and the last time, (2, 1).
    dropped: tuple[Floats, Floats] | None = None

    def mean_elements(self, seconds: Floats) -> Floats:
        """Turned, and with ψ as a seventh row."""
        return sum_series(self.mean, 0.5 + 0.5 * self.stage.argument(seconds))

    def elements(self, seconds: Floats) -> Floats:
        """Osculating and turned, (6, n)."""
        stage, values = self.stage, self.mean_elements(seconds)
        elements = values[:6]
        u_rad = elements[5] + stage.u_rate_rad_s * (seconds - stage.start_s)
        for series in self.series:
            series.add(stage.argument(seconds), u_rad, values[6], elements)
        if self.remainder is not None:
            elements += self.remainder.at(seconds)
        if self.dropped is not None:
            sums, times_s = self.dropped
            fading_s = min(1.0 / stage.u_rate_rad_s, np.ptp(times_s))
            elements += sums @ np.maximum(1.0 - np.abs(seconds - times_s) / fading_s, 0.0) ** 2
        return elements

    def pinned(self, end_s: float, end_elements: Floats) -> "Motion":
        """Through its first and last states exactly, so that the epoch gives back the user's and segments join."""
        times_s, exact = (
            np.array([self.stage.start_s, end_s]),
            np.column_stack([self.stage.start_elements, end_elements]),
        )
        return replace(self, dropped=(exact - self.elements(times_s), times_s[:, None]))

    def states(self, seconds: Floats) -> Floats:
        return self.stage.states(self.elements(seconds), seconds)


@dataclass(frozen=True)
class Segment(Piece):
    motion: Motion

    def states(self, seconds: Floats) -> Floats:
        stage, series = self.motion.stage, self.motion.series
        first_s, last_s = seconds.min(), seconds.max()
        fastest_rad_s = stage.u_rate_rad_s * max((each.j.max(initial=1) for each in series), default=1)
        count = _LAGRANGE_POINTS + int(_POINTS_A_WAVE * fastest_rad_s * (last_s - first_s) / (2.0 * np.pi))
        if len(seconds) < 2 * count or sum(len(each.j) for each in series) < _COSTLY_TERMS or first_s == last_s:
            return self.motion.states(seconds)
        # For dense output, the sum of the terms is interpolated. The remainder has corners, so it is not.
        bare, knots_s = replace(self.motion, series=()), np.linspace(first_s, last_s, count)
        table = self.motion.elements(knots_s) - bare.elements(knots_s)
        periodic = interpolate_uniform(
            table, (seconds - first_s) * ((count - 1) / (last_s - first_s)), _LAGRANGE_POINTS
        )
        return stage.states(bare.elements(seconds) + periodic, seconds)

    def mean_states(self, seconds: Floats) -> Floats:
        stage = self.motion.stage
        return stage.centres.keplerian_states(
            stage.unturned(self.motion.mean_elements(seconds), seconds - stage.start_s)
        )

    @property
    def size_bytes(self) -> int:
        parts = (*self.motion.series, self.motion.remainder)
        return self.motion.mean.nbytes + sum(part.size_bytes for part in parts if part is not None)
