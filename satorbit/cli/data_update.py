"""`satorbit data update`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from satorbit.cli.options import DURATION, output_options
from satorbit.core.errors import JobError

if TYPE_CHECKING:
    from satorbit.report.output import Output


@click.command("update")
@click.argument("what", nargs=-1)
@click.option(
    "--days", type=click.IntRange(0, 366), default=7, show_default=True, help="Of normal points, before today."
)
@click.option(
    "--into",
    type=click.Path(exists=True, file_okay=False, writable=True, path_type=Path),
    help="Put element sets, CPFs and normal points here, not in the data folder.",
)
@click.option("--timeout", "timeout_s", type=DURATION, default="30s", show_default=True, help="For a silent server.")
@output_options()
def command(what: tuple[str, ...], days: int, into: Path | None, timeout_s: float, output: Output) -> None:
    """Fetch fresh tables, element sets, predictions or normal points.

    This is the only command that uses the network. A file that fails leaves the old copy in place, the others are
    still fetched, and the exit status is 1. WHAT is any of:

    \b
      tables                  the default: all in the next two lines
      earth-orientation, leap-seconds, space-weather, ocean-tides
      stations                positions, eccentricities, post-seismic, data handling
      tle:GROUP, tle:NUMBER   from CelesTrak; omm: also has numbers above 99999
      cpf:TARGET[.PROVIDER]   the newest ILRS prediction
      npt:TARGET              ILRS normal points, a file a day

    \b
    Example:
      satorbit data update tables tle:geodetic npt:lageos1,lageos2 --into .
    """
    from satorbit.load.updates import update_data
    from satorbit.report.table import Column, Table

    if not 0.0 < timeout_s <= 3600.0:
        raise click.BadParameter("it must lie between zero and an hour.", param_hint="--timeout")
    updates = update_data(what, days, into, timeout_s)
    output.write(
        Table(
            kind=[holding.kind for holding, _ in updates.done],
            source=[holding.path.name for holding, _ in updates.done],
            valid_until_utc=Column([holding.valid_until for holding, _ in updates.done], 0),
            status=["new" if outcome.changed else "unchanged" for _, outcome in updates.done],
            path=[str(outcome.path) for _, outcome in updates.done],
            address=[outcome.address for _, outcome in updates.done],
        )
    )
    if updates.failures:
        lines = "".join(f"\n  {failure}" for failure in updates.failures)
        raise JobError(f"not everything could be fetched. Any copies at hand are unchanged.{lines}")
