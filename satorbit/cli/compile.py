"""`satorbit compile`."""

import click


@click.command()
def command() -> None:
    """Compile the kernels for this machine now, so that no later job has to wait for that.

    Run it after installing or upgrading, as the user whose jobs will follow. The machine code is kept in
    SATORBIT_CACHE_DIR, or else in the platform's cache folder.

    \b
    Example:
      satorbit compile
    """
    from satorbit.core.compiled import cache_folder
    from satorbit.core.errors import JobError, note
    from satorbit.core.parallel import parallel_map
    from satorbit.load.rehearsal import REHEARSALS, rehearse
    from satorbit.report.progress import track

    if cache_folder() is None:
        raise JobError("there is nowhere to keep the kernels. Set SATORBIT_CACHE_DIR to a folder of your own.")
    for _ in track(parallel_map(rehearse, REHEARSALS), "Compiling", len(REHEARSALS)):
        pass
    note(f"The kernels are in {cache_folder()}.")
