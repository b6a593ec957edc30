"""The `satorbit` command. Subcommands are imported only when they run, so that `--help` stays quick."""

import importlib

import click

# name: the line that `--help` shows. The command is `command` in the module of that name.
COMMANDS: dict[str, str] = {}


class LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return importlib.import_module(f"satorbit.cli.{cmd_name.replace('-', '_')}").command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.command(cls=LazyGroup)
@click.version_option(package_name="satorbit")
def main() -> None:
    """Predict Earth satellites' orbits and fit them to measurements."""
