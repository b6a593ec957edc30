"""`satorbit fit-optical`."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import click

from satorbit.cli.options import (
    INPUT,
    Choice,
    FitOptions,
    ModelOptions,
    OrbitOptions,
    Window,
    fit_options,
    model_options,
    orbit_options,
    output_options,
    window_options,
)
from satorbit.core.constants import ARCSECOND_RAD

if TYPE_CHECKING:
    from satorbit.core.records.angles import Reduction
    from satorbit.report.output import Output


@click.command()
@click.argument("angles", type=INPUT, nargs=-1, required=True)
@click.option(
    "--site",
    "site_words",
    multiple=True,
    metavar="[CODE=]SITE",
    help="LAT,LON,HEIGHT, an MPC or ILRS code, or a name in the config. With several sites, one for each code.",
)
@click.option("--sites", "site_lists", type=INPUT, multiple=True, help="A file of lines CODE LAT LON HEIGHT.")
@orbit_options("--orbit", required=False)
@click.option("--catalogue", "--catalog", type=INPUT, multiple=True, help="Say which of these objects each track is.")
@click.option("--ranges", "range_paths", type=INPUT, multiple=True, help="Laser ranges to fit along with the angles.")
@click.option(
    "--reduction",
    type=Choice("astrometric", "light-time", "observed", "geometric"),
    help="What the angles are, if not what their format says: measured among stars; corrected for aberration and "
    "refraction; read from a mount; or free of light time too.",
)
@click.option(
    "--sigma", "sigma_arcsec", type=click.FloatRange(1e-4, 1e5), metavar="ARCSEC", help="Instead of the file's, or 1."
)
@window_options()
@fit_options("clock, clock:SITE, track-clock, bias, track-bias")
@model_options()
@output_options(plot="the residuals")
def command(
    angles: tuple[str, ...],
    site_words: tuple[str, ...],
    site_lists: tuple[str, ...],
    orbits: OrbitOptions,
    catalogue: tuple[str, ...],
    range_paths: tuple[str, ...],
    reduction: Reduction | None,
    sigma_arcsec: float | None,
    window: Window,
    fit: FitOptions,
    model: ModelOptions,
    output: Output,
) -> None:
    """Fit orbits to angles (CCSDS TDM, IOD, MPC 80-column or CSV).

    The table has a row a track. With no orbit to start from, one is found. Over more than half a day the
    area-to-mass ratio is estimated too, and drag where there is air. Each object gets a fit of its own.

    \b
    satorbit fit-optical night*.tdm --site 43.27,42.50,3127 --save object.json --summary fit.json
    satorbit fit-optical may.iod --sites sites.txt --catalogue all.tle
    """
    from satorbit.load.angles import load_sightings, locate, sightings_between, site_places
    from satorbit.load.optical_targets import fit_targets, optical_targets
    from satorbit.load.orbits import read_orbit_records
    from satorbit.report.optical_fit import report_optical_fits

    sightings = load_sightings(angles)
    limits = window.limits(sightings[0].time)
    sightings = [
        replace(
            one,
            reduction=reduction or one.reduction,
            sigma_rad=sigma_arcsec * ARCSECOND_RAD if sigma_arcsec else one.sigma_rad,
        )
        for one in sightings_between(sightings, *limits)
    ]
    sites = locate(sightings, site_places(site_words, site_lists))
    records = replace(orbits, objects=()).all_records() if orbits else []
    targets = optical_targets(sightings, sites, records, read_orbit_records(catalogue), orbits.objects)
    ranges = None
    if range_paths:
        from satorbit.load.laser_arcs import ranges_between
        from satorbit.load.ranges import load_ranges

        ranges = ranges_between(load_ranges(range_paths), *limits)
    fits = fit_targets(targets, fit.estimate, model.method, model.choice, fit.rejection, ranges)
    report_optical_fits(output, targets, fits, bool(catalogue), fit.residuals_path, fit.save_path)
