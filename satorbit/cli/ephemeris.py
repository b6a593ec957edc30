"""`satorbit ephemeris`: where to point."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING

import click

from satorbit.cli.options import (
    DURATION,
    Choice,
    ModelOptions,
    OrbitOptions,
    Window,
    model_options,
    orbit_options,
    output_options,
    window_options,
)
from satorbit.cli.options.correction import CorrectionOptions, correction_options
from satorbit.cli.options.observer import ObserverOptions, groups_option, magnitude_option, number, observer_options
from satorbit.cli.options.values import Parsed
from satorbit.core.constants import ARCSECOND_RAD, SPEED_OF_LIGHT_M_S
from satorbit.core.errors import InputError
from satorbit.core.units import parse_distance_m

if TYPE_CHECKING:
    from collections.abc import Iterator

    from satorbit.core.records.orbits import OrbitRecord
    from satorbit.report.output import Output
    from satorbit.report.table import Table

_LASER_WAVELENGTH_M = 532e-9


def _frequency_hz(text: str) -> float:
    match = re.fullmatch(r"(\d+\.?\d*(?:e\+?\d\d?)?)\s*([kmgt]?)(?:hz)?", text.strip().lower())
    if not match or (frequency_hz := float(match[1]) * 1e3 ** " kmgt".index(match[2] or " ")) < 1e5:
        raise InputError(f"{text!r} is not a radio frequency. Give a number and its unit, as in 437.8MHz.")
    return frequency_hz


def _sigmas_m(text: str) -> tuple[float, ...]:
    if len(words := text.split(",")) != 3:
        raise InputError(f"{text!r} is not three distances. Give them along, across and radially: 2km,300m,200m.")
    return tuple(abs(parse_distance_m(word)) for word in words)


@click.command()
@orbit_options()
@window_options(start="now", span="1d", step="1m")
@observer_options()
@groups_option("rates", "of-date", "stars", "light", "laser", "errors")
@click.option("--frequency", "frequency_hz", type=Parsed("hz", _frequency_hz), help="Add its Doppler shift: 437.8MHz.")
@click.option("--gate", "gate_s", type=DURATION, default="200ns", show_default=True, help="The least range gate.")
@click.option(
    "--uncertainty",
    "sigmas_m",
    type=Parsed("along,cross,radial", _sigmas_m),
    help="The orbit's 1σ errors, as in 2km,300m,200m. By default a saved fit's own.",
)
@magnitude_option()
@correction_options()
@click.option(
    "--per-pass", "folder", type=click.Path(file_okay=False, path_type=Path), help="Write a file a pass here."
)
@click.option("--coefficients", "basis", type=Choice("chebyshev", "power"), help="Polynomials instead of rows.")
@click.option("--terms", type=click.IntRange(2, 30), default=10, show_default=True, help="Of each polynomial.")
@click.option("--accuracy", type=number("arcsec", 1e-3, 3600), default="0.1", show_default=True, help="Of its angles.")
@model_options("numerical-analytic; sgp4 for a catalogue")
@output_options(plot="the passes on a sky chart")
def command(
    orbits: OrbitOptions,
    window: Window,
    station: ObserverOptions,
    groups: set[str],
    frequency_hz: float | None,
    gate_s: float,
    sigmas_m: tuple[float, float, float] | None,
    standard_magnitude: float | None,
    correction: CorrectionOptions,
    folder: Path | None,
    basis: str | None,
    terms: int,
    accuracy: float,
    model: ModelOptions,
    output: Output,
) -> None:
    """Where to point, at each step that the satellite is above --min-elevation.

    Directions include light time. Azimuth runs from north through east; RA and Dec are on ICRS axes.

    \b
    Example:
      satorbit ephemeris lageos1.json --site 7840 --span 12h --step 1s --with laser -o tonight.csv
    """
    from satorbit.cli.catalogue import tables_of_all
    from satorbit.cli.following import Following
    from satorbit.cli.pointing_run import PointingRun
    from satorbit.core.time import Time
    from satorbit.load.environment import load_earth
    from satorbit.load.observing import load_laser, load_satellite, load_uncertainty
    from satorbit.report.ephemeris import Extras, Target
    from satorbit.report.night_plot import draw_night
    from satorbit.report.pass_files import Polynomials

    if "laser" in groups and station.geometric:
        raise click.UsageError("a laser's time of flight is light time. Leave --geometric out.")
    records = orbits.records(window.near)
    correction.check_count(len(records))
    following = Following(records, window, model, output)
    grid, zone = following.grid(records[0]), station.timezone
    colour_m = _LASER_WAVELENGTH_M if "laser" in groups else frequency_hz and SPEED_OF_LIGHT_M_S / frequency_hz
    observer = station.observer(grid.start, colour_m)
    laser = load_laser(observer.site, station.weather(observer.site.height_m, colour_m)) if "laser" in groups else None
    groups |= {"errors"} if sigmas_m else set()
    extras = Extras(
        groups, station.mount, laser, abs(gate_s), frequency_hz, correction.search_s, standard_magnitude, zone
    )
    polynomials = Polynomials(basis, terms, accuracy * ARCSECOND_RAD) if basis else None
    run = PointingRun(
        observer,
        extras,
        station.visible,
        station.max_rate_deg_s,
        polynomials,
        folder,
        output.format,
        bool(output.plot_path),
    )

    def tables_of(record: OrbitRecord) -> Iterator[Table]:
        own_grid = following.grid(record)
        orbit = following.orbit(record, own_grid)
        target = Target(
            correction.corrected(orbit, observer, output.summary),
            load_satellite(record, model.choice),
            load_uncertainty(record, orbit, sigmas_m) if "errors" in groups else None,
        )
        return run.tables(target, own_grid)

    # The plot's arcs are gathered in this process, so with a plot the objects go one by one.
    rows_each = following.rows_each
    output.write(tables_of_all(records, tables_of, output, rows_each, following.quick, parallel=not run.plotted))
    output.draw(
        lambda figure: draw_night(figure, run.arcs, observer, load_earth(), Time.join([grid.start, grid.end]), zone)
    )
