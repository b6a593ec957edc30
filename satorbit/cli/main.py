"""The `satorbit` command. Subcommands are imported only when they run, so that `--help` stays quick."""

import importlib
from typing import Any

import click

from satorbit import __version__
from satorbit.cli.process import one_message_for_a_failure, prepare_process

# name: the line that `--help` shows. The command is `command` in the module of that name.
COMMANDS: dict[str, str] = {
    "fit-slr": "Fit orbits to laser ranges, and judge each pass.",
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
        return importlib.import_module(f"satorbit.cli.{cmd_name.replace('-', '_')}").command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.command("satorbit", cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="satorbit %(version)s")
def main() -> None:
    """Predict Earth satellites' orbits and fit them to measurements."""
