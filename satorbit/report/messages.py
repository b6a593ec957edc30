"""Warnings and notes on standard error. Cron mails whatever appears there, so notes go to a terminal only."""

import contextlib
import logging
import os
import sys
import warnings
from collections.abc import Iterator
from typing import Any

from satorbit.core.errors import BadRecordWarning, SatorbitWarning

MOST_WARNINGS = 20  # of each category; the rest are counted, and the summary lists them all
_COLOURS = {"Error": 31, "Warning": 33}

warnings_given: dict[str, type[Warning]] = {}


def debugging() -> bool:
    return bool(os.environ.get("SATORBIT_DEBUG"))


def on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def say(message: str, label: str = "") -> None:
    """A file's own text may be quoted in the message, so control characters are taken out."""
    message = "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in message)
    if label and on_terminal() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb":
        label = f"\x1b[1;{_COLOURS[label]}m{label}\x1b[0m"
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            print(f"{label}: {message}" if label else message, file=sys.stderr, flush=True)


@contextlib.contextmanager
def telling_the_user() -> Iterator[None]:
    """Show each warning once, and the notes if a person is there."""
    counts: dict[type[Warning], int] = {}

    def show(message: Warning | str, category: type[Warning], filename: str, lineno: int, *_: Any) -> None:
        if not issubclass(category, SatorbitWarning):
            if debugging():
                say(f"{filename}:{lineno}: {category.__name__}: {message}")
        elif str(message) not in warnings_given:
            warnings_given[str(message)] = category
            counts[category] = counts.get(category, 0) + 1
            if counts[category] <= MOST_WARNINGS:
                say(str(message), "Warning")

    logger, notes = logging.getLogger("satorbit"), _Notes()
    level = logger.level
    warnings_given.clear()
    logger.addHandler(notes)
    logger.setLevel(logging.INFO)
    logging.getLogger("matplotlib").setLevel(logging.ERROR)  # It reports on its font cache and on a missing home.
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", SatorbitWarning)
            warnings.showwarning = show  # type: ignore[assignment]
            yield
    finally:
        logger.removeHandler(notes)
        logger.setLevel(level)
        for category, count in counts.items():
            if count > MOST_WARNINGS:
                what = "records were skipped" if category is BadRecordWarning else "warnings are not shown"
                say(f"{count - MOST_WARNINGS} more {what}. --summary FILE lists them all.", "Warning")


class _Notes(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if on_terminal() and message not in self._said:
            self._said.add(message)
            say(message)
