"""`satorbit compare`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from satorbit.cli.options import (
    INPUT,
    Choice,
    ModelOptions,
    OrbitOptions,
    Window,
    model_options,
    orbit_options,
    output_options,
    window_options,
)
from satorbit.cli.options.model import METHODS

if TYPE_CHECKING:
    from satorbit.report.output import Output
    from satorbit.report.table import Table


@click.command()
@orbit_options()
@click.argument("reference", type=INPUT)
@window_options(grid=True)
@model_options("numerical-analytic; sgp4 for a catalogue; a table is interpolated")
@click.option("--reference-method", type=Choice(*METHODS), help="The same as --method, for REFERENCE.")
@output_options(plot="the three differences against time")
def command(
    orbits: OrbitOptions,
    reference: str,
    window: Window,
    model: ModelOptions,
    reference_method: str | None,
    output: Output,
) -> None:
    """ORBIT less REFERENCE, on the reference's radial, along-track and cross-track axes.

    Each object that both hold is compared. If either is a table (SP3, OEM, CPF), its own times are used, as far as
    both reach; otherwise the window is a day from the epoch of ORBIT. A saved fit as REFERENCE keeps its own model.
    The summary has the RMS on each axis and the largest distance.

    \b
    Examples:
      satorbit compare lageos1.json precise.sp3 --plot errors.png
      satorbit compare geodetic.tle precise.sp3 --method sgp4 --summary rms.json
    """
    from dataclasses import replace

    from satorbit.cli.pairs import comparisons
    from satorbit.core.errors import note
    from satorbit.evolution.differences import DifferenceStatistics, differences_m
    from satorbit.report.orbit_plots import draw_differences
    from satorbit.report.orbit_tables import AXES, differences_table
    from satorbit.report.progress import track
    from satorbit.report.sample import Sample

    pairs = comparisons(orbits, reference, window, model, replace(model, method=reference_method))
    statistics, methods = DifferenceStatistics(), {}

    def tables() -> Iterator[Table]:
        for pair in track(pairs, "Comparing", len(pairs)):
            ours, theirs = pair.orbits()
            methods[ours.method] = theirs.method
            output.summary.setdefault("model", ours.dynamics.model if hasattr(ours, "dynamics") else None)
            for times in pair.chunks(ours, theirs):
                found_m = differences_m(ours, theirs, times)
                statistics.add(found_m)
                yield differences_table(pair.identity, times, found_m, ours.method)

    sample = Sample(len(pairs) * len(pairs[0].grid), wanted=bool(output.plot_path))
    output.write(sample.passing(tables()))
    output.report_method(methods, output.summary["model"])
    output.summary.update(
        {f"rms_{axis}_m": rms_m for axis, rms_m in zip(AXES, statistics.axis_rms_m, strict=True)},
        reference_method=", ".join(sorted(set(methods.values()))),
        points=statistics.points,
        rms_m=statistics.rms_m,
        max_m=statistics.max_m,
    )
    note(f"{statistics.points:,} points: {statistics.rms_m:.3f} m RMS, {statistics.max_m:.3f} m at most.")
    output.draw(lambda figure: draw_differences(figure, sample.table))
