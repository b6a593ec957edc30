"""The pull of the ocean tides. IERS Conventions 2010, section 6.3."""

import functools
from dataclasses import replace

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.records.tides import OceanTideModel
from satorbit.earth.tides import ocean_tide_signals
from satorbit.forces.arc import Arc
from satorbit.forces.force import Force, Samples
from satorbit.forces.harmonics import Harmonics
from satorbit.forces.tide_signals import signals_at

DEGREE_LIMIT = 30
# A tide's terms are seldom near a resonance. With this margin the degrees left out cost under 5 mm in a week.
_MARGIN = 30.0
_VALUES_AT_ONCE = 60_000  # so that the coefficients of a run of samples stay in the processor's cache


class OceanTides(Force):
    """Without a model it is nothing. Where that matters, `load.tables.warn_if_no_ocean_tides` tells the user."""

    character = "rough"

    def __init__(self, arc: Arc) -> None:
        super().__init__(arc)
        self.degree = 0
        self._model = arc.dynamics.ocean_tides()
        if self._model is None:
            return
        field, strengths = arc.dynamics.gravity, _degree_strengths(self._model)[: DEGREE_LIMIT + 1]
        n = np.arange(len(strengths))
        at_perigee_m_s2 = (n + 1) * strengths * (field.radius_m / arc.perigee_m) ** n * arc.gm_m3_s2 / arc.perigee_m**2
        self.degree = int(np.flatnonzero(at_perigee_m_s2 > _MARGIN * arc.negligible_m_s2()).max(initial=0))
        self._signals = ocean_tide_signals(self._model, arc.dynamics.tidal_potential())

    def add(self, samples: Samples, acceleration_m_s2: Floats) -> None:
        if self._model is None or self.degree < 2:
            return
        field, harmonics = self.arc.dynamics.gravity, Harmonics.of(self.degree, self.degree)
        patterns, signals = _patterns(self._model, self.degree), signals_at(self._signals, self.arc, samples)
        terms = len(harmonics.degrees)
        length = max(_VALUES_AT_ONCE // len(patterns) // 16, 4) * 16
        for start in range(0, signals.shape[1], length):
            part = slice(start, start + length)
            stokes = patterns @ signals[:, part]
            some, pull_m_s2 = _part_of(samples, part), np.zeros((3, stokes.shape[1]))
            harmonics.add_varying(stokes[:terms], stokes[terms:], field.gm_m3_s2, field.radius_m, some, pull_m_s2)
            acceleration_m_s2[:, part] += pull_m_s2


def _part_of(samples: Samples, part: slice) -> Samples:
    """With what the harmonics read of it."""
    position_m, to_itrf = (
        np.ascontiguousarray(samples.position_m[:, part]),
        np.ascontiguousarray(samples.to_itrf[..., part]),
    )
    return replace(samples, position_m=position_m, to_itrf=to_itrf)


@functools.lru_cache(maxsize=8)
def _patterns(model: OceanTideModel, degree: int) -> Floats:
    """The matrix from the signals' real and imaginary parts to every ΔC and then every ΔS. Eq. 6.15."""
    harmonics = Harmonics.of(degree, degree)
    # Degree 1 moves the solid Earth about the centre of mass, and no satellite.
    prograde, retrograde = (
        (amplitudes[:, harmonics.degrees, harmonics.orders] * (harmonics.degrees > 1)).T
        for amplitudes in (model.prograde, model.retrograde)
    )
    c_minus_i_s = np.hstack([prograde + retrograde, 1j * (prograde - retrograde)])
    return np.vstack([c_minus_i_s.real, -c_minus_i_s.imag]).copy(order="C")


@functools.lru_cache(maxsize=2)
def _degree_strengths(model: OceanTideModel) -> Floats:
    return np.sqrt(np.sum(np.abs(model.prograde) ** 2 + np.abs(model.retrograde) ** 2, axis=(0, 2)))
