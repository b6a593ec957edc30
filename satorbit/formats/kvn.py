"""CCSDS messages in either notation, keyword = value (KVN) or XML, as one stream of entries (CCSDS 502.0-B-3)."""

import functools
import re
from collections.abc import Iterator
from typing import NamedTuple

from satorbit.core import limits
from satorbit.core.errors import InputError
from satorbit.formats.text import Text

_KEYWORD = re.compile(r"(?:(COMMENT)\b[ =]*|([A-Z]\w*) *(?:= *|$))(.*)", re.IGNORECASE)
_XML_ROOT = re.compile(r"^[ \t]*<(?:\?xml|(?:\w+:)?(?:ndm|[oacrt][a-z]m)[\s>])", re.IGNORECASE | re.MULTILINE)
_XML_DECLARATION = re.compile(r"<\?xml[^<>]*\?>", re.IGNORECASE)
_XML_CHUNK = 2**16
_TOO_DEEP = f"the XML is nested more than {limits.NESTING_DEPTH} deep."


class Entry(NamedTuple):
    """A line without a keyword, such as an OEM's state, has an empty `key`. COMMENT is a key like any other.

    In XML a message's root gives its CCSDS_xxx_VERS entry, <metadata> gives META_START and META_STOP, and any other
    element that holds elements gives NAME_START and NAME_STOP.
    """

    line: int
    key: str  # in upper case
    value: str
    unit: str = ""


def entries(text: Text) -> Iterator[Entry]:
    root = _XML_ROOT.search(text.content, 0, 20_000)
    return _xml_entries(text, root.start()) if root else _kvn_entries(text)


def messages(text: Text, kind: str) -> Iterator[list[Entry]]:
    """The entries of each message of one kind, such as OMM, among those that are joined in the text."""
    message: list[Entry] | None = None
    for entry in entries(text):
        if entry.key.endswith("_VERS") and entry.key.startswith("CCSDS_"):
            if message:
                yield message
            message = [] if entry.key == f"CCSDS_{kind}_VERS" else None
        if message is not None:
            message.append(entry)
    if message:
        yield message


def message_values(text: Text, kind: str) -> Iterator[tuple[int | None, dict[str, str]]]:
    """Each message's first line, if known, and its values by key. Several times quicker than `messages`."""
    if root := _XML_ROOT.search(text.content, 0, 20_000):
        yield from _xml_values(text, root.start(), kind)
        return
    pieces = re.split(rf"CCSDS_{kind}_VERS", text.content, flags=re.IGNORECASE)
    line = 1 + pieces[0].count("\n")
    for piece in pieces[1:]:
        pairs = [row.partition("=") for row in piece.split("\n")]
        values = {key.strip().upper(): value.strip() for key, _, value in pairs}
        if "]" in piece:
            values |= {key: _without_unit(key, value)[0] for key, value in values.items()}
        yield line, values
        line += len(pairs) - 1


def _without_unit(key: str, value: str) -> tuple[str, str]:
    if not value.endswith("]") or "[" not in value or "NAME" in key or key == "COMMENT":
        return value, ""
    number, _, unit = value[:-1].rpartition("[")
    return number.rstrip(), unit.strip()


def _kvn_entries(text: Text) -> Iterator[Entry]:
    for number, raw_line in text.numbered_lines():
        line = raw_line.lstrip()
        match = _KEYWORD.fullmatch(line)
        key = (match[1] or match[2]).upper() if match else ""
        yield Entry(number, key, *_without_unit(key, match[3])) if match else Entry(number, key, line)


def _xml_entries(text: Text, start: int) -> Iterator[Entry]:
    from xml.parsers import expat

    parser, reader = expat.ParserCreate(), _XmlReader(text)
    parser.buffer_text = True
    parser.StartElementHandler = lambda tag, attributes: reader.open(tag, attributes, parser.CurrentLineNumber)
    parser.EndElementHandler = reader.close
    parser.CharacterDataHandler = reader.characters.append
    try:
        for chunk in _xml_chunks(text, start):
            parser.Parse(chunk, not chunk)
            yield from reader.found
            reader.found.clear()
    except expat.ExpatError as cause:
        raise _xml_error(text, cause.code, cause.lineno) from None


def _xml_values(text: Text, start: int, kind: str) -> Iterator[tuple[None, dict[str, str]]]:
    from xml.etree import ElementTree

    parser = ElementTree.XMLParser()
    try:
        for chunk in _xml_chunks(text, start):
            parser.feed(chunk)
        level = [parser.close()]
    except ElementTree.ParseError as cause:
        raise _xml_error(text, cause.code, cause.position[0]) from None
    for _ in range(limits.NESTING_DEPTH):
        for element in level:
            if _xml_key(element.tag) == kind:
                yield None, {_xml_key(leaf.tag): leaf.text.strip() for leaf in element.iter() if leaf.text}
                element.clear()
        level = [child for element in level for child in element]
    if level:
        raise text.error(_TOO_DEEP)


def _xml_chunks(text: Text, start: int) -> Iterator[str]:
    """Ends with an empty one. An outer element of our own lets several documents, and a mail, share one file."""
    if "<!DOCTYPE" in text.content or "<!ENTITY" in text.content:
        raise text.error("the XML declares a document type or entities. CCSDS messages have neither: remove them.")
    body = _XML_DECLARATION.sub("", text.content[start : text.content.rfind(">") + 1])
    yield "<all>" + "\n" * text.content.count("\n", 0, start)
    yield from (body[position : position + _XML_CHUNK] for position in range(0, len(body), _XML_CHUNK))
    yield from ("</all>", "")


def _xml_error(text: Text, code: int, line: int) -> InputError:
    from xml.parsers import expat

    return text.error(f"the XML is cut off or damaged: {expat.ErrorString(code)}.", line)


@functools.lru_cache(maxsize=1000)
def _xml_key(tag: str) -> str:
    """Without its namespace."""
    return tag.rpartition("}")[2].rpartition(":")[2].upper()


class _XmlReader:
    def __init__(self, text: Text) -> None:
        self.text = text
        self.found: list[Entry] = []
        self.characters: list[str] = []
        self._open: list[tuple[str, str]] = []  # the key and unit of each open element
        self._is_leaf = False
        self._line = 0

    def open(self, tag: str, attributes: dict[str, str], line: int) -> None:
        if self._is_leaf and len(self._open) > 1:
            self.found.append(Entry(self._line, f"{self._open[-1][0]}_START", ""))
        self._line, self._is_leaf = line, True
        if len(self._open) > limits.NESTING_DEPTH:
            raise self.text.error(_TOO_DEEP, self._line)
        key = _xml_key(tag)
        if len(key) == 3 and key != "NDM" and "version" in attributes:
            self.found.append(Entry(self._line, f"CCSDS_{key}_VERS", attributes["version"]))
        if key == "USER_DEFINED":
            key = f"{key}_{attributes.get('parameter', '').upper()}"
        self._open.append(("META" if key == "METADATA" else key, attributes.get("units", "")))
        self.characters.clear()

    def close(self, tag: str) -> None:
        key, unit = self._open.pop()
        if self._is_leaf:
            self.found.append(Entry(self._line, key, "".join(self.characters).strip(), unit))
        elif self._open:
            self.found.append(Entry(self._line, f"{key}_STOP", ""))
        self._is_leaf = False
