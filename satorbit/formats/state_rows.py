"""The table that `satorbit propagate` writes, as CSV or JSON, read back as an orbit."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import Frame, StateTable
from satorbit.core.time import Time
from satorbit.formats.csv_table import cell_text, csv_rows
from satorbit.formats.designators import parse_catalogue_number
from satorbit.formats.fields import json_rows
from satorbit.formats.odm import frame_named
from satorbit.formats.states import tidy
from satorbit.formats.text import Text, finite
from satorbit.formats.times import clock_reading

_POSITION, _VELOCITY = ("X_M", "Y_M", "Z_M"), ("VX_M_S", "VY_M_S", "VZ_M_S")


def read_state_csv(text: Text) -> list[StateTable]:
    return _tables(csv_rows(text, "TIME_UTC", *_POSITION), text)


def read_state_json(text: Text) -> list[StateTable]:
    return _tables(json_rows(text), text)


def _tables(rows: Iterable[tuple[int | None, Mapping[str, Any]]], text: Text) -> list[StateTable]:
    """Without a `frame` column the axes are GCRF's. Velocities may be left out."""
    first_seen: dict[int | str, Identity] = {}
    groups: dict[tuple[Identity, Frame], list[tuple[float, ...]]] = defaultdict(list)
    faults: list[tuple[int | None, str]] = []
    keys: tuple[str, ...] = ()
    for count, (line, row) in enumerate(rows, 1):
        keys = keys or (_POSITION + _VELOCITY if _VELOCITY[0] in row else _POSITION)
        try:
            numbers = (*clock_reading(str(row["TIME_UTC"])), *(finite(str(row[key])) for key in keys))
        except KeyError as missing:
            faults.append((line, f"row {count} has no {missing.args[0].lower()}. The file may be cut off."))
        except ValueError as cause:
            faults.append((line, f"row {count}: {cause}."))
        else:
            number, name, frame = (str(row.get(key) or "").strip() for key in ("NORAD", "NAME", "FRAME"))
            identity = Identity(parse_catalogue_number(number), cell_text(name))
            identity = first_seen.setdefault(identity.norad or name.casefold(), identity)
            groups[identity, _frame(frame, text)].append(numbers)
    text.report_faults(faults, len(groups))
    if not groups:
        raise text.error("the table has no rows.")
    tables = []
    for (identity, axes), states in groups.items():
        columns = np.array(states)
        times = Time.from_mjd(columns[:, 0], columns[:, 1])
        velocity_m_s = columns[:, 5:] if len(keys) == 6 else None
        tables.append(tidy(StateTable(identity, times, columns[:, 2:5], velocity_m_s, axes, text.source)))
    return tables


def _frame(name: str, text: Text) -> Frame:
    frame = frame_named(name or "GCRF")
    if frame is None:
        raise text.error(f"the frame {name[:20]!r} is not one of gcrf, itrf, teme, tod and eme2000.")
    return frame
