"""Running a command's work for many objects: on all cores, with progress, in bounded memory."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from satorbit.core.errors import JobError, skip_record
from satorbit.core.parallel import parallel_map
from satorbit.report.output import Output
from satorbit.report.progress import progress, track
from satorbit.report.table import Table

Item = TypeVar("Item")
Result = TypeVar("Result")

_BATCH_ROWS = 30_000
_BATCH_OBJECTS = 200
_HELD_ROWS = 300_000  # of one object; with more, writing is what takes the time, and the objects go one by one


def tables_of_all(
    items: Sequence[Item],
    tables_of: Callable[[Item], Iterable[Table]],
    output: Output,
    rows_each: int,
    quick: bool,
    parallel: bool = True,
) -> Iterator[Table]:
    """Every object's rows in order. `quick` objects are handed out in batches. One that fails is skipped.

    The tables need a `method` column, which is reported when the last has passed.
    """
    methods: dict[str, None] = {}

    def surviving(item: Item) -> Iterator[Table]:
        try:
            yield from tables_of(item)
        except JobError as error:
            if len(items) == 1:
                raise
            skip_record(str(error))

    def batch(first: int) -> tuple[Table | None, list[str]]:
        tables = [table for item in items[first : first + size] for table in surviving(item)]
        return output.rendered(Table.joined(tables)) if tables else None, [str(table["method"]) for table in tables]

    size = min(max(_BATCH_ROWS // rows_each, 1), _BATCH_OBJECTS) if quick else 1
    with progress("Propagating", len(items) * rows_each) as advance:
        if len(items) == 1 or not parallel or rows_each > _HELD_ROWS:
            for table in (table for item in items for table in surviving(item)):
                methods[str(table["method"])] = None
                yield table
                advance(len(table))
        else:
            for joined, used in parallel_map(batch, range(0, len(items), size)):
                methods |= dict.fromkeys(used)
                yield from [] if joined is None else [joined]
                advance(size * rows_each)
    if not methods:
        raise JobError("none of the objects can be followed at those times. The warnings say why.")
    output.report_method(methods, output.summary.get("model"))


def results_of_all(
    items: Sequence[Item], result_of: Callable[[Item], Result], first: list[Result], kept: int
) -> Iterator[Result]:
    """For jobs with one result an object. One that fails is skipped. The first `kept` also go into `first`."""

    def surviving(index: int) -> Result | None:
        try:
            return result_of(items[index])
        except JobError as error:
            if len(items) == 1:
                raise
            skip_record(str(error))
            return None

    for result in track(parallel_map(surviving, range(len(items))), "Computing", len(items)):
        if result is not None:
            first.extend([result] if len(first) < kept else [])
            yield result
    if not first:
        raise JobError("the job failed for every object. The warnings say why.")
