"""Files as people save them, brought to one plain form before any reader sees them."""

import codecs
import functools
import math
import os
import re
import sys
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO, TypeAlias

from satorbit.core import limits
from satorbit.core.errors import InputError, skip_record
from satorbit.formats.packing import read_bounded, unpacked

PathLike: TypeAlias = str | os.PathLike[str]

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What web pages and word processors put in place of blanks and minus signs. Joined files have marks in the middle.
_LOOKALIKES = dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f", " ") | dict.fromkeys(
    "\u2010\u2011\u2013\u2212", "-"
)
_LOOKALIKES |= dict.fromkeys("\ufeff\u200b", "")
_WEB_PAGE = re.compile(r"<!doctype\s+html|<html[\s>]|<head>", re.IGNORECASE)
_MAIL_HEADER = re.compile(r"\s*(?:From|Received|Return-Path|Delivered-To|Date|Subject|To)[: ]", re.IGNORECASE)
_SIGNATURE = re.compile(r"^-- ?\n(?:.*\n){0,12}?(?=\Z|From[: ])", re.MULTILINE)  # up to the end or the next mail
_PAGE_TITLE = re.compile(r"<(?:title|h1)[^<>]*>([^<]{1,200})<", re.IGNORECASE)


@dataclass(frozen=True)
class Text:
    """A file's characters, with Unix line ends. `source` is the name that messages call it by."""

    source: str
    content: str

    def numbered_lines(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, counted from 1, with tabs expanded and trailing blanks removed."""
        content = self.content.expandtabs() if "\t" in self.content else self.content
        for number, line in enumerate(content.split("\n"), 1):
            if line := line.rstrip():
                yield number, line

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(message, self.source, line)

    def report_faults(self, faults: list[tuple[int | None, str]], good_records: int) -> None:
        """Bad records, as (line, cause), are skipped with a warning among good ones, and are an error by themselves."""
        if faults and not good_records:
            line, cause = faults[0]
            raise self.error(cause, line)
        for line, cause in faults[:10]:
            skip_record(cause, self.source, line)
        if len(faults) > 10:
            skip_record(f"{len(faults) - 10} more records are bad.", self.source)


def read_text(path: PathLike) -> Text:
    """Read a file, or standard input for `-`, whatever its packing, encoding and line ends."""
    if path == "-":
        return _standard_input(sys.stdin)
    try:
        with Path(path).open("rb") as file:
            return decode_text(read_bounded(file, str(path)), str(path))
    except FileNotFoundError:
        raise InputError("there is no such file. Check the name and the folder.", str(path)) from None
    except IsADirectoryError:
        raise InputError(f"this is a folder. Name the files in it, as in {Path(path, '*')}.", str(path)) from None
    except OSError as cause:
        raise InputError(f"the file cannot be read: {cause.strerror}.", str(path)) from None


def decode_text(data: bytes, source: str) -> Text:
    """The same for bytes at hand, such as a download."""
    content = "".join(_decoded(part, source) for part in unpacked(data, source))
    if not content or content.isspace():
        raise InputError("the file is empty. If it was downloaded, fetch it again.", source)
    if _WEB_PAGE.search(content, 0, 2000):
        title = _PAGE_TITLE.search(content, 0, 20_000)
        quoted = f" ({' '.join(title[1].split())!r})" if title else ""
        raise InputError(f"this is an HTML page{quoted}, not data. The download failed or needs a log-in.", source)
    _check_line_lengths(content, source)
    if _MAIL_HEADER.match(content):
        content = _SIGNATURE.sub(lambda signature: "\n" * signature[0].count("\n"), content)
    return Text(source, content)


def finite(word: str) -> float:
    """`float`, but it reads Fortran's D exponent and raises ValueError for NaN and for what could overflow."""
    try:
        value = float(word)
    except ValueError:
        try:
            value = float(word.lower().replace("d", "e"))
        except ValueError:
            value = math.nan
    if not abs(value) < 1e30:
        raise ValueError(f"{word.strip()[:40]!r} is not a number" if word.strip() else "a number is missing")
    return value


@functools.lru_cache(maxsize=1)
def _standard_input(stream: TextIO | None) -> Text:
    """Remembered, because a pipe can be read only once."""
    return decode_text(read_bounded(stream.buffer, "standard input") if stream else b"", "standard input")


def _decoded(data: bytes, source: str) -> str:
    try:
        content = data.decode(_encoding(data))
    except UnicodeDecodeError:
        content = data.decode("cp1252" if _encoding(data) == "utf-8" else _encoding(data), errors="replace")
    content = content.rstrip("\0\x1a")  # the padding of old transfer programs, and DOS's end-of-file mark
    if "\0" in content:
        raise InputError("this is a binary file, not text. From a spreadsheet or editor, save as plain text.", source)
    if "\r" in content:
        content = content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not content.isascii():
        content = unicodedata.normalize("NFC", content)
        for lookalike, plain in _LOOKALIKES.items():
            content = content.replace(lookalike, plain)
    return content if content.endswith("\n") else content + "\n"


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte beside each Latin letter.
    even, odd = data[0:64:2], data[1:64:2]
    if len(odd) > 1 and any(even) != any(odd):
        return "utf-16-le" if any(even) else "utf-16-be"
    return "utf-8"


def _check_line_lengths(content: str, source: str) -> None:
    if content[:1000].lstrip()[:1] in ("[", "{", "<"):
        return
    start = 0
    while start + limits.LINE_CHARACTERS < len(content):
        end = content.rfind("\n", start, start + limits.LINE_CHARACTERS + 1)
        if end < 0:
            raise InputError(
                f"the line is longer than {limits.LINE_CHARACTERS:,} characters. The file has lost its line ends.",
                source,
                content.count("\n", 0, start) + 1,
            )
        start = end + 1
