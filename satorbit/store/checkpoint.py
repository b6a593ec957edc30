"""The finished parts of a long job, kept on disk until the job ends so that an interrupted run can resume."""

import contextlib
import functools
import os
import shutil
import time
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from satorbit.core.cache_folder import cache_folder
from satorbit.core.errors import SatorbitError, warn
from satorbit.store.atomic import replacing

Part: TypeAlias = tuple[NDArray[Any], ...]

FORMAT_VERSION = 1
_PREFIX = f"satorbit-checkpoint-v{FORMAT_VERSION}-"
_EVERY_S = 2.0  # A shorter job never touches the disk, unless it is interrupted.
_ABANDONED_S = 30 * 86_400.0


class CheckpointFolder:
    """A context manager. `fingerprint` names the job by its inputs, so another job's parts are never taken."""

    def __init__(self, fingerprint: Callable[[], str], root: Path | None = None) -> None:
        self._root, self._fingerprint = root or cache_folder("checkpoints") or Path(os.devnull), fingerprint
        self._loaded: dict[int, Part] = {}
        self._unsaved: dict[int, Part] = {}
        self._saved_at, self._on_disk, self._writable = time.monotonic(), False, True

    @functools.cached_property
    def _folder(self) -> Path:
        return self._root / f"{_PREFIX}{self._fingerprint()}"

    def __enter__(self) -> "CheckpointFolder":
        with contextlib.suppress(OSError):
            for folder in list(self._root.glob(f"{_PREFIX}*")):
                if folder == self._folder:
                    self._load()
                elif time.time() - folder.stat().st_mtime > _ABANDONED_S:
                    shutil.rmtree(folder, ignore_errors=True)
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        if failure:
            self._save()
        elif self._on_disk:
            shutil.rmtree(self._folder, ignore_errors=True)

    def get(self, number: int) -> Part | None:
        return self._loaded.get(number)

    def __setitem__(self, number: int, part: Part) -> None:
        self._unsaved[number] = part
        if time.monotonic() - self._saved_at > _EVERY_S:
            self._save()

    def _load(self) -> None:
        self._on_disk = True
        for path in self._folder.glob("*.npz"):
            parts: dict[int, list[NDArray[Any]]] = {}
            try:
                with path.open("rb") as file, np.load(file) as arrays:
                    for name in arrays:
                        parts.setdefault(int(name.partition("_")[0]), []).append(arrays[name])
            except (OSError, ValueError, EOFError, zipfile.BadZipFile):
                continue  # A spoiled file's parts are done again.
            self._loaded |= {number: tuple(part) for number, part in parts.items()}

    def _save(self) -> None:
        unsaved, self._unsaved, self._saved_at = self._unsaved, {}, time.monotonic()
        if not (unsaved and self._writable):
            return
        arrays: dict[str, Any] = {f"{n}_{k}": array for n, part in unsaved.items() for k, array in enumerate(part)}
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            self._on_disk = True
            with replacing(self._folder / f"{min(unsaved)}.npz") as file:
                np.savez(file, **arrays)
        except (OSError, SatorbitError):
            self._writable = False
            warn("checkpoints cannot be written, so an interrupted run would start over. Give another --checkpoint.")
