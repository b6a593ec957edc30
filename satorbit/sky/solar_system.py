"""Geocentric positions of the Sun, Moon and planets, from a JPL kernel or, beyond it, from analytic theories."""

from typing import Any

import erfa
import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import ASTRONOMICAL_UNIT_M, DAY_S
from satorbit.core.errors import warn
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text

_EARTH_MOON, _MOON, _EARTH = 3, 301, 399
# NAIF's numbers; for the planets they are ERFA's too.
_BODIES = {"mercury": 1, "venus": 2, "mars": 4, "jupiter": 5, "saturn": 6, "sun": 10, "moon": _MOON}


class SolarSystem:
    """`kernel` is an open `jplephem.spk.SPK`. At times that it does not cover, `fallback` is asked."""

    def __init__(self, kernel: Any, source: str = "", fallback: "SolarSystem | None" = None) -> None:
        self._fallback = fallback
        self.source = source
        self._kernel = kernel
        self.first_jd = max(segment.start_jd for segment in kernel.pairs.values())
        self.last_jd = min(segment.end_jd for segment in kernel.pairs.values())

    def position_m(self, body: str, times: Time) -> Floats:
        """Geometric GCRF positions, (n, 3)."""
        times = times.as_array()
        jd1, jd2 = times.jd1, times.jd2 + times.tdb_minus_tt_s / DAY_S
        inside = (jd1 + jd2 > self.first_jd) & (jd1 + jd2 < self.last_jd)
        position_m = np.empty((len(times), 3))
        if np.any(inside):
            position_m[inside] = self._from_kernel_m(_BODIES[body], jd1[inside], jd2[inside])
        if self._fallback and not np.all(inside):
            position_m[~inside] = self._fallback.position_m(body, times[~inside])
        elif not np.all(inside):
            self.warn_if_outside(times)
            position_m[~inside] = _from_theory_m(_BODIES[body], jd1[~inside], jd2[~inside])
        return position_m

    def warn_if_outside(self, times: Time) -> None:
        jd = times.jd1 + times.jd2
        outside = (jd <= self.first_jd) | (jd >= self.last_jd)
        if self._fallback and np.any(outside):
            self._fallback.warn_if_outside(times.as_array()[np.atleast_1d(outside)])
        elif np.any(outside):
            first, last = (iso_text(Time.from_jd_tt(jd))[:4] for jd in (self.first_jd, self.last_jd))
            warn(
                f"the JPL kernel covers {first} to {last}. Outside it the Sun and the Moon come from analytic "
                "theories, and the Moon can be 30 km off. `satorbit data add` takes a longer kernel, such as DE440."
            )

    def earth_velocity_m_s(self, times: Time) -> Floats:
        """Relative to the Sun, (n, 3), good to 1 mm/s: for aberration and relativity."""
        return (self.position_m("sun", times.shifted(-500.0)) - self.position_m("sun", times.shifted(500.0))) / 1e3

    def _from_kernel_m(self, body: int, jd1: Floats, jd2: Floats) -> Floats:
        def vector_km(centre: int, target: int) -> Floats:
            return self._kernel[centre, target].compute(jd1, jd2)[:3]

        from_barycentre_km = (
            vector_km(_EARTH_MOON, _MOON) if body == _MOON else vector_km(0, body) - vector_km(0, _EARTH_MOON)
        )
        return 1e3 * (from_barycentre_km - vector_km(_EARTH_MOON, _EARTH)).T


def _from_theory_m(body: int, jd1: Floats, jd2: Floats) -> Floats:
    """Meeus's Moon, VSOP2000's Earth and the planets of Simon et al. 1994, as ERFA has them."""
    if body == _MOON:
        return ASTRONOMICAL_UNIT_M * erfa.ufunc.moon98(jd1, jd2)["p"]
    sun_au = -erfa.ufunc.epv00(jd1, jd2)[0]["p"]
    from_sun_au = 0.0 if body == _BODIES["sun"] else erfa.ufunc.plan94(jd1, jd2, body)[0]["p"]
    return ASTRONOMICAL_UNIT_M * (sun_au + from_sun_au)
