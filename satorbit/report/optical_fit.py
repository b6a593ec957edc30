"""The tables, the summary and the plot of a fit to directions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import ARCSECOND_RAD
from satorbit.core.time_text import iso_text
from satorbit.estimation.angle_offsets import track_label
from satorbit.estimation.optical_fit import OpticalFit
from satorbit.estimation.several import side_by_side
from satorbit.estimation.solution import FittedPoints
from satorbit.load.optical_targets import Target
from satorbit.measurements.directions import elevation_rad
from satorbit.report.fit import finish_fit, report_fit
from satorbit.report.fitted_elements import fitted_elements
from satorbit.report.output import Output, write_table
from satorbit.report.plots import COLOURS, as_text, dates
from satorbit.report.table import Column, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS = ("norad", "name", "site", "start_utc", "end_utc", "points", "used", "rms_arcsec", "clock_s", "clock_sigma_s")
_MATCH_COLUMNS = ("match_probability", "match_early_s", "match_miss_arcsec", "runner_up")
_REMEDY = "Check the sites and the times, and that all tracks are of one object; or fit a shorter --span."


def report_optical_fits(
    output: Output,
    targets: Sequence[Target],
    fits: Sequence[OpticalFit | None],
    with_catalogue: bool,
    residuals_path: Path | None,
    save_path: Path | None,
) -> None:
    """A target whose fit is None still has its rows. At least one has a fit."""
    done = [(target, fit) for target, fit in zip(targets, fits, strict=True) if fit]
    solution = side_by_side([fit.solution for _, fit in done])
    orbits = [arc.orbit for arc in solution.arcs]
    output.report_method(
        [orbit.method for orbit in orbits], getattr(getattr(orbits[0], "dynamics", None), "model", None)
    )
    keys: dict[str, Any] = {"rms_arcsec": _rms([points[0] for points in solution.points])}
    if ranges := [points[1] for points in solution.points if len(points) > 1]:
        keys["rms_m"] = _rms(ranges)
    objects = [_described(target, fit) for target, fit in done]
    report_fit(output, solution, **keys, **(objects[0] if len(objects) == 1 else {}) | {"objects": objects})
    for target, fit in done:
        for name, coefficient in (("area_to_mass_m2_kg", "cr"), ("ballistic_m2_kg", "cd")):
            if found := fit.times_area_to_mass(coefficient):
                output.summary["parameters"][f"{target.identity.label}/{name}" if len(done) > 1 else name] = vars(found)

    rows = [row for target, fit in zip(targets, fits, strict=True) for row in _track_rows(target, fit)]
    output.write(Table.from_rows(_COLUMNS + _MATCH_COLUMNS * with_catalogue, rows))
    if residuals_path:
        write_table(residuals_path, [_residual_table(target, fit) for target, fit in done])
    output.draw(lambda figure: _draw(figure, done))
    finish_fit(output, solution, save_path, _REMEDY)


def _rms(sets: Sequence[FittedPoints]) -> float:
    used = np.concatenate([points.residuals[points.used] for points in sets])
    return float(np.sqrt(np.mean(used**2))) if len(used) else float("nan")


def _described(target: Target, fit: OpticalFit) -> dict[str, Any]:
    times = fit.directions.times
    return {
        "norad": target.identity.norad,
        "name": target.identity.name or target.identity.cospar or target.identity.sp3_id,
        "start_utc": iso_text(times.earliest(), 6),
        "end_utc": iso_text(times.latest(), 6),
        "first_orbit": fit.origin,
        **fitted_elements(fit.solution),
    }


def _track_rows(target: Target, fit: OpticalFit | None) -> Iterator[dict[str, Any]]:
    identity = target.identity
    for track in target.directions.tracks():
        row: dict[str, Any] = {"norad": identity.norad, "name": identity.name or identity.cospar or identity.sp3_id}
        row |= {"site": str(track.site[0]), "start_utc": track.times[0], "end_utc": track.times[-1]}
        row |= {"points": len(track), "used": 0}
        if fit:
            points, own = fit.solution.points[0][0], target.directions.track == track.track[0]
            # Of a rejected track, how far off it is.
            shown = own & points.used if (own & points.used).any() else own
            row |= {"used": int(points.used[own].sum()), "rms_arcsec": np.sqrt(np.mean(points.residuals[shown] ** 2))}
            names = [f"clock_s[{owner}]" for owner in (track.site[0], track_label(track))]
            if names := [name for name in names if name in fit.solution.parameters]:
                row["clock_s"] = sum(fit.solution.parameters[name].value for name in names)
                row["clock_sigma_s"] = np.sqrt(fit.solution.covariance_of(names).sum())
        if found := target.identified.get(track_label(track)):
            row |= {"match_probability": round(found.match.probability, 3), "match_early_s": found.match.ahead_s}
            row |= {"match_miss_arcsec": found.match.miss_rad / ARCSECOND_RAD}
            row |= {"runner_up": found.runner_up and str(found.runner_up.norad or found.runner_up.label)}
        yield row


def _residual_table(target: Target, fit: OpticalFit) -> Table:
    directions, points = fit.directions, fit.solution.points[0][0]
    return Table(
        norad=target.identity.norad,
        site=directions.site,
        time_utc=directions.times,
        el_deg=Column(np.degrees(elevation_rad(directions.toward, directions.up)), 2),
        residual_1_arcsec=points.residuals[:, 0],
        residual_2_arcsec=points.residuals[:, 1],
        sigma_arcsec=points.sigmas[:, 0],
        used=points.used,
    )


def _draw(figure: Figure, done: Sequence[tuple[Target, OpticalFit]]) -> None:
    panels = figure.subplots(2, 1, sharex=True, sharey=True)
    sites = sorted({str(site) for _, fit in done for site in fit.directions.site})
    sets = [fit.solution.points[0][0] for _, fit in done]
    limit = 1.3 * max(
        (np.abs(points.residuals[points.used]).max() for points in sets if points.used.any()), default=1.0
    )
    times = np.concatenate([dates(fit.directions.times) for _, fit in done])
    site_of, used = np.concatenate([fit.directions.site for _, fit in done]), np.concatenate([one.used for one in sets])
    residuals: Floats = np.clip(np.concatenate([points.residuals for points in sets]), -limit, limit)
    for axis, (panel, label) in enumerate(
        zip(panels, ("right ascension or azimuth", "declination or elevation"), strict=True)
    ):
        for number, site in enumerate(sites):
            shown = used & (site_of == site)
            panel.plot(times[shown], residuals[shown, axis], "o", color=COLOURS[number % 7], label=as_text(site))
        if not used.all():
            panel.plot(times[~used], residuals[~used, axis], "x", color=COLOURS[7], label="rejected")
        panel.axhline(0.0, color="black", linewidth=0.6)
        panel.set_ylabel(f"{label}, ″")
    figure.legend(handles=panels[0].lines[:-1], loc="outside lower center", ncols=6)
    name = as_text(done[0][0].identity.label) if len(done) == 1 else f"{len(done)} objects"
    figure.suptitle(f"{name}: observed less computed, {_rms(sets):.2f}″ RMS")
