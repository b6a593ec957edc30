"""The Earth's gravity field as spherical harmonics."""

from dataclasses import dataclass

from satorbit.core.arrays import Floats


@dataclass(frozen=True)
class GravityField:
    """Fully normalised coefficients, indexed [degree, order], with c[0, 0] = 1."""

    name: str
    gm_m3_s2: float
    radius_m: float
    c: Floats
    s: Floats
    tide_system: str = "tide_free"  # or zero_tide

    @property
    def degree(self) -> int:
        return len(self.c) - 1
