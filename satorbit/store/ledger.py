"""What was asked of which server and when, so that a later update can ask only for changes, and not too often."""

import contextlib
import json
import time
import zlib
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path

import filelock

from satorbit.core.errors import JobError
from satorbit.store.atomic import write_text
from satorbit.store.folder import prepared

FORMAT_VERSION = 1
_KEPT_S = 90 * 86_400.0
_LOCK_WAIT_S = 900.0


@dataclass(frozen=True)
class Entry:
    asked_unix_s: float = 0.0
    checksum: int | None = None  # of the copy that the answer left; None after a refusal
    conditions: dict[str, str] = field(default_factory=dict)


class Ledger:
    """By address. It is only an aid: if it is lost or damaged, files are fetched afresh."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._entries: dict[str, Entry] = {}
        with contextlib.suppress(OSError, ValueError, TypeError, KeyError, AttributeError):
            document = json.loads(path.read_bytes())
            if document["format"] == FORMAT_VERSION:
                entries = {address: Entry(**fields) for address, fields in document["entries"].items()}
                self._entries = {k: v for k, v in entries.items() if 0.0 <= time.time() - v.asked_unix_s < _KEPT_S}

    def entry(self, address: str) -> Entry:
        return self._entries.get(address, Entry())

    def record(self, address: str, copy: Path | None = None, conditions: dict[str, str] | None = None) -> None:
        self._entries[address] = Entry(time.time(), checksum(copy) if copy else None, conditions or {})
        entries = {address: asdict(entry) for address, entry in self._entries.items()}
        write_text(self._path, json.dumps({"format": FORMAT_VERSION, "entries": entries}, indent=1))


def checksum(path: Path) -> int | None:
    return zlib.crc32(path.read_bytes()) if path.is_file() else None


@contextlib.contextmanager
def open_ledger() -> Iterator[Ledger]:
    """One update at a time: a second waits, and then finds its work done."""
    folder = prepared(".downloads")
    try:
        with filelock.FileLock(folder / "lock", timeout=_LOCK_WAIT_S):
            yield Ledger(folder / "ledger.json")
    except filelock.Timeout:
        raise JobError(f"another `satorbit data update` has held {folder} for {_LOCK_WAIT_S / 60:g} minutes.") from None
