"""`satorbit data`: the tables in the user's data folder."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from satorbit.cli import data_update
from satorbit.cli.options import INPUT, output_options

if TYPE_CHECKING:
    from satorbit.load.holdings import Holding
    from satorbit.report.output import Output
    from satorbit.report.table import Table


@click.group()
def command() -> None:
    """Keep the tables that later runs use unasked.

    They live in SATORBIT_DATA_DIR, or else in the platform's data folder.

    \b
    Example:
      satorbit data add SLRF2020.snx eccentricities.snx loading.blq
    """


command.add_command(data_update.command)


@command.command()
@click.argument("files", nargs=-1, required=True, type=INPUT)
@output_options()
def add(files: tuple[str, ...], output: Output) -> None:
    """Check files and copy them into the data folder.

    Recognised by content: station positions, eccentricities, post-seismic models and data handling (SINEX), ocean
    loading (BLQ), gravity fields (ICGEM), ocean tides, Earth orientation, leap seconds, space weather and JPL kernels.
    A file replaces an earlier one of its name. If one file is bad, none is added.

    \b
    Example:
      satorbit data add SLRF2020.snx eccentricities.snx loading.blq
    """
    from satorbit.load.holdings import add_files

    output.write(holdings_table(add_files(files)))


@command.command()
@output_options()
def status(output: Output) -> None:
    """List the tables at hand, and warn of those that have run out.

    \b
    Example:
      satorbit data status
    """
    from satorbit.core.errors import note
    from satorbit.load.holdings import holdings, warn_of_old_tables
    from satorbit.store.folder import data_folder

    held = holdings()
    note(f"The data folder is {data_folder()}.")
    output.summary["data_folder"] = str(data_folder())
    output.write(holdings_table(held))
    warn_of_old_tables(held)


@command.command()
@click.argument("names", nargs=-1, required=True)
def remove(names: tuple[str, ...]) -> None:
    """Take files out of the data folder, by name or by kind.

    \b
    Example:
      satorbit data remove SLRF2014.snx ocean-tides
    """
    from satorbit.core.errors import note
    from satorbit.load.holdings import remove_files

    for path in remove_files(names):
        note(f"Removed {path}.")


def holdings_table(held: Sequence[Holding]) -> Table:
    from satorbit.report.table import Column, Table

    return Table(
        kind=[holding.kind for holding in held],
        source=[holding.path.name for holding in held],
        valid_until_utc=Column([holding.valid_until for holding in held], 0),
        contents=[holding.contents for holding in held],
        added_utc=Column([holding.added for holding in held], 0),
    )
