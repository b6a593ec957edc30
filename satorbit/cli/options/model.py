"""`--method`, `--model` and the overrides of a model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import click

from satorbit.cli.options.group import Decorator, option_group
from satorbit.cli.options.values import DISTANCE, NAMES, Choice

if TYPE_CHECKING:
    from satorbit.core.records.orbits import OrbitRecord
    from satorbit.load.model import ModelChoice

METHODS = ("numerical-analytic", "numerical", "intermediate", "sgp4")
CATALOGUE_OBJECTS = 50  # From this many on, a job is one over a whole catalogue.


@dataclass(frozen=True)
class ModelOptions:
    """None is what the user left to the preset."""

    method: str | None = None
    name: str | None = None
    forces: tuple[str, ...] | None = None
    gravity: str | None = None
    degree: int | None = None
    tolerance_m: float | None = None

    @property
    def choice(self) -> ModelChoice:
        from satorbit.load.model import ModelChoice

        return ModelChoice(self.name, self.forces, self.gravity, self.degree, self.tolerance_m)

    def method_for(self, record: OrbitRecord, objects: int) -> str | None:
        """The user's method. Without one, a catalogue's element sets go to SGP4, unless a model was asked for."""
        from satorbit.core.records.orbits import ElementSet

        in_catalogue = isinstance(record, ElementSet) and objects >= CATALOGUE_OBJECTS
        return "sgp4" if in_catalogue and self == ModelOptions() else self.method


def model_options(default_method: str = "numerical-analytic") -> Decorator:
    """Gives the command `model: ModelOptions`. `default_method` is only what `--help` says."""
    options: dict[str, Decorator] = {
        "method": click.option("--method", type=Choice(*METHODS), help=f"By default {default_method}."),
        "name": click.option(
            "--model", "name", metavar="NAME|FILE", help="A preset or a TOML file. By default the satellite's preset."
        ),
        "forces": click.option("--forces", type=NAMES, help="Only these forces, as in gravity,sun,moon."),
        "gravity": click.option("--gravity", metavar="NAME|FILE", help="EGM96, EGM2008 or an ICGEM file."),
        "degree": click.option(
            "--degree", type=click.IntRange(min=0), metavar="N", help="Degree and order of the gravity field."
        ),
        "tolerance_m": click.option(
            "--tolerance", "tolerance_m", type=DISTANCE, callback=_above_zero, help="The error aimed at, as in 1cm."
        ),
    }
    return option_group("model", ModelOptions, options)


def _above_zero(_context: click.Context, _option: click.Parameter, tolerance_m: float | None) -> float | None:
    if tolerance_m == 0.0:
        raise click.BadParameter("no method reaches zero. Try 1mm.")
    return tolerance_m
