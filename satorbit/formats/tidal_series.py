"""The packaged tables of tidal waves: six Doodson multipliers, then coefficients, with `#` comments."""

import numpy as np

from satorbit.core.records.tidal_series import TidalSeries
from satorbit.formats.text import Text


def read_tidal_series(text: Text) -> TidalSeries:
    rows = np.array([line.split() for _, line in text.numbered_lines() if not line.startswith("#")], dtype=float)
    return TidalSeries(rows[:, :6].astype(np.int64), rows[:, 6:])
