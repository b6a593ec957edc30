"""Normal points formed from full-rate ranges, as a table and a plot."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import SPEED_OF_LIGHT_M_S
from satorbit.core.time_text import iso_text
from satorbit.estimation.pass_quality import pass_biases
from satorbit.pointing.normal_points import ScreenedPass
from satorbit.report.plots import COLOURS, as_text, dates
from satorbit.report.table import Column, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PASSES = 4
_MOST_DOTS = 30_000


def normal_point_table(screened: ScreenedPass, range_rate_m_s: Floats | None) -> Table:
    """Residuals and biases need a prediction, whose range rates are given at the full-rate times."""
    header, points, residuals_m = screened.full_rate.passes[0], screened.normal_points, screened.point_residuals_m
    biases = None
    if range_rate_m_s is not None and len(points):
        biases = pass_biases(residuals_m, range_rate_m_s[screened.point_rows])
    return Table(
        station=header.station,
        norad=header.target.norad,
        name=header.target.name,
        time_utc=Column(points.times, 9),
        time_of_flight_s=Column(points.flight_time_s, 13),
        wavelength_nm=Column(1e9 * points.wavelength_m, 1),
        bin_s=Column(points.window_s, 1),
        returns=points.returns.astype(np.int64),
        rms_m=0.5 * SPEED_OF_LIGHT_M_S * points.scatter_s,
        residual_m=residuals_m if biases else np.nan,
        range_bias_m=biases.range_bias_m if biases else np.nan,
        time_bias_s=biases.time_bias_s if biases else np.nan,
        trend_degree=screened.returns.degree if screened.returns else 0,
    )


def draw_screening(figure: Figure, passes: Sequence[ScreenedPass]) -> None:
    """The passes with most points: the whole gate on the left, and the returns about their trend on the right."""
    shown = sorted(passes, key=lambda each: -len(each.full_rate))[:_MOST_PASSES]
    figure.set_size_inches(12.0, 1.0 + 3.0 * len(shown))
    for each, (gate, close) in zip(shown, figure.subplots(len(shown), 2, sharex="row", squeeze=False), strict=True):
        ranges, header, found = each.full_rate, each.full_rate.passes[0], each.returns
        dots = slice(None, None, 1 + len(ranges) // _MOST_DOTS)
        moments, residuals_m = dates(ranges.times[dots]), each.residuals_m[dots]
        size = 4.0 if len(moments) < 500 else 1.0
        gate.plot(moments, residuals_m, ".", color="#BBBBBB", markersize=size)
        gate.set(title=f"{header.station}, {as_text(header.target.label)}, {iso_text(ranges.times[0])}")
        gate.set(ylabel="observed − predicted, m")
        close.set(title="no track found", ylabel="observed − trend, mm")
        if found:
            accepted, off_mm = found.accepted[dots], 1e3 * (residuals_m - found.trend_m[dots])
            gate.plot(moments[accepted], residuals_m[accepted], ".", color=COLOURS[0], markersize=size)
            close.plot(moments, off_mm, ".", color="#BBBBBB", markersize=size)
            close.plot(moments[accepted], off_mm[accepted], ".", color=COLOURS[0], markersize=size)
            means_mm = 1e3 * (each.point_residuals_m - found.trend_m[each.point_rows])
            close.plot(dates(each.normal_points.times), means_mm, "o", color=COLOURS[1], markersize=5)
            close.set_ylim(np.array([-8e3, 8e3]) * max(found.rms_m, 1e-4))
            counts = f"{found.accepted.sum()} returns of {len(ranges)}, {len(each.normal_points)} normal points"
            close.set_title(f"{counts}, RMS {1e3 * found.rms_m:.1f} mm")
