"""Arrays that are slow to derive from files, kept in the user's cache folder. The cache may be deleted at any time."""

import contextlib
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.cache_folder import cache_folder
from satorbit.core.errors import SatorbitError
from satorbit.store.atomic import replacing

_MOST_FILES = 16  # of one name: a user can have several installs and data folders


def cached(name: str, version: int, sources: Sequence[Path], compute: Callable[[], Floats]) -> Floats:
    """A two-dimensional array, computed again when `version` or a source changes, or if the cache is unusable.

    The file holds the key, the number of rows, the values, and a checksum of all that.
    """
    stamps = [(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in sources]
    key = f"{name} {version} {stamps!a}\n".encode()
    folder = cache_folder("tables")
    if folder is None:
        return compute()
    path = folder / f"{name}-{zlib.crc32(key):08x}"
    with contextlib.suppress(OSError):
        data = path.read_bytes()
        if data.startswith(key) and zlib.crc32(data[:-4]).to_bytes(4) == data[-4:]:
            rows, values = int.from_bytes(data[len(key) : len(key) + 4]), data[len(key) + 4 : -4]
            return np.frombuffer(values, "<f8").reshape(rows, -1)
    array = compute()
    data = key + len(array).to_bytes(4) + array.astype("<f8").tobytes()
    with contextlib.suppress(OSError, SatorbitError):
        for old in sorted(folder.glob(f"{name}-*"), key=lambda old: -old.stat().st_atime)[_MOST_FILES - 1 :]:
            old.unlink()
        with replacing(path) as file:
            file.write(data + zlib.crc32(data).to_bytes(4))
    return array
