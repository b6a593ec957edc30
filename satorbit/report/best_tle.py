"""A fitted element set and its error, as a table and a plot."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import ARCSECOND_RAD
from satorbit.core.records.orbits import ElementSet
from satorbit.formats.designators import LARGEST_ALPHA5
from satorbit.formats.tle import tle_lines
from satorbit.pointing.best_tle import TleErrors
from satorbit.report.plots import as_text, dates
from satorbit.report.table import Column, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def best_tle_table(elements: ElementSet, errors: TleErrors, with_site: bool, method: str) -> Table:
    identity = elements.identity
    columns: dict[str, object] = {
        "norad": identity.norad,
        "name": identity.name,
        "epoch_utc": elements.epoch.as_array(),
    }
    columns |= _statistics("m", errors.distance_m)
    if with_site:
        columns |= _statistics("arcsec", errors.angle_rad / ARCSECOND_RAD)
    lines = tle_lines(elements) if (identity.norad or 0) <= LARGEST_ALPHA5 else ("", "")
    return Table(columns, line1=lines[0], line2=lines[1], method=method)


def _statistics(unit: str, errors: Floats) -> dict[str, Column]:
    rms, worst = (np.sqrt(np.mean(errors**2)), errors.max()) if len(errors) else (np.nan, np.nan)
    return {f"rms_{unit}": Column(rms, 2), f"max_{unit}": Column(worst, 2)}


def draw_tle_errors(figure: Figure, fits: Sequence[tuple[ElementSet, TleErrors]]) -> None:
    on_sky = any(len(errors.angle_rad) for _, errors in fits)
    panels = figure.subplots(1 + on_sky, sharex=True, squeeze=False)[:, 0]
    for elements, errors in fits:
        (line,) = panels[0].plot(dates(errors.times), errors.distance_m, label=as_text(elements.identity.label))
        if len(errors.angle_rad):
            panels[1].plot(dates(errors.pass_times), errors.angle_rad / ARCSECOND_RAD, ".", color=line.get_color())
    for panel, label in zip(panels, ("distance, m", "on the sky during passes, arcsec"), strict=False):
        panel.set(ylabel=label, ylim=(0.0, None))
    panels[0].set_title("SGP4 with the fitted element set, less the orbit")
    panels[-1].set_xlabel("UTC")
    if len(fits) <= 10:
        panels[0].legend()
