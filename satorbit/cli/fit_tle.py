"""`satorbit fit-tle`: our orbit in the only form that some telescopes take."""

from __future__ import annotations

import math
from pathlib import Path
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
from satorbit.cli.options.observer import number
from satorbit.cli.options.values import OutputPath

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from satorbit.core.records.orbits import ElementSet, OrbitRecord
    from satorbit.report.output import Output
    from satorbit.report.table import Table

_OMM_NOTATIONS = {".json": "json", ".csv": "csv", ".xml": "xml", ".kvn": "kvn", ".omm": "kvn"}


@click.command()
@orbit_options()
@window_options(start="now", span="12h")
@click.option("--site", metavar="SITE", help="Fit the directions seen from here during the passes.")
@click.option("--min-elevation", type=number("deg", -90, 90), default="10", show_default=True, help="Of those passes.")
@click.option(
    "--save",
    "save_path",
    type=OutputPath(".tle", ".3le", ".txt", *_OMM_NOTATIONS),
    help="Write a TLE (.tle, .txt) or an OMM (.json, .csv, .xml, .kvn).",
)
@correction_options(search=False)
@model_options()
@output_options(plot="the element set's error")
def command(
    orbits: OrbitOptions,
    window: Window,
    site: str | None,
    min_elevation: float,
    save_path: Path | None,
    correction: CorrectionOptions,
    model: ModelOptions,
    output: Output,
) -> None:
    """The TLE or OMM with which SGP4 follows an orbit best over a window, and its error.

    The error is that of the set as it is written, rounding included. Outside the window it grows quickly.

    \b
    Example:
      satorbit fit-tle lageos1.json --site 7840 --start now --span 12h --save tonight.tle
    """
    from dataclasses import replace

    from satorbit.cli.catalogue import tables_of_all
    from satorbit.cli.following import Following
    from satorbit.formats.kinds import read_as
    from satorbit.formats.text import Text
    from satorbit.load.environment import load_sky
    from satorbit.load.observing import epoch_of, load_horizon
    from satorbit.load.sites import load_site
    from satorbit.pointing.best_tle import TleErrors, best_element_set, tle_errors
    from satorbit.pointing.observer import Observer
    from satorbit.report.best_tle import best_tle_table, draw_tle_errors
    from satorbit.store.atomic import write_text

    records = orbits.records(window.near)
    correction.check_count(len(records))
    start, end = window.limits(epoch_of(records))
    if start is None or end is None or end.seconds_since(start) < 60.0:
        raise click.UsageError("a TLE is fitted over a minute or more. Give a longer --span.")
    observer = site and Observer(load_site(site, start), load_sky(), math.radians(min_elevation), load_horizon(site))
    following = Following(records, Window(start, end, step_s=60.0), model, output)
    fits: list[tuple[ElementSet, TleErrors]] = []

    def tables_of(record: OrbitRecord) -> Iterator[Table]:
        orbit = correction.corrected(following.orbit(record, following.grid(record)), observer or None, output.summary)
        elements = best_element_set(orbit, start, end, observer or None)
        written = replace(read_as(Text("", _text([elements], save_path)), "orbits")[0], identity=elements.identity)
        fits.append((written, tle_errors(written, orbit, start, end, observer or None)))
        yield best_tle_table(*fits[-1], bool(site), orbit.method)

    tables = list(tables_of_all(records, tables_of, output, 1, quick=False, parallel=False))
    if save_path:
        write_text(save_path, _text([elements for elements, _ in fits], save_path))
    output.write(tables)
    output.draw(lambda figure: draw_tle_errors(figure, fits))


def _text(sets: Sequence[ElementSet], path: Path | None) -> str:
    from satorbit.formats.omm import omm_text
    from satorbit.formats.tle import tle_text

    notation = path and _OMM_NOTATIONS.get(path.suffix.lower())
    return omm_text(sets, notation) if notation else tle_text(sets)
