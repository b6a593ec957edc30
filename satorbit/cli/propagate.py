"""`satorbit propagate`."""

from __future__ import annotations

import collections
from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from satorbit.cli.options import (
    Choice,
    ModelOptions,
    OrbitOptions,
    Window,
    model_options,
    orbit_options,
    output_options,
    window_options,
)

if TYPE_CHECKING:
    from satorbit.core.records.orbits import Frame, OrbitRecord
    from satorbit.evolution.elements import ElementKind
    from satorbit.report.output import Output
    from satorbit.report.table import Table


@click.command()
@orbit_options()
@window_options(grid=True)
@click.option("--frame", type=Choice("gcrf", "itrf", "teme", "tod", "eme2000"), help="Of the states. By default gcrf.")
@click.option("--elements", type=Choice("mean", "osculating"), help="Elements instead of states.")
@click.option("--errors/--no-errors", default=True, help="The formal error of an orbit that has a covariance.")
@model_options("numerical-analytic; sgp4 for a catalogue; a table is interpolated")
@output_options(plot="the ground track and height, or the elements", suffixes=".sp3, .oem, .cpf")
def command(
    orbits: OrbitOptions,
    window: Window,
    frame: Frame | None,
    elements: ElementKind | None,
    errors: bool,
    model: ModelOptions,
    output: Output,
) -> None:
    """Positions and velocities, or orbital elements, over a window.

    ORBIT is a TLE, OMM, OPM, OEM, SP3 or CPF file, or a saved fit. The window is a day from the epoch, or a table's
    whole span. An object's rows end where it comes down, with a warning.

    Elements are on the true equator and equinox of date. With osculating ones, lon_deg is that of the point below the
    satellite; with mean ones it is the mean longitude, which shows a geostationary satellite's drift.

    \b
    Examples:
      satorbit propagate geodetic.tle --object 8820 --span 5d --step 10m
      satorbit propagate lageos1.json --start now --span 3d -o lageos1.cpf
      satorbit propagate geo.tle --elements mean --span 55y --plot drift.png
    """
    from satorbit.cli.catalogue import tables_of_all
    from satorbit.cli.following import Following
    from satorbit.evolution.prediction import predict
    from satorbit.load.export import ORBIT_FORMATS
    from satorbit.propagation.covariance import has_covariance
    from satorbit.report.orbit_plots import draw_elements, draw_states
    from satorbit.report.orbit_tables import prediction_table
    from satorbit.report.sample import Sample

    if elements and frame not in (None, "tod"):
        raise click.UsageError("elements are always on the true equator of date. Leave out --frame.")
    as_orbit_file = output.suffix[1:] in ORBIT_FORMATS
    if as_orbit_file and elements:
        raise click.UsageError(f"a {output.suffix} file holds states, not elements. Write them as .csv or .json.")
    if output.suffix in (".sp3", ".cpf") and frame not in (None, "itrf"):
        raise click.UsageError(f"a {output.suffix} file is always in itrf. Leave out --frame, or write an .oem.")
    records = orbits.records(window.near)
    following = Following(records, window, model, output, needs_theory=elements == "mean")
    with_sigmas = errors and any(map(has_covariance, records))

    def tables_of(record: OrbitRecord) -> Iterator[Table]:
        covariance_of = record if errors and has_covariance(record) else None
        found = following.along(
            record, lambda orbit, times: predict(orbit, times, frame or "gcrf", elements, covariance_of)
        )
        return (prediction_table(prediction, with_sigmas) for prediction in found)

    sample = Sample(len(records) * following.rows_each, wanted=bool(output.plot_path))
    tables = sample.passing(tables_of_all(records, tables_of, output, following.rows_each, following.quick))
    if as_orbit_file:
        following.export(frame or "gcrf")
        collections.deque(tables if output.plot_path else (), maxlen=0)
    else:
        output.write(tables)
    output.draw(
        lambda figure: draw_elements(figure, sample.table, elements) if elements else draw_states(figure, sample.table)
    )
