"""The commensurabilities of an orbit with the turning Earth, each taken alone as a pendulum (Gedeon 1969)."""

import math
from dataclasses import dataclass

import numpy as np

from satorbit.core.constants import DAY_S
from satorbit.evolution.perturbations.series import Series

_MOST = 10


@dataclass(frozen=True)
class Resonance:
    revolutions: int  # in `days` turns of the Earth under the orbit
    days: int
    argument: str
    offset_m: float  # of the semi-major axis, above the resonance's centre
    width_m: float  # of the zone of libration, in semi-major axis, from edge to edge
    libration_period_s: float  # of small swings
    beat_period_s: float  # of the argument, at its present rate
    librating: bool


def resonances(tesserals: Series) -> list[Resonance]:
    """Of each ratio the strongest term, where its argument takes more than a day to turn. The nearest come first."""
    of_orbit, of_earth = tesserals.multiples[0].ravel(), -tesserals.multiples[3].ravel()
    frequency_rad_s, libration_rad_s = tesserals.frequency_rad_s.ravel(), tesserals.libration_rad_s.ravel()
    slow = np.flatnonzero((of_orbit > 0) & (of_earth > 0) & (np.abs(frequency_rad_s) < math.tau / DAY_S))
    found: dict[tuple[int, int], Resonance] = {}
    for k in slow[np.argsort(-libration_rad_s[slow] / np.sqrt(of_orbit[slow]), kind="stable")].tolist():
        common = math.gcd(of_orbit[k], of_earth[k])
        ratio, rate, swing = (
            (int(of_earth[k]) // common, int(of_orbit[k]) // common),
            frequency_rad_s[k],
            libration_rad_s[k],
        )
        if ratio in found or swing == 0.0:
            continue
        slope = of_orbit[k] * tesserals.reference.coupling[0, 0]
        # With σ̈ = ω² cos σ, the energy σ̇²/2 − ω² sin σ is below ω² inside the separatrix.
        phase_rad = np.angle(slope * tesserals.spectrum[0].flat[k])
        librating = bool(0.5 * rate**2 < swing**2 * (1.0 + math.sin(phase_rad)))
        sizes = float(rate / slope), float(4.0 * swing / abs(slope)), float(math.tau / swing), tesserals.period_s(k)
        found[ratio] = Resonance(*ratio, tesserals.argument(k), *sizes, librating)
    return sorted(found.values(), key=lambda each: abs(each.offset_m) / each.width_m)[:_MOST]
