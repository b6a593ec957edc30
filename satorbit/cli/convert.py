"""`satorbit convert`."""

import warnings
from pathlib import Path

import click

from satorbit.cli.options import INPUT, OUTPUT, Choice, Window, window_options
from satorbit.core.errors import BadRecordWarning

_QUICK_LOOK_SUFFIXES = (".ql", ".qld", ".qlk")


@click.command()
@click.argument("points", type=INPUT, nargs=-1, required=True)
@click.option("--to", type=Choice("crd", "quick-look"), help="By default CRD, or Quick-Look if -o ends in .ql or .qld.")
@click.option("--object", "objects", multiple=True, help="Only this target: a name or a number. Repeatable.")
@click.option("--station", "stations", type=int, multiple=True, help="Only this station, by its code. Repeatable.")
@window_options()
@click.option("-o", "--output", "path", type=OUTPUT, help="Write to this file instead of standard output.")
@click.option("--strict", is_flag=True, help="Stop at a bad record instead of skipping it.")
def command(
    points: tuple[str, ...],
    to: str | None,
    objects: tuple[str, ...],
    stations: tuple[int, ...],
    window: Window,
    path: Path | None,
    strict: bool,
) -> None:
    """Write laser ranges (CRD 1 or 2, or Quick-Look) as one file of CRD 2 or Quick-Look.

    The passes come out in order of time, each once. Ranges, colours, weather and flags are kept; calibration and
    hardware records are not. For orbits in other formats, see `satorbit propagate -o`.

    \b
    Example:
      satorbit convert lageos1_*.np2 --station 7840 -o week.qld
    """
    from satorbit.formats.crd_writer import crd_pieces
    from satorbit.formats.quick_look_writer import quick_look_pieces
    from satorbit.load.laser_arcs import ranges_between
    from satorbit.load.ranges import load_ranges, picked_ranges
    from satorbit.report.output import Output

    if strict:
        warnings.simplefilter("error", BadRecordWarning)
    ranges = picked_ranges(load_ranges(points), objects, stations)
    ranges = ranges_between(ranges, *window.limits(ranges.times.earliest()))
    quick_look = to == "quick-look" if to else bool(path and path.suffix.lower() in _QUICK_LOOK_SUFFIXES)
    pieces = quick_look_pieces(ranges) if quick_look else crd_pieces(ranges)
    Output(path=None if path == Path("-") else path).write_bytes(piece.encode() for piece in pieces)
