"""`--time-bias` and `--sighting`, which correct a prediction, and `--search` for a satellite that is still lost."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

from satorbit.cli.options.group import Decorator, option_group
from satorbit.cli.options.values import DURATION, Parsed
from satorbit.core.constants import ARCSECOND_RAD, DAY_S
from satorbit.core.errors import InputError, note

if TYPE_CHECKING:
    from satorbit.pointing.late import Sighting
    from satorbit.pointing.observer import Observer
    from satorbit.propagation.orbit import Orbit


@dataclass(frozen=True)
class CorrectionOptions:
    time_bias_s: float | None
    sightings: tuple[Sighting, ...]
    star_sightings: tuple[Sighting, ...]
    search_s: float | None = None

    def __post_init__(self) -> None:
        if self.time_bias_s is not None and (self.sightings or self.star_sightings):
            raise click.UsageError("a sighting gives the time bias. Leave --time-bias out.")
        if max(abs(self.time_bias_s or 0.0), abs(self.search_s or 0.0)) > DAY_S:
            raise click.UsageError("--time-bias and --search go up to a day. Get a newer orbit.")

    def check_count(self, objects: int) -> None:
        if objects > 1 and (self.time_bias_s or self.sightings or self.star_sightings):
            raise InputError(f"a time bias or a sighting is of one satellite, and there are {objects}. Give --object.")

    def corrected(self, orbit: Orbit, observer: Observer | None, summary: dict[str, Any]) -> Orbit:
        sightings = self.sightings + self.star_sightings
        if not (sightings or self.time_bias_s):
            return orbit
        from satorbit.pointing.late import CorrectedOrbit, Correction, fit_correction

        fix = Correction(self.time_bias_s or 0.0)
        if sightings:
            if observer is None:
                raise click.UsageError("a sighting is made from somewhere. Give --site.")
            fix, miss_rad = fit_correction(orbit, observer, sightings)
            summary.update(
                time_bias_epoch_utc=fix.epoch,
                time_bias_growth_s_day=fix.growth_s_s * DAY_S,
                node_shift_deg=math.degrees(fix.node_shift_rad),
                sighting_miss_arcsec=miss_rad / ARCSECOND_RAD,
            )
            note(f"{orbit.identity.label} is {abs(fix.late_s):.3f} s {'late' if fix.late_s > 0.0 else 'early'}.")
        summary["time_bias_s"] = fix.late_s
        return CorrectedOrbit(orbit, fix)


def correction_options(search: bool = True) -> Decorator:
    """Gives the command `correction: CorrectionOptions`."""
    options: dict[str, Decorator] = {
        "time_bias_s": click.option(
            "--time-bias", "time_bias_s", type=DURATION, help="The satellite is this late; negative if early."
        ),
        "sightings": click.option(
            "--sighting",
            "sightings",
            type=Parsed("time,az,el", lambda text: _sighting(text, among_stars=False)),
            multiple=True,
            help="Where it was seen, in degrees; repeatable. Corrects the prediction.",
        ),
        "star_sightings": click.option(
            "--star-sighting",
            "star_sightings",
            type=Parsed("time,ra,dec", lambda text: _sighting(text, among_stars=True)),
            multiple=True,
            help="The same from a solved image, in ICRS degrees.",
        ),
    }
    if search:
        text = "Add where to look if it is this late or early."
        options["search_s"] = click.option("--search", "search_s", type=DURATION, help=text)
    return option_group("correction", CorrectionOptions, options)


def _sighting(text: str, among_stars: bool) -> Sighting:
    from satorbit.core.time_text import parse_time
    from satorbit.pointing.late import Sighting

    time, *angles = text.rsplit(",", 2)
    try:
        longitude_deg, latitude_deg = map(float, angles)
    except ValueError:
        longitude_deg = latitude_deg = math.nan
    if not (abs(longitude_deg) <= 360.0 and abs(latitude_deg) <= 90.0):
        raise InputError(f"{text!r} is not a time and two angles in degrees, as in 2026-05-10T21:30:07.2,215.4,48.1.")
    axes: Any = "among_stars" if among_stars else "horizontal"
    return Sighting(parse_time(time), math.radians(longitude_deg), math.radians(latitude_deg), axes)
