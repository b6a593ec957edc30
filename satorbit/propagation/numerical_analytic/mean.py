"""The averaged equations, integrated across a whole segment at once by Chebyshev–Picard iteration."""

import numpy as np

from satorbit.core.arrays import Complexes, Floats
from satorbit.core.chebyshev import between
from satorbit.core.compiled import kernel
from satorbit.core.lanes import LANES, any_positive, lanes_at, magnitude
from satorbit.core.trigonometry import sincos
from satorbit.propagation.intermediate.to_states import to_constants
from satorbit.propagation.numerical_analytic.plan import NoConvergenceError
from satorbit.propagation.numerical_analytic.sampling import Sampler
from satorbit.propagation.numerical_analytic.stage import Stage
from satorbit.propagation.numerical_analytic.terms import Terms

_ITERATIONS = 60
_LOWEST_PERIGEE_M = 90e3


class AveragedEquations:
    """`mean` is the turned mean elements, (6, node). `smooth` is the rough forces' part of them, a Chebyshev series."""

    def __init__(self, stage: Stage, sampler: Sampler) -> None:
        self._stage, self._grid = stage, sampler.grid
        self._u_rad, self._earth_rad = stage.u_rate_rad_s * sampler.elapsed_s, sampler.earth_angle_rad
        self._integral_s = np.ascontiguousarray(self._grid.integral.T * stage.half_s)
        self.mean = np.repeat(stage.start_elements[:, None], len(self._u_rad), axis=1)
        self.smooth = np.zeros((6, 1))
        self._forcing = np.zeros(self.mean.shape)
        nodes = len(self._u_rad)
        self._resonances: dict[Terms | None, tuple[Floats, Floats, Floats]] = {
            None: (np.empty(0), np.empty((0, nodes)), np.empty((0, 2, 6, nodes)))
        }
        self._at_the_ends: dict[Terms, Complexes] = {}

    @property
    def decay_m_s(self) -> float:
        """The steady change of A, which no resonance or other force of gravity has a part in."""
        return abs(float(self._forcing[0].mean()))

    def earth_lead_rad(self) -> Floats:
        """ψ − u."""
        return self._earth_rad - self._u_rad - self.mean[5]

    def fast_rates_rad_s(self) -> Floats:
        """Of u and ψ, (2, node)."""
        angles_rad = np.array([self.mean[5] - self.mean[5, 0], self._earth_rad - self._earth_rad[0]])
        rates_rad_s = angles_rad @ self._grid.derivative.T / self._stage.half_s
        rates_rad_s[0] += self._stage.u_rate_rad_s
        return rates_rad_s

    def take(self, terms: Terms, with_unperturbed: bool) -> None:
        """The slow rates of newly solved terms. The ring's hold the intermediate orbit's too, which we keep live."""
        stage = self._stage
        self._at_the_ends[terms] = np.array([terms.harmonics_at(node, self._earth_rad[node]) for node in (0, -1)])
        if with_unperturbed:
            unperturbed = unperturbed_rates(stage.centres.constants, stage.rates_rad_s, self.mean)
            self._forcing = terms.resonant_rates[:, :, 0].real - unperturbed
        elif terms.resonant is not None:
            rows, j = np.nonzero(terms.resonant)
            phases_rad = j[:, None] * self._u_rad + terms.m[rows, None] * self._earth_rad
            rates = (between(terms.grid, self._grid) @ terms.resonant_rates).transpose(2, 0, 1)
            self._resonances[terms] = j.astype(float), phases_rad, np.stack([rates.real, rates.imag], 1)

    def solve(self, precision_rad: float) -> Floats:
        """Integrate from the osculating start. Returns the osculating elements at the end."""
        stage = self._stage
        harmonics = np.zeros((2, 6, max(each.shape[2] for each in self._at_the_ends.values())), complex)
        for each in self._at_the_ends.values():
            harmonics[:, :, : each.shape[2]] += each
        smooth = self.smooth @ self._grid.to_values[:, : self.smooth.shape[1]].T
        known = _mean_start(stage.start_elements + smooth[:, 0], harmonics[0])[:, None] + (smooth - smooth[:, :1])
        multiples, phases_rad, rates = (
            np.ascontiguousarray(np.concatenate(each)) for each in zip(*self._resonances.values(), strict=True)
        )
        settled = _integrate(
            stage.centres.constants,
            stage.rates_rad_s,
            self._integral_s,
            known,
            self._forcing,
            multiples,
            phases_rad,
            rates,
            max(precision_rad, 2e-15 * abs(self._u_rad[-1])),
            self.mean,
        )
        perigee_m = (self.mean[0] * (1.0 - np.hypot(self.mean[1], self.mean[2]))).min()
        if not (settled and perigee_m > stage.arc.dynamics.gravity.radius_m + _LOWEST_PERIGEE_M):
            raise NoConvergenceError("the orbit decays too fast to be averaged")
        return self.mean[:, -1] + _periodic_sum(harmonics[1], self.mean[5, -1] + self._u_rad[-1])

    def series(self) -> Floats:
        """The mean elements and ψ as Chebyshev series, (1, 7, terms)."""
        return (np.vstack([self.mean, self._earth_rad]) @ self._grid.to_series.T)[None]


@kernel
def unperturbed_rates(centres: Floats, turning_rad_s: Floats, mean: Floats) -> Floats:
    """The rates of turned elements (6, n) in the intermediate orbit."""
    own, rates = to_constants(centres, mean), np.empty(mean.shape)
    for start in range(0, mean.shape[1], LANES):
        i = lanes_at(start)
        rates[0, i], rates[5, i] = 0.0, own[0, i] - turning_rad_s[0]
        for row in (1, 3):
            slip = own[(row + 1) // 2, i] - turning_rad_s[(row + 1) // 2]
            rates[row, i], rates[row + 1, i] = -slip * mean[row + 1, i], slip * mean[row, i]
    return rates


@kernel
def _periodic_sum(harmonics: Complexes, u_rad: float) -> Floats:
    """The short-period terms of the six elements, from their amplitudes (6, j) of e^(iju)."""
    total, turn = np.empty(6), complex(np.cos(u_rad), np.sin(u_rad))
    for row in range(6):
        value = 0j
        for j in range(harmonics.shape[1] - 1, -1, -1):
            value = value * turn + harmonics[row, j]
        total[row] = value.real
    return total


@kernel
def _mean_start(osculating: Floats, harmonics: Complexes) -> Floats:
    """The mean elements that, with their short-period terms, give the osculating ones."""
    mean = osculating.copy()
    for _ in range(8):
        periodic = _periodic_sum(harmonics, mean[5])
        for row in range(6):
            mean[row] = osculating[row] - periodic[row]
    return mean


@kernel
def _integrate(
    centres: Floats,
    turning_rad_s: Floats,
    integral_s: Floats,
    known: Floats,
    forcing: Floats,
    multiples: Floats,
    phases_rad: Floats,
    resonant_rates: Floats,
    precision_rad: float,
    mean: Floats,
) -> bool:
    """Solve mean = known + ∫ (unperturbed rates + forcing + resonances) dt in place; False if that does not converge.

    Elements and rates are (6, node), and `integral_s` is [from node, to node]. Resonance r has the real and imaginary
    rates `resonant_rates[r]` (2, 6, node) and the phase `phases_rad[r] + multiples[r] * mean[5]`.
    """
    nodes = mean.shape[1]
    for _ in range(_ITERATIONS):
        rates = unperturbed_rates(centres, turning_rad_s, mean)
        for start in range(0, nodes, LANES):
            i = lanes_at(start)
            for row in range(6):
                rates[row, i] += forcing[row, i]
            for r in range(len(multiples)):
                sine, cosine = sincos(phases_rad[r, i] + multiples[r] * mean[5, i])
                for row in range(6):
                    rates[row, i] += resonant_rates[r, 0, row, i] * cosine - resonant_rates[r, 1, row, i] * sine
        moving = False
        for start in range(0, nodes, LANES):
            i = lanes_at(start)
            for row in range(6):
                total = 0.0
                for node in range(nodes):
                    total += integral_s[node, i] * rates[row, node]
                total += known[row, i]
                # An error in A grows along the track, but only the next iteration would show it.
                allowed = precision_rad * (1e-3 * known[0, 0] if row == 0 else 1.0) + 1e-15 * magnitude(total)
                moving |= any_positive(magnitude(total - mean[row, i]) - allowed)
                mean[row, i] = total
        if not moving:
            return True
    return False
