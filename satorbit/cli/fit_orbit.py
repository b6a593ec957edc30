"""`satorbit fit-orbit`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from satorbit.cli.options import (
    DURATION,
    INPUT,
    OUTPUT,
    Choice,
    FitOptions,
    ModelOptions,
    Window,
    fit_options,
    model_options,
    object_option,
    output_options,
    window_options,
)

if TYPE_CHECKING:
    from satorbit.core.records.orbits import Frame
    from satorbit.report.output import Output


@click.command()
@click.argument("paths", type=INPUT, nargs=-1, required=True, metavar="ORBIT...")
@object_option()
@window_options()
@click.option(
    "--frame", type=Choice("gcrf", "itrf", "teme", "tod", "eme2000"), help="Of the positions, if the file does not say."
)
@fit_options("ecom, ecom1", rejection=6.0)
@click.option("--tle", "tle_path", type=OUTPUT, help="Also write the TLE that follows the prediction best.")
@click.option("--tle-span", "tle_span_s", type=DURATION, help="Ahead of the data. By default half theirs, or a day.")
@model_options()
@output_options(plot="the residuals")
def command(
    paths: tuple[str, ...],
    objects: tuple[str, ...],
    window: Window,
    frame: Frame | None,
    fit: FitOptions,
    tle_path: Path | None,
    tle_span_s: float | None,
    model: ModelOptions,
    output: Output,
) -> None:
    """Fit orbits to positions (SP3, OEM, CPF, CSV) or to a history of element sets.

    The table has a row a day. Of a history the last 30 days count, unless --start says otherwise, and nothing from
    before its last manoeuvre. Navigation satellites get the ECOM radiation model. Each object gets a fit of its own.

    \b
    satorbit fit-orbit igs.sp3 --object G16 --save g16.json
    satorbit fit-orbit history.tle --save better.json --tle better.tle
    """
    from satorbit.load.orbit_fits import OrbitFitSettings, earliest_time, fit_orbits
    from satorbit.load.orbits import read_orbit_records
    from satorbit.report.orbit_fit import report_orbit_fits

    if tle_span_s is not None and abs(tle_span_s) < 3600.0:
        raise click.BadParameter("it must be an hour or more.", param_hint="--tle-span")
    records = read_orbit_records(paths, objects)
    start, end = window.limits(earliest_time(records))
    settings = OrbitFitSettings(fit.estimate, model.method, model.choice, fit.rejection, start, end, frame)
    report_orbit_fits(output, fit_orbits(records, settings), fit.residuals_path, fit.save_path, tle_path, tle_span_s)
