"""`satorbit manoeuvres`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from satorbit.cli.options import INPUT, Window, object_option, output_options, window_options
from satorbit.core.errors import InputError

if TYPE_CHECKING:
    from satorbit.report.output import Output


@click.command()
@click.argument("history", type=INPUT, nargs=-1, required=True)
@object_option()
@window_options()
@click.option(
    "--threshold",
    type=click.FloatRange(2.0, 1e6),
    metavar="N",
    help="The least step to report, in standard deviations of the history's own scatter. By default 5.",
)
@output_options(plot="the semi-major axis, the inclination and the burns")
def command(
    history: tuple[str, ...], objects: tuple[str, ...], window: Window, threshold: float | None, output: Output
) -> None:
    """Find manoeuvres in a history of element sets (TLE or OMM).

    The table has a row a manoeuvre: when, of what kind, and how large. Bad sets, gaps, repeated sets and magnetic
    storms are told apart from burns. Sets outside --start and --span still serve to learn the scatter.

    \b
    satorbit manoeuvres sentinel3a.tle --plot burns.png
    """
    from satorbit.evolution.manoeuvres import THRESHOLD
    from satorbit.load.histories import first_epoch, histories_between, search_each
    from satorbit.load.orbits import read_orbit_records
    from satorbit.report.manoeuvres import draw_manoeuvres, manoeuvre_table

    records = read_orbit_records(history, objects)
    searches = search_each(histories_between(records), threshold or THRESHOLD)
    searches = [search.between(*window.limits(first_epoch(records))) for search in searches]
    if output.plot_path and len(searches) > 1:
        raise InputError(f"--plot draws one object, and there are {len(searches)}. Pick one with --object.")
    output.report_method("sgp4")
    output.summary.update(
        element_sets=sum(len(search.history) for search in searches),
        outliers=sum(len(search.outliers) for search in searches),
        manoeuvres=sum(len(search.manoeuvres) for search in searches),
        delta_v_m_s=sum(one.delta_v_m_s for search in searches for one in search.manoeuvres),
    )
    output.write(manoeuvre_table(searches))
    output.draw(lambda figure: draw_manoeuvres(figure, searches[0]))
