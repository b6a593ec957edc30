"""Short-period terms: a double Fourier series in the fast angles, with amplitudes that are polynomials in slow time.

The term (j, m) has the phase ju + mψ and the frequency ν. If F is its part of the elements' rates, its amplitude η
solves (iν + d/dt) η = F + Aη, where A couples the angles to A, e and I. A term too slow for that to have a smooth
solution is a resonance, and stays in the averaged equations.
"""

import numpy as np

from satorbit.core.arrays import Complexes, Flags, Floats
from satorbit.core.chebyshev import Lobatto
from satorbit.core.compiled import kernel
from satorbit.core.lanes import LANES, lanes_at
from satorbit.propagation.numerical_analytic.stage import Stage

_SLOW = 0.6  # radians a node, over half the segment


class Terms:
    """Arrays are (6, node, m, j), with j from 0 up. A real element is the real part of the weighted sum of its terms."""

    def __init__(self, stage: Stage, grid: Lobatto, earth_points: int, orbit_points: int) -> None:
        self._stage = stage
        self.grid = grid
        self.orbit_points = orbit_points
        self.u_rad = np.arange(orbit_points) * (2.0 * np.pi / orbit_points)
        self.j = np.arange((orbit_points + 1) // 2)
        self.m = np.fft.fftfreq(earth_points, 1.0 / earth_points).round().astype(np.int64)
        self.weights = np.where(self.j > 0, 2.0, 1.0)
        self.amplitudes = np.zeros((6, len(grid.nodes), earth_points, len(self.j)), complex)
        self.resonant: Flags | None = None  # (m, j); the mean, (0, 0), is one of them
        self.resonant_rates = np.zeros((6, len(grid.nodes), 0), complex)

    def on_grid(self) -> Floats:
        """The terms' sum, (6, node, ψ, u)."""
        amplitudes = np.fft.ifft(self.amplitudes, axis=2, norm="forward") if len(self.m) > 1 else self.amplitudes
        return np.fft.irfft(amplitudes, self.orbit_points, norm="forward")

    def harmonics_at(self, node: int, earth_angle_rad: float) -> Complexes:
        """The weighted amplitudes of e^(iju) at one node, (6, j)."""
        return np.exp(1j * self.m * earth_angle_rad) @ self.amplitudes[:, node] * self.weights

    def solve(self, rates: Floats, u_rate_rad_s: Floats, earth_rate_rad_s: Floats) -> float:
        """New amplitudes from the rates (6, node, ψ, u), sampled with the old ones; returns their RMS change in radians."""
        spectrum = np.fft.rfft(rates, norm="forward")[..., : len(self.j)]
        spectrum = np.fft.fft(spectrum, axis=2, norm="forward") if len(self.m) > 1 else np.ascontiguousarray(spectrum)
        u_rate, earth_rate = (0.5 * (rate.max() + rate.min()) for rate in (u_rate_rad_s, earth_rate_rad_s))
        frequency_rad_s = self.j * u_rate + self.m[:, None] * earth_rate
        if self.resonant is None:
            # The band is wider where the orbit's own period changes, as under drag.
            band_rad_s = _SLOW * len(self.grid.nodes) / abs(self._stage.half_s) + 3.0 * self.j * np.ptp(u_rate_rad_s)
            self.resonant = np.abs(frequency_rad_s) < (band_rad_s if len(self.m) > 1 else 1e-30)
        self.resonant_rates = (
            spectrum[:, :, self.resonant] * np.broadcast_to(self.weights, self.resonant.shape)[self.resonant]
        )
        periodic = ~self.resonant & (2 * np.abs(self.m) < len(self.m))[:, None]
        inverse_s = np.divide(1.0, frequency_rad_s, out=np.zeros_like(frequency_rad_s), where=periodic)
        shape = (6, len(self.grid.nodes), -1)
        change = _solve(
            spectrum.view(float).reshape(shape),
            self.amplitudes.view(float).reshape(shape),
            np.array(np.broadcast_arrays(inverse_s, self.j, self.m[:, None])).reshape(3, -1),
            np.array([u_rate_rad_s - u_rate, earth_rate_rad_s - earth_rate]),
            self._stage.coupling,
            self.grid.to_series,
            self.grid.to_values,
            self._stage.half_s,
        )
        return float(np.sqrt(np.sum(change / self._stage.units**2)))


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
) -> Floats:
    """One pass at (iν + d/dt) η = F, in place; `rates` is F at the old η. Returns each element's mean squared change.

    `rates` and `amplitudes` are (6, node, term), with real and imaginary parts side by side. `terms` holds 1/ν, j and m,
    and `drift_rad_s` how far the rates of u and ψ are, at each node, from those in ν. With R = (iν + d/dt)⁻¹ the new
    amplitude is R [F + A (R F − η)], which is exact because A² = 0.
    """
    nodes, count, whole = rates.shape[1], terms.shape[1], lanes_at(0)
    old, values = np.zeros((6, 2, nodes, LANES)), np.zeros((6, 2, nodes, LANES))
    forcing, solved = np.empty((6, 2, nodes, LANES)), np.empty((6, 2, nodes, LANES))
    change = np.zeros(6)
    for start in range(0, count, LANES):
        i, width = lanes_at(start), min(LANES, count - start)
        for row in range(6):
            for node in range(nodes):
                for lane in range(width):
                    for part in range(2):
                        old[row, part, node, lane] = amplitudes[row, node, 2 * (start + lane) + part]
                        values[row, part, node, lane] = rates[row, node, 2 * (start + lane) + part]
                drift = terms[1, i] * drift_rad_s[0, node] + terms[2, i] * drift_rad_s[1, node]
                values[row, 0, node, whole] += drift * old[row, 1, node, whole]
                values[row, 1, node, whole] -= drift * old[row, 0, node, whole]
        _transform(to_series, values, forcing)
        _resolve(forcing, terms, start, half_s, solved)
        _transform(to_series, old, values)
        for row in range(1, 6):
            for part in range(2):
                for k in range(nodes):
                    for column in range(5):
                        missed = solved[column, part, k, whole] - values[column, part, k, whole]
                        forcing[row, part, k, whole] += coupling[row, column] * missed
        _resolve(forcing, terms, start, half_s, solved)
        _transform(to_values, solved, values)
        for row in range(6):
            for node in range(nodes):
                for lane in range(width):
                    for part in range(2):
                        amplitudes[row, node, 2 * (start + lane) + part] = values[row, part, node, lane]
                        change[row] += (values[row, part, node, lane] - old[row, part, node, lane]) ** 2
    for row in range(6):
        change[row] *= 2.0 / nodes
    return change


@kernel
def _transform(matrix: Floats, source: Floats, target: Floats) -> None:
    whole = lanes_at(0)
    for row in range(6):
        for k in range(len(matrix)):
            real, imaginary = 0.0, 0.0
            for node in range(len(matrix)):
                real += matrix[k, node] * source[row, 0, node, whole]
                imaginary += matrix[k, node] * source[row, 1, node, whole]
            target[row, 0, k, whole], target[row, 1, k, whole] = real, imaginary


@kernel
def _resolve(forcing: Floats, terms: Floats, start: int, half_s: float, solved: Floats) -> None:
    """R on Chebyshev series. The derivative of a series holds only lower terms, so it is solved from the top down."""
    whole, inverse_s = lanes_at(0), terms[0, lanes_at(start)]
    for row in range(6):
        slope_real, slope_imaginary, next_real, next_imaginary = 0.0, 0.0, 0.0, 0.0
        for k in range(forcing.shape[2] - 1, -1, -1):
            share = 1.0 if k else 0.5
            real = (forcing[row, 1, k, whole] - share * slope_imaginary) * inverse_s
            imaginary = (share * slope_real - forcing[row, 0, k, whole]) * inverse_s
            solved[row, 0, k, whole], solved[row, 1, k, whole] = real, imaginary
            slope_real, next_real = next_real + 2.0 * k / half_s * real, slope_real
            slope_imaginary, next_imaginary = next_imaginary + 2.0 * k / half_s * imaginary, slope_imaginary
