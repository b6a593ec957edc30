"""The table and the plot of the manoeuvres found in a history."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from satorbit.core.time import Time
from satorbit.evolution.manoeuvres import ManoeuvreSearch
from satorbit.report.plots import COLOURS, as_text, dates
from satorbit.report.table import Column, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KIND_COLOURS = {"along-track": COLOURS[1], "plane-change": COLOURS[2], "combined": COLOURS[3]}


def manoeuvre_table(searches: Sequence[ManoeuvreSearch]) -> Table:
    owners = [search.history.identity for search in searches for _ in search.manoeuvres]
    found = [one for search in searches for one in search.manoeuvres]
    return Table(
        norad=[identity.norad for identity in owners],
        name=[identity.name for identity in owners],
        from_utc=Time.join([one.before for one in found]),
        to_utc=Time.join([one.after for one in found]),
        time_utc=Column(Time.join([one.time for one in found]), 0),
        kind=[one.kind for one in found],
        delta_a_m=Column([one.delta_a_m for one in found], 1),
        delta_i_deg=Column(np.degrees([one.delta_i_rad for one in found]), 4),
        plane_change_deg=Column(np.degrees([one.plane_change_rad for one in found]), 4),
        delta_v_m_s=Column([one.delta_v_m_s for one in found], 5),
        significance=Column([one.significance for one in found], 1),
    )


def draw_manoeuvres(figure: Figure, search: ManoeuvreSearch) -> None:
    history, outliers = search.history, search.outliers
    figure.set_size_inches(10.0, 7.5)
    size, tilt, burns = figure.subplots(3, 1, sharex=True, height_ratios=(3, 2, 2))
    for axes, values, strays in (
        (size, 1e-3 * history.a_m, 1e-3 * outliers.a_m),
        (tilt, np.degrees(history.i_rad), np.degrees(outliers.i_rad)),
    ):
        axes.plot(dates(history.epochs), values, ".-", markersize=2.0, linewidth=0.6, label="element sets")
        axes.set_ylim(axes.get_ylim())  # A wild set must not flatten the rest.
        if len(outliers):
            axes.plot(dates(outliers.epochs), strays, "x", color=COLOURS[7], markersize=4.0, label="outliers")
    for kind, colour in _KIND_COLOURS.items():
        if found := [one for one in search.manoeuvres if one.kind == kind]:
            times = dates(Time.join([one.time for one in found]))
            burns.semilogy(times, [one.delta_v_m_s for one in found], "o", color=colour, markersize=4.0, label=kind)
            for axes in (size, tilt):
                axes.vlines(times, *axes.get_ylim(), color=colour, linewidth=0.6, alpha=0.5, zorder=1)
    size.set_ylabel("mean semi-major axis, km")
    tilt.set_ylabel("inclination, °")
    burns.set_ylabel("Δv, m/s")
    figure.legend(loc="outside lower center", handles=[*size.lines, *burns.lines], ncols=5)
    total_m_s = sum(one.delta_v_m_s for one in search.manoeuvres)
    figure.suptitle(
        f"{as_text(history.identity.label)}: {len(search.manoeuvres)} manoeuvres, {total_m_s:.3g} m/s in all"
    )
