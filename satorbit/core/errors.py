"""What can go wrong, and how the user is told. Every message says where, what, and what to do."""

import logging
import warnings


class SatorbitError(Exception):
    """A failure with a message meant for the user; the command line shows it without a traceback."""

    exit_status = 1


class JobError(SatorbitError):
    """The input was good but the job failed: no convergence, a download, a satellite that came down."""


class InputError(SatorbitError):
    """Bad usage or bad input."""

    exit_status = 2

    def __init__(self, message: str, source: str | None = None, line: int | None = None) -> None:
        super().__init__(located(message, source, line))


class SatorbitWarning(UserWarning):
    """The job goes on, but the result may be worse than the user expects."""


class BadRecordWarning(SatorbitWarning):
    """A bad record among good ones was skipped. `--strict` turns this warning into an error."""


def located(message: str, source: str | None, line: int | None) -> str:
    place = ", ".join(part for part in (source, None if line is None else f"line {line}") if part)
    return f"{place}: {message}" if place else message


def warn(message: str) -> None:
    warnings.warn(message, SatorbitWarning, stacklevel=2)


def skip_record(message: str, source: str | None = None, line: int | None = None) -> None:
    warnings.warn(located(message, source, line), BadRecordWarning, stacklevel=2)


def note(message: str) -> None:
    """Tell a person at a terminal something that needs no action. Cron does not hear it."""
    logging.getLogger("satorbit").info(message)
