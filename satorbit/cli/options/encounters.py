"""What the commands about pairs of objects share: who faces whom, and the exit status for cron."""

from __future__ import annotations

import functools
import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import click

from satorbit.cli.options.group import Command, Decorator, option_group
from satorbit.cli.options.model import ModelOptions
from satorbit.cli.options.orbit import OrbitOptions
from satorbit.cli.options.values import INPUT, Parsed
from satorbit.core.errors import InputError
from satorbit.core.units import parse_distance_m

if TYPE_CHECKING:
    from satorbit.core.time import Time
    from satorbit.load.fleet import Sides

FOUND_STATUS = 3
_FOUND = "satorbit.found"


@dataclass(frozen=True)
class SideOptions:
    against: tuple[str, ...] = ()
    slot_deg: float | None = None

    def choose(self, orbits: OrbitOptions, near: Time | None) -> Sides:
        from satorbit.load.fleet import choose_sides
        from satorbit.load.orbits import read_orbit_records

        if self.against and self.slot_deg is not None:
            raise click.UsageError("--slot faces the files that are named. Leave --against out.")
        records = replace(orbits, objects=()).all_records()
        return choose_sides(records, orbits.objects, read_orbit_records(self.against), self.slot_deg, near)

    def method(self, model: ModelOptions) -> str:
        """For element sets. SGP4 knows no model, and is no use for the years that a slot is watched."""
        return model.method or ("sgp4" if model == ModelOptions() and self.slot_deg is None else "numerical-analytic")


def side_options() -> Decorator:
    """Gives the command `sides: SideOptions`."""
    options: dict[str, Decorator] = {
        "against": click.option(
            "--against", type=INPUT, multiple=True, metavar="FILE", help="The other side's orbits; repeatable."
        ),
        "slot_deg": click.option(
            "--slot", "slot_deg", type=Parsed("longitude", _longitude_deg), help="A geostationary slot, as in 76E."
        ),
    }
    return option_group("sides", SideOptions, options)


def _longitude_deg(text: str) -> float:
    match = re.fullmatch(r"([+-]?\d{1,3}(?:\.\d*)?) ?°? ?([EW]?)", text.strip().upper())
    if not match or abs(float(match[1])) > 360.0:
        raise InputError(f"{text!r} is not a longitude. Give degrees, as in 76E, 101.2W or -101.2.")
    return -float(match[1]) if match[2] == "W" else float(match[1])


def lengths_m(text: str, bare_unit: str) -> list[float]:
    """A list of distances, in which a number may leave its unit out."""
    words = [word.strip() for word in text.split(",")]
    return [parse_distance_m(word + bare_unit * word[-1:].isdigit()) for word in words]


def exit_when_found(command: Command) -> Command:
    """Put above `output_options`, so that the summary is written first. The command calls `signal_found`."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        command(**arguments)
        if (context := click.get_current_context()).meta.get(_FOUND):
            context.exit(FOUND_STATUS)

    return run


def signal_found() -> None:
    click.get_current_context().meta[_FOUND] = True
