"""Ocean loading in the BLQ format of the Onsala loading service: a site's name, then six rows of eleven numbers."""

import math
import re

import numpy as np

from satorbit.core.records.stations import LOADING_WAVES, OceanLoading, StationFile
from satorbit.formats.text import Text, finite

_PLACE = re.compile(r"lon/lat:\s*([-+]?\d{1,3}\.\d+)\s+([-+]?\d{1,2}\.\d+)", re.IGNORECASE)
_ROW = re.compile(r"\s*[-+]?\d*\.\d+\s+[-+]?\d*\.\d")
_LARGEST_AMPLITUDE_M = 0.5


def read_blq(text: Text) -> list[StationFile]:
    entries: list[OceanLoading] = []
    faults: list[tuple[int | None, str]] = []
    for number, name, place, rows in _sites(text):
        try:
            entries.append(_entry(name, place, rows))
        except ValueError as error:
            faults.append((number, f"the entry of {name[:30]!r} cannot be used: {error}."))
    text.report_faults(faults, len(entries))
    if not entries:
        raise text.error("the file holds no site's loading coefficients.")
    return [StationFile(text.source, loading=tuple(entries))]


def _sites(text: Text) -> list[tuple[int, str, list[float], list[str]]]:
    """The line, name, longitude and latitude, and rows of each. A line of text without rows after it is no site."""
    sites: list[tuple[int, str, list[float], list[str]]] = [(1, "", [], [])]
    for number, line in text.numbered_lines():
        if line.lstrip().startswith("$$"):
            if place := _PLACE.search(line):
                sites[-1][2][:] = float(place[1]), float(place[2])
        elif _ROW.match(line):
            sites[-1][3].append(line)
        else:
            sites.append((number, line.strip(), [], []))
    return [site for site in sites if site[3]]


def _entry(name: str, place_deg: list[float], rows: list[str]) -> OceanLoading:
    numbers = [[finite(word) for word in row.split()] for row in rows]
    if not name or [len(row) for row in numbers] != [len(LOADING_WAVES)] * 6:
        raise ValueError("it should be a name and six rows of eleven numbers. The file may be cut off")
    amplitude_m, phase_deg = np.array(numbers).reshape(2, 3, -1)
    if amplitude_m.min() < 0.0 or amplitude_m.max() > _LARGEST_AMPLITUDE_M:
        raise ValueError("its amplitudes are not displacements in metres")
    place_rad = (math.radians(place_deg[0]), math.radians(place_deg[1])) if place_deg else None
    return OceanLoading(name, amplitude_m, np.radians(phase_deg), place_rad)
