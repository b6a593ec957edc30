"""Tides as spectra: the lines of the tide-raising potential, and the ocean's answer to the largest of them."""

from dataclasses import dataclass

from satorbit.core.arrays import Complexes, Floats, Integers


@dataclass(frozen=True, eq=False)
class TidalPotential:
    """The lines of degree 2, with amplitudes in the convention of Cartwright and Tayler."""

    multipliers: Integers  # (lines, 6), of Doodson's arguments
    amplitude_m: Floats


@dataclass(frozen=True, eq=False)
class OceanTideModel:
    """Amplitudes of the normalised Stokes coefficients, [wave, degree, order]. IERS Conventions 2010, eq. 6.15."""

    source: str
    doodson_numbers: tuple[str, ...]
    prograde: Complexes  # C⁺ − iS⁺
    retrograde: Complexes  # C⁻ + iS⁻

    @property
    def degree(self) -> int:
        return self.prograde.shape[1] - 1
