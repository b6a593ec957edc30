"""The pull of the tides that the Sun and the Moon raise in the solid Earth. IERS Conventions 2010, section 6.2."""

import math

import numpy as np

from satorbit.core.arrays import Complexes, Floats
from satorbit.core.compiled import inline, kernel
from satorbit.core.constants import GM_MOON_M3_S2, GM_SUN_M3_S2
from satorbit.core.lanes import LANES, lanes_at, sqrt
from satorbit.earth.tides import LOVE_K2, LOVE_K2_PLUS, LOVE_K3, PERMANENT_C20, frequency_dependent_tides
from satorbit.forces.arc import Arc
from satorbit.forces.force import Force, Samples
from satorbit.forces.harmonics import Harmonics
from satorbit.forces.tide_signals import signals_at

_LOVE_NUMBERS = np.array([[*LOVE_K2, 0.0], LOVE_K3, [*LOVE_K2_PLUS, 0.0]])
_LARGEST_STEP_2 = 5e-10  # K1's
_DEGREE_2 = np.flatnonzero(Harmonics.of(4, 3).degrees == 2)  # a row for each order; degrees 3 and 4 follow each
_C33 = _DEGREE_2[2] + 3


class SolidTides(Force):
    """Each line's Stokes coefficients turn against the Earth as fast as the Earth turns, so the force is still."""

    character = "still"

    def __init__(self, arc: Arc) -> None:
        super().__init__(arc)
        field = arc.dynamics.gravity
        self.harmonics = Harmonics.of(4, 3)
        step_2_m_s2 = 3.0 * _LARGEST_STEP_2 * field.gm_m3_s2 * field.radius_m**2 / arc.perigee_m**4
        felt = step_2_m_s2 > arc.negligible_m_s2()
        self._step_2 = frequency_dependent_tides(arc.dynamics.tidal_potential()) if felt else None

    def add(self, samples: Samples, acceleration_m_s2: Floats) -> None:
        field = self.arc.dynamics.gravity
        self.harmonics.add_varying(*self.stokes(samples), field.gm_m3_s2, field.radius_m, samples, acceleration_m_s2)

    def stokes(self, samples: Samples) -> tuple[Floats, Floats]:
        """ΔC and ΔS, each (terms, n) in the order of `harmonics`."""
        field = self.arc.dynamics.gravity
        c, s = np.zeros((2, len(self.harmonics.degrees), len(samples.seconds)))
        for gm_m3_s2, body_m in (GM_MOON_M3_S2, samples.moon_m), (GM_SUN_M3_S2, samples.sun_m):
            _add_step_1(gm_m3_s2 / field.gm_m3_s2, field.radius_m, _LOVE_NUMBERS, body_m, samples.to_itrf, c, s)
        if field.tide_system == "zero_tide":
            c[2] -= PERMANENT_C20
        if self._step_2:
            signals = signals_at(self._step_2, self.arc, samples)
            c[_DEGREE_2] += signals[:3]
            s[_DEGREE_2[1:]] -= signals[4:]
        return c, s


@inline
def _add_term(c: Floats, s: Floats, row: int, i: int, love: complex, real: float, imaginary: float) -> None:
    """ΔC − iΔS = k · (real − i · imaginary)."""
    c[row, i] += love.real * real + love.imag * imaginary
    s[row, i] += love.real * imaginary - love.imag * real


@kernel
def _add_step_1(
    mass_ratio: float, radius_m: float, k: Complexes, body_m: Floats, to_itrf: Floats, c: Floats, s: Floats
) -> None:
    """Eqs. 6.6 and 6.7, with P̄nm(sin φ) exp(imλ) written in the body's direction cosines."""
    for start in range(0, body_m.shape[1], LANES):
        i = lanes_at(start)
        bx, by, bz = body_m[0, i], body_m[1, i], body_m[2, i]
        inverse_r = 1.0 / sqrt(bx * bx + by * by + bz * bz)
        x = (to_itrf[0, 0, i] * bx + to_itrf[0, 1, i] * by + to_itrf[0, 2, i] * bz) * inverse_r
        y = (to_itrf[1, 0, i] * bx + to_itrf[1, 1, i] * by + to_itrf[1, 2, i] * bz) * inverse_r
        z = (to_itrf[2, 0, i] * bx + to_itrf[2, 1, i] * by + to_itrf[2, 2, i] * bz) * inverse_r
        rho = radius_m * inverse_r
        size_2 = mass_ratio * rho * rho * rho / 5.0
        size_3 = size_2 * rho * 5.0 / 7.0
        degree_2 = math.sqrt(1.25) * (3.0 * z * z - 1.0), math.sqrt(15.0) * z, math.sqrt(3.75) + 0.0 * z
        degree_3 = (
            math.sqrt(1.75) * z * (5.0 * z * z - 3.0),
            math.sqrt(2.625) * (5.0 * z * z - 1.0),
            math.sqrt(26.25) * z,
        )
        real, imaginary = 1.0, 0.0
        for m in range(3):
            row, p2, p3 = _DEGREE_2[m], size_2 * degree_2[m], size_3 * degree_3[m]
            _add_term(c, s, row, i, k[0, m], p2 * real, p2 * imaginary)
            _add_term(c, s, row + 1, i, k[1, m], p3 * real, p3 * imaginary)
            _add_term(c, s, row + 2, i, k[2, m], p2 * real, p2 * imaginary)
            real, imaginary = real * x - imaginary * y, real * y + imaginary * x
        p3 = size_3 * math.sqrt(4.375)
        _add_term(c, s, _C33, i, k[1, 3], p3 * real, p3 * imaginary)
