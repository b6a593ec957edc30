"""The tables, the summary and the plot of a fit to positions or to element sets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S
from satorbit.core.errors import note
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text
from satorbit.estimation.orbit_fit import OrbitFit
from satorbit.estimation.several import side_by_side
from satorbit.formats.tle import tle_text
from satorbit.report.fit import finish_fit, report_fit
from satorbit.report.fitted_elements import fitted_elements
from satorbit.report.orbit_tables import AXES
from satorbit.report.output import Output, write_table
from satorbit.report.plots import COLOURS, as_text, dates
from satorbit.report.table import Table
from satorbit.store.atomic import write_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from satorbit.propagation.dynamic import DynamicOrbit

_COLUMNS = ("norad", "name", "start_utc", "points", "used", "rms_m", *(f"{axis}_rms_m" for axis in AXES))
_REMEDY = "Check the frame of the positions, or fit a shorter --span: a manoeuvre may lie in this one."


def report_orbit_fits(
    output: Output,
    fits: Sequence[OrbitFit],
    residuals_path: Path | None,
    save_path: Path | None,
    tle_path: Path | None,
    tle_span_s: float | None,
) -> None:
    solution = side_by_side([fit.solution for fit in fits])
    orbits = [cast("DynamicOrbit", arc.orbit) for arc in solution.arcs]
    output.report_method([orbit.method for orbit in orbits], orbits[0].dynamics.model)
    objects = [_described(fit) for fit in fits]
    overall = objects[0] if len(fits) == 1 else {"rms_m": _rms_m(np.vstack([_used_m(fit) for fit in fits]))}
    report_fit(output, solution, **overall, objects=objects)
    output.write(Table.from_rows(_COLUMNS, [row for fit in fits for row in _day_rows(fit)]))
    if residuals_path:
        write_table(residuals_path, map(_residual_table, fits))
    output.draw(lambda figure: _draw(figure, fits))
    finish_fit(output, solution, save_path, _REMEDY)
    if tle_path:
        from satorbit.estimation.tle_fit import fitted_element_set

        ends = [fit.positions.times.latest() for fit in fits]
        data_s = float(ends[0].seconds_since(fits[0].positions.times.earliest()))
        tle_span_s = tle_span_s or max(0.5 * data_s, DAY_S)
        found = [fitted_element_set(orbit, end, tle_span_s) for orbit, end in zip(orbits, ends, strict=True)]
        write_text(tle_path, tle_text([one for one, _ in found]))
        output.summary["tle_rms_m"] = worst_m = max(rms_m for _, rms_m in found)
        note(f"Over {tle_span_s / DAY_S:.1f} days, SGP4 follows the fitted orbit to {worst_m:.0f} m RMS.")


def _used_m(fit: OrbitFit) -> Floats:
    points = fit.solution.points[0][0]
    return points.residuals[points.used]


def _rms_m(residuals_m: Floats) -> float:
    """Of the distance, not of one coordinate."""
    return float(np.sqrt(np.sum(residuals_m**2) / len(residuals_m))) if len(residuals_m) else float("nan")


def _names(fit: OrbitFit) -> dict[str, Any]:
    identity = fit.solution.arcs[0].orbit.identity
    return {"norad": identity.norad, "name": identity.name or identity.sp3_id or identity.cospar}


def _described(fit: OrbitFit) -> dict[str, Any]:
    times = fit.positions.times
    extent = {"start_utc": iso_text(times.earliest(), 6), "end_utc": iso_text(times.latest(), 6)}
    return {**_names(fit), **extent, "rms_m": _rms_m(_used_m(fit)), **fitted_elements(fit.solution)}


def _day_rows(fit: OrbitFit) -> Iterator[dict[str, Any]]:
    points, times = fit.solution.points[0][0], fit.positions.times
    # A file in GPS time starts some seconds before midnight in UTC, and those make no day of their own.
    days = np.floor(times.mjd() + 60.0 / DAY_S)
    for day in np.unique(days):
        own = days == day
        shown = points.residuals[own & points.used if (own & points.used).any() else own]
        start: Time = times[own].earliest()
        row = {
            "start_utc": start,
            "points": int(own.sum()),
            "used": int(points.used[own].sum()),
            "rms_m": _rms_m(shown),
        }
        yield _names(fit) | row | {f"{axis}_rms_m": _rms_m(shown[:, k]) for k, axis in enumerate(AXES)}


def _residual_table(fit: OrbitFit) -> Table:
    points = fit.solution.points[0][0]
    columns = {f"{axis}_m": points.residuals[:, k] for k, axis in enumerate(AXES)}
    return Table(_names(fit), time_utc=fit.positions.times, **columns, used=points.used)


def _draw(figure: Figure, fits: Sequence[OrbitFit]) -> None:
    panels = figure.subplots(3, 1, sharex=True)
    used_m = np.vstack([_used_m(fit) for fit in fits])
    for k, (panel, label) in enumerate(zip(panels, ("radial", "along the track", "across the track"), strict=True)):
        limit_m = 1.3 * np.abs(used_m[:, k]).max(initial=1e-4)
        for fit in fits:
            points, times = fit.solution.points[0][0], dates(fit.positions.times)
            values_m = np.clip(points.residuals[:, k], -limit_m, limit_m)
            panel.plot(times[points.used], values_m[points.used], ".")
            panel.plot(times[~points.used], values_m[~points.used], "x", color=COLOURS[7])
        panel.axhline(0.0, color="black", linewidth=0.6)
        panel.set_ylabel(f"{label}, m")
    name = as_text(fits[0].solution.arcs[0].orbit.identity.label) if len(fits) == 1 else f"{len(fits)} objects"
    figure.suptitle(f"{name}: given less fitted, {_rms_m(used_m):.3g} m RMS")
