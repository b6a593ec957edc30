"""All that `fit-slr` writes and says."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from satorbit.core.errors import InputError, note, warn
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text
from satorbit.estimation.laser_fit import LaserArc, LaserFit
from satorbit.estimation.laser_quality import PassReport, StationReport, arc_points, pass_reports, station_reports
from satorbit.report.fit import finish_fit, report_fit
from satorbit.report.laser_plot import draw_residuals
from satorbit.report.laser_tables import pass_table, pole_table, residual_tables, station_rows, station_table
from satorbit.report.output import Output, write_table

_LOOSE_M = 10.0
_REMEDY = "Check that the ranges and --orbit are of one satellite, or give a nearer orbit or a shorter --span."


@dataclass(frozen=True)
class LaserFiles:
    residuals: Path | None = None
    stations: Path | None = None
    pole: Path | None = None
    orbit: Path | None = None


def check_laser_files(files: LaserFiles, arcs: Sequence[LaserArc]) -> None:
    """Before the work is done."""
    choice = arcs[0].choice
    if files.orbit and choice.holds_orbit:
        raise InputError("with --estimate none there is no new orbit to --save. Leave one of them out.")
    if files.pole and not (choice.named("pole") or choice.named("lod")):
        raise InputError("--pole-table needs the pole to be estimated. Add --estimate pole, or --estimate pole,lod.")


def report_laser_fit(output: Output, files: LaserFiles, fit: LaserFit) -> None:
    solution, arcs = fit.solution, arc_points(fit)
    passes = pass_reports(arcs)
    stations = station_reports(passes)
    rows = station_rows(fit, stations)
    times = Time.join([arc.ranges.times for arc in arcs])
    orbits = [arc.orbit for arc in solution.arcs]
    dynamics = getattr(orbits[0], "dynamics", None)
    output.report_method([orbit.method for orbit in orbits], dynamics and dynamics.model)
    report_fit(
        output,
        solution,
        rms_m=fit.rms_m,
        start_utc=iso_text(times.earliest()),
        end_utc=iso_text(times.latest()),
        passes=len(passes),
        arcs=_arc_rows(fit),
        stations=rows,
        rejected_passes=[_rejected_row(one) for one in passes if not one.used],
    )
    if files.residuals:
        write_table(files.residuals, residual_tables(arcs))
    if files.stations:
        write_table(files.stations, station_table(rows))
    if files.pole and solution.converged:
        write_table(files.pole, pole_table(fit))
    output.draw(lambda figure: draw_residuals(figure, arcs))
    output.write(pass_table(passes))
    finish_fit(output, solution, files.orbit, _REMEDY)
    _warn_of_stations(stations)
    _warn_of_loose_orbits(fit)
    summary = output.summary
    note(
        f"RMS {100.0 * fit.rms_m:.2f} cm over {summary['points_used']} of {summary['points']} points; "
        f"{len(summary['rejected_passes'])} of {len(passes)} passes rejected."
    )


def _arc_rows(fit: LaserFit) -> list[dict[str, Any]]:
    return [
        {
            "norad": arc.orbit.identity.norad,
            "name": arc.orbit.identity.label,
            "epoch_utc": arc.orbit.epoch,
            "start_utc": measurements.times.earliest(),
            "end_utc": measurements.times.latest(),
            "points": len(points.used),
            "points_used": points.used.sum(),
            "rms_m": points.rms,
        }
        for arc, measurements, (points,) in zip(fit.solution.arcs, fit.measurements, fit.solution.points, strict=True)
    ]


def _rejected_row(report: PassReport) -> dict[str, Any]:
    return {
        "station": report.station,
        "name": report.identity.label,
        "start_utc": report.start,
        "reason": report.reason,
    }


def _warn_of_stations(stations: Sequence[StationReport]) -> None:
    for one in stations:
        if one.passes_rejected >= 3 and 2 * one.passes_rejected > one.passes:
            warn(
                f"{one.passes_rejected} of station {one.station}'s {one.passes} passes are rejected. Its coordinates, "
                f"range or clock may be off: try --estimate station:{one.station},range-bias:{one.station},"
                f"time-bias:{one.station}."
            )


def _warn_of_loose_orbits(fit: LaserFit) -> None:
    """A few passes are fitted to millimetres by many orbits."""
    for arc in fit.solution.arcs:
        sigma_m = float(np.sqrt(np.trace(fit.solution.covariance_of(arc.state_names[:3]))))
        if sigma_m > _LOOSE_M:
            warn(
                f"these ranges fix the orbit of {arc.orbit.identity.label} to {sigma_m:.0f} m only, whatever the RMS, "
                "and a prediction will be worse. Give more passes, from other days or other stations."
            )
