"""A published gravity model brought to an epoch, and the conventional low-degree coefficients.

IERS Conventions 2010, section 6.1.
"""

import math
from dataclasses import replace

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import ARCSECOND_RAD
from satorbit.core.records.gravity import GravityField, GravityModel, GravityTerms
from satorbit.core.time import Time

# A trend is fitted to a decade of data or less, and ice and water do not keep to it. A file in ICGEM 1.0 does not say
# where its data end, so a trend runs this far from its reference epoch and is then held.
TREND_REACH_YEARS = 10.0

# Table 6.2: the zero-tide value at 2000.0, and the rate a year.
_ZONALS = {2: (-0.48416948e-3, 11.6e-12), 3: (0.9571612e-6, 4.9e-12), 4: (0.5399659e-6, 4.7e-12)}
# These rates are the rebound that laser ranging saw from 1976 on. Melting ice has since reversed them (Cheng, Tapley
# and Ries 2013), so they are not carried past 2000.
_ZONAL_RATE_YEARS = (1976.0, 2000.0)


def julian_year(time: Time) -> float:
    return 2000.0 + float(time.days_since_j2000) / 365.25


def field_at(model: GravityModel, epoch: Time) -> GravityField:
    """Outside the model's intervals the nearest one serves, with its trend held and its seasons running."""
    terms = model.terms
    if terms is None:
        return model.static
    year = julian_year(epoch)
    first, last = np.full(model.static.c.shape, np.inf), np.full(model.static.c.shape, -np.inf)
    index = (terms.degree, terms.order)
    np.minimum.at(first, index, terms.start_year)
    np.maximum.at(last, index, terms.end_year)
    inside = np.clip(year, first[index], last[index] - 1e-9)
    phase_rad = math.tau * (year - terms.reference_year) / terms.period_years
    trend_years = np.clip(inside - terms.reference_year, -TREND_REACH_YEARS, TREND_REACH_YEARS)
    factors = np.select(
        [terms.kind == GravityTerms.TREND, terms.kind == GravityTerms.COSINE, terms.kind == GravityTerms.SINE],
        [trend_years, np.cos(phase_rad), np.sin(phase_rad)],
        1.0,
    )
    factors *= (terms.start_year <= inside) & (inside < terms.end_year)
    c, s = model.static.c.copy(), model.static.s.copy()
    np.add.at(c, index, factors * terms.c)
    np.add.at(s, index, factors * terms.s)
    return replace(model.static, c=c, s=s)


def geocentric(field: GravityField) -> GravityField:
    """Without degree 1, since orbits are computed about the centre of mass."""
    c, s = field.c.copy(), field.s.copy()
    c[1], s[1] = 0.0, 0.0
    return replace(field, c=c, s=s)


def completed(field: GravityField, other: GravityField) -> GravityField:
    """`field`, with the degrees that it lacks taken from `other`."""
    if field.degree >= other.degree:
        return field
    degrees = np.arange(other.degree + 1)[:, None]
    scale = other.gm_m3_s2 / field.gm_m3_s2 * (other.radius_m / field.radius_m) ** degrees
    c, s = other.c * scale, other.s * scale
    own = slice(field.degree + 1)
    c[own, own], s[own, own] = field.c, field.s
    return replace(field, name=f"{field.name} and, above degree {field.degree}, {other.name}", c=c, s=s)


def secular_pole_rad(year: Floats | float) -> tuple[Floats, Floats]:
    """IERS Conventions 2010, section 7.1.4, as updated in 2018."""
    since = np.asarray(year) - 2000.0
    return (55.0 + 1.677 * since) * 1e-3 * ARCSECOND_RAD, (320.5 + 3.460 * since) * 1e-3 * ARCSECOND_RAD


def with_conventional_low_degrees(field: GravityField, epoch: Time) -> GravityField:
    """With the zonals of table 6.2, and with the figure axis on the secular pole (eq. 6.5)."""
    year = julian_year(epoch)
    c, s = field.c.copy(), field.s.copy()
    for degree, (value, rate) in _ZONALS.items():
        c[degree, 0] = value + rate * (np.clip(year, *_ZONAL_RATE_YEARS) - 2000.0)
    x, y = secular_pole_rad(year)
    c[2, 1] = math.sqrt(3.0) * x * c[2, 0] - x * c[2, 2] + y * s[2, 2]
    s[2, 1] = -math.sqrt(3.0) * y * c[2, 0] - y * c[2, 2] - x * s[2, 2]
    return replace(field, c=c, s=s, tide_system="zero_tide")
