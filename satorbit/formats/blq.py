"""Ocean loading in the BLQ format of the Onsala loading service: a site's name, then six rows of eleven numbers.

The service's centre-of-mass coefficients (CMC) come in a file of their own, or in a BLQ file's header.
"""

import math
import re
from dataclasses import replace

import numpy as np

from satorbit.core.records.stations import LOADING_WAVES, GeocentreTides, OceanLoading, StationFile
from satorbit.formats.text import Text, finite

_PLACE = re.compile(r"lon/lat:\s*([-+]?\d{1,3}\.\d+)\s+([-+]?\d{1,2}\.\d+)", re.IGNORECASE)
_ROW = re.compile(r"\s*[-+]?\d*\.\d+\s+[-+]?\d*\.\d")
_WITH_GEOCENTRE = re.compile(r"\$\$[ \t]*CMC[ \t]*:[ \t]*YES", re.IGNORECASE)
_GEOCENTRE_ROW = re.compile(r"\b(\w{2,3}) +\S+((?: +-?\d\.\d+e[-+]\d\d){6})$", re.IGNORECASE)
_LARGEST_AMPLITUDE_M = 0.5


def read_blq(text: Text) -> list[StationFile]:
    entries: list[OceanLoading] = []
    faults: list[tuple[int | None, str]] = []
    with_geocentre = _WITH_GEOCENTRE.search(text.content) is not None
    for number, name, place, rows in _sites(text):
        try:
            entries.append(replace(_entry(name, place, rows), with_geocentre=with_geocentre))
        except ValueError as error:
            faults.append((number, f"the entry of {name[:30]!r} cannot be used: {error}."))
    text.report_faults(faults, len(entries))
    if not entries:
        raise text.error("the file holds no site's loading coefficients.")
    return [StationFile(text.source, loading=tuple({entry.name: entry for entry in entries}.values()))]


def read_cmc(text: Text) -> list[StationFile]:
    """A row a wave: its name, the model's name, then a cosine and a sine amplitude for z, for x and for y."""
    found = (_GEOCENTRE_ROW.search(line) for _, line in text.numbered_lines())
    rows = {row[1].upper(): [float(word) for word in row[2].split()] for row in found if row}
    if missing := [wave for wave in LOADING_WAVES if wave.upper() not in rows]:
        raise text.error(f"the centre-of-mass coefficients lack {', '.join(missing)}. The file may be cut off.")
    table_m = np.array([rows[wave.upper()] for wave in LOADING_WAVES]).T
    waves_m = (table_m[0::2] + 1j * table_m[1::2])[[1, 2, 0]]
    if np.abs(waves_m).max() > _LARGEST_AMPLITUDE_M:
        raise text.error("the centre-of-mass coefficients are not displacements in metres.")
    return [StationFile(text.source, geocentre=GeocentreTides(np.abs(waves_m), np.angle(waves_m)))]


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
