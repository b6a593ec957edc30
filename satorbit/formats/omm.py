"""Orbit mean-elements messages (CCSDS 502.0-B-3, section 4) in KVN and XML, and as CelesTrak's JSON and CSV."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from operator import itemgetter
from typing import Any

import numpy as np

from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import ElementSet
from satorbit.core.time import Time
from satorbit.core.time_text import iso_texts
from satorbit.formats.csv_table import cell_text, csv_cell, csv_rows
from satorbit.formats.designators import parse_catalogue_number, parse_cospar
from satorbit.formats.element_sets import SGP4_XP, Published, element_sets, impossible_sets, published
from satorbit.formats.fields import json_rows
from satorbit.formats.kvn import message_values
from satorbit.formats.odm import UNKNOWN, header_values, one_line
from satorbit.formats.text import Text, finite
from satorbit.formats.times import clock_reading

_ELEMENTS = "MEAN_MOTION", "ECCENTRICITY", "INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY"
_OPTIONAL = "MEAN_MOTION_DOT", "MEAN_MOTION_DDOT", "ELEMENT_SET_NO", "REV_AT_EPOCH"
_METADATA = {"CENTER_NAME": "EARTH", "REF_FRAME": "TEME", "TIME_SYSTEM": "UTC", "MEAN_ELEMENT_THEORY": "SGP4"}
_SGP4_NAMES = "SGP4", "SGP/SGP4", "SGP", "SDP4", "TLE"
_required = itemgetter(*_ELEMENTS, "BSTAR")
_WITHOUT_SECONDS = re.compile(r"\d+[-/.]\d+[-/.]\d+(?: \d\d?:\d\d(?: ?[AP]M)?)?", re.IGNORECASE)


def read_omm_json(text: Text) -> list[ElementSet]:
    return _sets(json_rows(text), text)


def read_omm_csv(text: Text) -> list[ElementSet]:
    return _sets(csv_rows(text, "MEAN_MOTION", "EPOCH"), text)


def read_omm(text: Text) -> list[ElementSet]:
    """KVN or XML."""
    return _sets(message_values(text, "OMM"), text)


def omm_text(sets: Sequence[ElementSet], notation: str) -> str:
    """`notation` is json, csv, xml or kvn."""
    epochs: list[str] = iso_texts(Time.join([elements.epoch for elements in sets])).tolist() if sets else []
    rows = [_row(elements, epoch.removesuffix("Z")) for elements, epoch in zip(sets, epochs, strict=True)]
    return {"json": _json, "csv": _csv, "xml": _xml, "kvn": _kvn}[notation](rows)


def _sets(rows: Iterable[tuple[int | None, Mapping[str, Any]]], text: Text) -> list[ElementSet]:
    parsed = []
    faults: list[tuple[int | None, str]] = []
    for count, (line, row) in enumerate(rows, 1):
        try:
            _check_theory(row)
            classification = str(row.get("CLASSIFICATION_TYPE") or "U").upper()
            parsed.append((line, count, _identity(row), *_epoch(str(row["EPOCH"])), _numbers(row), classification))
        except KeyError as missing:
            faults.append((line, f"element set {count} has no {missing.args[0]}. The file may be cut off."))
        except ValueError as cause:
            faults.append((line, f"element set {count}: {cause}."))
    columns = np.array([numbers for *_, numbers, _ in parsed]).reshape(-1, len(Published._fields)).T
    causes = impossible_sets(columns)
    faults += [(parsed[index][0], f"element set {parsed[index][1]}: {cause}.") for index, cause in causes.items()]
    good = [index for index in range(len(parsed)) if index not in causes]
    text.report_faults(faults, len(good))
    if not good:
        raise text.error("there is no element set in the file.")
    _, _, identities, mjd, seconds, _, classifications = zip(*(parsed[index] for index in good), strict=True)
    return element_sets(identities, Time.from_mjd(mjd, seconds), columns[:, good], classifications)


def _check_theory(row: Mapping[str, Any]) -> None:
    theory = str(row.get("MEAN_ELEMENT_THEORY") or "SGP4").upper()
    if row.get("EPHEMERIS_TYPE") in (4, "4") or "XP" in theory:
        raise ValueError(SGP4_XP)
    if theory not in _SGP4_NAMES:
        raise ValueError(f"these are mean elements of the theory {theory}, and only SGP4's can be read")
    if "REF_FRAME" in row:
        for key in ("CENTER_NAME", "REF_FRAME", "TIME_SYSTEM"):
            if str(row.get(key) or _METADATA[key]).upper() != _METADATA[key]:
                raise ValueError(f"{key} is {row[key]}, but SGP4's elements need {_METADATA[key]}")


def _identity(row: Mapping[str, Any]) -> Identity:
    number = str(row.get("NORAD_CAT_ID") or "").strip()
    norad = parse_catalogue_number(number)
    if number and norad is None:
        raise ValueError(f"NORAD_CAT_ID {number[:20]!r} is not a catalogue number")
    name = cell_text(str(row.get("OBJECT_NAME") or "").strip())
    return Identity(norad, "" if name == UNKNOWN else name, parse_cospar(str(row.get("OBJECT_ID") or "")))


def _epoch(word: str) -> tuple[int, float]:
    if word.count(":") < 2 and _WITHOUT_SECONDS.fullmatch(word):
        raise ValueError(
            f"the epoch {word[:40]!r} has lost its seconds, as happens in a spreadsheet, and a second is 7 km. "
            "Use the original file"
        )
    return clock_reading(word)


def _numbers(row: Mapping[str, Any]) -> list[float]:
    """In the order of `Published`."""
    words = [*_required(row), *[row.get(key) or 0.0 for key in _OPTIONAL]]
    try:
        numbers = list(map(float, words))
        if math.isfinite(sum(numbers)):
            return numbers
    except (TypeError, ValueError, OverflowError):
        pass  # the slower way names the key
    return [_number(key, word) for key, word in zip((*_ELEMENTS, "BSTAR", *_OPTIONAL), words, strict=True)]


def _number(key: str, word: object) -> float:
    try:
        return finite(str(word))
    except ValueError as cause:
        raise ValueError(f"{key}: {cause}") from None


def _row(elements: ElementSet, epoch: str) -> dict[str, Any]:
    values, identity = published(elements), elements.identity
    return {
        "OBJECT_NAME": one_line(identity.name) or UNKNOWN,
        "OBJECT_ID": identity.cospar or UNKNOWN,
        "EPOCH": epoch,
        **{key: round(value, 11) for key, value in zip(_ELEMENTS, values[:6], strict=True)},
        "EPHEMERIS_TYPE": 0,
        "CLASSIFICATION_TYPE": elements.classification,
        "NORAD_CAT_ID": 99_999 if identity.norad is None else identity.norad,
        "ELEMENT_SET_NO": values.element_number,
        "REV_AT_EPOCH": values.revolution,
        "BSTAR": values.bstar_per_earth_radius,
        "MEAN_MOTION_DOT": values.half_ndot_rev_day2,
        "MEAN_MOTION_DDOT": values.sixth_nddot_rev_day3,
    }


def _sections(row: dict[str, Any]) -> dict[str, dict[str, Any]]:
    items = list(row.items())
    return {
        "header": header_values(),
        "metadata": dict(items[:2]) | _METADATA,
        "meanElements": dict(items[2:9]),
        "tleParameters": dict(items[9:]),
    }


def _json(rows: list[dict[str, Any]]) -> str:
    return "[\n" + ",\n".join(map(json.dumps, rows)) + "\n]\n"


def _csv(rows: list[dict[str, Any]]) -> str:
    lines = [[csv_cell(cell) if isinstance(cell, str) else repr(cell) for cell in row.values()] for row in rows]
    return "".join(",".join(cells) + "\n" for cells in [*map(list, rows[:1]), *lines])


def _kvn(rows: list[dict[str, Any]]) -> str:
    blocks = []
    for row in rows:
        sections = _sections(row)
        sections["header"] = {"CCSDS_OMM_VERS": "2.0"} | sections["header"]
        blocks += ["".join(f"{key:<19} = {value}\n" for key, value in part.items()) for part in sections.values()]
    return "\n".join(blocks)


def _xml(rows: list[dict[str, Any]]) -> str:
    from html import escape

    lines = ['<?xml version="1.0" encoding="UTF-8"?>', "<ndm>"]
    for row in rows:
        header, metadata, *data = (
            f"<{name}>{''.join(f'<{key}>{escape(str(value))}</{key}>' for key, value in part.items())}</{name}>"
            for name, part in _sections(row).items()
        )
        lines += ['<omm id="CCSDS_OMM_VERS" version="2.0">', header, "<body><segment>", metadata]
        lines += ["<data>", *data, "</data>", "</segment></body>", "</omm>"]
    return "\n".join([*lines, "</ndm>\n"])
