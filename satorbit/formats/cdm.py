"""Reading conjunction data messages (CCSDS 508.0-B-1), in KVN or XML."""

import re
from collections.abc import Iterable

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.records.conjunctions import ConjunctionMessage, Field, MessageObject
from satorbit.core.records.identity import Identity
from satorbit.core.time import Time
from satorbit.formats.designators import parse_catalogue_number, parse_cospar
from satorbit.formats.kvn import Entry, messages
from satorbit.formats.odm import STATE_KEYS, UNKNOWN, Section
from satorbit.formats.states import check_earth_orbit
from satorbit.formats.text import Text, finite
from satorbit.formats.times import clock_reading

AXES = "R", "T", "N", "RDOT", "TDOT", "NDOT"
# Version 1.0 has no keyword for the hard-body radius. NASA's messages give it in a comment.
RADIUS_COMMENT = re.compile(r"(?:HBR|(?:combined )?hard[ _-]?body[ _]radius) *[=:] *(\S+?) *(?:\[? *(k?m) *\]?)?", re.I)
_ABSENT = "", "NAN", "N/A", "NULL"


def read_cdm(text: Text) -> list[ConjunctionMessage]:
    found = [_message(entries, text) for entries in messages(text, "CDM")]
    if not found:
        raise text.error("there is no conjunction data message in the file.")
    return found


def _message(entries: list[Entry], text: Text) -> ConjunctionMessage:
    parts = _parts(entries, text)
    if len(parts) != 3:
        raise text.error(f"the message has {len(parts) - 1} object(s), not two. It may be cut off.", entries[-1].line)
    head, *bodies = (Section({entry.key: entry for entry in part}, text, part[0].line) for part in parts)
    try:
        tca = Time.from_mjd(*clock_reading(head["TCA"].value))
    except ValueError as cause:
        raise text.error(f"TCA: {cause}.", head["TCA"].line) from None
    if "CR_R" in bodies[0] and "CR_R" not in bodies[1] and parts[2][-1].key == "Z_DOT":
        raise text.error("the message ends before the second object's covariance. It may be cut off.", entries[-1].line)
    first, second = (_object(body, _fields(part)) for body, part in zip(bodies, parts[1:], strict=True))
    radius_m = _radius_m(parts[0] + parts[1] + parts[2], bodies, text)
    return ConjunctionMessage(
        tca, (first, second), radius_m, _optional(head, "COLLISION_PROBABILITY"), _fields(parts[0])
    )


def _parts(entries: list[Entry], text: Text) -> list[list[Entry]]:
    """The relative data and then each object's, which may open with comments, and in XML begin at <segment>."""
    opener = "SEGMENT_START" if any(entry.key == "SEGMENT_START" for entry in entries) else "OBJECT"
    parts: list[list[Entry]] = [[]]
    for entry in entries:
        if entry.key == opener:
            parts.append([])
            while parts[-2] and parts[-2][-1].key == "COMMENT":
                parts[-1].insert(0, parts[-2].pop())
        elif entry.key.startswith(("CR_R", "X_DOT")) and any(entry.key == other.key for other in parts[-1]):
            raise text.error(f"{entry.key} comes twice for one object. An OBJECT line is missing.", entry.line)
        parts[-1].append(entry)
    return parts


def _fields(entries: Iterable[Entry]) -> tuple[Field, ...]:
    """Without the entries that only mark where an XML element opens or closes, which have no value."""
    return tuple(Field(*entry[1:]) for entry in entries if entry.key and entry.value)


def _optional(section: Section, key: str) -> float | None:
    return None if section.word(key).upper() in _ABSENT else section.number(key)


def _object(body: Section, fields: tuple[Field, ...]) -> MessageObject:
    name = body.word("OBJECT_NAME")
    identity = Identity(
        parse_catalogue_number(body.word("OBJECT_DESIGNATOR")),
        "" if name.upper() == UNKNOWN else name,
        parse_cospar(body.word("INTERNATIONAL_DESIGNATOR")),
    )
    if body.word("ORBIT_CENTER", "EARTH").upper() != "EARTH":
        entry = body["ORBIT_CENTER"]
        raise body.text.error(f"the orbit is about {entry.value}. Only Earth satellites are handled.", entry.line)
    state = np.array([body.in_metres(key) for key in STATE_KEYS])
    check_earth_orbit(state[None, :3], state[None, 3:], identity, body.text.source)
    return MessageObject(identity, state, body.frame(), _covariance(body), _optional(body, "AREA_PC"), fields)


def _covariance(body: Section) -> Floats | None:
    """None where it is left out or all zeros. The velocity's part may be missing, but not half of either part."""
    covariance = np.zeros((6, 6))
    for rows in (range(3), range(3, 6)):
        keys = {(row, column): f"C{AXES[row]}_{AXES[column]}" for row in rows for column in range(row + 1)}
        if all(body.word(key).upper() in _ABSENT for key in keys.values()):
            continue
        for (row, column), key in keys.items():
            value = body.number(key) * (1e6 if body[key].unit.lower().startswith("km") else 1.0)
            if abs(value) > 1e30 or (row == column and value < 0.0):
                raise body.text.error(f"{key} is {value:g}, which no covariance holds.", body[key].line)
            covariance[row, column] = covariance[column, row] = value
    return covariance if covariance[:3, :3].any() else None


def _radius_m(entries: list[Entry], bodies: list[Section], text: Text) -> float | None:
    for entry in entries:
        match = RADIUS_COMMENT.fullmatch(entry.value) if entry.key == "COMMENT" else None
        if match and match[1].upper() not in _ABSENT:
            try:
                radius_m = finite(match[1]) * (1e3 if (match[2] or "").lower() == "km" else 1.0)
            except ValueError as cause:
                raise text.error(f"the hard-body radius: {cause}.", entry.line) from None
            if radius_m <= 0.0:
                raise text.error("the hard-body radius must be above zero.", entry.line)
            return radius_m
    own_m = [_optional(body, "HBR") or 0.0 for body in bodies]  # version 2.0's keyword
    return sum(own_m) if min(own_m) > 0.0 else None
