"""The packaged tables of tidal waves: six Doodson multipliers, then coefficients, with `#` comments."""

import numpy as np

from satorbit.core.records.tidal_series import TidalSeries
from satorbit.formats.text import Text


def read_tidal_series(*texts: Text) -> TidalSeries:
    lines = (line for text in texts for _, line in text.numbered_lines())
    rows = np.array([line.split() for line in lines if not line.startswith("#")], dtype=float)
    return TidalSeries(rows[:, :6].astype(np.int64), rows[:, 6:])
