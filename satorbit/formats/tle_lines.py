"""Finding element sets among other text, and restoring the columns of lines that mail or a web page has respaced."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from satorbit.core.arrays import Flags, Integers
from satorbit.formats.text import Text

WIDTH = 69
LONGEST_NAME = 40
# What each column may hold. 9: a digit or a blank; +: a sign or a blank; A: a letter, digit or blank; ?: anything.
_LAYOUTS = (
    "1 A9990A ???????? 00990.09999999 +.00000000 +99990+0 +99990+0 9 99990",
    "2 A9990 999.0000 999.0000 9999990 999.0000 999.0000 99.00000000999990",
)
_DIGITS = "0123456789"
_CLASSES = {"0": _DIGITS, "9": f"{_DIGITS} ", "+": "+- 0", "A": f"{_DIGITS} ABCDEFGHIJKLMNOPQRSTUVWXYZ"}
_CLASSES["?"] = _CLASSES["A"] + "-_"
_DIGIT_VALUES = bytes(code - 48 if 48 <= code <= 57 else int(code == ord("-")) for code in range(256))

_EXPONENTIAL = r" +([+-]?) ?(\d{1,5})([ +-]\d)"
_ANGLE = r" +(\d{0,3})\.(\d{1,4})"
_RESPACED = (
    re.compile(
        r"1 +([A-Z]?\d{1,5}) ?([A-Z]?) +(?:(\d\d[ \d]{1,3} {0,2}[A-Z]{0,3}|[A-Z][\w-]{0,7}) +)??"
        r"(\d\d)( {0,2}\d{1,3})\.(\d{1,8}) +([+-]?)0?\.(\d{1,8})"
        rf"{_EXPONENTIAL * 2} +(?:(\d) +)?(\d{{0,4}})(\d)(?!\d)"
    ),
    re.compile(
        rf"2 +([A-Z]?\d{{1,5}}){_ANGLE * 2} +(\d{{7}}){_ANGLE * 2} +(\d{{0,2}})\.(\d{{8}}) *(\d{{0,5}})(\d)(?!\d)"
    ),
)
_COLUMNS = (
    "1 {:0>5}{:1} {:8.8} {}{:0>3}.{:0<8} {:1}.{:0<8} {:1}{:0>5}{} {:1}{:0>5}{} {:1} {:>4}{}",
    "2 {:0>5} {:>3}.{:0<4} {:>3}.{:0<4} {} {:>3}.{:0<4} {:>3}.{:0<4} {:>2}.{}{:>5}{}",
)
# Looser than all the above, to tell a damaged element line from a name such as "1KUNS-PF" or "2021-050D".
_ELEMENT_LINE = re.compile(r"[12] +[A-Za-z]?\d{1,5}(?:[UCSucs]?$| ?[A-Za-z]? .{20})")
_NO_SECOND = "line 1 of an element set has no line 2 after it. The file may be cut off or joined wrongly."


def find_sets(text: Text, faults: list[tuple[int | None, str]]) -> Iterator[tuple[int, str, str, str]]:
    """The line number, the line above, and the two lines of each set. Anything else in a mail is passed over."""
    above, first, first_number = "", "", 0
    for number, raw_line in text.numbered_lines():
        line = raw_line.lstrip("> ")
        is_usual = len(line) == WIDTH and line[1] == " " == line[-6 if line[0] == "1" else 7]
        place = line[0] if line[:1] in "12" and (is_usual or _ELEMENT_LINE.match(line)) else ""
        if first and place != "2":
            faults.append((first_number, _NO_SECOND))
            above = ""
        if place == "1":
            first, first_number = line, number
            continue
        if place and first:
            yield first_number, above, first, line
        elif place:
            faults.append((number, "line 2 of an element set has no line 1 before it, or a damaged one."))
        above, first = "" if place else line, ""
    if first:
        faults.append((first_number, _NO_SECOND))


def name_in(line: str) -> str:
    """Empty for a comment, a mail header or a sentence."""
    name = " ".join(line.removeprefix("0 ").split())
    is_prose = len(name) > LONGEST_NAME or name.startswith(("#", "---", "===")) or ": " in name or name.endswith(":")
    return "" if is_prose else name


def in_columns(lines: tuple[str, ...], place: int) -> tuple[NDArray[np.uint8], Flags]:
    """The characters (n, 69) of n first lines (`place` 0) or second lines (1), and which of them are well formed."""
    characters = _characters(lines)
    if len(odd := np.flatnonzero(~_fit_layout(characters, place))):
        characters[odd] = _characters(tuple(_restored(lines[index].upper(), place) for index in odd))
    return characters, _fit_layout(characters, place)


def checksums(characters: NDArray[np.uint8]) -> Integers:
    return np.frombuffer(_DIGIT_VALUES, np.uint8)[characters[:, : WIDTH - 1]].sum(axis=1, dtype=np.int64) % 10


def checksum(line: str) -> str:
    return str(sum(line.encode().translate(_DIGIT_VALUES)) % 10)


def _characters(lines: tuple[str, ...]) -> NDArray[np.uint8]:
    """Columns that some programs add after the checksum are dropped."""
    joined = "".join([line if len(line) == WIDTH else line[:WIDTH].ljust(WIDTH) for line in lines])
    return np.frombuffer(joined.encode("ascii", "replace"), np.uint8).reshape(-1, WIDTH).copy()


def _fit_layout(characters: NDArray[np.uint8], place: int) -> Flags:
    allowed = np.zeros((WIDTH, 256), dtype=bool)
    for column, mark in enumerate(_LAYOUTS[place]):
        allowed[column, list(_CLASSES.get(mark, mark).encode())] = True
    return np.asarray(allowed[np.arange(WIDTH), characters].all(axis=1))


def _restored(line: str, place: int) -> str:
    """Blanks count for nothing in the checksum, so it still guards a line that is restored."""
    if len(line) == WIDTH - 1 and all(line[at] == "." for at, mark in enumerate(_LAYOUTS[place]) if mark == "."):
        return line + checksum(line)  # some programs write none
    match = _RESPACED[place].match(line)
    return _COLUMNS[place].format(*match.groups("")) if match else line
