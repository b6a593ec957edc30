"""Compressed files, recognised by their first bytes and unpacked within the size limit."""

import importlib
import io
from typing import IO

from satorbit.core import limits
from satorbit.core.errors import InputError

_STREAMS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ": "lzma"}
_ZIP, _UNIX_COMPRESS = b"PK\x03\x04", b"\x1f\x9d"
_MOST_LAYERS = 3  # a web server may compress a compressed file


def read_bounded(file: IO[bytes], source: str, most_bytes: int | None = None) -> bytes:
    room = limits.FILE_BYTES if most_bytes is None else most_bytes
    chunks = []
    while chunk := file.read(2**23):
        chunks.append(chunk)
        room -= len(chunk)
        if room < 0:
            raise InputError(f"the file holds more than {limits.FILE_BYTES // 2**20} MiB. Split it.", source)
    return b"".join(chunks)


def unpacked(data: bytes, source: str) -> list[bytes]:
    """The files inside gzip, bzip2, xz or zip data; plain data as it is."""
    parts = [data]
    for _ in range(_MOST_LAYERS):
        room, opened = limits.FILE_BYTES, []
        for part in parts:
            members = _one_layer(part, source, room)
            room -= sum(map(len, members))
            opened += members
        parts = opened
    return parts


def _one_layer(data: bytes, source: str, room: int) -> list[bytes]:
    if data.startswith(_UNIX_COMPRESS):
        raise InputError("the file is packed with Unix compress (.Z). Unpack it with `gzip -d`.", source)
    try:
        if data.startswith(_ZIP):
            return _zip_members(data, source, room)
        for magic, module in _STREAMS.items():
            if data.startswith(magic):
                with importlib.import_module(module).open(io.BytesIO(data)) as file:
                    return [read_bounded(file, source, room)]
    except InputError:
        raise
    except Exception as cause:  # each library has its own errors for damaged data
        raise InputError(f"the compressed file is cut off or damaged ({cause}). Fetch it again.", source) from None
    return [data]


def _zip_members(data: bytes, source: str, room: int) -> list[bytes]:
    import zipfile

    members = []
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            raise InputError("this is a spreadsheet or a document. Save it as CSV or plain text.", source)
        for name in archive.namelist():
            if not name.endswith(("/", ".DS_Store")) and not name.startswith("__MACOSX/"):
                with archive.open(name) as file:
                    members.append(read_bounded(file, source, room))
                room -= len(members[-1])
    return members
