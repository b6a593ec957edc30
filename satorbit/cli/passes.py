"""`satorbit passes`: what comes over, and when."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from satorbit.cli.options import (
    ModelOptions,
    OrbitOptions,
    Window,
    model_options,
    orbit_options,
    output_options,
    window_options,
)
from satorbit.cli.options.correction import CorrectionOptions, correction_options
from satorbit.cli.options.observer import ObserverOptions, groups_option, magnitude_option, observer_options

if TYPE_CHECKING:
    from satorbit.report.output import Output


@click.command()
@orbit_options()
@window_options(start="now", span="1d")
@observer_options()
@groups_option("clearances", "approaches")
@magnitude_option()
@correction_options()
@model_options("sgp4 for element sets, and numerical-analytic otherwise")
@output_options(plot="a sky chart and a timeline", suffixes=".ics")
def command(
    orbits: OrbitOptions,
    window: Window,
    station: ObserverOptions,
    groups: set[str],
    standard_magnitude: float | None,
    correction: CorrectionOptions,
    model: ModelOptions,
    output: Output,
) -> None:
    """Rise, culmination and set of one object or a whole catalogue, in order of time.

    A pass is cut at the window's ends, where `rises` or `sets` is false. A horizon mask or Sun avoidance can part one
    pass into several rows. A terminal gets fewer columns; --format csv gives all.

    \b
    Examples:
      satorbit passes geodetic.tle --site 56.95,24.06,31 --span 12h --timezone Europe/Riga
      satorbit passes active.tle --site 568 --min-elevation 40 --visible -o tonight.ics --plot tonight.png
    """
    from satorbit.cli.passes_run import PassesRun
    from satorbit.load.observing import epoch_of
    from satorbit.report.passes import PassExtras

    records = orbits.records(window.near)
    correction.check_count(len(records))
    start, end = window.bounds(epoch_of(records))
    mount = station.mount or ("altaz" if station.max_rate_deg_s else None)
    extras = PassExtras(groups, mount, correction.search_s, standard_magnitude, station.timezone)
    PassesRun(station.observer(start), start, end, station, correction, model, extras, output).write(records)
