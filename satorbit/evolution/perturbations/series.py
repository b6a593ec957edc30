"""From the spectrum of a force's rates to its drifts and its periodic terms. Aksenov 1977, §6.7, for any force."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from satorbit.core.arrays import Complexes, Flags, Floats, Integers
from satorbit.core.constants import DAY_S, EARTH_ROTATION_RAD_S, YEAR_S
from satorbit.evolution.perturbations.causes import Cause
from satorbit.evolution.perturbations.reference import Reference
from satorbit.evolution.perturbations.torus import MOON_RAD_S, SUN_RAD_S, to_regular

SHORT_PERIOD_S = 2.0 * DAY_S
DRIFT_PERIOD_S = 10.0 * YEAR_S  # A slower term changes the orbit that it is computed on: it counts as a drift.
_MOST_DISPLACED = 50_000
_ANGLES = ("M", "argp", "raan", "theta", "sun", "moon")


@dataclass(frozen=True)
class Rates:
    """Per second, of the real orbit."""

    a_m: float
    e: float
    i_rad: float
    raan_rad: float
    argp_rad: float
    mean_anomaly_rad: float

    @staticmethod
    def of(reference: Reference, rates: Floats) -> "Rates":
        """From those of A, e, I, λ, eϖ and tan(I/2) h."""
        a_m, e, i_rad, longitude, apse, node = (rates / angle_scales(reference)).tolist()
        side = reference.centres.handedness
        return Rates(a_m, e, side * i_rad, side * node, apse - node, longitude - apse)


@dataclass(frozen=True)
class Term:
    """Amplitudes in metres: the change of each element, times what turns it into a distance."""

    cause: str
    argument: str
    period_s: float
    a_m: float
    e_m: float  # a δe
    perigee_m: float  # a e (δω + cos i δΩ)
    i_m: float  # a δi
    node_m: float  # a sin i δΩ
    along_m: float  # a (δM + δω + cos i δΩ)

    @property
    def amplitude_m(self) -> float:
        return max(self.a_m, self.e_m, self.perigee_m, self.i_m, self.node_m, self.along_m)


@dataclass(frozen=True)
class Series:
    reference: Reference
    cause: Cause
    spectrum: Complexes
    orbit_rates: Rates  # the secular ones from all causes, which set the frequencies

    @cached_property
    def multiples(self) -> list[Integers]:
        multiples = self.cause.torus.multiples()
        if self.cause.against_the_sun:
            multiples[4] = -multiples[2]
        return np.broadcast_arrays(*multiples)  # type: ignore[return-value]

    @cached_property
    def frequency_rad_s(self) -> Floats:
        own = self.orbit_rates
        rates = own.mean_anomaly_rad, own.argp_rad, own.raan_rad, EARTH_ROTATION_RAD_S, SUN_RAD_S, MOON_RAD_S
        return np.asarray(sum(multiple * rate for multiple, rate in zip(self.multiples, rates, strict=True)))

    @cached_property
    def libration_rad_s(self) -> Floats:
        """Each term alone makes its argument a pendulum, with this frequency of small swings."""
        return np.sqrt(np.abs(self.multiples[0] * self.reference.coupling[0, 0] * 2.0 * self.spectrum[0]))

    @cached_property
    def is_drift(self) -> Flags:
        """Secular terms, very slow ones, and those inside a resonance, where dividing by the frequency fails."""
        speed_rad_s, of_orbit = np.abs(self.frequency_rad_s), self.multiples[0]
        # The strongest term's zone holds the whole family of its ratio.
        inside = (speed_rad_s < 2.0 * self.libration_rad_s) & (of_orbit > 0)
        zone_rad_s = 2.0 * np.max(self.libration_rad_s[inside] / of_orbit[inside], initial=0.0)
        return speed_rad_s < np.maximum(math.tau / DRIFT_PERIOD_S, of_orbit * zone_rad_s)

    @cached_property
    def amplitudes(self) -> Complexes:
        """A change of A, e or I changes the angles' rates too, so those terms are divided twice."""
        inverse_s = np.zeros(self.frequency_rad_s.shape, complex)
        np.divide(-1j, self.frequency_rad_s, out=inverse_s, where=~self.is_drift)
        amplitudes = self.spectrum * inverse_s
        coupling = self.reference.coupling * angle_scales(self.reference)[3:, None]
        amplitudes[3:] += np.tensordot(coupling, amplitudes[:3], axes=1) * inverse_s
        return amplitudes

    def drifts(self) -> Floats:
        """At the epoch. A term whose orbit's multiple is above 0 stands for its conjugate too."""
        return self.spectrum[:, self.is_drift].real @ np.where(self.multiples[0][self.is_drift] > 0, 2.0, 1.0)

    def at_epoch(self) -> Floats:
        """The periodic terms' sum."""
        return self.amplitudes.reshape(6, -1).real @ np.where(self.multiples[0] > 0, 2.0, 1.0).ravel()

    def displacement_m(self, longest_period_s: float = math.inf) -> float:
        """The farthest that the terms up to that period take the satellite from its mean orbit."""
        torus, reference = self.cause.torus, self.reference
        kept = self.amplitudes * (np.abs(self.frequency_rad_s) * min(longest_period_s, 1e30) >= math.tau)
        changes = np.fft.irfftn(kept, torus.shape, axes=range(1, 6), norm="forward").reshape(6, -1)
        flat = np.unique(np.linspace(0, changes.shape[1] - 1, _MOST_DISPLACED).astype(np.int64))
        elements = torus.points(reference, flat)[0]
        changes = to_regular(reference, elements, changes[:, flat])
        scale = 1e-7 / (max(np.abs(changes[0]).max() / reference.a_m, np.abs(changes[1:]).max()) + 1e-300)
        before, after = (
            reference.centres.states_and_rates(each)[0][:3] for each in (elements, elements + scale * changes)
        )
        return float(np.linalg.norm(after - before, axis=0).max() / scale)

    def largest_terms(self, count: int) -> list[Term]:
        reference = self.reference
        a, e, i, longitude, apse, node = self.amplitudes.reshape(6, -1)
        tilt = math.sin(reference.i_rad) * node  # (1 − cos I) δh
        in_plane = [a / reference.a_m, e, apse - reference.e * tilt]
        sizes = np.abs([*in_plane, i, (1.0 + math.cos(reference.i_rad)) * node, longitude - tilt])
        sizes_m = 2.0 * reference.a_m * sizes
        once = (self.multiples[0] > 0) | (self.frequency_rad_s > 0.0)
        largest_m = sizes_m.max(axis=0) * once.ravel()
        chosen = np.argsort(-largest_m, kind="stable")[: min(count, np.count_nonzero(largest_m))]
        return [Term(self.cause.name, self.argument(k), self.period_s(k), *sizes_m[:, k].tolist()) for k in chosen]

    def period_s(self, flat: int) -> float:
        return math.tau / max(abs(float(self.frequency_rad_s.flat[flat])), 1e-300)

    def argument(self, flat: int) -> str:
        """Such as "2 raan - 2 sun". It starts with no sign, which a spreadsheet would take for a formula."""
        parts = [
            (int(each.flat[flat]), name) for each, name in zip(self.multiples, _ANGLES, strict=True) if each.flat[flat]
        ]
        words = [f"{'+' if k * parts[0][0] > 0 else '-'} {f'{abs(k)} ' * (abs(k) > 1)}{name}" for k, name in parts]
        return " ".join(words)[2:]


def angle_scales(reference: Reference) -> Floats:
    return np.array([1.0, 1.0, 1.0, 1.0, reference.e, math.tan(0.5 * reference.i_rad)])


def secular(spectrum: Complexes) -> Floats:
    return spectrum.reshape(6, -1)[:, 0].real


def unperturbed(reference: Reference) -> Floats:
    """The intermediate orbit's own rates, in the form of a spectrum's."""
    return np.append(np.zeros(3), reference.rates_rad_s) * angle_scales(reference)
