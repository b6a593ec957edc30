"""Durations and distances as the command line spells them."""

import re

from satorbit.core.constants import DAY_S, YEAR_S
from satorbit.core.errors import InputError

_SECONDS = {"ps": 1e-12, "ns": 1e-9, "us": 1e-6, "µs": 1e-6, "ms": 1e-3, "s": 1.0, "m": 60.0, "min": 60.0, "h": 3600.0}
_SECONDS |= {"d": DAY_S, "w": 7 * DAY_S, "y": YEAR_S}
_METRES = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "km": 1e3}
_QUANTITY = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d\d?)?)\s*([a-zµ]*)")


def parse_duration_s(text: str) -> float:
    return _parse(text, _SECONDS, "duration", "30s, 10m, 12h, 5d or 55y")


def parse_distance_m(text: str) -> float:
    return _parse(text, _METRES, "distance", "1cm, 200m or 5km")


def _parse(text: str, units: dict[str, float], kind: str, examples: str) -> float:
    match = _QUANTITY.fullmatch(text.strip().lower())
    if match and match[2] in units:
        return float(match[1]) * units[match[2]]
    if match and not match[2] and float(match[1]) == 0.0:
        return 0.0
    raise InputError(f"{text!r} is not a {kind}. Give a number and its unit, as in {examples}.")
