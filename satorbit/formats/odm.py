"""What the CCSDS orbit messages share (CCSDS 502.0-B-3): a header, and the object and frame of their data."""

from collections.abc import Mapping

from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import Frame
from satorbit.formats.designators import parse_catalogue_number, parse_cospar
from satorbit.formats.kvn import Entry
from satorbit.formats.text import Text, finite
from satorbit.formats.times import creation_time

FRAME_NAMES: dict[Frame, str] = {"gcrf": "GCRF", "itrf": "ITRF2020", "teme": "TEME", "tod": "TOD", "eme2000": "EME2000"}
# About the Earth, ICRF is GCRF. The realisations of ITRF differ by a centimetre or so and are taken as one.
_FRAME_PREFIXES: dict[str, Frame] = {"GCRF": "gcrf", "ICRF": "gcrf", "ITRF": "itrf", "TEME": "teme", "TOD": "tod"}
_FRAME_PREFIXES |= {"EME2000": "eme2000", "J2000": "eme2000"}
_METRES = {"km": 1e3, "m": 1.0, "km/s": 1e3, "m/s": 1.0}
STATE_KEYS = "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"
UNKNOWN = "UNKNOWN"


class Section:
    """Entries by key, with messages that name the line."""

    def __init__(self, entries: Mapping[str, Entry], text: Text, line: int) -> None:
        self.entries, self.text, self.line = entries, text, line

    def __contains__(self, key: str) -> bool:
        return key in self.entries and bool(self.entries[key].value)

    def __getitem__(self, key: str) -> Entry:
        if key not in self:
            raise self.text.error(f"the message has no {key}. It may be cut off.", self.line)
        return self.entries[key]

    def word(self, key: str, default: str = "") -> str:
        return self.entries[key].value if key in self else default

    def number(self, key: str) -> float:
        try:
            return finite(self[key].value)
        except ValueError as cause:
            raise self.text.error(f"{key}: {cause}.", self[key].line) from None

    def in_metres(self, key: str) -> float:
        """A length or a speed; the standard's unit is the kilometre."""
        unit = self[key].unit.lower() or "km"
        if unit not in _METRES:
            raise self.text.error(f"{key} is in {unit!r}. Give it in km or km/s.", self[key].line)
        return self.number(key) * _METRES[unit]

    def identity(self) -> Identity:
        """The standard has no key for a catalogue number, so our own files carry it in a comment."""
        name, object_id = self.word("OBJECT_NAME"), self.word("OBJECT_ID")
        norad = parse_catalogue_number(self.word("NORAD_CAT_ID") or object_id)
        return Identity(norad, "" if name.upper() == UNKNOWN else name, parse_cospar(object_id))

    def frame(self) -> Frame:
        if self.word("CENTER_NAME", "EARTH").upper() != "EARTH":
            entry = self["CENTER_NAME"]
            raise self.text.error(f"the orbit is about {entry.value}. Only Earth satellites are handled.", entry.line)
        entry = self["REF_FRAME"]
        frame = frame_named(entry.value)
        if frame is None or (frame in ("tod", "teme") and "REF_FRAME_EPOCH" in self):
            raise self.text.error(
                f"the frame {entry.value!r}{' of a fixed epoch' * bool(frame)} is not supported. "
                "Use GCRF, ICRF, EME2000, ITRF, TEME or TOD.",
                entry.line,
            )
        return frame


def frame_named(name: str) -> Frame | None:
    return next((frame for prefix, frame in _FRAME_PREFIXES.items() if name.upper().startswith(prefix)), None)


def keyed(entry: Entry) -> Entry:
    """A comment that gives the catalogue number, as an entry of its own."""
    if entry.key == "COMMENT" and entry.value.upper().startswith("NORAD_CAT_ID"):
        return Entry(entry.line, "NORAD_CAT_ID", entry.value[12:].strip(" ="))
    return entry


def header_values() -> dict[str, str]:
    return {"CREATION_DATE": creation_time().isoformat(), "ORIGINATOR": "SATORBIT"}


def one_line(name: str) -> str:
    return " ".join("".join(letter if letter.isprintable() else " " for letter in name).split())
