"""Positions in CSV, with the columns that `propagate` writes. Without a `frame` column the axes are GCRF."""

from typing import cast, get_args

import numpy as np

from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import Frame, StateTable
from satorbit.core.time import Time
from satorbit.formats.csv_rows import csv_rows, row_identity, row_time
from satorbit.formats.states import tidy
from satorbit.formats.text import Text, finite


def read_state_csv(text: Text) -> list[StateTable]:
    groups: dict[tuple[Identity, str], list[tuple[Time, list[float]]]] = {}
    faults: list[tuple[int | None, str]] = []
    for number, row in csv_rows(text):
        try:
            frame = row.get("frame", "gcrf").lower()
            if frame not in get_args(Frame):
                raise ValueError(f"the frame {frame!r} is not one of {', '.join(get_args(Frame))}")
            has_velocity = "vx_m_s" in row or "vx_km_s" in row
            state = [_metres(row, axis, "") for axis in "xyz"]
            state += [_metres(row, f"v{axis}", "_s") if has_velocity else np.nan for axis in "xyz"]
            time = row_time(row)
            groups.setdefault((row_identity(row), frame), []).append((time, state))
        except ValueError as cause:
            faults.append((number, f"this row cannot be read: {cause}."))
    text.report_faults(faults if faults or groups else [(None, "the table has no rows.")], len(groups))
    tables = []
    for (identity, frame), rows in groups.items():
        times, states = Time.join([time for time, _ in rows]), np.array([state for _, state in rows])
        velocity_m_s = states[:, 3:] if np.isfinite(states).all() else None
        tables.append(tidy(StateTable(identity, times, states[:, :3], velocity_m_s, cast(Frame, frame), text.source)))
    return tables


def _metres(row: dict[str, str], name: str, per: str) -> float:
    if f"{name}_km{per}" in row:
        return 1e3 * finite(row[f"{name}_km{per}"])
    return finite(row.get(f"{name}_m{per}", ""))
