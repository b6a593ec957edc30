"""`satorbit conjunctions`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from satorbit.cli.options import (
    DISTANCE,
    DURATION,
    OUTPUT,
    ModelOptions,
    OrbitOptions,
    Window,
    model_options,
    orbit_options,
    output_options,
    window_options,
)
from satorbit.cli.options.encounters import SideOptions, exit_when_found, lengths_m, side_options, signal_found
from satorbit.cli.options.values import Parsed
from satorbit.core.errors import InputError, warn

if TYPE_CHECKING:
    from satorbit.conjunctions.events import Conjunctions
    from satorbit.conjunctions.screening import Screening
    from satorbit.core.time import Time
    from satorbit.load.fleet import Sides
    from satorbit.report.output import Output

FOLDER = click.Path(file_okay=False, path_type=Path)


def _band_m(text: str) -> tuple[float, float]:
    heights_m = lengths_m(text, "km")
    if len(heights_m) != 2 or not 0.0 <= heights_m[0] < heights_m[1]:
        raise InputError(f"{text!r} is not a band. Give two heights, the lower first, as in 700km,900km.")
    return heights_m[0], heights_m[1]


@click.command()
@orbit_options(metavar="CATALOGUE")
@side_options()
@window_options(span="1d")
@click.option("--distance", type=DISTANCE, default="5km", show_default=True, help="Report approaches within this.")
@click.option("--min-speed", type=click.FloatRange(0, 1e5), default=0.0, metavar="M_S", help="Leave out slower ones.")
@click.option("--band", type=Parsed("low,high", _band_m), help="Only between these heights, as in 700km,900km.")
@click.option("--max-age", type=DURATION, default="90d", show_default=True, help="Leave out older element sets.")
@click.option("--census", type=OUTPUT, help="Write a table of the objects: screened, or left out and why.")
@click.option("--radius", type=DISTANCE, help="Of two bodies together: adds the highest possible probability.")
@click.option("--refine", is_flag=True, help="Repeat the closest events with the full force model.")
@click.option("--cdm", type=FOLDER, metavar="FOLDER", help="Write the closest events there as CCSDS messages.")
@click.option(
    "--closest", type=click.IntRange(1), default=20, show_default=True, metavar="N", help="How many those are."
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this dask.distributed cluster.")
@click.option("--checkpoint", type=FOLDER, metavar="FOLDER", help="Keep finished work here. By default in the cache.")
@click.option(
    "--exit-code", is_flag=True, help="Exit with 3 if anything is found, docked objects and duplicates apart."
)
@model_options("sgp4 for element sets; numerical-analytic for a slot or a state; a table is interpolated")
@exit_when_found
@output_options(plot="the approaches against time")
def command(
    orbits: OrbitOptions,
    sides: SideOptions,
    window: Window,
    distance: float,
    min_speed: float,
    band: tuple[float, float] | None,
    max_age: float,
    census: Path | None,
    radius: float | None,
    refine: bool,
    cdm: Path | None,
    closest: int,
    scheduler: str | None,
    checkpoint: Path | None,
    exit_code: bool,
    model: ModelOptions,
    output: Output,
) -> None:
    """Every close approach: all against all, --object against all, or one file --against another.

    The window starts now unless --start says otherwise. Slow encounters are found too; a pair that never parts is
    one row, whose `kind` says so. If a run is interrupted, the same command with the same window resumes it.

    \b
    Examples:
      satorbit conjunctions catalogue.tle --span 24h --distance 1km
      satorbit conjunctions catalogue.tle --object 25544 --span 7d --refine --exit-code
      satorbit conjunctions ours.oem --against catalogue.tle --cdm messages
      satorbit conjunctions catalogue.tle --slot 76E --span 3y --distance 110km --plot slot.png
    """
    from satorbit.conjunctions import full_model
    from satorbit.conjunctions.criteria import Criteria
    from satorbit.conjunctions.screening import Screening
    from satorbit.load.fleet import first_model, load_fleet
    from satorbit.report.conjunction_plots import draw_conjunctions
    from satorbit.report.conjunction_tables import census_table, conjunctions_table, screening_summary, tell_screening
    from satorbit.report.output import write_table
    from satorbit.report.progress import progress

    chosen = sides.choose(orbits, window.near)
    criteria = Criteria(*_bounds(window, chosen, abs(max_age)), distance, min_speed, band, abs(max_age))
    # With --refine, a model is for the refinement and SGP4 still does the screening.
    method = sides.method(ModelOptions(model.method) if refine else model)
    fleet = load_fleet(chosen, criteria.start, criteria.end, method, model.choice)
    screening = Screening(fleet, criteria, chosen.first, chosen.second)
    found = _run(screening, model, scheduler, checkpoint)

    rows, refined = found.closest(closest), None
    if refine:
        with progress("Refining", len(rows)) as advance:
            refined = full_model.refine(found, rows, advance)
    output.write(conjunctions_table(found, radius, refined))
    output.report_method(fleet.methods, first_model(fleet, model.choice))
    output.summary.update(screening_summary(screening, found))
    tell_screening(screening, found)
    if census:
        write_table(census, census_table(found))
    if cdm:
        _write_messages(found, rows.tolist(), radius, cdm)
    output.draw(lambda figure: draw_conjunctions(figure, found))
    if exit_code and len(rows):
        signal_found()


def _bounds(window: Window, sides: Sides, max_age_s: float) -> tuple[Time, Time]:
    from satorbit.core.time import Time
    from satorbit.core.time_text import iso_text, parse_time

    if window.start is None and window.end is None:
        start = parse_time(iso_text(parse_time("now")))
        if abs(start.seconds_since(sides.epoch)) > max_age_s:
            start = sides.epoch
            warn(f"the orbits are far from today, so the window starts at their epoch, {iso_text(start)}. See --start.")
        window = replace(window, start=start)
    ends = Time.join(window.bounds(window.near or sides.epoch))
    return ends.earliest(), ends.latest()


def _run(screening: Screening, model: ModelOptions, scheduler: str | None, folder: Path | None) -> Conjunctions:
    from satorbit.conjunctions.cluster import OnCluster
    from satorbit.core.parallel import parallel_map
    from satorbit.load.fleet import fingerprint
    from satorbit.report.progress import progress
    from satorbit.store.checkpoint import CheckpointFolder

    with (
        CheckpointFolder(lambda: fingerprint(screening, model.choice), folder) as checkpoint,
        progress("Screening", len(screening.windows)) as advance,
    ):
        return screening.run(OnCluster(scheduler) if scheduler else parallel_map, checkpoint, advance)


def _write_messages(found: Conjunctions, rows: list[int], radius_m: float | None, folder: Path) -> None:
    from satorbit.conjunctions.messages import event_message
    from satorbit.load.conjunction_messages import write_messages

    write_messages([event_message(found, row, radius_m) for row in rows], folder)
