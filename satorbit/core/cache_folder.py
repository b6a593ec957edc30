"""Where things that can be made again are kept: SATORBIT_CACHE_DIR, the platform's cache folder, or a temporary one."""

import contextlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path


def cache_folder(name: str) -> Path | None:
    """A folder of the user's own that can be written to, or None."""
    user = os.getuid() if sys.platform != "win32" else 0
    with contextlib.suppress(OSError):  # there may be no temporary folder either
        for folder in _candidates(name, user):
            with contextlib.suppress(OSError):
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                # The cache holds machine code, so a folder that someone else made will not do.
                if os.access(folder, os.W_OK) and folder.lstat().st_uid == user:
                    return folder
    return None


def _candidates(name: str, user: int) -> Iterator[Path]:
    import platformdirs

    yield Path(os.environ.get("SATORBIT_CACHE_DIR") or platformdirs.user_cache_dir("satorbit")) / name
    import tempfile

    yield Path(tempfile.gettempdir()) / f"satorbit-{name}-{user}"
