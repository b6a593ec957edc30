"""Short-period terms: a double Fourier series in the fast angles, with amplitudes that are polynomials in slow time.

The term (j, m) has the phase ju + mψ and the frequency ν. If F is its part of the elements' rates, its amplitude η
solves (iν + d/dt) η = F + Aη, where A couples the angles to A, e and I. A term too slow for that to have a smooth
solution is a resonance, and stays in the averaged equations.
"""

import numpy as np

from satorbit.core.arrays import Complexes, Flags, Floats
from satorbit.core.chebyshev import Lobatto, between
from satorbit.core.compiled import inline, kernel
from satorbit.core.lanes import LANES, lanes_at, swap_pairs
from satorbit.propagation.numerical_analytic.plan import SLOW_RAD
from satorbit.propagation.numerical_analytic.stage import Stage

_SIGNS = np.tile([1.0, -1.0], LANES // 2)


class Terms:
    """Arrays are (6, node, m, j), with j from 0 up. An element is the real part of its terms' weighted sum."""

    def __init__(self, stage: Stage, grid: Lobatto, earth_points: int, orbit_points: int) -> None:
        self._stage = stage
        self.grid = grid
        self.orbit_points = orbit_points
        self.j = np.arange((orbit_points + 1) // 2)
        self.m = (np.arange(earth_points) + earth_points // 2) % earth_points - earth_points // 2
        self.weights = np.where(self.j > 0, 2.0, 1.0)
        self.amplitudes = np.zeros((6, len(grid.nodes), earth_points, len(self.j)), complex)
        self.resonant: Flags | None = None  # (m, j); the mean, (0, 0), is one of them. None until the first solution.
        self.resonant_rates = np.zeros((6, len(grid.nodes), 0), complex)

    def harmonics_at(self, node: int, earth_angle_rad: float) -> Complexes:
        """The weighted amplitudes of e^(iju) at one node, (6, j)."""
        return np.exp(1j * self.m * earth_angle_rad) @ self.amplitudes[:, node] * self.weights

    def resampled(self, other: "Terms") -> Complexes:
        """These amplitudes at the other's nodes and in its layout, which must have room for every m."""
        shape, count = self.amplitudes.shape, min(len(self.j), len(other.j))
        at_nodes = between(self.grid, other.grid) @ self.amplitudes.view(float).reshape(*shape[:2], -1)
        result = np.zeros_like(other.amplitudes)
        result[:, :, self.m, :count] = at_nodes.view(complex).reshape(6, -1, *shape[2:])[..., :count]
        return result

    def solve(self, spectrum: Complexes, u_rate_rad_s: Floats, earth_rate_rad_s: Floats, felt: bool = True) -> float:
        """New amplitudes from the rates' spectrum, and their RMS change in radians.

        `felt` says whether the rates were sampled on an orbit that had these terms, with their old amplitudes.
        """
        u_rate, earth_rate = (0.5 * (rate.max() + rate.min()) for rate in (u_rate_rad_s, earth_rate_rad_s))
        frequency_rad_s = self.j * u_rate + self.m[:, None] * earth_rate
        if self.resonant is None:
            # The band is wider where the orbit's own period changes, as under drag.
            band_rad_s = SLOW_RAD * len(self.grid.nodes) / abs(self._stage.half_s) + 3.0 * self.j * np.ptp(u_rate_rad_s)
            self.resonant = np.abs(frequency_rad_s) < (band_rad_s if len(self.m) > 1 else 1e-30)
        self.resonant_rates = spectrum[:, :, self.resonant] * self.weights[np.nonzero(self.resonant)[1]]
        periodic = ~self.resonant & (2 * np.abs(self.m) < len(self.m))[:, None]
        inverse_s = np.divide(1.0, frequency_rad_s, out=np.zeros_like(frequency_rad_s), where=periodic)
        table = np.empty((3, *inverse_s.shape, 2))
        table[0], table[1], table[2] = inverse_s[:, :, None], self.j[:, None], self.m[:, None, None]
        shape = (6, len(self.grid.nodes), -1)
        change = _solve(
            spectrum.view(float).reshape(shape),
            self.amplitudes.view(float).reshape(shape),
            table.reshape(3, -1),
            np.array([u_rate_rad_s - u_rate, earth_rate_rad_s - earth_rate]),
            self._stage.coupling,
            self.grid.to_series,
            self.grid.to_values,
            self._stage.half_s,
            felt,
        )
        return float(np.sqrt(2.0 / len(self.grid.nodes) * np.sum(change.sum(axis=1) / self._stage.units**2)))


def on_grid(amplitudes: Complexes, orbit_points: int) -> Floats:
    """The terms' sum, (6, node, ψ, u)."""
    along_u = np.fft.ifft(amplitudes, axis=2, norm="forward") if amplitudes.shape[2] > 1 else amplitudes
    return np.fft.irfft(along_u, orbit_points, norm="forward")


def spectrum_of(rates: Floats) -> Complexes:
    """The inverse of `on_grid`."""
    along_u = np.fft.rfft(rates, norm="forward")[..., : (rates.shape[3] + 1) // 2]
    return np.fft.fft(along_u, axis=2, norm="forward") if rates.shape[2] > 1 else np.ascontiguousarray(along_u)


@kernel
def _solve(
    rates: Floats,
    amplitudes: Floats,
    terms: Floats,
    drift_rad_s: Floats,
    coupling: Floats,
    to_series: Floats,
    to_values: Floats,
    half_s: float,
    felt: bool,
) -> Floats:
    """One pass at (iν + d/dt) η = F + Aη, in place. Returns each element's squared changes.

    `rates` and `amplitudes` are (6, node, term), with real and imaginary parts side by side. `terms` holds 1/ν, j and
    m, and `drift_rad_s` how far the rates of u and ψ are, at each node, from those in ν. With R = (iν + d/dt)⁻¹ the
    amplitude is R (F + A R F), which is exact because A² = 0.
    """
    nodes, whole = rates.shape[1], lanes_at(0)
    values, series, change = np.empty((nodes, 6, LANES)), np.empty((nodes, 6, LANES)), np.zeros((6, LANES))
    for start in range(0, terms.shape[1], LANES):
        i = lanes_at(start)
        for node in range(nodes):
            drift = terms[1, i] * drift_rad_s[0, node] + terms[2, i] * drift_rad_s[1, node]
            for row in range(6):
                total = rates[row, node, i] + drift * _over_i(amplitudes[row, node, i])
                for column in range(5 if felt and row else 0):
                    total -= coupling[row, column] * amplitudes[column, node, i]
                values[node, row, whole] = total
        _transform(to_series, values, series)
        _resolve(series, terms, start, half_s, values)
        for k in range(nodes):
            for row in range(1, 6):
                total = series[k, row, whole]
                for column in range(5):
                    total += coupling[row, column] * values[k, column, whole]
                series[k, row, whole] = total
        _resolve(series, terms, start, half_s, values)
        _transform(to_values, values, series)
        for node in range(nodes):
            for row in range(6):
                step = series[node, row, whole] - amplitudes[row, node, i]
                amplitudes[row, node, i] = series[node, row, whole]
                change[row, whole] += step * step
    return change


@inline
def _over_i(number: float) -> float:
    return swap_pairs(number) * _SIGNS[lanes_at(0)]


@kernel
def _transform(matrix: Floats, source: Floats, target: Floats) -> None:
    """Each row of Chebyshev's matrices is even or odd, so `source` is folded in place into sums and differences."""
    whole, last = lanes_at(0), len(matrix) - 1
    for node in range((last + 1) // 2):
        for row in range(6):
            early, late = source[node, row, whole], source[last - node, row, whole]
            source[node, row, whole], source[last - node, row, whole] = early + late, late - early
    for k in range(last + 1):
        big_a, e_cos, e_sin, i_cos, i_sin, longitude = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
        even = matrix[k, 0] * matrix[k, last] > 0.0
        for node in range(0 if even else last // 2 + 1, last // 2 + 1 if even else last + 1):
            weight = matrix[k, node]
            big_a, longitude = big_a + weight * source[node, 0, whole], longitude + weight * source[node, 5, whole]
            e_cos, e_sin = e_cos + weight * source[node, 1, whole], e_sin + weight * source[node, 2, whole]
            i_cos, i_sin = i_cos + weight * source[node, 3, whole], i_sin + weight * source[node, 4, whole]
        target[k, 0, whole], target[k, 1, whole], target[k, 2, whole] = big_a, e_cos, e_sin
        target[k, 3, whole], target[k, 4, whole], target[k, 5, whole] = i_cos, i_sin, longitude


@kernel
def _resolve(forcing: Floats, terms: Floats, start: int, half_s: float, solved: Floats) -> None:
    """R on Chebyshev series. The derivative of a series holds only lower terms, so it is solved from the top down."""
    whole, inverse_s = lanes_at(0), terms[0, lanes_at(start)]
    for row in range(6):
        slope, next_slope = 0.0 * inverse_s, 0.0 * inverse_s
        for k in range(len(forcing) - 1, -1, -1):
            term = _over_i(forcing[k, row, whole] - (1.0 if k else 0.5) * slope) * inverse_s
            solved[k, row, whole] = term
            slope, next_slope = next_slope + 2.0 * k / half_s * term, slope
