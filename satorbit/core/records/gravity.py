"""The Earth's gravity field as spherical harmonics."""

from dataclasses import dataclass

from satorbit.core.arrays import Floats, Integers


@dataclass(frozen=True)
class BuriedMasses:
    position_itrf_m: Floats  # (3, masses)
    gm_m3_s2: Floats  # of either sign


@dataclass(frozen=True)
class GravityField:
    """Fully normalised coefficients, indexed [degree, order], with c[0, 0] = 1."""

    name: str
    gm_m3_s2: float
    radius_m: float
    c: Floats
    s: Floats
    tide_system: str = "tide_free"  # or zero_tide
    masses: BuriedMasses | None = None  # a part of the field, on top of the coefficients

    @property
    def degree(self) -> int:
        return len(self.c) - 1


@dataclass(frozen=True)
class GravityTerms:
    """The parts of a field that depend on time, one row each. Years are Julian; a term holds from `start` to `end`."""

    kind: Integers  # one of the four below
    degree: Integers
    order: Integers
    c: Floats
    s: Floats
    reference_year: Floats
    start_year: Floats
    end_year: Floats
    period_years: Floats

    OFFSET, TREND, COSINE, SINE = range(4)


@dataclass(frozen=True)
class GravityModel:
    """A field as it was published: `static` plus `terms`. See `earth.gravity_model.field_at`."""

    static: GravityField
    terms: GravityTerms | None = None
