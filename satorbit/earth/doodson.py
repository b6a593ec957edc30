"""The angles that tides are written in: Doodson's and Delaunay's. IERS Conventions 2010, sections 5.7 and 6.2."""

from collections.abc import Iterable

import erfa
import numpy as np
from numpy.typing import ArrayLike

from satorbit.core.arrays import Floats, Integers
from satorbit.core.constants import DAY_S
from satorbit.core.time import Time, tai_minus_utc_s

# Doodson's (τ, s, h, p, N′, ps) from (γ, l, l′, F, D, Ω), where γ = GMST + π.
DOODSON_FROM_DELAUNAY = np.array(
    [
        [1, 0, 0, -1, 0, -1],
        [0, 0, 0, 1, 0, 1],
        [0, 0, 0, 1, -1, 1],
        [0, -1, 0, 1, 0, 1],
        [0, 0, 0, 0, 0, -1],
        [0, 0, -1, 1, -1, 1],
    ]
)
_DELAUNAY_RATES_DEG_DAY = np.array([360.98564736629, 13.06499295, 0.98560028, 13.22935024, 12.19074912, -0.05295376])
DOODSON_RATES_RAD_S: Floats = DOODSON_FROM_DELAUNAY @ np.radians(_DELAUNAY_RATES_DEG_DAY) / DAY_S


def delaunay_arguments_rad(times: Time, ut1_minus_tt_s: ArrayLike | None = None) -> Floats:
    """γ = GMST + π, then l, l′, F, D and Ω (eq. 5.43): (6, n). Without UT1, UTC serves, to 10⁻⁴ rad."""
    times = times.as_array()
    if ut1_minus_tt_s is None:
        ut1_minus_tt_s = -32.184 - tai_minus_utc_s(times.mjd("tai"))
    centuries = times.days_since_j2000 / 36_525.0
    gmst_rad = erfa.gmst06(times.jd1, times.jd2 + np.asarray(ut1_minus_tt_s) / DAY_S, times.jd1, times.jd2)
    slow = (erfa.fal03, erfa.falp03, erfa.faf03, erfa.fad03, erfa.faom03)
    return np.array([gmst_rad + np.pi, *(argument(centuries) for argument in slow)])


def doodson_arguments_rad(times: Time, ut1_minus_tt_s: ArrayLike | None = None) -> Floats:
    """τ, s, h, p, N′ and ps: (6, n). A wave's argument is its multipliers times these."""
    return DOODSON_FROM_DELAUNAY @ delaunay_arguments_rad(times, ut1_minus_tt_s)


def doodson_multipliers(numbers: Iterable[str]) -> Integers:
    """(waves, 6) from Doodson numbers such as 255.555, 55,565 or 056554. X and E are the digits 10 and 11."""
    rows = [number.replace(".", "").replace(",", "").upper().zfill(6) for number in numbers]
    digits = np.array([["0123456789XE".index(digit) for digit in row] for row in rows], dtype=np.int64)
    return digits.reshape(-1, 6) - np.array([0, 5, 5, 5, 5, 5])
