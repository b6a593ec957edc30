"""What holds for the whole process of a command: its set-up, and how each kind of failure ends it."""

import atexit
import contextlib
import gc
import os
import signal
import sys
from collections.abc import Iterator

import click

from satorbit.core.errors import BadRecordWarning, InputError, SatorbitError
from satorbit.report.messages import debugging, say, telling_the_user


def prepare_process() -> None:
    """Before NumPy is imported. Our matrices are small: BLAS threads only cost start-up time and fight the workers."""
    for library in "OPENBLAS", "OMP", "MKL":
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    # Importing numba makes a great many lasting objects. Searching them for garbage takes a sixth of a short run.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    # An exception, unlike the default action, removes unfinished files on its way out.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))


@contextlib.contextmanager
def one_message_for_a_failure() -> Iterator[None]:
    """No traceback, unless SATORBIT_DEBUG is set and the fault is our own."""
    try:
        with telling_the_user():
            yield
        return
    except (click.ClickException, click.Abort, click.exceptions.Exit, BrokenPipeError):
        raise
    except SatorbitError as error:
        message, status = str(error), error.exit_status
    except BadRecordWarning as record:
        message, status = f"{record} (With --strict, a bad record ends the run.)", InputError.exit_status
    except KeyboardInterrupt:
        message, status = "interrupted.", 128 + signal.SIGINT
    except MemoryError:
        message, status = "the machine ran out of memory. Ask for a shorter span or fewer objects.", 1
    except Exception as error:
        if debugging():
            raise
        message, status = _unforeseen(error), 1
    say(message, "Error")
    raise click.exceptions.Exit(status)


def _unforeseen(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    return f"a fault in satorbit ({type(error).__name__}: {error}). Set SATORBIT_DEBUG=1 to see where, and report it."
