"""A progress bar on standard error, for a person at a terminal and for nobody else."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from satorbit.report.messages import on_terminal

Item = TypeVar("Item")

_PATIENCE_S = 0.5  # A job that ends sooner shows no bar, and does not pay for importing rich.
_bars: list[Any] = []


@contextlib.contextmanager
def progress(description: str, total: float | None = None) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with each amount of work done. A job takes that function as an argument."""
    began, done = time.monotonic(), 0.0
    show: Callable[[float], None] | None = None

    def advance(amount: float = 1.0) -> None:
        nonlocal done, show
        done += amount
        if show is None and on_terminal() and time.monotonic() - began > _PATIENCE_S:
            show = stack.enter_context(_bar(description, total))
        if show is not None:
            show(done)

    with contextlib.ExitStack() as stack:
        yield advance


def track(items: Iterable[Item], description: str, total: int | None = None) -> Iterator[Item]:
    with progress(description, total) as advance:
        for item in items:
            yield item
            advance(1)


def erase_bar() -> None:
    """Before rows go to the same terminal. The next advance draws the bar again, below them."""
    for bar in _bars:
        bar.console.file.write("\r\x1b[2K")
        bar.console.file.flush()


@contextlib.contextmanager
def _bar(description: str, total: float | None) -> Iterator[Callable[[float], None]]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    # No thread of its own: worker processes are forked while the bar is up.
    bar = Progress(console=Console(file=sys.stderr), transient=True, auto_refresh=False, redirect_stdout=False)
    task, drawn = bar.add_task(escape(description), total=total), 0.0

    def show(done: float) -> None:
        nonlocal drawn
        if time.monotonic() - drawn > 0.1:
            bar.update(task, completed=done, refresh=True)
            drawn = time.monotonic()

    _bars.append(bar)
    try:
        with bar:
            yield show
    finally:
        _bars.remove(bar)
