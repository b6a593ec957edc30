"""The smooth part of a pass's residuals, with its degree chosen by the data (Shaporev, Riga 1982).

The paper fits on two points in three and lets the third choose the model, so noise is never taken for trend. That
test is kept. Its layers of three-term fits (the group method) gave a small computer a way to high degrees, which
Chebyshev polynomials and least squares now give directly.
"""

import numpy as np
from numpy.polynomial import chebyshev

from satorbit.core.arrays import Flags, Floats

_HIGHEST_DEGREE = 24
_MOST_POINTS = 6000  # of those used; more do not move the trend by a tenth of the scatter


def fit_trend(seconds: Floats, values: Floats, used: Flags, scale: Floats | None = None) -> tuple[Floats, int]:
    """The trend at every time, from the points `used`, and its degree.

    With `scale` the trend is a constant plus the polynomial times the scale. For ranges take 1/ρ: a wrong orbit
    changes ρ² smoothly, so the residual is a smooth function over ρ, however sharply ρ turns at its least.
    """
    rows = np.flatnonzero(used)
    rows = rows[:: 1 + len(rows) // _MOST_POINTS]
    first_s, last_s = seconds[rows].min(), seconds[rows].max()
    x = (2.0 * seconds - first_s - last_s) / max(last_s - first_s, 1e-9)
    highest = min(_HIGHEST_DEGREE, max(len(rows) // 3 - 1, min(len(rows) - 3, 2), 0))
    constant, factor = (0.0, np.ones(len(x))) if scale is None else (1.0, scale / scale[rows].mean())
    design = np.column_stack(
        [np.full(len(rows), constant), chebyshev.chebvander(x[rows], highest) * factor[rows, None]]
    )

    checking = np.arange(len(rows)) % 3 == 1
    q, r = np.linalg.qr(design[~checking])
    projected = q.T @ values[rows[~checking]]

    def checked(degree: int) -> float:
        terms = np.linalg.lstsq(r[:, : degree + 2], projected, rcond=1e-11)[0]
        return float(np.sum((design[checking, : degree + 2] @ terms - values[rows[checking]]) ** 2))

    squares = np.array([checked(degree) for degree in range(highest + 1)])
    # The lowest degree that is as good as the best, to within what a few lucky points are worth.
    degree = int(np.argmax(squares <= squares.min() * (1.0 + 4.0 / max(checking.sum(), 8))))
    terms = np.linalg.lstsq(design[:, : degree + 2], values[rows], rcond=1e-11)[0]
    return constant * terms[0] + factor * chebyshev.chebval(x, terms[1:]), degree
