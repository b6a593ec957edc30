"""One function over many items on all cores, with the results in order and only a few of them in memory."""

import collections
import itertools
import os
import signal
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from satorbit.core.errors import InputError, JobError, SatorbitError

Item = TypeVar("Item")
Result = TypeVar("Result")

_ALONE_S = 0.1  # Starting workers costs about this much.
_AHEAD = 3  # results that may wait, for each worker

_function: Callable[[Any], Any] | None = None  # set in a worker only


def worker_count() -> int:
    """SATORBIT_WORKERS, else the cores that this process may use. A worker starts none of its own."""
    if _function is not None or not hasattr(os, "fork"):
        return 1
    if chosen := os.environ.get("SATORBIT_WORKERS"):
        if not chosen.isdecimal() or not 0 < int(chosen) <= 1024:
            raise InputError(f"SATORBIT_WORKERS is {chosen!r}. Set it to a number of processes, from 1 to 1024.")
        return int(chosen)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def parallel_map(function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Like `map`. Items and results must pickle, so pass indices; the function may be a closure over anything.

    The first items are done here, and the workers are forked afterwards: they inherit the tables that were read and
    the kernels that were compiled, and a small job starts none. Their warnings and errors are raised here, in order.
    Make an item worth 10 ms or more.
    """
    workers, remaining, began = worker_count(), iter(items), time.monotonic()
    for item in remaining:
        yield function(item)
        if workers > 1 and time.monotonic() - began > _ALONE_S:
            break
    first = list(itertools.islice(remaining, workers))
    if len(first) > 1:
        yield from _in_workers(function, itertools.chain(first, remaining), len(first))
    else:
        yield from map(function, first)


def _in_workers(function: Callable[[Item], Result], items: Iterator[Item], workers: int) -> Iterator[Result]:
    import multiprocessing
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

    try:
        pool = ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _start_worker, (function,))
    except (OSError, NotImplementedError):  # Some containers have no semaphores.
        yield from map(function, items)
        return
    futures = (pool.submit(_work, item) for item in items)
    try:
        waiting = collections.deque(itertools.islice(futures, _AHEAD * workers))
        while waiting:
            result, error, warned = waiting.popleft().result()
            waiting.extend(itertools.islice(futures, 1))
            for message, category in warned:
                warnings.warn(message, category, stacklevel=2)
            if error:
                raise error
            yield result
    except BrokenExecutor:
        raise JobError("a worker process was killed, perhaps for lack of memory. Try SATORBIT_WORKERS=1.") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(function: Callable[[Any], Any]) -> None:
    import multiprocessing
    import threading

    def end_with_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    global _function
    _function = function
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=end_with_parent, daemon=True).start()


def _work(item: Any) -> tuple[Any, SatorbitError | None, list[tuple[str, type[Warning]]]]:
    assert _function is not None
    result, failure = None, None
    with warnings.catch_warnings(record=True) as caught:
        try:
            result = _function(item)
        except SatorbitError as error:  # As a plain one: a subclass with arguments of its own would not unpickle.
            failure = (InputError if isinstance(error, InputError) else JobError)(str(error))
    return result, failure, list(dict.fromkeys((str(warning.message), warning.category) for warning in caught))
