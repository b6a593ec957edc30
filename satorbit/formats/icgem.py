"""Gravity fields in the ICGEM format, versions 1.0 and 2.0 (Barthelmes and Förste 2011; Förste et al. 2023)."""

import datetime
import functools
import math
import re
from pathlib import PurePath

import numpy as np

from satorbit.core.arrays import Flags, Floats
from satorbit.core.errors import InputError
from satorbit.core.records.gravity import GravityField, GravityModel, GravityTerms
from satorbit.formats.text import Text, finite

MAX_DEGREE = 360  # Beyond it, nothing reaches a satellite.

_END_OF_HEAD = re.compile(r"^[ \t]*end_of_head", re.MULTILINE | re.IGNORECASE)
_KINDS = {"gfct": GravityTerms.OFFSET, "trnd": GravityTerms.TREND, "dot": GravityTerms.TREND}
_KINDS |= {"acos": GravityTerms.COSINE, "asin": GravityTerms.SINE}
_PERMANENT_TIDE_C20 = -1.3914e-8  # A0 H0 of IERS Conventions 2010, eq. 6.14


def read_icgem(text: Text) -> GravityModel:
    """A field with a coefficient missing is wrong as a whole, so a bad line is an error and is never skipped."""
    end = _END_OF_HEAD.search(text.content)
    if end is None:
        raise InputError("there is no `end_of_head` line, so this is not a gravity field in ICGEM format.", text.source)
    header = _header(text.content[: end.start()])
    gm_m3_s2, radius_m, stated_degree = (
        _header_number(header, key, text.source) for key in ("gravity_constant", "radius", "max_degree")
    )
    if not (3.9e14 < gm_m3_s2 < 4.1e14 and 6.3e6 < radius_m < 6.5e6):
        raise InputError("its GM and radius are not the Earth's, in SI units. Give a field of the Earth.", text.source)

    degree = min(int(stated_degree), MAX_DEGREE)
    c, s = np.zeros((2, degree + 1, degree + 1))
    given = np.zeros(c.shape, dtype=bool)
    terms = _Terms(has_intervals=header.get("format", "").lower() == "icgem2.0")
    in_head = True
    for number, line in text.numbered_lines():
        words = line.split()
        if in_head or not words:
            in_head = in_head and not _END_OF_HEAD.match(line)
            continue
        key = words[0].lower()
        if key != "gfc" and key not in _KINDS:
            continue  # The format allows comments among the coefficients.
        try:
            n, m = int(words[1]), int(words[2])
            if not 0 <= m <= n:
                raise ValueError
            if n > degree:
                continue
            c_nm, s_nm = finite(words[3]), finite(words[4])
            if key == "gfc":
                c[n, m], s[n, m] = c_nm, s_nm
            else:
                terms.add(_KINDS[key], n, m, c_nm, s_nm, words[5:])
        except (ValueError, IndexError, KeyError):
            raise InputError(
                f"this `{key}` record cannot be read. Download the field again.", text.source, number
            ) from None
        given[n, m] = True

    _check_complete(given, text.source)
    scale = np.ones(c.shape) if "unnormalized" not in header.get("norm", "").lower() else _normalisation(degree)
    c, s = c * scale, s * scale
    c[0, 0] = 1.0
    tide_system = header.get("tide_system", "").lower()
    if tide_system.startswith("mean"):
        c[2, 0] -= _PERMANENT_TIDE_C20
    name = header.get("modelname") or PurePath(text.source).name
    system = "zero_tide" if tide_system.startswith(("zero", "mean")) else "tide_free"
    return GravityModel(GravityField(name, gm_m3_s2, radius_m, c, s, system), terms.record(scale))


class _Terms:
    """Version 2.0 dates every record. In 1.0 only `gfct` has a date, and its trend and waves refer to that."""

    def __init__(self, has_intervals: bool) -> None:
        self._has_intervals = has_intervals
        self._reference_years: dict[tuple[int, int], float] = {}
        self._rows: list[tuple[float, ...]] = []

    def add(self, kind: int, n: int, m: int, c: float, s: float, rest: list[str]) -> None:
        # Counted from the end, since up to four columns of errors come first.
        period_years = finite(rest.pop()) if kind in (GravityTerms.COSINE, GravityTerms.SINE) else 1.0
        if period_years <= 0.0:
            raise ValueError
        if self._has_intervals:
            start, end = _year(rest[-2]), _year(rest[-1])
            reference = start
        else:
            if kind == GravityTerms.OFFSET:
                self._reference_years[n, m] = _year(rest[-1])
            reference, start, end = self._reference_years[n, m], -math.inf, math.inf
        self._rows.append((kind, n, m, c, s, reference, start, end, period_years))

    def record(self, scale: Floats) -> GravityTerms | None:
        if not self._rows:
            return None
        columns = np.array(list(dict.fromkeys(self._rows))).T  # terms add up, so a repeated record must not count
        kind, n, m = columns[:3].astype(np.int64)
        return GravityTerms(kind, n, m, *(columns[3:5] * scale[n, m]), *columns[5:])


def _header(head: str) -> dict[str, str]:
    """Free text comes first, so the last line that starts with a keyword is the one that counts."""
    rows = (line.split() for line in head.splitlines())
    return {words[0].lower().removeprefix("earth_"): words[1] for words in rows if len(words) > 1}


def _header_number(header: dict[str, str], key: str, source: str) -> float:
    try:
        return finite(header[key])
    except (KeyError, ValueError):
        raise InputError(f"the header gives no number for `{key}`. Download the field again.", source) from None


@functools.cache
def _year(word: str) -> float:
    """From yyyymmdd or yyyymmdd.hhmm. Published files write minute 60, so the time is added, not validated."""
    date, _, clock = word.partition(".")
    clock = clock.ljust(4, "0")
    days = (datetime.datetime.strptime(date, "%Y%m%d") - datetime.datetime(2000, 1, 1)).days - 0.5
    return 2000.0 + (days + int(clock[:2]) / 24.0 + int(clock[2:4]) / 1440.0) / 365.25


def _check_complete(given: Flags, source: str) -> None:
    """Only what is zero by convention may be left out."""
    if len(given) < 3:
        raise InputError("the field has no coefficients of degree 2. Give one of degree 2 or more.", source)
    expected = np.tri(len(given), dtype=bool)
    expected[:2], expected[2, 1] = False, False
    missing = np.argwhere(expected & ~given)
    if len(missing):
        n, m = missing[0]
        raise InputError(
            f"the coefficient of degree {n} and order {m} is missing. The file may be cut: download it again, "
            "or give what it leaves out as zeros.",
            source,
        )


def _normalisation(degree: int) -> Floats:
    """Factors from unnormalised to fully normalised coefficients. IERS Conventions 2010, eq. 6.2."""
    factors = np.zeros((degree + 1, degree + 1))
    for n, m in zip(*np.tril_indices(degree + 1), strict=True):
        logarithm = math.lgamma(n + m + 1) - math.lgamma(n - m + 1) - math.log((2 * n + 1) * (2 if m else 1))
        factors[n, m] = math.exp(min(logarithm / 2.0, 700.0))
    return factors
