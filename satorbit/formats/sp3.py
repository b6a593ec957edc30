"""SP3 orbits, versions a to d (Hilla 2016): Earth-fixed positions in km, and perhaps velocities in dm/s."""

import datetime as dt
import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from satorbit.core.errors import skip_record
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import Frame, StateTable
from satorbit.core.time import Scale, Time
from satorbit.formats.designators import parse_catalogue_number, parse_cospar
from satorbit.formats.states import tidy, time_system
from satorbit.formats.text import Text, finite

_HEADER = re.compile(r"#[A-D][PV ] *\d{4} ")
_RECORD = re.compile(r"[PV](?:([A-Z]) ?| {1,2})(\d{1,2})(?=[ \d-])")
_NUMBER = r" *(-?\d{0,9}\.\d{6,12}?)"
_VECTOR = re.compile(rf"{_NUMBER * 3}(?:\d{{0,12}}(?:[ .]|$)|-)")
# SP3 has no field for a catalogue number or a name, so our own files carry them in a comment.
_OBJECT_COMMENT = re.compile(r"/\* ([A-Z]\d\d) = (\S+) (\S+) ?(.*)", re.IGNORECASE)
_INERTIAL: dict[str, Frame] = {"GCRF": "gcrf", "ICRF": "gcrf", "J2000": "eme2000", "EME00": "eme2000"}
_MISSING = 999_999.0


@dataclass
class _Body:
    """One file's records. Vectors are kept by satellite, then by the number of their epoch."""

    frame: Frame = "itrf"
    clock: tuple[Scale, float] | None = None
    epochs: list[tuple[int, int, int, float]] = field(default_factory=list)
    positions_km: dict[str, dict[int, list[float]]] = field(default_factory=lambda: defaultdict(dict))
    velocities_dm_s: dict[str, dict[int, list[float]]] = field(default_factory=lambda: defaultdict(dict))
    identities: dict[str, Identity] = field(default_factory=dict)
    promised_epochs: int = 0
    ended: bool = False


def read_sp3(text: Text) -> list[StateTable]:
    """A table for each satellite of each of the files that are joined in the text."""
    bodies: list[_Body] = []
    faults: list[tuple[int | None, str]] = []
    in_epoch = False
    for number, raw_line in text.numbered_lines():
        line = raw_line.lstrip().upper()
        try:
            if _HEADER.match(line):
                bodies.append(_start(line))
                in_epoch = False
            elif not bodies or bodies[-1].ended:
                continue
            elif line[0] == "*":
                in_epoch = False  # stays so if the line is bad, lest its records go to the epoch before
                bodies[-1].epochs.append(_epoch(line))
                in_epoch = True
            elif line[0] in "PV":
                if in_epoch:
                    _add_vector(bodies[-1], line)
            else:
                _add_header_line(bodies[-1], raw_line.lstrip(), text, number)
        except ValueError as cause:
            faults.append((number, f"the SP3 record is cut off or damaged: {cause}."))
    tables = [table for body in bodies for table in _tables(body, text.source)]
    text.report_faults(faults, len(tables))
    if not tables:
        raise text.error("the SP3 file holds no positions. It may be cut off.")
    if any(not body.ended and len(body.epochs) < body.promised_epochs for body in bodies):
        skip_record("the SP3 file is cut off: it has no EOF line, and fewer epochs than its header says.", text.source)
    return tables


def _start(line: str) -> _Body:
    words = line[3:].split()
    frame: Frame = next((_INERTIAL[word] for word in words if word in _INERTIAL), "itrf")
    return _Body(frame, promised_epochs=int(words[6]) if len(words) > 6 and words[6].isdecimal() else 0)


def _add_header_line(body: _Body, line: str, text: Text, number: int) -> None:
    if line.upper().startswith("%C") and body.clock is None:
        name = [*line.upper().split(), "", "", ""][3]
        body.clock = time_system("GPS" if name == "CCC" else name, text, number)  # before version c, always GPS
    elif line.upper() == "EOF":
        body.ended = True
    elif comment := _OBJECT_COMMENT.fullmatch(line):
        sp3_id = comment[1].upper()
        body.identities[sp3_id] = Identity(
            parse_catalogue_number(comment[2]), comment[4], parse_cospar(comment[3]), sp3_id
        )


def _epoch(line: str) -> tuple[int, int, int, float]:
    words = line[1:].split()
    if len(words) != 6 or any(len(word) > 4 for word in words[:5]):
        raise ValueError("an epoch has a year, month, day, hour, minute and second")
    year, month, day, hour, minute = map(int, words[:5])
    second = finite(words[5])
    dt.datetime(year, month, day, hour, min(minute, 59))
    if minute > 60 or not 0.0 <= second < 61.0:  # some centres round up to minute 60
        raise ValueError("the time of day is out of range")
    return year, month, day, 3600.0 * hour + 60.0 * minute + second


def _add_vector(body: _Body, line: str) -> None:
    record = _RECORD.match(line)
    numbers = record and _VECTOR.match(line, record.end())
    if not record or not numbers:
        raise ValueError("it needs a satellite and three numbers with six decimals")
    vector = [finite(number) for number in numbers.groups()]
    if any(vector) and int(abs(vector[0])) != _MISSING:
        store = body.positions_km if line[0] == "P" else body.velocities_dm_s
        store[f"{record[1] or 'G'}{record[2]:0>2}"][len(body.epochs) - 1] = vector


def _tables(body: _Body, source: str) -> list[StateTable]:
    if not body.positions_km:
        return []
    scale, offset_s = body.clock or ("gps", 0.0)
    year, month, day, seconds = (np.array(column) for column in zip(*body.epochs, strict=True))
    times = Time.from_calendar(year, month, day, seconds, scale).shifted(offset_s)
    tables = []
    for sp3_id, positions_km in body.positions_km.items():
        velocities = body.velocities_dm_s[sp3_id]
        has_velocity = velocities.keys() >= positions_km.keys()
        table = StateTable(
            body.identities.get(sp3_id, Identity(sp3_id=sp3_id)),
            times[list(positions_km)],
            1e3 * np.array(list(positions_km.values())),
            0.1 * np.array([velocities[epoch] for epoch in positions_km]) if has_velocity else None,
            body.frame,
            source,
        )
        tables.append(tidy(table))
    return tables
