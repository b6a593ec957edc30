"""The user's data folder: a subfolder for each kind of table, holding files in their publishers' own formats.

Every change is one atomic rename, so runs need no lock and a kill spoils nothing.
"""

import os
import re
import shutil
from pathlib import Path
from typing import Any

from satorbit.core.errors import InputError
from satorbit.formats.kinds import read_as
from satorbit.formats.text import PathLike, read_text
from satorbit.store.atomic import replacing, write_text
from satorbit.store.provenance import record_use

FORMAT_VERSION = 1
_VERSION_FILE = "format-version"


def data_folder() -> Path:
    """It need not exist."""
    if chosen := os.environ.get("SATORBIT_DATA_DIR"):
        return Path(os.path.expanduser(chosen))  # noqa: PTH111 (Path.expanduser raises when there is no home)
    import platformdirs

    return platformdirs.user_data_path("satorbit", appauthor=False)


def kinds() -> list[str]:
    """The kinds that have a subfolder."""
    return sorted(path.name for path in data_folder().glob("[!.]*") if path.is_dir())


def stored(kind: str) -> list[Path]:
    """The files of one kind, the last added first."""
    folder = data_folder()
    try:
        _check_version(folder)
        paths = [path for path in (folder / kind).iterdir() if not path.name.startswith(".") and path.is_file()]
        return sorted(paths, key=lambda path: (path.stat().st_mtime_ns, path.name), reverse=True)
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as cause:
        raise InputError(f"the data folder cannot be read: {cause.strerror}.", str(folder)) from None


def read_table(path: PathLike, kind: str) -> Any:
    """Read any file of one kind, and record its use."""
    records = read_as(read_text(path), kind)
    record_use(kind, path)
    return records


def add(kind: str, name: str, content: str | Path) -> Path:
    """Store text that has been read without error, or copy a binary file. It replaces a file of the same name."""
    target = prepared(kind) / stored_name(name)
    if isinstance(content, str):
        write_text(target, content)
    else:
        with content.open("rb") as original, replacing(target) as copy:
            shutil.copyfileobj(original, copy)
    return target


def stored_name(name: str) -> str:
    """Files are stored unpacked, under a name that is safe in any shell."""
    unpacked = re.sub(r"\.(gz|bz2|xz|zip)$", "", Path(name).name, flags=re.IGNORECASE)
    return re.sub(r"[^\w.+-]", "_", unpacked).lstrip(".-") or "unnamed"


def remove(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as cause:
        raise InputError(f"the file cannot be removed: {cause.strerror}.", str(path)) from None


def prepared(kind: str) -> Path:
    folder = data_folder()
    try:
        _check_version(folder)
        (folder / kind).mkdir(parents=True, exist_ok=True)
    except OSError as cause:
        remedy = "Set SATORBIT_DATA_DIR to a folder of your own."
        raise InputError(f"the data folder cannot be written: {cause.strerror}. {remedy}", str(folder)) from None
    if not (folder / _VERSION_FILE).exists():
        write_text(folder / _VERSION_FILE, f"{FORMAT_VERSION}\n")
    return folder / kind


def _check_version(folder: Path) -> None:
    path = folder / _VERSION_FILE
    version = path.read_text("ascii", "replace").strip() if path.exists() else str(FORMAT_VERSION)
    if not version.isdigit() or int(version) > FORMAT_VERSION:
        raise InputError(
            f"the data folder has format {version[:20]!r}, and this release reads up to {FORMAT_VERSION}. "
            "Upgrade satorbit, or set SATORBIT_DATA_DIR to another folder.",
            str(folder),
        )
