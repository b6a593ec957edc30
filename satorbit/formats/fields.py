"""TOML and JSON documents, read key by key with a clear message for a wrong type or an unknown name."""

import datetime as dt
import json
import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.errors import InputError
from satorbit.core.suggestions import did_you_mean
from satorbit.core.time import Time
from satorbit.core.time_text import parse_time
from satorbit.formats.text import Text

T = TypeVar("T")


def parse_json(text: Text) -> list[Any]:
    """Each of the documents that are joined in the text. Lines of a mail above the first are passed over."""
    content, decoder, documents = text.content, json.JSONDecoder(), []
    position = 0
    while position < len(content):
        line_end = content.find("\n", position) % (len(content) + 1)
        line = content[position:line_end].lstrip()
        if line[:1] not in ("[", "{"):
            position = line_end + 1
            continue
        try:
            document, position = decoder.raw_decode(content, line_end - len(line))
        except json.JSONDecodeError as cause:
            raise text.error(f"the JSON is cut off or damaged: {cause.msg}.", cause.lineno) from None
        except (RecursionError, ValueError):
            raise text.error("the JSON is nested too deeply, or has a number that is too long.") from None
        documents.append(document)
    return documents


def json_rows(text: Text) -> Iterator[tuple[None, dict[str, Any]]]:
    """The objects of a list, in the form that `csv_rows` gives. A list under one key of an object counts too."""
    for document in parse_json(text):
        if isinstance(document, dict):
            lists = [value for value in document.values() if isinstance(value, list)]
            document = lists[0] if len(lists) == 1 else [document]
        for row in document:
            values = row if isinstance(row, dict) else {}
            yield None, values if "".join(values).isupper() else {key.upper(): value for key, value in values.items()}


def parse_toml(text: Text) -> "Fields":
    import tomllib

    try:
        return Fields(tomllib.loads(text.content), text.source)
    except (ValueError, RecursionError) as cause:
        raise text.error(f"this is not valid TOML: {cause}.") from None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence for a message: the likely spelling, or else the choices."""
    listed = list(choices)
    return did_you_mean(word, listed).strip() or f"Choose from: {', '.join(listed)}."


class Fields:
    """One table of a document. `place` is its path from the root, for messages."""

    def __init__(self, values: Any, source: str, place: str = "") -> None:
        self.source, self.place = source, place
        if not isinstance(values, dict):
            raise InputError(f"{place.rstrip('.') or 'the document'} must be a table of keys and values.", source)
        self.values: dict[str, Any] = {key: value for key, value in values.items() if value is not None}

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def error(self, key: str, message: str) -> InputError:
        return InputError(f"`{self.place}{key}` {message}", self.source)

    def allow_only(self, *keys: str) -> None:
        for key in self.values:
            if key not in keys:
                raise self.error(key, f"is not a known key. {suggestion(key, keys)}")

    def check_version(self, key: str, newest: int) -> None:
        if self.integer(key, 1, low=1) > newest:
            raise self.error(key, f"is {self.values[key]}, and this release reads up to {newest}. Upgrade satorbit.")

    def text(self, key: str, default: str | None = None) -> str:
        return self._get(key, default, str, "text in quotes")

    def texts(self, key: str) -> tuple[str, ...]:
        items = self._get(key, [], list, "a list")
        if not all(isinstance(item, str) for item in items):
            raise self.error(key, "must be a list of names in quotes.")
        return tuple(items)

    def number(self, key: str, default: float | None = None, low: float = -1e30, high: float = 1e30) -> float:
        return float(self._within(key, self._get(key, default, int | float, "a number"), low, high))

    def integer(self, key: str, default: int | None = None, low: int = 0, high: int = 10**12) -> int:
        return int(self._within(key, self._get(key, default, int, "a whole number"), low, high))

    def array(self, key: str, shape: tuple[int, ...]) -> Floats:
        try:
            array = np.array(self._get(key, None, list, "a list"), dtype=float)
        except (TypeError, ValueError, OverflowError):
            array = np.array(math.nan)
        if array.shape != shape or not np.all(np.abs(array) < 1e30):
            raise self.error(key, f"must hold {' by '.join(map(str, shape))} numbers.")
        return array

    def time(self, key: str) -> Time:
        value = self._get(key, None, str | dt.date, "a time")
        return self.parsed(key, parse_time, value if isinstance(value, str) else value.isoformat())

    def parsed(self, key: str, parse: Callable[[str], T], value: str | None = None) -> T:
        word = self.text(key) if value is None else value
        try:
            return parse(word)
        except InputError as cause:
            raise self.error(key, f"is wrong: {cause}") from None

    def table(self, key: str) -> "Fields":
        return Fields(self.values.get(key, {}), self.source, f"{self.place}{key}.")

    def tables(self, key: str) -> list["Fields"]:
        items = self._get(key, [], list, f"a list of tables, each headed [[{key}]]")
        return [Fields(item, self.source, f"{self.place}{key}[{index}].") for index, item in enumerate(items, 1)]

    def _get(self, key: str, default: Any, expected: Any, description: str) -> Any:
        value = self.values.get(key, default)
        if value is None:
            raise self.error(key, "is missing.")
        if not isinstance(value, expected) or isinstance(value, bool):
            raise self.error(key, f"must be {description}, not {str(value)[:40]!r}.")
        return value

    def _within(self, key: str, value: float, low: float, high: float) -> float:
        if not low <= value <= high:
            raise self.error(key, f"must lie between {low:g} and {high:g}.")
        return value
