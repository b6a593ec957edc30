"""`satorbit distances`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from satorbit.cli.options import (
    DISTANCE,
    ModelOptions,
    OrbitOptions,
    Window,
    model_options,
    orbit_options,
    output_options,
    window_options,
)
from satorbit.cli.options.encounters import SideOptions, side_options
from satorbit.core.errors import InputError
from satorbit.core.limits import OUTPUT_ROWS

if TYPE_CHECKING:
    from satorbit.report.output import Output
    from satorbit.report.table import Table


@click.command()
@orbit_options()
@side_options()
@window_options(start="epoch", span="1d", grid=True)
@click.option("--distance", type=DISTANCE, help="Only the rows within this, as in 5000km.")
@model_options("sgp4 for element sets; numerical-analytic for a slot or a state; a table is interpolated")
@output_options(plot="the distances against time")
def command(
    orbits: OrbitOptions,
    sides: SideOptions,
    window: Window,
    distance: float | None,
    model: ModelOptions,
    output: Output,
) -> None:
    """Distance against time: between all objects, from an --object to the rest, or from a --slot to them.

    The rows are samples, and a fast approach falls between them: `satorbit conjunctions` finds the true minima.

    \b
    Examples:
      satorbit distances formation.tle --object TERRASAR-X --span 1d --step 1m
      satorbit distances catalogue.tle --slot 76E --object 'RADUGA 32' --object 'SIRIO 1' --span 3y --plot slot.png
    """
    from satorbit.conjunctions.distances import pairs_of, separations
    from satorbit.load.fleet import first_model, load_fleet
    from satorbit.report.conjunction_plots import DistanceSketch
    from satorbit.report.conjunction_tables import distances_table
    from satorbit.report.progress import progress

    chosen = sides.choose(orbits, window.near)
    grid = window.grid(chosen.epoch)
    if (rows := len(grid) * int(chosen.first.sum()) * int(chosen.second.sum())) > OUTPUT_ROWS:
        raise InputError(f"that would be about {rows:,} rows. Pick an --object, or give a longer --step.")
    if not (pairs := pairs_of(chosen.first, chosen.second)):
        raise InputError(f"the files hold only {chosen.members[0].identity.label}. Add another object, or a --slot.")
    fleet = load_fleet(chosen, grid.start, grid.end, sides.method(model), model.choice)
    sketch = DistanceSketch(fleet, grid, distance)

    def tables() -> Iterator[Table]:
        with progress("Following", len(pairs) * len(grid)) as advance:
            for piece in separations(fleet, pairs, grid):
                sketch.add(piece)
                yield distances_table(fleet, piece, distance)
                advance(len(piece.times))

    output.write(tables())
    output.report_method(fleet.methods, first_model(fleet, model.choice))
    output.summary.update(pairs=len(pairs), least_distance_m=sketch.least_m)
    output.draw(sketch.draw)
