"""Following an orbit for as long as it lasts, so that a re-entry ends its rows and not the whole job."""

import bisect
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from satorbit.core.errors import JobError
from satorbit.core.time import Time

Result = TypeVar("Result")


def as_far_as_it_goes(
    compute: Callable[[Time], Result], chunks: Iterable[Time], on_end: Callable[[JobError], None]
) -> Iterator[Result]:
    """`compute` of each chunk, up to the first time that raises JobError; `on_end` then gets that error."""
    for times in chunks:
        try:
            result = compute(times)
        except JobError as error:
            if count := _reached(compute, times):
                yield compute(times[:count])
            on_end(error)
            return
        yield result


def _reached(compute: Callable[[Time], object], times: Time) -> int:
    def fails(count: int) -> bool:
        try:
            compute(times[:count])
        except JobError:
            return True
        return False

    return 0 if fails(1) else bisect.bisect_left(range(1, len(times)), True, key=fails)
