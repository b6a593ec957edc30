"""The night at a glance: a chart of the sky, and a timeline with the twilights."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from satorbit.core.time import Time
from satorbit.pointing.backdrop import Backdrop
from satorbit.pointing.light import TWILIGHT_DEG
from satorbit.pointing.passes import Passes
from satorbit.pointing.view import View
from satorbit.report.plots import COLOURS, as_text, dates

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from satorbit.earth.orientation import EarthOrientation
    from satorbit.pointing.observer import Observer

MOST_OBJECTS = 30
_POINTS = 240
_MOST_LABELS = 14
_SKY_SHADES = "#C5CCDC", "#D5DAE6", "#E3E7EF", "#F1F3F7", "#FFFDF2"  # from night to day


@dataclass(frozen=True, eq=False)
class Arc:
    label: str
    view: View


def thinned_arc(label: str, view: View) -> Arc:
    return Arc(label, view[np.unique(np.linspace(0, len(view) - 1, _POINTS).astype(int))])


def arcs_of_passes(passes: Passes) -> list[Arc]:
    return [Arc(orbit.identity.label, passes.along(row, _POINTS)) for row, orbit in enumerate(passes.orbits)]


def draw_night(
    figure: Figure,
    arcs: Sequence[Arc],
    observer: Observer,
    earth: EarthOrientation,
    window: Time,
    zone: dt.tzinfo | None,
    objects: int = 0,
) -> None:
    """`window` holds its two ends. Of many objects, those that climb highest are drawn; `objects` counts all."""
    highest: dict[str, float] = {}
    for arc in arcs:
        highest[arc.label] = max(highest.get(arc.label, -np.inf), arc.view.elevation_rad.max())
    shown = set(sorted(highest, key=highest.__getitem__)[-MOST_OBJECTS:])
    labels = [label for label in highest if label in shown]
    arcs = [arc for arc in arcs if arc.label in shown]

    figure.set_size_inches(14.0, 6.8)
    grid = figure.add_gridspec(1, 2, width_ratios=(1.0, 1.25))
    chart, timeline = figure.add_subplot(grid[0], projection="polar"), figure.add_subplot(grid[1])
    _draw_horizon(chart, observer)
    _draw_twilights(timeline, observer, earth, window, labels, zone or dt.UTC)
    for number, arc in enumerate(arcs):
        row, view = labels.index(arc.label), arc.view
        colour = COLOURS[(row if len(labels) > 1 else number) % 7]
        seen = view.sunlit & (view.body("sun").latitude_rad < observer.dark_below_rad)
        zenith_deg = np.where(view.elevation_rad >= 0.0, 90.0 - np.degrees(view.elevation_rad), np.nan)
        chart.plot(view.azimuth_rad, zenith_deg, color=colour, linewidth=0.9, linestyle=(0, (3, 2)))
        chart.plot(view.azimuth_rad, np.where(seen, zenith_deg, np.nan), color=colour, linewidth=2.0)
        chart.plot(view.azimuth_rad[0], zenith_deg[0], "o", color=colour, markersize=4)
        if len(arcs) <= _MOST_LABELS:
            top = int(np.argmax(view.elevation_rad))
            moment = dates(view.times).tolist()[top].replace(tzinfo=dt.UTC).astimezone(zone or dt.UTC)
            place = view.azimuth_rad[top], zenith_deg[top]
            chart.annotate(f"{moment:%H:%M}", place, (4, 4), textcoords="offset points", color=colour, fontsize=8)
        moments, height = dates(view.times), row + np.maximum(view.elevation_rad, 0.0) / (np.pi / 2)
        timeline.plot(moments, height, color=colour, linewidth=0.9)
        timeline.fill_between(moments, row, height, where=seen.tolist(), color=colour, linewidth=0.0)

    chart.set_title("Dot: rise. " + "Time: culmination. " * (len(arcs) <= _MOST_LABELS) + "Solid: visible")
    objects = max(objects, len(highest))
    of_many = f", of the {len(labels)} highest of {objects} objects" if len(labels) < objects else ""
    whose = f" of {as_text(labels[0])}" if len(labels) == 1 else ""
    figure.suptitle(f"{len(arcs)} pass{'es' * (len(arcs) != 1)}{whose} over {as_text(observer.site.name)}{of_many}")


def _draw_horizon(chart: Any, observer: Observer) -> None:
    """As seen from below, like a star chart: north up and east to the left."""
    around_rad = np.radians(np.arange(0.0, 360.1, 0.25))
    floor_rad = np.full(len(around_rad), max(observer.min_elevation_rad, 0.0))
    if observer.horizon is not None:
        floor_rad = np.maximum(floor_rad, observer.horizon.at(around_rad))
    chart.fill_between(around_rad, 90.0 - np.degrees(floor_rad), 90.0, color="#DDDDDD", linewidth=0.0)
    chart.set_theta_zero_location("N")
    chart.set_xticks(np.radians(np.arange(0, 360, 45)), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
    chart.set_yticks([30, 60], ["60°", "30°"], color="#777777")
    chart.set_ylim(0.0, 90.0)


def _draw_twilights(
    timeline: Any, observer: Observer, earth: EarthOrientation, window: Time, labels: list[str], zone: dt.tzinfo
) -> None:
    import matplotlib.dates

    start = window.earliest()
    seconds = np.linspace(0.0, max(float(window.latest().seconds_since(start)), 1.0), 1500)
    sky = View(observer, Backdrop(start, seconds[-1], earth, observer.sky, len(seconds)), seconds, np.empty((6, 0)))
    moments, sun_deg, top = dates(sky.times), np.degrees(sky.body("sun").latitude_rad), max(len(labels), 1)
    for shade, lowest_deg in zip(_SKY_SHADES, TWILIGHT_DEG.values(), strict=True):
        timeline.fill_between(moments, 0, top, where=sun_deg >= lowest_deg, color=shade, linewidth=0.0, zorder=0)
    locator = matplotlib.dates.AutoDateLocator(tz=zone)
    timeline.xaxis.set_major_locator(locator)
    timeline.xaxis.set_major_formatter(matplotlib.dates.ConciseDateFormatter(locator, tz=zone))
    timeline.set(xlim=moments[[0, -1]], ylim=(0, top), xlabel=str(zone))
    timeline.set_title("Elevation. Filled: sunlit in a dark sky. Background: day, the three twilights, night")
    if len(labels) > 1:
        timeline.set_yticks(range(top), [as_text(label) for label in labels], verticalalignment="bottom")
    else:
        timeline.set_yticks([0, 1 / 3, 2 / 3, 1], ["0°", "30°", "60°", "90°"])
