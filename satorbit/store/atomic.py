"""Writing a file so that a reader, a crash or a full disk finds the old one or the new one, never a part."""

import contextlib
import os
import stat
import time
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from satorbit.core.errors import InputError, JobError

_SUFFIX = ".satorbit-part"
_ABANDONED_S = 86_400.0
_STREAMS = "/dev/stdout", "/dev/stderr", "/dev/fd/"  # They may lead to a log that the shell appends to.


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` when the block ends without an error."""
    try:
        if os.fspath(path).startswith(_STREAMS) or (Path(path).exists() and not Path(path).is_file()):
            with Path(path).open("ab") as file:  # a stream, /dev/null or a named pipe: nothing to replace
                yield file
        else:
            with _draft(Path(os.path.realpath(path))) as file:
                yield file
    except BrokenPipeError:
        raise
    except FileNotFoundError:
        raise InputError("the file cannot be written: its folder does not exist.", str(path)) from None
    except (PermissionError, IsADirectoryError, NotADirectoryError) as cause:
        raise InputError(f"the file cannot be written: {cause.strerror}. Choose another place.", str(path)) from None
    except OSError as cause:
        raise JobError(f"{path}: writing failed: {cause.strerror or cause}. Any earlier file is unchanged.") from None


def write_text(path: str | os.PathLike[str], content: str) -> None:
    with replacing(path) as file:
        file.write(content.encode())


@contextlib.contextmanager
def _draft(target: Path) -> Iterator[BinaryIO]:
    _remove_abandoned_drafts(target.parent)
    draft = target.with_name(f".{target.name[:100]}.{os.urandom(6).hex()}{_SUFFIX}")
    try:
        with draft.open("xb") as file:
            with contextlib.suppress(OSError):
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _remove_abandoned_drafts(folder: Path) -> None:
    """A killed run cannot tidy up after itself."""
    with contextlib.suppress(OSError):
        for draft in folder.glob(f".*{_SUFFIX}"):
            if time.time() - draft.stat().st_mtime > _ABANDONED_S:
                draft.unlink()
