"""The acceleration of a spherical-harmonic potential, free of singularities at the poles.

Pines 1973, normalised as by Lundberg and Schutz 1988. With (s, t, u) the unit vector and A_nm = dᵐP_n/duᵐ,
U = GM/r Σ (R/r)ⁿ A_nm(u) Re[(C_nm − i S_nm)(s + i t)ᵐ].
"""

import functools
from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Floats, Integers
from satorbit.core.compiled import inline, kernel
from satorbit.core.lanes import LANES, lanes_at, sqrt
from satorbit.forces.force import Samples

MAX_DEGREE = 720  # A_nm overflows near degree 1400


@dataclass(frozen=True)
class Harmonics:
    """The terms up to a degree and an order, listed order by order. `of` makes one."""

    degree: int
    order: int
    degrees: Integers
    orders: Integers
    _factors: Floats  # a row a term: the recurrence's factor, then those of A_nm, (n + m + 1) A_nm and dA_n,m-1/du
    _previous_order: Integers  # the row of (n, m - 1)

    @staticmethod
    @functools.lru_cache(maxsize=16)
    def of(degree: int, order: int) -> "Harmonics":
        # dA_nm/du is A_n,m+1, so the kernel runs one order further than the coefficients.
        m, n = np.triu_indices(degree + 1)
        m, n = m[m <= order + 1], n[m <= order + 1]
        scale = np.ones((degree + 2, degree + 1))  # A_nm over the recurrence's V_nm, which spares it a product
        k = np.arange(degree + 1)
        scale[k, k] = scale[k + 1, k] = np.cumprod(np.sqrt(np.where(k > 1, 1 + 0.5 / np.maximum(k, 1), 1 + 2 * k)))
        for row in range(2, degree + 2):
            squares = k[: row - 1] ** 2
            beta = np.sqrt((2 * row + 1) * ((row - 1) ** 2 - squares) / ((2 * row - 3) * (row**2 - squares)))
            scale[row, : row - 1] = beta * scale[row - 2, : row - 1]
        alpha = np.sqrt((4 * (n + 1) ** 2 - 1) / ((n + 1) ** 2 - m**2))
        own = scale[n, m] * (m <= order)
        slope = scale[n, m] * np.sqrt((n - m + 1) * (n + m) / np.where(m == 1, 2, 1)) * (m > 0)
        factors = np.column_stack([alpha * scale[n, m] / scale[n + 1, m], own, (n + m + 1) * own, slope])
        previous = np.where(m > 0, np.arange(len(n)) - (degree + 1 - m), 0)
        terms = np.count_nonzero(m <= order)
        return Harmonics(degree, order, n[:terms], m[:terms], factors, previous)

    def weights(self, c: Floats, s: Floats) -> Floats:
        """Fixed coefficients, indexed [degree, order], made ready for `add`."""
        pairs = np.zeros((len(self._factors), 2))
        pairs[: len(self.degrees)] = np.column_stack([c[self.degrees, self.orders], s[self.degrees, self.orders]])
        recurrence, own, radial, slope = np.hsplit(self._factors, 4)
        return np.hstack([recurrence, own * pairs, radial * pairs, slope * pairs[self._previous_order]])

    def add(self, weights: Floats, gm_m3_s2: float, radius_m: float, samples: Samples, out_m_s2: Floats) -> None:
        _add(weights, None, None, self.degree, gm_m3_s2, radius_m, samples.position_m, samples.to_itrf, out_m_s2)

    def add_varying(
        self, c: Floats, s: Floats, gm_m3_s2: float, radius_m: float, samples: Samples, out_m_s2: Floats
    ) -> None:
        """For tides: `c` and `s` are C-contiguous (terms, n), in the order of `degrees` and `orders`."""
        _add(self._factors, c, s, self.degree, gm_m3_s2, radius_m, samples.position_m, samples.to_itrf, out_m_s2)

    def by_order(self, weights: Floats, gm_m3_s2: float, radius_m: float, samples: Samples) -> Floats:
        """(order, 2, 3, n): were the Earth turned further by θ, order m would add [m, 0] cos mθ + [m, 1] sin mθ."""
        return _by_order(weights, self.degree, self.order, gm_m3_s2, radius_m, samples.position_m, samples.to_itrf)


@inline
def _direction(position_m: Floats, to_itrf: Floats, i: int) -> tuple[float, float, float, float]:
    """s, t, u and 1/r."""
    x, y, z = position_m[0, i], position_m[1, i], position_m[2, i]
    inverse_r = 1.0 / sqrt(x * x + y * y + z * z)
    return (
        (to_itrf[0, 0, i] * x + to_itrf[0, 1, i] * y + to_itrf[0, 2, i] * z) * inverse_r,
        (to_itrf[1, 0, i] * x + to_itrf[1, 1, i] * y + to_itrf[1, 2, i] * z) * inverse_r,
        (to_itrf[2, 0, i] * x + to_itrf[2, 1, i] * y + to_itrf[2, 2, i] * z) * inverse_r,
        inverse_r,
    )


@inline
def _column(
    table: Floats, c: Floats | None, s: Floats | None, first: int, count: int, i: int, v: float, rho: float, u: float
) -> tuple[float, float, float, float, float, float]:
    """One order's sums over the degrees, with C and with S: of A_nm, of (n + m + 1) A_nm, and of dA_n,m-1/du."""
    own_c, own_s, radial_c, radial_s, slope_c, slope_s = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    rho_u, rho_squared, last_v = rho * u, rho * rho, 0.0
    for row in range(first, first + count):
        if c is None:
            own_c += table[row, 1] * v
            own_s += table[row, 2] * v
            radial_c += table[row, 3] * v
            radial_s += table[row, 4] * v
            slope_c += table[row, 5] * v
            slope_s += table[row, 6] * v
        if c is not None and s is not None:
            own, below = min(row, len(c) - 1), max(row - count, 0)
            own_c += table[row, 1] * v * c[own, i]
            own_s += table[row, 1] * v * s[own, i]
            radial_c += table[row, 2] * v * c[own, i]
            radial_s += table[row, 2] * v * s[own, i]
            slope_c += table[row, 3] * v * c[below, i]
            slope_s += table[row, 3] * v * s[below, i]
        v, last_v = table[row, 0] * rho_u * v - rho_squared * last_v, v
    return own_c, own_s, radial_c, radial_s, slope_c, slope_s


@kernel
def _add(
    table: Floats,
    c: Floats | None,
    s: Floats | None,
    degree: int,
    gm_m3_s2: float,
    radius_m: float,
    position_m: Floats,
    to_itrf: Floats,
    out_m_s2: Floats,
) -> None:
    for start in range(0, position_m.shape[1], LANES):
        i = lanes_at(start)
        unit_s, unit_t, unit_u, inverse_r = _direction(position_m, to_itrf, i)
        rho, sectorial = radius_m * inverse_r, gm_m3_s2 * inverse_r * inverse_r
        a1, a2, a3, a4 = 0.0, 0.0, 0.0, 0.0
        real, imaginary, last_real, last_imaginary = 1.0, 0.0, 0.0, 0.0
        row, m = 0, 0
        while row < len(table):
            sums = _column(table, c, s, row, degree + 1 - m, i, sectorial, rho, unit_u)
            a1 += m * (sums[0] * last_real + sums[1] * last_imaginary)
            a2 += m * (sums[1] * last_real - sums[0] * last_imaginary)
            a3 += sums[4] * last_real + sums[5] * last_imaginary
            a4 -= sums[2] * real + sums[3] * imaginary
            last_real, last_imaginary = real, imaginary
            real, imaginary = real * unit_s - imaginary * unit_t, real * unit_t + imaginary * unit_s
            row, m, sectorial = row + degree + 1 - m, m + 1, sectorial * rho
        a4 -= unit_u * a3
        a1, a2, a3 = a1 + unit_s * a4, a2 + unit_t * a4, a3 + unit_u * a4
        for axis in range(3):
            out_m_s2[axis, i] += to_itrf[0, axis, i] * a1 + to_itrf[1, axis, i] * a2 + to_itrf[2, axis, i] * a3


@kernel
def _by_order(
    table: Floats, degree: int, order: int, gm_m3_s2: float, radius_m: float, position_m: Floats, to_itrf: Floats
) -> Floats:
    out_m_s2 = np.empty((order + 1, 2, 3, position_m.shape[1]))
    for start in range(0, position_m.shape[1], LANES):
        i = lanes_at(start)
        unit_s, unit_t, unit_u, inverse_r = _direction(position_m, to_itrf, i)
        rho, sectorial = radius_m * inverse_r, gm_m3_s2 * inverse_r * inverse_r
        imaginary = last_real = last_imaginary = 0.0 * rho
        real, row = 1.0 + imaginary, 0
        sums = _column(table, None, None, row, degree + 1, i, sectorial, rho, unit_u)
        for m in range(order + 1):
            row, sectorial = row + degree + 1 - m, sectorial * rho
            following = _column(table, None, None, row, degree - m, i, sectorial, rho, unit_u)
            for part in range(2):  # A quarter of the order's period on, (C, S) has become (−S, C).
                x, y = (imaginary, -real) if part else (real, imaginary)
                p, q = (last_imaginary, -last_real) if part else (last_real, last_imaginary)
                a3 = following[4] * x + following[5] * y
                a4 = -(sums[2] * x + sums[3] * y + unit_u * a3)
                a1, a2 = m * (sums[0] * p + sums[1] * q) + unit_s * a4, m * (sums[1] * p - sums[0] * q) + unit_t * a4
                a3 += unit_u * a4
                for axis in range(3):
                    turned = to_itrf[0, axis, i] * a1 + to_itrf[1, axis, i] * a2 + to_itrf[2, axis, i] * a3
                    out_m_s2[m, part, axis, i] = turned
            sums, last_real, last_imaginary = following, real, imaginary
            real, imaginary = real * unit_s - imaginary * unit_t, real * unit_t + imaginary * unit_s
    return out_m_s2
