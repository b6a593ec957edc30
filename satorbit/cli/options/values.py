"""The kinds of value that options take. A bad one is refused before any work starts."""

import math
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from satorbit.core.errors import InputError
from satorbit.core.suggestions import did_you_mean
from satorbit.core.units import parse_distance_m, parse_duration_s


class Parsed(click.ParamType):  # type: ignore[type-arg]
    """A value read by a function that raises InputError."""

    def __init__(self, name: str, parse: Callable[[str], Any]) -> None:
        self.name, self._parse = name, parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(value) if isinstance(value, str) else value
        except InputError as error:
            self.fail(str(error), param, ctx)


class Choice(click.Choice[str]):
    """One of some words, in either case, with a suggestion for a near miss."""

    def __init__(self, *choices: str) -> None:
        super().__init__(choices, case_sensitive=False)

    def get_invalid_choice_message(self, value: Any, ctx: click.Context | None) -> str:
        return f"{value!r} is not one of {', '.join(self.choices)}.{did_you_mean(str(value), self.choices)}"


class OutputPath(click.Path):
    """A file to write. Finding out now that it cannot be written saves the job's time."""

    def __init__(self, *suffixes: str) -> None:
        super().__init__(dir_okay=False, readable=False, path_type=Path)
        self._suffixes = suffixes

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path = Path(os.fsdecode(super().convert(value, param, ctx))).expanduser()
        if not path.name:
            self.fail("it needs a file name.", param, ctx)
        if not path.parent.is_dir():
            self.fail(f"there is no folder {path.parent}. Make it first.", param, ctx)
        if self._suffixes and path.suffix.lower() not in self._suffixes:
            self.fail(f"{path.name} should end in one of {', '.join(self._suffixes)}.", param, ctx)
        return path


def _time(text: str) -> Any:
    from satorbit.core.time_text import parse_time
    from satorbit.load.earth_rotation import install_leap_seconds

    install_leap_seconds()
    return parse_time(text)


def _distance_m(text: str) -> float:
    if (distance_m := parse_distance_m(text)) < 0.0:
        raise InputError(f"{text!r} is negative, which a distance cannot be.")
    return distance_m


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.lower().replace(",", " ").split())


def _state(text: str) -> tuple[float, ...]:
    try:
        numbers = tuple(float(word) for word in text.replace(",", " ").split())
    except ValueError:
        numbers = ()
    if len(numbers) != 6 or not all(map(math.isfinite, numbers)):
        raise InputError(f"{text!r} is not six numbers. Give X,Y,Z in m and VX,VY,VZ in m/s.")
    return numbers


TIME = Parsed("time", _time)
TIME_OR_EPOCH = Parsed("time", lambda text: "epoch" if text.strip().lower() == "epoch" else _time(text))
DURATION = Parsed("duration", parse_duration_s)  # seconds, of either sign
DISTANCE = Parsed("distance", _distance_m)  # metres
NAMES = Parsed("list", _names)  # a,b,c
STATE = Parsed("x,y,z,vx,vy,vz", _state)
INPUT = click.Path(allow_dash=True, readable=False)  # a str; the reader says what is wrong with the file
OUTPUT = OutputPath()
