"""What each force does to an orbit: its drifts, its periodic terms, and the resonances nearby."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from satorbit.core.errors import JobError
from satorbit.core.records.identity import Identity
from satorbit.core.time import Time
from satorbit.evolution.perturbations.causes import causes
from satorbit.evolution.perturbations.reference import Reference
from satorbit.evolution.perturbations.resonances import Resonance, resonances
from satorbit.evolution.perturbations.series import SHORT_PERIOD_S, Rates, Series, Term, secular, unperturbed
from satorbit.evolution.perturbations.special import SpecialOrbits, special_orbits
from satorbit.evolution.perturbations.torus import rate_spectrum
from satorbit.propagation.dynamic import DynamicOrbit
from satorbit.propagation.orbit import Reentry

_LARGEST_E = 0.93
_HIGHEST_M = 2e8  # half-way to the Moon


@dataclass(frozen=True)
class Effect:
    cause: str
    rates: Rates  # That of the mean anomaly is what the cause adds to √(GM/A³).
    amplitude_m: float
    short_period_m: float


@dataclass(frozen=True)
class Budget:
    identity: Identity
    epoch: Time
    a_m: float
    e: float
    i_rad: float
    effects: list[Effect]  # The last is the total, whose amplitudes are root sums of squares.
    terms: list[Term]
    resonances: list[Resonance]
    special: SpecialOrbits


def budget(orbit: DynamicOrbit, terms: int = 30) -> Budget:
    """The perturbations of `orbit` by its model's forces, about its epoch, with the `terms` largest periodic terms."""
    try:
        reference = Reference.of(orbit)
    except Reentry:
        raise JobError(f"{orbit.identity.label} is within hours of the ground, so it has no mean orbit.") from None
    if reference.e > _LARGEST_E or reference.a_m * (1.0 + reference.e) > _HIGHEST_M:
        raise JobError(f"{orbit.identity.label} is too eccentric or too near the Moon for a series. Use `propagate`.")
    # The Sun and the Moon rock the orbit's plane, and a secular rate belongs to the mean of that.
    rocking = (each for each in series_about(reference, ("J2", "sun", "moon")) if each.cause.name != "J2")
    tilt_rad = sum(each.at_epoch()[2] for each in rocking)
    if abs(tilt_rad) < 0.1 * reference.i_rad:
        reference = replace(reference, i_rad=reference.i_rad - tilt_rad)
    return budget_about(reference, orbit.identity, terms)


def budget_about(reference: Reference, identity: Identity, terms: int) -> Budget:
    rows, largest, near = [], [], []
    for series in series_about(reference):
        rows.append(
            (series.cause.name, series.drifts(), series.displacement_m(), series.displacement_m(SHORT_PERIOD_S))
        )
        largest += series.largest_terms(terms)
        near += resonances(series) if series.cause.name == "tesserals" else []
    total = sum((row[1] for row in rows), np.zeros(6))
    rows.append(("total", total, math.hypot(*(row[2] for row in rows)), math.hypot(*(row[3] for row in rows))))
    return Budget(
        identity,
        reference.arc.epoch,
        reference.mean_a_m,
        reference.e,
        reference.true_i_rad,
        [Effect(name, Rates.of(reference, drifts), whole_m, short_m) for name, drifts, whole_m, short_m in rows],
        sorted(largest, key=lambda term: -term.amplitude_m)[:terms],
        near,
        special_orbits(reference),
    )


def series_about(reference: Reference, only: Collection[str] | None = None) -> Iterator[Series]:
    kepler = np.array([0.0, 0.0, 0.0, math.sqrt(reference.arc.gm_m3_s2 / reference.a_m**3), 0.0, 0.0])
    spectra = []
    for cause in (cause for cause in causes(reference) if only is None or cause.name in only):
        spectrum = rate_spectrum(reference, cause.forces, cause.torus)
        if cause.name == "J2":
            # Its slow part is the intermediate orbit's, less the J4 and higher terms that two centres bring along.
            spectrum[..., 0] = rate_spectrum(reference, cause.forces, cause.torus, less_centres=True)[..., 0]
            spectrum[:, 0, 0, 0, 0, 0] += unperturbed(reference) - kepler
        spectra.append((cause, spectrum))
    orbit_rates = Rates.of(reference, kepler + sum(secular(spectrum) for _, spectrum in spectra))
    while spectra:
        yield Series(reference, *spectra.pop(0), orbit_rates)
