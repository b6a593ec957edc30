"""`satorbit lifetime`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from satorbit.cli.options import (
    DURATION,
    TIME,
    ModelOptions,
    OrbitOptions,
    model_options,
    orbit_options,
    output_options,
)

if TYPE_CHECKING:
    from satorbit.core.time import Time
    from satorbit.evolution.lifetime import Lifetime
    from satorbit.report.output import Output


@click.command()
@orbit_options()
@click.option("--until", type=TIME, help="Use no orbit and no space weather dated later.")
@click.option("--ballistic", type=float, metavar="M2_KG", help="Cd times area over mass, if you know it.")
@click.option("--horizon", type=DURATION, default="100y", show_default=True, help="How far ahead to look.")
@model_options()
@output_options(plot="the heights of apogee and perigee")
def command(
    orbits: OrbitOptions,
    until: Time | None,
    ballistic: float | None,
    horizon: float,
    model: ModelOptions,
    output: Output,
) -> None:
    """The date of re-entry, and the window that it should lie in.

    The drag is fitted to a history of element sets. Without one it comes from the satellite's model or the set's drag
    term, or is assumed, and the window widens to match. A date beyond the horizon is left empty.

    \b
    Examples:
      satorbit lifetime history.tle --plot decay.png
      satorbit lifetime history.tle --until 2013-10-01
    """
    from satorbit.cli.catalogue import results_of_all
    from satorbit.core.constants import YEAR_S
    from satorbit.load.lifetime import load_lifetime, records_by_object
    from satorbit.report.lifetime import MOST_DRAWN, draw_lifetimes, lifetime_table

    if ballistic is not None and not 0.0 < ballistic <= 1000.0:
        raise click.UsageError("--ballistic is in m²/kg, above 0 and up to 1000. Most satellites have 0.005 to 0.05.")
    if not 0.0 < horizon <= 500.0 * YEAR_S:
        raise click.UsageError("--horizon must lie between 0 and 500y.")
    objects = records_by_object(orbits.all_records(), until)
    drawn: list[Lifetime] = []
    lifetimes = results_of_all(
        objects,
        lambda own: load_lifetime(own, model.method, model.choice, until, ballistic, horizon),
        drawn,
        MOST_DRAWN,
    )
    output.write(map(lifetime_table, lifetimes))
    output.report_method(drawn[0].method, drawn[0].model if len(objects) == 1 else None)
    output.draw(lambda figure: draw_lifetimes(figure, drawn))
