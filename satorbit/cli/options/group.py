"""Several options folded into one argument of a command."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

Command: TypeAlias = Callable[..., None]
Decorator: TypeAlias = Callable[[Command], Command]


def option_group(name: str, build: Callable[..., object], options: dict[str, Decorator]) -> Decorator:
    """The command gets `build(**values)` as its argument `name`. The keys are the options' own argument names."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def folded(**arguments: Any) -> None:
            built = build(**{key: arguments.pop(key) for key in options})
            command(**arguments, **{name: built})

        return with_options(folded, list(options.values()))

    return decorate


def with_options(command: Command, options: Sequence[Decorator]) -> Command:
    for option in reversed(options):
        command = option(command)
    return command
