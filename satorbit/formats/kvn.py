"""CCSDS messages in either notation, keyword = value (KVN) or XML, as one stream of entries (CCSDS 502.0-B-3)."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from satorbit.core import limits
from satorbit.formats.text import Text

_KEYWORD = re.compile(r"(?:(COMMENT)\b[ =]*|([A-Z]\w*) *(?:= *|$))(.*)", re.IGNORECASE)
_XML_ROOT = re.compile(r"^[ \t]*<(?:\?xml|(?:\w+:)?(?:ndm|[oacrt][a-z]m)[\s>])", re.IGNORECASE | re.MULTILINE)
_XML_DECLARATION = re.compile(r"<\?xml[^<>]*\?>", re.IGNORECASE)
_XML_CHUNK = 2**16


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


def _kvn_entries(text: Text) -> Iterator[Entry]:
    for number, raw_line in text.numbered_lines():
        line = raw_line.lstrip()
        match = _KEYWORD.fullmatch(line)
        if not match:
            yield Entry(number, "", line)
        elif match[2] and line[-1] == "]" and "[" in match[3] and "NAME" not in match[2].upper():
            value, _, unit = match[3][:-1].rpartition("[")
            yield Entry(number, match[2].upper(), value.rstrip(), unit.strip())
        else:
            yield Entry(number, (match[1] or match[2]).upper(), match[3])


def _xml_entries(text: Text, start: int) -> Iterator[Entry]:
    from xml.parsers import expat

    parser, reader = expat.ParserCreate(), _XmlReader(text, text.content.count("\n", 0, start))
    parser.buffer_text = True
    parser.StartElementHandler = lambda tag, attributes: reader.open(tag, attributes, parser.CurrentLineNumber)
    parser.EndElementHandler = reader.close
    parser.CharacterDataHandler = reader.characters.append
    if re.search(r"<!(?:DOCTYPE|ENTITY)", text.content):
        raise text.error("the XML declares a document type or entities. CCSDS messages have neither: remove them.")
    # An outer element of our own lets several documents, and a mail's signature, share one file.
    content = f"<all>{_XML_DECLARATION.sub('', text.content[start : text.content.rfind('>') + 1])}</all>"
    for position in range(0, len(content), _XML_CHUNK):
        try:
            parser.Parse(content[position : position + _XML_CHUNK], position + _XML_CHUNK >= len(content))
        except expat.ExpatError as cause:
            message = f"the XML is cut off or damaged: {expat.ErrorString(cause.code)}."
            raise text.error(message, cause.lineno + reader.lines_above) from None
        yield from reader.found
        reader.found.clear()


class _XmlReader:
    def __init__(self, text: Text, lines_above: int) -> None:
        self.text, self.lines_above = text, lines_above
        self.found: list[Entry] = []
        self.characters: list[str] = []
        self._open: list[tuple[str, str]] = []  # the key and unit of each open element
        self._is_leaf = False
        self._line = 0

    def open(self, tag: str, attributes: dict[str, str], line: int) -> None:
        if self._is_leaf and len(self._open) > 1:
            self.found.append(Entry(self._line, f"{self._open[-1][0]}_START", ""))
        self._line, self._is_leaf = line + self.lines_above, True
        if len(self._open) > limits.NESTING_DEPTH:
            raise self.text.error(f"the XML is nested more than {limits.NESTING_DEPTH} deep.", self._line)
        key = tag.rpartition(":")[2].upper()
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
