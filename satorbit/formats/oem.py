"""Orbit ephemeris messages (CCSDS 502.0-B-3, section 5): segments of states in km and km/s."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from satorbit.core.errors import skip_record
from satorbit.core.records.orbits import StateTable
from satorbit.core.time import Scale, Time
from satorbit.core.time_text import iso_texts
from satorbit.formats.kvn import Entry, messages
from satorbit.formats.odm import FRAME_NAMES, STATE_KEYS, UNKNOWN, Section, header_values, keyed, one_line
from satorbit.formats.states import tidy, time_system
from satorbit.formats.text import Text, finite
from satorbit.formats.times import clock_reading

_DEGREE = 9  # that we recommend to the readers of our files


def read_oem(text: Text) -> list[StateTable]:
    """A table a segment, from KVN or XML. Covariances and accelerations are passed over."""
    tables = [_table(*segment) for message in messages(text, "OEM") for segment in _segments(message, text)]
    if not tables:
        raise text.error("the OEM has no segment (META_START). It may be cut off.")
    return tables


def oem_text(tables: Sequence[StateTable]) -> str:
    """Version 2.0, in KVN, with a segment for each piece of each table. The tables must have velocities."""
    lines = ["CCSDS_OEM_VERS = 2.0", *(f"{key} = {value}" for key, value in header_values().items())]
    for table in (piece for whole in tables for piece in whole.pieces()):
        assert table.velocity_m_s is not None
        identity, epochs = table.identity, np.strings.rstrip(iso_texts(table.times, 9), "Z").tolist()
        lines += ["", "META_START"] + [f"COMMENT NORAD_CAT_ID = {identity.norad}"] * (identity.norad is not None)
        lines += [
            f"OBJECT_NAME = {one_line(identity.name or identity.sp3_id) or UNKNOWN}",
            f"OBJECT_ID = {identity.cospar or UNKNOWN}",
            "CENTER_NAME = EARTH",
            f"REF_FRAME = {FRAME_NAMES[table.frame]}",
            "TIME_SYSTEM = UTC",
            f"START_TIME = {epochs[0]}",
            f"STOP_TIME = {epochs[-1]}",
            "INTERPOLATION = LAGRANGE",
            f"INTERPOLATION_DEGREE = {max(min(_DEGREE, len(epochs) - 1), 1)}",
            "META_STOP",
            "",
        ]
        states_km = (1e-3 * np.hstack([table.position_m, table.velocity_m_s])).tolist()
        row = "{} {:.7f} {:.7f} {:.7f} {:.10f} {:.10f} {:.10f}".format
        lines += [row(epoch, *state) for epoch, state in zip(epochs, states_km, strict=True)]
    return "\n".join(lines) + "\n"


def _segments(message: list[Entry], text: Text) -> Iterator[tuple[Section, list[tuple[int, list[str]]]]]:
    """Each segment's metadata, and the line number and words of each of its states."""
    starts = [index for index, entry in enumerate(message) if entry.key == "META_START"]
    for start, end in zip(starts, [*starts[1:], len(message)], strict=False):
        values: dict[str, Entry] = {}
        rows: list[tuple[int, list[str]]] = []
        for entry in message[start:end]:
            if entry.key in ("COVARIANCE_START", "COVARIANCEMATRIX_START"):
                break
            if entry.key == "STATEVECTOR_STOP":
                rows.append((entry.line, _xml_state(values, text, entry.line)))
            elif entry.key:
                values[keyed(entry).key] = keyed(entry)
            elif entry.value[0].isdigit():
                rows.append((entry.line, entry.value.split()))
        yield Section(values, text, message[start].line), rows


def _xml_state(values: dict[str, Entry], text: Text, line: int) -> list[str]:
    state = Section({key: values.pop(key) for key in ("EPOCH", *STATE_KEYS) if key in values}, text, line)
    return [state["EPOCH"].value, *(repr(1e-3 * state.in_metres(key)) for key in STATE_KEYS)]


def _table(metadata: Section, rows: list[tuple[int, list[str]]]) -> StateTable:
    text, frame = metadata.text, metadata.frame()
    scale, offset_s = time_system(metadata["TIME_SYSTEM"].value, text, metadata["TIME_SYSTEM"].line)
    numbers = []
    faults: list[tuple[int | None, str]] = []
    for line, words in rows:
        try:
            if len(words) not in (7, 10):
                raise ValueError("it needs an epoch and six or nine numbers")
            numbers.append((*clock_reading(words[0], scale), *map(finite, words[1:7])))
        except ValueError as cause:
            faults.append((line, f"the state is cut off or damaged: {cause}."))
    text.report_faults(faults, len(numbers))
    if not numbers:
        raise text.error("the segment holds no states. The file may be cut off.", metadata.line)
    columns = np.array(numbers)
    times = Time.from_mjd(columns[:, 0], columns[:, 1], scale)
    stop = _metadata_time(metadata, "STOP_TIME", scale)
    if stop and stop.seconds_since(times.latest()) > 1e-3:
        message = "the segment's states end before its STOP_TIME. The file may be cut off."
        skip_record(message, text.source, metadata["STOP_TIME"].line)
    states = 1e3 * columns[:, 2:]
    table = tidy(StateTable(metadata.identity(), times, states[:, :3], states[:, 3:], frame, text.source))
    table = table.rows(_useable_rows(metadata, table.times, scale))
    return replace(table, times=table.times.shifted(offset_s))


def _useable_rows(metadata: Section, times: Time, scale: Scale) -> slice:
    """States outside the useable span only pad it, as if a manoeuvre had not happened. Those around its ends stay."""
    start, stop = (_metadata_time(metadata, f"USEABLE_{end}_TIME", scale) for end in ("START", "STOP"))
    first = int(np.searchsorted(times.seconds_since(start), 1e-6)) - 1 if start else 0
    last = int(np.searchsorted(times.seconds_since(stop), -1e-6)) if stop else len(times)
    return slice(max(first, 0), max(first, last) + 1)


def _metadata_time(metadata: Section, key: str, scale: Scale) -> Time | None:
    try:
        return Time.from_mjd(*clock_reading(metadata[key].value, scale), scale) if key in metadata else None
    except ValueError as cause:
        raise metadata.text.error(f"{key}: {cause}.", metadata[key].line) from None
