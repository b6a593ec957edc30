"""Which tables this process has read, for the summary of a run."""

import os

_used: dict[str, list[str]] = {}


def record_use(kind: str, source: str | os.PathLike[str]) -> None:
    sources = _used.setdefault(kind, [])
    if str(source) not in sources:
        sources.append(str(source))


def files_used() -> dict[str, list[str]]:
    """The files of each kind, in the order in which they were read."""
    return {kind: list(sources) for kind, sources in _used.items()}
