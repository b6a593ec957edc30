"""`satorbit fit-slr`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Literal

import click

from satorbit.cli.options import (
    DURATION,
    INPUT,
    NAMES,
    OUTPUT,
    Choice,
    FitOptions,
    ModelOptions,
    OrbitOptions,
    Window,
    fit_options,
    model_options,
    orbit_options,
    output_options,
    window_options,
)
from satorbit.cli.options.values import Parsed
from satorbit.core.units import parse_distance_m

if TYPE_CHECKING:
    from satorbit.report.output import Output


@click.command()
@click.argument("points", type=INPUT, nargs=-1, required=True)
@orbit_options("--orbit")
@window_options()
@click.option("--arc", "arc_s", type=DURATION, help="Cut the data into arcs this long, and solve them together.")
@fit_options("gravity:DEGREE, range-bias, time-bias, pole, lod, stations, station:CODE, velocities")
@model_options()
@click.option(
    "--troposphere",
    type=Choice("mendes-pavlis", "marini-murray"),
    default="mendes-pavlis",
    help="By default mendes-pavlis.",
)
@click.option("--without", type=NAMES, default="", help="Leave out these range corrections, as in ocean-loading.")
@click.option(
    "--centre-of-mass",
    "centre_of_mass_m",
    type=Parsed("distance", parse_distance_m),
    help="How far it lies behind the reflectors, as in 251mm. By default the preset's.",
)
@click.option("--station-table", "station_path", type=OUTPUT, help="Write a row a station: quality and coordinates.")
@click.option("--pole-table", "pole_path", type=OUTPUT, help="Write a row a day: the pole and the length of day.")
@output_options(plot="the residuals by time, elevation and station")
def command(
    points: tuple[str, ...],
    orbits: OrbitOptions,
    window: Window,
    arc_s: float | None,
    fit: FitOptions,
    model: ModelOptions,
    troposphere: Literal["mendes-pavlis", "marini-murray"],
    without: tuple[str, ...],
    centre_of_mass_m: float | None,
    station_path: Path | None,
    pole_path: Path | None,
    output: Output,
) -> None:
    """Fit orbits to laser ranges (CRD or Quick-Look), and judge each pass.

    The table has a row a pass. Ranges to several satellites go into one solution. The stations' coordinates come from
    the files given to `satorbit data add`.

    \b
    satorbit fit-slr lageos1_*.np2 --orbit geodetic.tle --save lageos1.json --plot fit.png
    satorbit fit-slr tonight.np2 --orbit lageos1.sp3 --estimate none
    """
    from satorbit.estimation.laser_fit import fit_laser
    from satorbit.load.laser_arcs import LaserSettings, load_laser_arcs, ranges_between
    from satorbit.load.ranges import load_ranges
    from satorbit.measurements.laser_range import RangeOptions
    from satorbit.report.laser_fit import LaserFiles, check_laser_files, report_laser_fit

    ranges = load_ranges(points)
    ranges = ranges_between(ranges, *window.limits(ranges.times.earliest()))
    corrections = RangeOptions(troposphere, frozenset(without))
    settings = LaserSettings(fit.estimate, model.method, model.choice, corrections, centre_of_mass_m, arc_s)
    arcs = load_laser_arcs(ranges, orbits.all_records(), settings, picked=bool(orbits.objects))
    files = LaserFiles(fit.residuals_path, station_path, pole_path, fit.save_path)
    check_laser_files(files, arcs)
    report_laser_fit(output, files, fit_laser(arcs, model.method, fit.rejection))
