"""The look that all plots share, and their saving. No window opens and pyplot is never imported."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from satorbit.core.constants import DAY_S
from satorbit.core.time import UNIX_EPOCH_MJD, Time
from satorbit.store.atomic import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")

_STYLE: dict[Any, Any] = {
    "figure.figsize": (9.0, 6.0),
    "figure.constrained_layout.use": True,
    "figure.titlesize": 12,
    "savefig.dpi": 130,
    "font.size": 9.5,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 8),
    "axes.titlesize": 10.5,
    "grid.color": "#E3E3E3",
    "lines.linewidth": 1.2,
    "lines.markersize": 3.0,
    "legend.frameon": False,
    "date.converter": "concise",
    "timezone": "UTC",
    "agg.path.chunksize": 10_000,
}


def save_plot(path: Path, draw: Callable[[Figure], object]) -> None:
    """`draw` fills an empty figure. The file's suffix says the format."""
    import matplotlib
    from cycler import cycler
    from matplotlib.figure import Figure

    with matplotlib.rc_context({**_STYLE, "axes.prop_cycle": cycler(color=COLOURS)}):
        figure = Figure()
        draw(figure)
        with replacing(path) as file:
            figure.savefig(file, format=path.suffix[1:].lower())


def dates(times: Time) -> NDArray[np.datetime64]:
    """UTC in the form that a time axis takes."""
    return np.rint((times.mjd() - UNIX_EPOCH_MJD) * DAY_S * 1e3).astype(np.int64).astype("datetime64[ms]")


def as_text(name: str) -> str:
    """A user's text for a title or a label, where matplotlib would read $...$ as a formula."""
    return name.replace("$", r"\$")
