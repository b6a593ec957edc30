"""Ocean tides as Stokes coefficients, in the layout of the IERS Conventions' fes2004_Cnm-Snm.dat."""

import re

import numpy as np

from satorbit.core.records.tides import OceanTideModel
from satorbit.formats.text import Text, finite

MAX_DEGREE = 50  # What lies above moves a satellite at 400 km by less than a millimetre.

_COLUMNS = re.compile(r"^\s*Doodson\s+Darw", re.IGNORECASE)
_UNIT = re.compile(r"unit\s*=\s*10\s*(?:\^|\*\*)\s*(-\d\d?)", re.IGNORECASE)
_RECORD = re.compile(r"\s*(?:\d|\S+\s+\S+\s+\d+\s+\d+\s+-?\d)")
_DOODSON_NUMBER = re.compile(r"[\dXE]{2,3}\.[\dXE]{3}")


def read_ocean_tides(text: Text) -> OceanTideModel:
    """A wave with a coefficient missing is wrong as a whole, so a bad line is an error and is never skipped."""
    unit = _UNIT.search(text.content, 0, 5000)
    if unit is None:
        raise text.error("the header does not state the unit, as in `unit = 10^-11`. Use the IERS file as it comes.")
    lines = text.numbered_lines()
    next((line for _, line in lines if _COLUMNS.match(line)), None)
    waves: dict[str, int] = {}
    rows = []
    for number, line in lines:
        if not _RECORD.match(line):
            continue  # a comment, or the heading of a joined file
        try:
            wave, _, degree, order, c_plus, s_plus, c_minus, s_minus = line.upper().split()
            n = int(degree)
            if n > MAX_DEGREE:
                continue
            m = int(order)
            if not 0 <= m <= n or not (wave in waves or _DOODSON_NUMBER.fullmatch(wave)):
                raise ValueError
            index = waves.setdefault(wave, len(waves))
            rows.append((index, n, m, finite(c_plus), finite(s_plus), finite(c_minus), finite(s_minus)))
        except ValueError:
            expected = "a Doodson number, a name, degree, order and four amplitudes"
            raise text.error(f"the line should hold {expected}. Download the file again.", number) from None
    if "255.555" not in waves:
        raise text.error("the model has no M2 wave (255.555). The file may be cut: download it again.")

    columns = np.array(rows).T
    where = tuple(columns[:3].astype(np.int64))
    size = max(int(columns[1].max()), 2) + 1
    prograde, retrograde = np.zeros((2, len(waves), size, size), dtype=complex)
    scale = 10.0 ** int(unit[1])
    prograde[where] = scale * (columns[3] - 1j * columns[4])
    retrograde[where] = scale * (columns[5] + 1j * columns[6])
    return OceanTideModel(text.source, tuple(waves), prograde, retrograde)
