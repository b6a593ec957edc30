"""`--estimate`, `--reject`, `--residuals` and `--save`, which every fit takes."""

import math
from dataclasses import dataclass
from pathlib import Path

import click

from satorbit.cli.options.group import Decorator, option_group
from satorbit.cli.options.values import OUTPUT, Parsed
from satorbit.core.errors import InputError


@dataclass(frozen=True)
class FitOptions:
    estimate: tuple[str, ...]  # as typed, for `estimation.choice.Choice.parse`
    rejection: float
    residuals_path: Path | None
    save_path: Path | None


def fit_options(words: str = "", rejection: float = 3.5) -> Decorator:
    """Gives the command `fit: FitOptions`. `words` is what `--help` lists besides the orbit's own parameters."""
    listed = ", ".join(filter(None, ["state, cr, cd, along, cross, radial, along-1rev, cross-1rev, c20", words]))
    options: dict[str, Decorator] = {
        "estimate": click.option(
            "--estimate",
            multiple=True,
            metavar="LIST",
            help=f"Any of {listed}. cd:1d is one a day; cr~0.05 sets an a-priori sigma. By default what suits the "
            "satellite; +word adds to that and -word takes away. none holds the orbit.",
        ),
        "rejection": click.option(
            "--reject",
            "rejection",
            type=Parsed("n|none", _rejection),
            default=rejection,
            help=f"Leave out points more than N times the RMS off. By default {rejection}.",
        ),
        "residuals_path": click.option("--residuals", "residuals_path", type=OUTPUT, help="Write a row a point."),
        "save_path": click.option(
            "--save", "save_path", type=OUTPUT, help="Save the orbit, its model and covariance (.json): an ORBIT."
        ),
    }
    return option_group("fit", FitOptions, options)


def _rejection(text: str) -> float:
    try:
        limit = math.inf if text.lower() == "none" else float(text)
    except ValueError:
        limit = math.nan
    if not limit >= 2.0:
        raise InputError(f"{text!r} is not a number of 2 or more, or none. A lower limit eats into good data.")
    return limit
