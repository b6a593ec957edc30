"""Directions in CSV. By default they mean what `ephemeris` means by the same columns: light time and nothing else."""

import math
from typing import cast, get_args

from satorbit.core.constants import ARCSECOND_RAD
from satorbit.core.records.angles import Axes, Reduction, Sighting
from satorbit.formats.csv_rows import csv_rows, row_identity, row_time
from satorbit.formats.sexagesimal import sexagesimal
from satorbit.formats.text import Text, finite

_PAIRS: tuple[tuple[str, str, Axes], ...] = (
    ("ra_deg", "dec_deg", "gcrf"),
    ("ra", "dec", "gcrf"),
    ("az_deg", "el_deg", "horizon"),
    ("az", "el", "horizon"),
    ("azimuth", "elevation", "horizon"),
)


def read_angle_csv(text: Text) -> list[Sighting]:
    sightings: list[Sighting] = []
    faults: list[tuple[int | None, str]] = []
    for number, row in csv_rows(text):
        try:
            sightings.append(_sighting(row, text.source))
        except ValueError as cause:
            faults.append((number, f"this row cannot be read: {cause}."))
    text.report_faults(faults, len(sightings))
    return sightings


def _sighting(row: dict[str, str], source: str) -> Sighting:
    first, second, axes = next((pair for pair in _PAIRS if pair[0] in row), _PAIRS[0])
    if first not in row or second not in row:
        raise ValueError("it needs ra_deg and dec_deg, or az_deg and el_deg")
    reduction = row.get("reduction", "light-time").lower()
    if reduction not in get_args(Reduction):
        raise ValueError(f"the reduction {reduction!r} is not one of {', '.join(get_args(Reduction))}")
    sigma_arcsec = _positive(row, "sigma_arcsec")
    place = None
    if "lat_deg" in row:
        place = finite(row["lat_deg"]), finite(row.get("lon_deg", "")), finite(row.get("height_m", "0"))
    return Sighting(
        row_identity(row),
        row.get("site", "").removeprefix("'"),
        row_time(row),
        _angle_rad(row[first], in_hours=first == "ra"),
        _angle_rad(row[second]),
        axes,
        cast(Reduction, reduction),
        sigma_rad=sigma_arcsec and sigma_arcsec * ARCSECOND_RAD,
        time_sigma_s=_positive(row, "time_sigma_s"),
        place=place,
        track=row.get("track", ""),
        source=source,
    )


def _angle_rad(cell: str, in_hours: bool = False) -> float:
    """A plain number is in degrees; a right ascension in sixtieths is in hours."""
    if not any(mark in cell for mark in " :h°"):
        return math.radians(finite(cell))
    return math.radians(sexagesimal(cell) * (15.0 if in_hours and "°" not in cell else 1.0))


def _positive(row: dict[str, str], name: str) -> float | None:
    if name in row and not 1e-9 <= finite(row[name]) <= 1e6:
        raise ValueError(f"{name} must lie above zero and below a million")
    return finite(row[name]) if name in row else None
