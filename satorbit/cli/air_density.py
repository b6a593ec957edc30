"""`satorbit air-density`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from satorbit.cli.options import INPUT, Window, object_option, output_options, window_options

if TYPE_CHECKING:
    from satorbit.report.output import Output


@click.command()
@click.argument("history", type=INPUT, nargs=-1, required=True)
@object_option()
@window_options(step="14d")
@click.option(
    "--ballistic",
    "ballistic_m2_kg",
    type=click.FloatRange(1e-6, 1e3),
    metavar="M2_KG",
    help="Cd·A/m. By default a preset's; for other objects, the value that fits the model in the median.",
)
@output_options(plot="both densities and their ratio")
def command(
    history: tuple[str, ...], objects: tuple[str, ...], window: Window, ballistic_m2_kg: float | None, output: Output
) -> None:
    """Find the air's density from the decay in a history of element sets, beside NRLMSIS 2.1's.

    The table has a row for each --step between manoeuvres.

    \b
    satorbit air-density sentinel3a.tle --ballistic 0.02 --plot air.png
    """
    from satorbit.load.histories import densities_from, first_epoch, histories_between
    from satorbit.load.orbits import read_orbit_records
    from satorbit.report.air_density import density_table, draw_densities

    assert window.step_s is not None
    records = read_orbit_records(history, objects)
    histories = histories_between(records, *window.limits(first_epoch(records)))
    found = densities_from(histories, window.step_s, ballistic_m2_kg)
    output.report_method("sgp4", "NRLMSIS 2.1")
    output.summary.update(ballistic_m2_kg={one.identity.label: one.ballistic_m2_kg for one in found})
    output.write(map(density_table, found))
    output.draw(lambda figure: draw_densities(figure, found))
