"""`satorbit normal-points`: from a pass's raw ranges to what a station reports."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from satorbit.cli.options import (
    DISTANCE,
    DURATION,
    INPUT,
    OUTPUT,
    ModelOptions,
    OrbitOptions,
    model_options,
    orbit_options,
    output_options,
)
from satorbit.cli.options.observer import number

if TYPE_CHECKING:
    from satorbit.report.output import Output


@click.command()
@click.argument("paths", type=INPUT, nargs=-1, required=True, metavar="FULL_RATE...")
@orbit_options("--orbit", required=False)
@click.option("--site", metavar="SITE", help="Where the station is, if the data folder does not say.")
@click.option("--bin", "bin_s", type=DURATION, help="By default 5s to 5m, by the satellite's height.")
@click.option("--clip", type=number("sigmas", 2, 10), default="2.5", show_default=True, help="Reject beyond this.")
@click.option("--min-returns", type=click.IntRange(min=1), default=3, show_default=True, help="In a normal point.")
@click.option("--max-rms", "max_rms_m", type=DISTANCE, default="2m", show_default=True, help="More scatter is noise.")
@click.option("--save", "save_path", type=OUTPUT, help="Write the normal points as CRD.")
@model_options()
@output_options(plot="the residuals, the returns and the normal points")
def command(
    paths: tuple[str, ...],
    orbits: OrbitOptions,
    site: str | None,
    bin_s: float | None,
    clip: float,
    min_returns: int,
    max_rms_m: float,
    save_path: Path | None,
    model: ModelOptions,
    output: Output,
) -> None:
    """Pick a satellite's returns out of full-rate laser ranges (CRD), and form normal points.

    With --orbit, which may be kilometres off, each pass also gets its time bias: give that to --time-bias for the
    next pass. Without it, the ranges are held against a smooth curve through themselves.

    \b
    Example:
      satorbit normal-points pass.frd --orbit lageos1.cpf --save pass.np2 --plot pass.png
    """
    from satorbit.core.errors import warn
    from satorbit.core.records.ranges import Ranges
    from satorbit.core.time_text import iso_text
    from satorbit.formats.crd_writer import crd_text
    from satorbit.load.full_rate import load_full_rate, load_pass_model, records_of
    from satorbit.load.observing import load_satellite
    from satorbit.load.orbits import nearest_records, orbit_from_record
    from satorbit.load.sites import load_site
    from satorbit.pointing.normal_points import Screening, predicted, screen_pass, self_predicted_m
    from satorbit.report.normal_points import draw_screening, normal_point_table
    from satorbit.store.atomic import write_text

    if bin_s is not None and not 0.1 <= bin_s <= 3600.0:
        raise click.BadParameter("it must lie between 0.1s and 1h.", param_hint="--bin")
    screening, records = Screening(bin_s, clip, min_returns, max_rms_m), orbits.all_records() if orbits else []
    passes, tables = [], []
    for ranges in load_full_rate(paths):
        header, start = ranges.passes[0], ranges.times[0]
        if records:
            record = nearest_records(records_of(header.target, records), start)[0]
            orbit = orbit_from_record(record, model.method, model.choice)
            offset_m = load_satellite(record, model.choice).centre_of_mass_m
            computed, height_m = predicted(load_pass_model(ranges, offset_m, load_site(site) if site else None), orbit)
            passes.append(screen_pass(ranges, computed.range_m, height_m, screening))
            output.report_method(orbit.method)
        else:
            passes.append(screen_pass(ranges, self_predicted_m(ranges), ranges.range_m.min(), screening))
        tables.append(normal_point_table(passes[-1], computed.range_rate_m_s if records else None))
        if not len(tables[-1]):
            warn(
                f"the pass of {header.target.label} over {header.station} at {iso_text(start)} gives no normal point: "
                f"no track stands out among its {len(ranges)} ranges, or no bin has {min_returns} returns."
            )
    points = Ranges.join([each.normal_points for each in passes])
    output.summary.update(points=sum(len(each.full_rate) for each in passes), points_used=int(points.returns.sum()))
    if save_path and len(points):
        write_text(save_path, crd_text(points))
    output.write(tables)
    output.draw(lambda figure: draw_screening(figure, passes))
