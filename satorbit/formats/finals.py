"""The IERS Rapid Service's finals2000A files of Earth orientation, by the columns of its ReadMe."""

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import ARCSECOND_RAD
from satorbit.core.records.eop import EopTable


def read_finals(text: str, source: str) -> EopTable:
    rows = [line for line in text.splitlines() if line[58:68].strip()]

    def column(first: int, last: int) -> Floats:
        return np.array([float(row[first:last].strip() or 0.0) for row in rows])

    mjd = column(7, 15)
    return EopTable(
        mjd,
        column(18, 27) * ARCSECOND_RAD,
        column(37, 46) * ARCSECOND_RAD,
        column(58, 68),
        column(97, 106) * 1e-3 * ARCSECOND_RAD,
        column(116, 125) * 1e-3 * ARCSECOND_RAD,
        max(day for day, row in zip(mjd, rows, strict=True) if row[57] == "I"),
        source,
    )
