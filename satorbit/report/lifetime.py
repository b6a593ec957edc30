"""The table and the plot of lifetimes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from satorbit.core.constants import DAY_S
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text
from satorbit.report.plots import COLOURS, as_text, dates
from satorbit.report.table import Column, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from satorbit.evolution.lifetime import Lifetime

MOST_DRAWN = 8


def lifetime_table(found: Lifetime) -> Table:
    left_days = float(found.reentry.seconds_since(found.epoch)) / DAY_S if found.reentry else float("nan")
    return Table(
        norad=found.identity.norad,
        name=found.identity.name,
        reentry_utc=Column([found.reentry], 0),
        earliest_utc=Column([found.earliest], 0),
        latest_utc=Column([found.latest], 0),
        epoch_utc=Column([found.epoch], 0),
        lifetime_days=Column([left_days], 2),
        ballistic_m2_kg=Column([found.ballistic.m2_kg], 6),
        ballistic_source=found.ballistic.source,
        method=found.method,
    )


def draw_lifetimes(figure: Figure, lifetimes: Sequence[Lifetime]) -> None:
    apogee_axes, perigee_axes = figure.subplots(2, sharex=True)
    for found, colour in zip(lifetimes, COLOURS, strict=False):
        for decay in found.likely, found.quick, found.slow:
            style = {"label": as_text(found.identity.label)} if decay is found.likely else {"linestyle": ":"}
            apogee_axes.plot(dates(decay.times), decay.apogee_height_m / 1e3, color=colour, **style)
            perigee_axes.plot(dates(decay.times), decay.perigee_height_m / 1e3, color=colour, **style)
        if found.earliest:
            window = dates(Time.join([found.earliest, found.latest or found.slow.times[-1]]))
            for axes in apogee_axes, perigee_axes:
                axes.axvspan(*window, color=colour, alpha=0.12, linewidth=0.0)
    apogee_axes.set_ylabel("mean apogee height, km")
    perigee_axes.set_ylabel("mean perigee height, km")
    apogee_axes.set_title("Dotted: more and less drag and solar activity. Shaded: the window of re-entry.")
    if len(lifetimes) == 1:
        (found,) = lifetimes
        ending = f"comes down about {iso_text(found.reentry)[:10]}" if found.reentry else "stays up"
        figure.suptitle(f"{as_text(found.identity.label)} {ending}")
    else:
        apogee_axes.legend()
