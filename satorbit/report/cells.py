"""A column's values as UTF-8 text, many rows at once.

Formatting a million numbers one by one takes a second, longer than computing them. Here a cell is a few 4-byte words,
each looked up for the whole column in a table of digit groups, and padded with NUL bytes that `join_rows` deletes.
"""

import functools
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from satorbit.core.time import J2000, Time
from satorbit.core.time_text import iso_texts
from satorbit.formats.csv_table import csv_cell
from satorbit.report.table import Column

Words: TypeAlias = list[NDArray[np.uint32]]  # each holds one word for every row, or one for all rows

_GROUP = 10_000


@dataclass(frozen=True)
class Spelling:
    """What differs between the formats."""

    text: Callable[[str], str]
    missing: str = ""
    time_quote: str = ""


CSV = Spelling(csv_cell)
JSON = Spelling(json.dumps, "null", '"')
PLAIN = Spelling(lambda text: "".join(letter if letter.isprintable() else " " for letter in text))


def literal(text: str) -> Words:
    return _words([text])


def cells(column: Column, spelling: Spelling) -> Words:
    values = column.values
    if isinstance(values, Time):
        return _times(values.as_array(), column.decimals or 0, spelling)
    values = np.atleast_1d(values)
    if values.dtype.kind in "iu":
        return _fixed_point(values.astype(np.int64), 0)
    if values.dtype.kind == "f" and column.decimals is not None:
        missing = ~np.isfinite(values)
        units = np.rint(np.where(missing, 0.0, values) * 10.0**column.decimals)
        if np.abs(units).max() < 1e18:
            return _blanked(_fixed_point(units.astype(np.int64), column.decimals), missing, spelling)
    if values.dtype.kind in "bU":
        firsts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))  # of each run of equal values
        distinct, which = np.unique(values[firsts], return_inverse=True)
        which = which.repeat(np.diff(firsts, append=len(values)))
        return [word[which] for word in _words([_spelt(value, spelling) for value in distinct.tolist()])]
    return _words([_spelt(value, spelling) for value in values.tolist()])


def join_rows(words: Words, count: int) -> bytes:
    text = bytearray(4 * count * len(words))
    block = np.frombuffer(text, np.uint32).reshape(count, len(words))
    for place, word in enumerate(words):
        block[:, place] = word
    return bytes(text.translate(None, b"\0"))


def _spelt(value: Any, spelling: Spelling) -> str:
    if isinstance(value, str):
        return spelling.text(value)
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if value is None or not np.isfinite(value):
        return spelling.missing
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _words(texts: Sequence[str]) -> Words:
    encoded = [text.encode("utf-8", "replace") for text in texts]
    return _split(np.array(encoded))


def _split(strings: NDArray[np.bytes_]) -> Words:
    padded = strings.astype(f"S{-(-strings.itemsize // 4) * 4}")
    return list(padded.view(np.uint32).reshape(len(strings), -1).T)


def _times(times: Time, decimals: int, spelling: Spelling) -> Words:
    missing = np.isnan(times.jd2)
    known = Time(np.where(missing, J2000.jd1, times.jd1), np.where(missing, J2000.jd2, times.jd2))
    texts = iso_texts(known, decimals)
    ascii_texts = texts.view(np.uint32).astype(np.uint8).view(f"S{texts.itemsize // 4}")
    quote = literal(spelling.time_quote) if spelling.time_quote else []
    return _blanked(quote + _split(ascii_texts) + quote, missing, spelling)


def _blanked(words: Words, missing: NDArray[np.bool_], spelling: Spelling) -> Words:
    if not missing.any():
        return words
    return [word * ~missing for word in words] + [word * missing for word in literal(spelling.missing)]


def _fixed_point(units: NDArray[np.int64], decimals: int) -> Words:
    """`units` counts the last decimal place. The words are found from right to left."""
    words: Words = []
    rest = np.abs(units)
    for width in [4] * (decimals // 4) + [decimals % 4] * (decimals > 0):
        higher = rest // 10**width
        words.append(_decimal_groups(width).take(rest - higher * 10**width))
        rest = higher
    for place in range(-(-len(str(rest.max())) // 4)):
        higher = rest // _GROUP
        words.append(_whole_groups(place == 0).take(np.minimum(rest - (higher - 1) * _GROUP, rest)))
        rest = higher
    if units.min() < 0:
        words.append(literal("-")[0] * (units < 0))
    return words[::-1]


@functools.cache
def _digits() -> NDArray[np.uint8]:
    """The characters of 0000 to 9999."""
    return (np.arange(_GROUP)[:, None] // [1000, 100, 10, 1] % 10 + ord("0")).astype(np.uint8)


@functools.cache
def _decimal_groups(width: int) -> NDArray[np.uint32]:
    """Four digits, or the decimal point and fewer."""
    characters = _digits()[: 10**width].copy()
    characters[:, : 4 - width] = 0
    if width < 4:
        characters[:, 0] = ord(".")
    return characters.view(np.uint32).ravel()


@functools.cache
def _whole_groups(last: bool) -> NDArray[np.uint32]:
    """0 to 9999 without leading zeros, for a number's first group; then with them. Only a last group shows a bare 0."""
    bare = _digits() * (np.arange(_GROUP)[:, None] >= [1000, 100, 10, 0 if last else 1])
    return np.vstack([bare, _digits()]).view(np.uint32).ravel()
