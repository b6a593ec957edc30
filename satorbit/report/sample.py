"""An evenly thinned copy of a table that is too long to keep, for its plot."""

from collections.abc import Iterable, Iterator

from satorbit.report.table import Table

_MOST_ROWS = 200_000


class Sample:
    def __init__(self, rows: int, wanted: bool) -> None:
        """`rows` is how many will pass. If no plot is `wanted`, none is kept."""
        self._stride = 1 + rows // _MOST_ROWS if wanted else 0
        self._kept: list[Table] = []

    def passing(self, tables: Iterable[Table]) -> Iterator[Table]:
        passed = 0
        for table in tables:
            if self._stride:
                self._kept.append(Table.joined([table.rows(slice(-passed % self._stride, None, self._stride))]))
                passed += len(table)
            yield table

    @property
    def table(self) -> Table:
        return Table.joined(self._kept)
