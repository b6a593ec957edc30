"""Directions in CSV. By default they mean what `ephemeris` means by the same columns: light time and nothing else."""

import math
import re
from typing import cast, get_args

from satorbit.core.constants import ARCSECOND_RAD
from satorbit.core.records.angles import Axes, Reduction, Sighting
from satorbit.core.records.identity import Identity
from satorbit.core.time import Time
from satorbit.formats.csv_table import cell_text, column_name, csv_rows
from satorbit.formats.designators import identity_from, parse_catalogue_number, parse_cospar
from satorbit.formats.sexagesimal import sexagesimal
from satorbit.formats.text import Text, finite
from satorbit.formats.times import clock_reading

_PAIRS: tuple[tuple[str, str, Axes], ...] = (
    ("RA_DEG", "DEC_DEG", "gcrf"),
    ("RA", "DEC", "gcrf"),
    ("AZ_DEG", "EL_DEG", "horizon"),
    ("AZ", "EL", "horizon"),
    ("AZIMUTH", "ELEVATION", "horizon"),
)
_TIMES = "TIME_UTC", "TIME", "UTC", "EPOCH_UTC", "EPOCH", "DATETIME", "TIMESTAMP", "MJD_UTC", "MJD", "JD"


def read_angle_csv(text: Text) -> list[Sighting]:
    """Where there are both pairs of angles, right ascension and declination are taken."""
    words = set(map(column_name, re.split(r"[,;|\t\n]", text.content[:20_000])))
    pair = next((pair for pair in _PAIRS if pair[0] in words and pair[1] in words), None)
    time = next((name for name in _TIMES if name in words), None)
    if pair is None or time is None:
        raise text.error("the header needs time_utc, and ra_deg with dec_deg or az_deg with el_deg.")
    sightings: list[Sighting] = []
    faults: list[tuple[int | None, str]] = []
    for number, row in csv_rows(text, time, *pair[:2]):
        try:
            sightings.append(_sighting({name: cell for name, cell in row.items() if cell}, time, pair, text.source))
        except KeyError as missing:
            faults.append((number, f"this row has no {missing.args[0].lower()}."))
        except ValueError as cause:
            faults.append((number, f"this row cannot be read: {cause}."))
    text.report_faults(faults, len(sightings))
    return sightings


def _sighting(row: dict[str, str], time: str, pair: tuple[str, str, Axes], source: str) -> Sighting:
    first, second, axes = pair
    reduction = row.get("REDUCTION", "light-time").lower()
    if reduction not in get_args(Reduction):
        raise ValueError(f"the reduction {reduction!r} is not one of {', '.join(get_args(Reduction))}")
    sigma_arcsec = _positive(row, "SIGMA_ARCSEC")
    return Sighting(
        _identity(row),
        cell_text(row.get("SITE", "")),
        Time.from_mjd(*clock_reading(row[time], may_be_mjd="JD" in time)),
        _angle_rad(row[first], in_hours=first == "RA"),
        _angle_rad(row[second]),
        axes,
        cast(Reduction, reduction),
        sigma_rad=sigma_arcsec and sigma_arcsec * ARCSECOND_RAD,
        time_sigma_s=_positive(row, "TIME_SIGMA_S"),
        track=row.get("TRACK", ""),
        source=source,
    )


def _identity(row: dict[str, str]) -> Identity:
    named = identity_from(cell_text(row.get("OBJECT", "")))
    norad, cospar = parse_catalogue_number(row.get("NORAD", "")), parse_cospar(row.get("COSPAR", ""))
    return Identity(norad or named.norad, cell_text(row.get("NAME", "")) or named.name, cospar or named.cospar)


def _angle_rad(cell: str, in_hours: bool = False) -> float:
    """A plain number is in degrees; a right ascension in sixtieths is in hours."""
    if not any(mark in cell for mark in " :h°"):
        return math.radians(finite(cell))
    return math.radians(sexagesimal(cell) * (15.0 if in_hours and "°" not in cell else 1.0))


def _positive(row: dict[str, str], name: str) -> float | None:
    if name in row and not 1e-9 <= finite(row[name]) <= 1e6:
        raise ValueError(f"{name.lower()} must lie above zero and below a million")
    return finite(row[name]) if name in row else None
