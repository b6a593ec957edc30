"""The user's own defaults for options, from the config file and the environment.

From strongest to weakest: the command line, SATORBIT_PASSES_SITE, SATORBIT_SITE, `site` under [defaults.passes], and
`site` under [defaults].
"""

import os
from collections.abc import Iterator
from typing import Any

import click

from satorbit.core.errors import InputError
from satorbit.core.suggestions import did_you_mean


def user_defaults(root: click.Context, name: str, command: click.Command) -> dict[str, Any]:
    """Click's `default_map` for one command. A bad value is refused here, where its origin is still known."""
    from satorbit.store.config import read_config

    section = read_config().table("defaults")
    everywhere = {_key(key): value for key, value in section.values.items() if not isinstance(value, dict)}
    own = {_key(key): value for key, value in section.table(name).values.items()}
    options = _options(command)
    _check_names(root, section.values, everywhere.keys() - options.keys(), section.source)
    for key in own.keys() - options.keys():
        raise InputError(f"`satorbit {name}` has no option --{key}.{did_you_mean(key, options)}", section.source)

    defaults = {}
    for key, option in options.items():
        variables = [f"SATORBIT_{part}{key}".upper().replace("-", "_") for part in (f"{name}_", "")]
        given = [(os.environ[variable], variable) for variable in variables if os.environ.get(variable)]
        given += [(table[key], f"{section.source}, `{key}`") for table in (own, everywhere) if key in table]
        if given:
            defaults[str(option.name)] = _checked(root, option, *given[0])
    if isinstance(command, click.Group):
        return dict.fromkeys(command.commands, defaults)
    return defaults


def _key(key: str) -> str:
    return key.replace("_", "-")


def _options(command: click.Command) -> dict[str, click.Option]:
    """By their long names. A group of commands has the options of its members."""
    members = command.commands.values() if isinstance(command, click.Group) else [command]
    options = (param for member in members for param in member.params if isinstance(param, click.Option))
    return {flag[2:]: option for option in options for flag in option.opts if flag.startswith("--")}


def _check_names(root: click.Context, section: dict[str, Any], foreign: set[str], source: str) -> None:
    """A misspelt default would otherwise be passed over in silence."""
    assert isinstance(root.command, click.Group)
    commands = root.command.list_commands(root)
    for key, value in section.items():
        if isinstance(value, dict) and key not in commands:
            raise InputError(f"[defaults.{key}] names no command.{did_you_mean(key, commands)}", source)
    known: set[str] = set()
    for options in _all_options(root, root.command) if foreign else ():
        known |= options.keys()
        if foreign <= known:
            return
    for key in foreign - known:
        raise InputError(f"no command has an option --{key}.{did_you_mean(key, known)}", source)


def _all_options(root: click.Context, group: click.Group) -> Iterator[dict[str, click.Option]]:
    for name in group.list_commands(root):
        if command := group.get_command(root, name):
            yield _options(command)


def _checked(root: click.Context, option: click.Option, value: Any, origin: str) -> Any:
    """As it would have been typed, so that `span = 5` is refused like `--span 5`."""
    words = [str(item) for item in value] if isinstance(value, list) else [str(value)]
    typed = words if option.multiple else ",".join(words)
    try:
        converted = option.type_cast_value(root, typed)
    except click.BadParameter as error:
        raise InputError(error.message, origin) from None
    return converted if option.is_flag else typed
