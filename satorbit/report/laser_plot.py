"""Range residuals by time, by elevation and by station."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from satorbit.core.arrays import Flags, Floats, Integers
from satorbit.core.records.ranges import SIMULATED
from satorbit.core.time import Time
from satorbit.estimation.laser_quality import ArcPoints
from satorbit.report.plots import COLOURS, as_text, dates

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_GREY = "#A8A8A8"
_REACH = 5.0  # of the vertical axis, in times the RMS


def draw_residuals(figure: Figure, arcs: Sequence[ArcPoints]) -> None:
    """The busiest stations have colours of their own. Rejected points beyond the axis stand at its edge."""
    residuals_m = np.concatenate([arc.residuals_m for arc in arcs])
    used = np.concatenate([arc.used for arc in arcs])
    stations = np.concatenate([arc.ranges.station for arc in arcs])
    elevation_deg = np.degrees(np.concatenate([arc.computed.elevation_rad for arc in arcs]))
    rms_m = float(np.sqrt(np.mean(residuals_m[used if used.any() else slice(None)] ** 2)))
    unit, per_m = ("cm", 100.0) if rms_m < 0.5 else ("m", 1.0)
    edge = _REACH * max(rms_m, 1e-4) * per_m
    shown = np.clip(residuals_m * per_m, -edge, edge)

    codes, counts = np.unique(stations, return_counts=True)
    own = dict(zip(codes[np.argsort(-counts, kind="stable")].tolist(), COLOURS[:6], strict=False))
    colours = np.array([own.get(code, _GREY) for code in stations.tolist()])

    axes = figure.subplot_mosaic([["time", "time"], ["elevation", "station"]], sharey=True, width_ratios=(2, 3))
    when = dates(Time.join([arc.ranges.times for arc in arcs]))
    column = np.searchsorted(codes, stations)
    across = column + 0.5 * (np.arange(len(column)) * 0.618 % 1.0 - 0.5)  # spread, so that points hide fewer others
    for name, x in (("time", when), ("elevation", elevation_deg), ("station", across)):
        panel = axes[name]
        panel.axhline(0.0, color="black", linewidth=0.6)
        for colour in (_GREY, *own.values()):
            mine = used & (colours == colour)
            panel.plot(x[mine], shown[mine], ".", color=colour, rasterized=len(x) > 5000)
        (rejected,) = panel.plot(x[~used], shown[~used], "x", color="black", markersize=3.5, markeredgewidth=0.6)
    _label_stations(axes["station"], codes, column, shown, used, own)
    axes["time"].set(xlabel="UTC", ylabel=f"observed − computed, {unit}", ylim=(-1.05 * edge, 1.05 * edge))
    axes["elevation"].set(xlabel="elevation, degrees", ylabel=f"observed − computed, {unit}", xlim=(0, 90))
    if not used.all():
        axes["time"].legend([rejected], ["rejected"], loc="lower right", bbox_to_anchor=(1.0, 0.97))
    names = as_text(", ".join(dict.fromkeys(arc.identity.label for arc in arcs)))
    simulated = any(header.station_name == SIMULATED for arc in arcs for header in arc.ranges.passes)
    remark = ", simulated ranges" if simulated else ""
    figure.suptitle(f"{names}{remark}: RMS {rms_m * per_m:.2f} {unit}, {used.sum()} of {len(used)} points used")


def _label_stations(
    axes: Axes, codes: Integers, column: Integers, shown: Floats, used: Flags, colours: dict[int, str]
) -> None:
    """With a bar for each station's mean."""
    for index in np.unique(column[used]):
        axes.hlines(shown[used & (column == index)].mean(), index - 0.4, index + 0.4, color="black", zorder=3)
    axes.set_xticks(range(len(codes)), [str(code) for code in codes], rotation=90, fontsize=8)
    for label, code in zip(axes.get_xticklabels(), codes.tolist(), strict=True):
        label.set_color(colours.get(code, "black"))
    axes.set(xlabel="station", xlim=(-0.7, len(codes) - 0.3))
    axes.grid(visible=False, axis="x")
