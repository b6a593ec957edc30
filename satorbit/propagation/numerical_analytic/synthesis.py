"""Summing the short-period terms at given times, without those that are too small to matter."""

from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Floats, Integers
from satorbit.core.compiled import kernel
from satorbit.core.lanes import LANES, lanes_at
from satorbit.core.trigonometry import sincos
from satorbit.propagation.numerical_analytic.terms import Terms


@dataclass(frozen=True)
class Series:
    """Coefficients of T_k(x) e^(imψ) e^(iju), in runs that share an element, k and m."""

    runs: Integers  # a row a run: element, k, m, and where the run ends
    j: Integers
    coefficients: Floats  # (n, 2): real and imaginary

    @staticmethod
    def of(terms: Terms, units: Floats, error_rad: float) -> "Series":
        """The fewest terms whose sum is off by `error_rad`, RMS."""
        shape = terms.amplitudes.shape
        series = terms.grid.to_series @ terms.amplitudes.view(float).reshape(*shape[:2], -1)
        series *= np.tile(terms.weights.repeat(2), len(terms.m))
        return Series(*_select(series.reshape(*shape, 2), terms.m, units, error_rad))

    @property
    def size_bytes(self) -> int:
        return self.runs.nbytes + self.j.nbytes + self.coefficients.nbytes

    def add(self, x: Floats, u_rad: Floats, earth_angle_rad: Floats, elements: Floats) -> None:
        if len(self.j):
            _add(self.runs, self.j, self.coefficients, x, u_rad, earth_angle_rad, elements)


@kernel
def _select(series: Floats, m: Integers, units: Floats, error_rad: float) -> tuple[Integers, Integers, Floats]:
    """`series` is (6, k, m, j, 2). Terms are dropped by octaves of size, from the smallest, while the error allows."""
    flat = series.reshape(6, -1, 2)
    squares = np.empty(flat.shape[:2])
    for row in range(6):
        scale = (2.0 if 1 <= row <= 4 else 1.0) / (units[row] * error_rad)  # e and tan(I/2) move the satellite by 2a
        for n in range(flat.shape[1]):
            squares[row, n] = 0.5 * scale * scale * (flat[row, n, 0] ** 2 + flat[row, n, 1] ** 2)
    exponents, sums = squares.view(np.int64), np.zeros(2048)
    for row in range(6):
        for n in range(flat.shape[1]):
            sums[(exponents[row, n] >> 52) & 2047] += squares[row, n]
    lowest, dropped = 0, sums[0]
    while dropped < 1.0 and lowest < 2047:
        lowest += 1
        dropped += sums[lowest]
    count = 0
    for row in range(6):
        for n in range(flat.shape[1]):
            count += exponents[row, n] >> 52 >= lowest
    runs = np.empty((6 * series.shape[1] * len(m), 4), np.int64)
    j, coefficients, run, kept = np.empty(count, np.int64), np.empty((count, 2)), 0, 0
    for row in range(6):
        for line in range(series.shape[1] * len(m)):
            before = kept
            for harmonic in range(series.shape[3]):
                n = line * series.shape[3] + harmonic
                if exponents[row, n] >> 52 >= lowest:
                    j[kept], coefficients[kept, 0], coefficients[kept, 1] = harmonic, flat[row, n, 0], flat[row, n, 1]
                    kept += 1
            if kept > before:
                runs[run, 0], runs[run, 1], runs[run, 2], runs[run, 3] = row, line // len(m), m[line % len(m)], kept
                run += 1
    return runs[:run].copy(), j, coefficients


@kernel
def _powers(angle_rad: Floats, start: int, table: Floats) -> None:
    whole = lanes_at(0)
    sine, cosine = sincos(angle_rad[lanes_at(start)])
    real, imaginary = 1.0, 0.0
    for n in range(len(table)):
        table[n, 0, whole], table[n, 1, whole] = real, imaginary
        real, imaginary = real * cosine - imaginary * sine, real * sine + imaginary * cosine


@kernel
def _add(
    runs: Integers, j: Integers, coefficients: Floats, x: Floats, u_rad: Floats, earth_angle_rad: Floats, out: Floats
) -> None:
    highest_k, highest_m, highest_j = 0, 0, 0
    for run in range(len(runs)):
        highest_k, highest_m = max(highest_k, runs[run, 1]), max(highest_m, abs(runs[run, 2]))
        highest_j = max(highest_j, j[runs[run, 3] - 1])
    orbit, earth = np.empty((highest_j + 1, 2, LANES)), np.empty((highest_m + 1, 2, LANES))
    polynomials, sums, whole = np.empty((highest_k + 1, LANES)), np.empty((6, LANES)), lanes_at(0)
    for start in range(0, len(x), LANES):
        i = lanes_at(start)
        _powers(u_rad, start, orbit)
        _powers(earth_angle_rad, start, earth)
        current, following = 1.0, x[i]
        for k in range(len(polynomials)):
            polynomials[k, whole] = current
            current, following = following, 2.0 * x[i] * following - current
        for row in range(6):
            sums[row, whole] = 0.0
        first = np.uint64(0)
        for run in range(len(runs)):
            row, k, m, end = runs[run, 0], runs[run, 1], runs[run, 2], np.uint64(runs[run, 3])
            cc, ss, cs, sc = 0.0, 0.0, 0.0, 0.0
            for n in range(first, end):
                cosine, sine = orbit[j[n], 0, whole], orbit[j[n], 1, whole]
                cc += coefficients[n, 0] * cosine
                ss += coefficients[n, 1] * sine
                cs += coefficients[n, 0] * sine
                sc += coefficients[n, 1] * cosine
            first = end
            value = (cc - ss) * earth[abs(m), 0, whole] - (cs + sc) * np.sign(m) * earth[abs(m), 1, whole]
            sums[row, whole] += polynomials[k, whole] * value
        for row in range(6):
            out[row, i] += sums[row, whole]
