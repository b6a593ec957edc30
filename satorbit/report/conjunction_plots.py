"""Pictures of a screening, and of distances over time."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from satorbit.conjunctions.distances import Separations
from satorbit.conjunctions.events import Conjunctions
from satorbit.conjunctions.fleet import Fleet
from satorbit.core.arrays import Floats
from satorbit.core.grid import Grid
from satorbit.core.time import Time
from satorbit.report.plots import COLOURS, as_text, dates

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_NAMED = 6
_CROWD = 300  # events, above which heights are worth a panel
_MOST_POINTS, _BINS = 3000, 350  # A longer history is drawn as a band, in bins wide enough to hold a revolution.
_MOST_CURVES = 200


def draw_conjunctions(figure: Figure, found: Conjunctions) -> None:
    rows, criteria = found.closest(len(found)), found.criteria
    crowded = len(rows) > _CROWD and float(np.ptp(found.height_m[rows])) > 4.0 * criteria.distance_m
    panels = np.ravel(figure.subplots(1, 1 + crowded, width_ratios=[3, 1][: 1 + crowded]))
    when, miss_km = dates(found.times), found.miss_m / 1e3
    panels[0].plot(
        when[rows], miss_km[rows], ".", color=COLOURS[-1], markersize=2 if crowded else 5, rasterized=crowded
    )
    for pair in list(dict.fromkeys(map(tuple, found.pairs[rows[:5000]].tolist())))[:_NAMED]:
        own = np.all(found.pairs == pair, axis=1)
        label = f"{_pair_name(found.fleet, pair)}: {miss_km[own].min():.3f} km"
        panels[0].plot(when[own], miss_km[own], "o", markersize=5, label=label, clip_on=False)
    panels[0].set(xlim=dates(Time.join([criteria.start, criteria.end])), ylim=(0.0, criteria.distance_m / 1e3))
    panels[0].set(xlabel="closest approach (UTC)", ylabel="miss distance (km)")
    if crowded:
        _draw_heights(panels[1], found.height_m[rows] / 1e3)
    if len(rows):
        figure.legend(loc="outside lower center", ncols=2, fontsize=8.5)
    objects = int(np.sum(~found.census.faulty))
    figure.suptitle(f"Approaches within {criteria.distance_m / 1e3:g} km among {objects:,} objects: {len(rows):,}")


def _draw_heights(axes: Axes, height_km: Floats) -> None:
    low_km, high_km = np.quantile(height_km, [0.0, 0.99])
    axes.hist(height_km, bins=70, range=(low_km, high_km + 1.0), orientation="horizontal", color=COLOURS[0])
    axes.set(xlabel="approaches (lowest 99 %)", ylabel="height (km)")


def _pair_name(fleet: Fleet, pair: tuple[int, ...]) -> str:
    identities = (fleet.members[member].identity for member in pair)
    return as_text(
        " – ".join(f"{one.name} ({one.norad})" if one.name and one.norad else one.label for one in identities)
    )


class DistanceSketch:
    """The least and greatest distance in each of a fixed number of bins, for the closest pairs: any span fits."""

    def __init__(self, fleet: Fleet, grid: Grid, limit_m: float | None) -> None:
        self._fleet, self._grid, self._limit_m = fleet, grid, limit_m
        self._bins = len(grid) if len(grid) <= _MOST_POINTS else _BINS
        self._ranges_m: dict[tuple[int, int], Floats] = {}  # (2, bins)
        self._least_m: dict[tuple[int, int], float] = {}

    @property
    def least_m(self) -> float:
        return min(self._least_m.values(), default=math.nan)

    def add(self, piece: Separations) -> None:
        if not len(piece.times):
            return
        if piece.pair not in self._ranges_m and len(self._ranges_m) >= _MOST_CURVES:
            farthest = max(self._least_m, key=self._least_m.__getitem__)
            del self._ranges_m[farthest], self._least_m[farthest]
        low_m, high_m = self._ranges_m.setdefault(piece.pair, np.full((2, self._bins), np.nan))
        fraction = piece.times.seconds_since(self._grid.start) / (self._grid.span_s or 1.0)
        bins = np.rint(fraction * (self._bins - 1)).astype(int)
        np.fmin.at(low_m, bins, piece.distance_m)
        np.fmax.at(high_m, bins, piece.distance_m)
        self._least_m[piece.pair] = float(np.nanmin(low_m))

    def draw(self, figure: Figure) -> None:
        axes, when = figure.subplots(), dates(self._grid.start.shifted(np.linspace(0.0, self._grid.span_s, self._bins)))
        for place, pair in enumerate(sorted(self._least_m, key=self._least_m.__getitem__)):
            low_km, high_km = self._ranges_m[pair] / 1e3
            if place >= _NAMED:
                axes.plot(when, low_km, color="#CCCCCC", linewidth=0.5, zorder=1)
                continue
            label = f"{_pair_name(self._fleet, pair)}: {self._least_m[pair] / 1e3:,.3f} km"
            axes.plot(when, low_km, color=COLOURS[place], label=label, linewidth=0.9)
            axes.fill_between(when, low_km, high_km, color=COLOURS[place], alpha=0.15, linewidth=0)
        highest_m = max((np.nanmax(ranges_m) for ranges_m in self._ranges_m.values()), default=0.0)
        if highest_m > 30.0 * self.least_m > 0.0:
            axes.set_yscale("log")
        axes.set_ylim(top=self._limit_m / 1e3 if self._limit_m and self.least_m < self._limit_m < highest_m else None)
        axes.set(
            xlabel="time (UTC)", ylabel="distance (km)", title="Distance; the legend gives each pair's least sample"
        )
        if self._least_m:
            figure.legend(loc="outside lower center", ncols=2, fontsize=8.5)
