"""How the tides change the Earth's Stokes coefficients. IERS Conventions 2010, sections 6.2 to 6.5.

A tide is written as a few complex signals, each a sum of lines of one species: Σ weight · exp(iθ).
"""

import functools
from dataclasses import dataclass

import erfa
import numpy as np

from satorbit.core.arrays import Complexes, Flags, Floats, Integers
from satorbit.core.constants import ARCSECOND_RAD, EARTH_ROTATION_RAD_S
from satorbit.core.records.tides import OceanTideModel, TidalPotential
from satorbit.core.time import Time
from satorbit.earth.doodson import DOODSON_RATES_RAD_S, doodson_arguments_rad, doodson_multipliers

# Table 6.3, for an anelastic Earth, by order.
LOVE_K2 = np.array([0.30190, 0.29830 - 0.00144j, 0.30102 - 0.00130j])
LOVE_K2_PLUS = np.array([-0.00089, -0.00080, -0.00057])
LOVE_K3 = np.array([0.093, 0.093, 0.093, 0.094])

_A0_PER_M, _A1_PER_M, _A2_PER_M = 4.4228e-8, -3.1274e-8, 3.1274e-8  # eqs. 6.8c and 6.8d
PERMANENT_C20 = _A0_PER_M * -0.31460 * 0.30190  # eq. 6.14: the part that a zero-tide field already holds

# Eq. 6.10, in cycles a sidereal day: the Chandler wobble, and the free nutations of the core and the inner core.
_RESONANCES = np.array([-0.0026010 - 0.0001361j, 1.0023181 + 0.000025j, 0.999026 + 0.000780j])
# L0 to L3 of eq. 6.9, from tables 6.4 and 7.1.
_K = (0.29954 - 0.1412e-2j, -0.77896e-3 - 0.3711e-4j, 0.90963e-4 - 0.2963e-5j, -0.11416e-5 + 0.5325e-7j)
_H = (0.60671 - 0.2420e-2j, -0.15777e-2 - 0.7630e-4j, 0.18053e-3 - 0.6292e-5j, -0.18616e-5 + 0.1379e-6j)
_K_LOAD = (-0.30808, 8.1874e-4, 1.4116e-4, 3.4618e-7)
_H_LOAD = (-0.99500, 1.6583e-3, 2.8018e-4, 5.5852e-7)

# The waves that admittance is interpolated between (table 6.7). The Sun's heat drives part of Sa and S2.
_PIVOTS = doodson_multipliers(
    "057.555 065.455 075.555 085.455 093.555 135.655 145.555 165.555 235.755 245.655 255.555 275.555".split()  # noqa: SIM905
)
_SMALLEST_LINE_M = 1e-4


@dataclass(frozen=True, eq=False)
class Signals:
    species: Integers  # of each signal: how many times a day it turns
    multipliers: Integers  # (lines, 6)
    weights: Complexes  # (signals, lines)

    def envelopes(self, times: Time) -> Complexes:
        """(signals, n): the signals without their factor exp(i · species · Earth rotation angle), so slow."""
        arguments_rad = doodson_arguments_rad(times, 0.0)
        arguments_rad[0] -= erfa.era00(times.jd1, times.jd2)
        return self.weights @ np.exp(1j * (self.multipliers @ arguments_rad))


def love_number_k2(species: int, frequency_rad_s: Floats) -> Complexes:
    """With the mantle's anelasticity in the zonal band, and the core's resonance in the diurnal one."""
    if species == 0:
        alpha = 0.15
        ratio = (2.0 * np.pi / 200.0 / frequency_rad_s) ** alpha
        return 0.29525 - 5.796e-4 * ((1.0 - ratio) / np.tan(alpha * np.pi / 2.0) + 1j * ratio)  # eq. 6.12
    sigma = frequency_rad_s / EARTH_ROTATION_RAD_S
    if species == 2:
        return np.full(len(sigma), LOVE_K2[2] - 6e-5)  # what the amplitude of M2 in table 6.5c implies

    def resonant(parameters: tuple[complex, ...]) -> Complexes:
        return parameters[0] + (np.array(parameters[1:]) / (sigma[:, None] - _RESONANCES)).sum(axis=1)

    # Ocean-tide models are built with a constant load number, so its resonance is counted here (eq. 6.11).
    k, h, k_load, h_load = resonant(_K), resonant(_H).real, resonant(_K_LOAD).real, resonant(_H_LOAD).real
    density_ratio = 0.1115  # 3/5 of sea water's over the Earth's
    equilibrium = (1.0 + k.real - h) / (1.0 - density_ratio * (1.0 + k_load - h_load))
    admittance = (0.1732 + 0.9687 * equilibrium) * ((1.3101 - 0.8098j) - (1.1212 - 0.6030j) * sigma)
    return k + (k_load + 0.3075) * density_ratio * admittance


@functools.cache
def frequency_dependent_tides(potential: TidalPotential) -> Signals:
    """Step 2 of the solid tides: ΔC20 (the real part), ΔC21 − iΔS21 and ΔC22 − iΔS22. Eqs. 6.8a and 6.8b."""
    frequency_rad_s = potential.multipliers @ DOODSON_RATES_RAD_S
    weights = np.zeros((3, len(frequency_rad_s)), dtype=complex)
    for species, factor in enumerate((_A0_PER_M, -1j * _A1_PER_M, _A2_PER_M)):
        band = (potential.multipliers[:, 0] == species) & (frequency_rad_s > 0.0)
        departure = love_number_k2(species, frequency_rad_s[band]) - LOVE_K2[species]
        weights[species, band] = factor * departure * potential.amplitude_m[band]
    kept = np.abs(weights).max(axis=0) > 3e-14
    return Signals(np.arange(3), potential.multipliers[kept], weights[:, kept])


@functools.cache
def ocean_tide_signals(model: OceanTideModel, potential: TidalPotential) -> Signals:
    """A signal for each of the model's waves: its own line, and its share of the minor lines. Eq. 6.16."""
    waves = doodson_multipliers(model.doodson_numbers)
    is_minor = ~_matches(potential.multipliers, waves).any(axis=1) & (np.abs(potential.amplitude_m) >= _SMALLEST_LINE_M)
    minor, minor_m = potential.multipliers[is_minor], potential.amplitude_m[is_minor]
    wave_m = _matches(waves, potential.multipliers) @ potential.amplitude_m
    wave_rad_s, minor_rad_s = waves @ DOODSON_RATES_RAD_S, minor @ DOODSON_RATES_RAD_S
    is_pivot = _matches(waves, _PIVOTS).any(axis=1)
    half_yearly_rad_s = 2.0 * DOODSON_RATES_RAD_S[2]

    shares = np.zeros((len(waves), len(minor)))
    for species in range(3):
        pivots = np.flatnonzero(is_pivot & (waves[:, 0] == species))
        pivots = pivots[np.argsort(wave_rad_s[pivots])]
        lines = np.flatnonzero((minor[:, 0] == species) & (minor_rad_s > half_yearly_rad_s))
        if len(pivots) < 2:
            continue
        above = np.clip(np.searchsorted(wave_rad_s[pivots], minor_rad_s[lines]), 1, len(pivots) - 1)
        low, high = pivots[above - 1], pivots[above]
        fraction = (minor_rad_s[lines] - wave_rad_s[low]) / (wave_rad_s[high] - wave_rad_s[low])
        shares[low, lines] = (1.0 - fraction) * minor_m[lines] / wave_m[low]
        shares[high, lines] = fraction * minor_m[lines] / wave_m[high]
    weights = np.hstack([np.eye(len(waves)), shares]).astype(complex)
    return Signals(waves[:, 0].copy(), np.vstack([waves, minor]), weights)


def pole_tide_c21_s21(m1_rad: Floats, m2_rad: Floats) -> tuple[Floats, Floats]:
    """The solid Earth's (eq. 6.22) and the ocean's (eq. 6.24), from the wobble about the secular pole (eq. 7.24)."""
    m1, m2 = m1_rad / ARCSECOND_RAD, m2_rad / ARCSECOND_RAD
    return (
        -1.333e-9 * (m1 + 0.0115 * m2) - 2.1778e-10 * (m1 - 0.01724 * m2),
        -1.333e-9 * (m2 - 0.0115 * m1) - 1.7232e-10 * (m2 - 0.03365 * m1),
    )


def _matches(first: Integers, second: Integers) -> Flags:
    return (first[:, None] == second[None]).all(axis=2)
