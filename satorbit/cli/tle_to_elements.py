"""`satorbit tle-to-elements`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from satorbit.cli.options import INPUT, Choice, ModelOptions, model_options, object_option, output_options

if TYPE_CHECKING:
    from satorbit.report.output import Output

_METHODS = {"mean": "numerical-analytic", "osculating": "sgp4", "intermediate": "intermediate"}


@click.command()
@click.argument("paths", type=INPUT, nargs=-1, required=True, metavar="FILE...")
@click.option("--kind", type=Choice("mean", "osculating", "intermediate", "tle"), default="mean", show_default=True)
@object_option()
@model_options("as the kind asks, and sgp4 for 50 sets or more")
@output_options(plot="the elements against time, or inclination against height for many objects")
def command(paths: tuple[str, ...], kind: str, objects: tuple[str, ...], model: ModelOptions, output: Output) -> None:
    """Orbital elements at the epoch of every TLE or OMM, on the true equator and equinox of date.

    \b
    mean          of our averaged theory fitted to the set; with sgp4, Brouwer's
    osculating    of the Kepler ellipse through SGP4's state
    intermediate  of the two-fixed-centres orbit fitted to the set
    tle           as printed, in TEME; they mean something only to SGP4

    \b
    Example:
      satorbit tle-to-elements geodetic.tle --kind osculating
    """
    from satorbit.core.errors import InputError, JobError
    from satorbit.core.records.orbits import ElementSet
    from satorbit.load.elements import elements_at_epochs
    from satorbit.load.model import load_model
    from satorbit.load.orbits import read_orbit_records
    from satorbit.report.orbit_plots import draw_element_sets
    from satorbit.report.orbit_tables import element_sets_table
    from satorbit.report.progress import progress

    sets = [record for record in read_orbit_records(paths, objects) if isinstance(record, ElementSet)]
    if not sets:
        raise InputError("there is no TLE or OMM here. `satorbit propagate --elements` takes other orbits.", paths[0])
    method = "sgp4" if kind == "tle" else model.method_for(sets[0], len(sets)) or _METHODS[kind]
    with progress("Converting", len(sets)) as advance:
        elements = elements_at_epochs(sets, kind, method, model.choice, advance)
    table = element_sets_table(sets, elements, kind, method)
    if not len(table):
        raise JobError("none of the element sets can be converted. The warnings say why.")
    output.write(table)
    output.report_method(method, None if method == "sgp4" else load_model(model.choice, sets[0].identity))
    output.draw(lambda figure: draw_element_sets(figure, table, kind))
