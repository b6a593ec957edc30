"""The `satorbit` command. Subcommands are imported only when they run, so that `--help` stays quick."""

import functools
import importlib
from typing import Any

import click

from satorbit import __version__
from satorbit.cli.defaults import user_defaults
from satorbit.cli.help import format_in_sections
from satorbit.cli.process import one_message_for_a_failure, prepare_process
from satorbit.core.suggestions import did_you_mean

# name: the line that `--help` shows. The command is `command` in the module of that name.
COMMANDS: dict[str, str] = {
    "tle-to-elements": "Turn TLEs or OMMs into orbital elements.",
    "propagate": "Predict positions or elements, over an hour or a century.",
    "compare": "Give the differences between two orbits.",
    "ephemeris": "Say where to point a telescope, an antenna or a laser.",
    "passes": "Find when satellites rise, culminate and set.",
    "fit-slr": "Fit orbits to laser ranges, and judge each pass.",
    "fit-optical": "Fit orbits to a telescope's angles, with or without an orbit to start from.",
    "fit-orbit": "Fit orbits to positions or to a history of element sets.",
    "conjunctions": "Find every close approach in a catalogue, to an object or to a slot.",
    "distances": "Follow the distance from an object or a slot to others.",
    "risk": "Give the probability of collision for conjunction messages.",
    "lifetime": "Predict the date of re-entry, with a window.",
    "perturbations": "Say what each force does to an orbit, and which resonances are near.",
    "manoeuvres": "Find manoeuvres in a history of element sets.",
    "air-density": "Find the air's density from the decay of an orbit.",
    "fit-tle": "Write the TLE or OMM that follows an orbit best.",
    "normal-points": "Pick laser returns out of noise, and form normal points.",
    "convert": "Write laser ranges as CRD 2 or Quick-Look.",
    "data": "Add, list and update Earth orientation, stations and other tables.",
    "compile": "Compile the kernels now rather than at first use.",
    "completion": "Print a script for the shell's tab completion.",
}


class LazyGroup(click.Group):
    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        """The way in for a process of its own; tests call `main` and keep theirs as it is."""
        prepare_process()
        return super().__call__(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> Any:
        with one_message_for_a_failure():
            return super().invoke(ctx)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command = importlib.import_module(f"satorbit.cli.{cmd_name.replace('-', '_')}").command
        if not isinstance(command, click.Group):
            command.format_options = functools.partial(format_in_sections, command)
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if ctx.resilient_parsing:
            return super().resolve_command(ctx, args)
        if args[0] not in COMMANDS and not args[0].startswith("-"):
            ctx.fail(f"There is no command {args[0]!r}.{did_you_mean(args[0], COMMANDS)}")
        name, command, rest = super().resolve_command(ctx, args)
        if name and command and not set(ctx.help_option_names) & set(rest):
            ctx.default_map = {name: user_defaults(ctx, name, command)}
        return name, command, rest

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.command(
    "satorbit", cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(__version__, message="satorbit %(version)s")
def main() -> None:
    """Predict Earth satellites' orbits and fit them to measurements.

    Every command writes one table to standard output, and has its own --help. The exit status is 0 when it is done,
    1 when the job failed, and 2 for bad usage or input.

    \b
    Example:
      satorbit propagate geodetic.tle --object 8820 --span 1h
    """
