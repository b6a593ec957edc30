"""`satorbit completion`."""

import click
from click.shell_completion import get_completion_class

from satorbit.cli.options import Choice


@click.command()
@click.argument("shell", type=Choice("bash", "zsh", "fish"))
@click.pass_context
def command(context: click.Context, shell: str) -> None:
    """Print the script that lets a shell complete commands, options and their values.

    Read it from the shell's start-up file, or put it where the shell looks for such scripts.

    \b
    Example:
      satorbit completion bash > satorbit.bash
    """
    completer = get_completion_class(shell)
    assert completer is not None
    click.echo(completer(context.find_root().command, {}, "satorbit", "_SATORBIT_COMPLETE").source())
