"""`satorbit compile`."""

import logging
import os
import warnings

import click

from satorbit.core.errors import JobError, SatorbitWarning, note
from satorbit.store.packaged import DATA

# A kernel is compiled for the types that it is called with, so the way to compile them all is to run small jobs.
_FORCES = "--forces gravity,sun,moon,planets,solid-tides,ocean-tides,pole-tides,relativity,radiation,albedo,drag,ecom"
_STELLA = "stella_2004.tle"
REHEARSALS = (
    f"propagate {_STELLA} --method intermediate --span 1h --elements mean",
    f"propagate {_STELLA} --method numerical --span 1h --degree 8 {_FORCES}",
    f"propagate {_STELLA} --method numerical --span 1h --gravity point-masses",
    f"propagate {_STELLA} --span 3d --step 1h --elements mean --degree 8 {_FORCES}",
    f"propagate {_STELLA} --span 3d --degree 8 {_FORCES}",
    f"fit-orbit {_STELLA} --degree 8 --estimate state,cr,along-1rev",
    f"conjunctions {_STELLA} simulated_lageos.tle --start 2004-04-20 --span 1h --max-age 30y --distance 9000km",
)


@click.command()
@click.pass_context
def command(context: click.Context) -> None:
    """Compile the kernels for this machine now, so that no later job has to wait for that.

    Run it after installing or upgrading, as the user whose jobs will follow. The machine code is kept in
    SATORBIT_CACHE_DIR, or else in the platform's cache folder.

    \b
    Example:
      satorbit compile
    """
    from satorbit.core.cache_folder import cache_folder
    from satorbit.report.progress import track

    if (folder := cache_folder("kernels")) is None:
        raise JobError("there is nowhere to keep the kernels. Set SATORBIT_CACHE_DIR to a folder of your own.")
    root = context.find_root()
    assert isinstance(root.command, click.Group)
    logging.disable(logging.INFO)
    try:
        for line in track(REHEARSALS, "Compiling", len(REHEARSALS)):
            name, *words = (str(DATA / "demo" / word) if word.endswith(".tle") else word for word in line.split())
            rehearsal = root.command.get_command(root, name)
            assert rehearsal is not None
            with warnings.catch_warnings(action="ignore", category=SatorbitWarning):
                rehearsal.main([*words, "-o", os.devnull], standalone_mode=False)
    finally:
        logging.disable(logging.NOTSET)
    note(f"The kernels are in {folder}.")
