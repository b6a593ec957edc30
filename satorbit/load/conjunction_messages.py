"""Conjunction data messages, from and to files."""

from collections.abc import Sequence
from pathlib import Path

from satorbit.core.errors import InputError, skip_record
from satorbit.core.records.conjunctions import ConjunctionMessage
from satorbit.formats.cdm_writer import cdm_text, message_name
from satorbit.formats.kinds import read_as
from satorbit.formats.text import PathLike, read_text
from satorbit.store.atomic import write_text


def load_messages(paths: Sequence[PathLike]) -> list[tuple[str, ConjunctionMessage]]:
    """Each with its file's name. A bad file among good ones is skipped with a warning."""
    found, faults = [], []
    for path in paths:
        text = read_text(path) if len(paths) == 1 or not Path(path).is_file() else None
        try:
            found += [(str(path), message) for message in read_as(text or read_text(path), "conjunctions")]
        except InputError as error:
            faults.append(error)
    if faults and not found:
        raise faults[0]
    for fault in faults:
        skip_record(str(fault))
    return found


def write_messages(messages: Sequence[ConjunctionMessage], folder: Path, xml: bool = False) -> None:
    """A file each, named by the two objects and the time. Updates of one event are numbered."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as cause:
        raise InputError(f"the folder cannot be made: {cause.strerror}. Choose another place.", str(folder)) from None
    names = [message_name(message) for message in messages]
    for row, (name, message) in enumerate(zip(names, messages, strict=True)):
        update = f"_{earlier + 1}" if (earlier := names[:row].count(name)) else ""
        write_text(folder / f"{name}{update}.{'xml' if xml else 'cdm'}", cdm_text(message, xml))
