"""IOD, the amateur observers' one-line format for a satellite's position (George Lewis, 1998).

Right ascensions are measured among the stars. Elevations are taken to be free of refraction.
"""

import math
import re

from satorbit.core.records.angles import Axes, Sighting
from satorbit.core.records.identity import Identity
from satorbit.core.time import Time
from satorbit.core.time_text import parse_time
from satorbit.formats.designators import identity_from
from satorbit.formats.text import Text

# E-mail collapses the runs of blanks before the date. After it, a blank is a digit that the observer left out.
_HEAD = re.compile(
    r"[> ]*(?P<number>\w{1,5})? +(?P<cospar>\d\d ?\d{3}[A-Z]{0,3})? *(?P<site>\w{4}) +[A-Z]? *(?=(?:19|20)\d{6})"
)
# The widths and the sizes, in degrees, of each layout's fields; the last field's width takes in its decimals.
_HMS, _HM = ((2, 15.0), (2, 15 / 60), (3, 15 / 36_000)), ((2, 15.0), (5, 15 / 60_000))
_DMS, _DM, _D = ((2, 1.0), (2, 1 / 60), (2, 1 / 3600)), ((2, 1.0), (4, 1 / 6000)), ((6, 1e-4),)
_LAYOUTS = {  # code: first angle, second angle, degrees in the uncertainty's unit
    "1": (_HMS, _DMS, 1 / 3600),
    "2": (_HM, _DM, 1 / 60),
    "3": (_HM, _D, 1.0),
    "4": (((3, 1.0), *_DMS[1:]), _DMS, 1 / 3600),
    "5": (((3, 1.0), *_DM[1:]), _DM, 1 / 60),
    "6": (((7, 1e-4),), _D, 1.0),
    "7": (_HMS, _D, 1.0),
}
_EQUINOXES = {"1": 1855.0, "2": 1875.0, "3": 1900.0, "4": 1950.0, "5": 2000.0, "6": 2050.0}
_WIDEST = 120  # the format has 80 columns, and a mail may indent them
_UNKNOWN_OBJECT = "99999"


def read_iod(text: Text) -> list[Sighting]:
    """Lines of prose, as in a posted report, are passed over, and so are reports of the weather alone."""
    sightings: list[Sighting] = []
    faults: list[tuple[int | None, str]] = []
    for number, line in text.numbered_lines():
        line = line[:_WIDEST].upper()
        head = _HEAD.match(line)
        try:
            if head is None:
                if re.search(r"\d{12}.*\d[+-]\d", line) and not line.lstrip().startswith("#"):
                    raise ValueError("the object, the station or the date is out of its columns")
            elif head["number"] or line[head.end() + 21 :].strip():
                sightings.append(_sighting(head, line[head.end() :].ljust(41), text.source))
        except ValueError as cause:
            faults.append((number, f"this IOD line cannot be read: {cause}."))
    text.report_faults(faults, len(sightings))
    return sightings


def _sighting(head: re.Match[str], rest: str, source: str) -> Sighting:
    """`rest` starts at column 24."""
    layout, equinox = rest[21], rest[22]
    if layout not in _LAYOUTS or rest[31] not in "+-":
        raise ValueError("it has no angle format from 1 to 7 in column 45, or no sign in column 55")
    if equinox not in (*_EQUINOXES, "0", " "):
        raise ValueError(f"{equinox!r} in column 46 is not the code of an equinox")
    first, second, unit_deg = _LAYOUTS[layout]
    time = _time(rest[:17])
    year = _EQUINOXES.get(equinox) or round(2000.0 + float(time.days_since_j2000) / 365.25, 3)
    axes: Axes = "horizon" if layout in "456" else "gcrf" if equinox == "5" else "mean"
    named = identity_from(head["cospar"] or "")
    known = head["number"] not in (None, _UNKNOWN_OBJECT)
    sigma = _uncertainty(rest[39:41])
    return Sighting(
        Identity(identity_from(head["number"]).norad if known else None, cospar=named.cospar),
        head["site"],
        time,
        _angle_rad(rest[24:31], first),
        _angle_rad(rest[32:38], second) * (-1.0 if rest[31] == "-" else 1.0),
        axes,
        "light-time" if axes == "horizon" else "astrometric",
        year,
        sigma and math.radians(sigma * unit_deg),
        _uncertainty(rest[18:20]),
        site_list="cospar",
        source=source,
    )


def _time(field: str) -> Time:
    digits = _digits(field, 12)
    return parse_time(f"{digits[:8]}T{digits[8:14]}.{digits[14:]}")


def _angle_rad(field: str, layout: tuple[tuple[int, float], ...]) -> float:
    digits, degrees, larger_deg = _digits(field, 2), 0.0, math.inf
    for width, size_deg in layout:
        part_deg, digits = int(digits[:width]) * size_deg, digits[width:]
        # Rounding makes some programs write 60.0, but nothing makes them write more.
        if part_deg > larger_deg * (1.0 + 1e-9):
            raise ValueError(f"{field!r} has more than 60 minutes or seconds")
        degrees, larger_deg = degrees + part_deg, size_deg
    return math.radians(degrees)


def _digits(field: str, fewest: int) -> str:
    if not re.fullmatch(rf"[0-9]{{{fewest},}} *", field):
        raise ValueError(f"{field!r} should be digits")
    return field.replace(" ", "0")


def _uncertainty(field: str) -> float | None:
    """MX stands for M × 10^(X − 8)."""
    return int(field[0]) * 10.0 ** (int(field[1]) - 8) if re.fullmatch(r"[1-9][0-9]", field) else None
