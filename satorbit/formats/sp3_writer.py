"""Writing SP3-d (Hilla 2016), in the columns that the standard fixes."""

from collections.abc import Sequence
from itertools import count

import numpy as np

from satorbit.core.constants import DAY_S
from satorbit.core.errors import InputError
from satorbit.core.records.orbits import StateTable
from satorbit.core.time import Scale, tai_minus_utc_s
from satorbit.core.time_text import iso_texts
from satorbit.formats.odm import one_line

_GPS_EPOCH_MJD = 44_244
_IDS_A_LINE = 17
_NO_CLOCK = " 999999.999999"


def sp3_text(tables: Sequence[StateTable]) -> str:
    """From Earth-fixed states at the same, equally spaced times: in UTC, or in GPS time across a leap second."""
    times, ids = tables[0].times, _sp3_ids(tables)
    if max(np.abs(table.position_m).max() for table in tables) >= 999_999e3:
        raise InputError("SP3 has no room for positions beyond a million kilometres. Write an OEM.")
    scale: Scale = "utc" if np.ptp(tai_minus_utc_s(times.mjd())) == 0.0 else "gps"
    epochs = [_epoch(str(iso)) for iso in iso_texts(times, 8, scale)]
    day, seconds = times[0].shifted(5e-10).day_and_seconds(scale)
    week, weekday = divmod(int(day) - _GPS_EPOCH_MJD, 7)
    step_s = float(times[1].seconds_since(times[0])) if len(times) > 1 else 0.0
    if step_s >= 1e5:
        raise InputError("SP3 has no room for a step of 100,000 s or more. Take a shorter step.")
    systems = {sp3_id[0] for sp3_id in ids}
    lines = [
        f"#dV{epochs[0]} {len(epochs):7d} ORBIT ITRF  EXT SATO",
        f"## {week:4d} {weekday * DAY_S + seconds:15.8f} {step_s:14.8f} {int(day):5d} {seconds / DAY_S:15.13f}",
        *_satellite_lines(ids),
        f"%c {systems.pop() if len(systems) == 1 else 'M'}  cc {scale.upper()} ccc{' cccc' * 4}{' ccccc' * 4}",
        f"%c cc cc ccc ccc{' cccc' * 4}{' ccccc' * 4}",
        *["%f  0.0000000  0.000000000  0.00000000000  0.000000000000000"] * 2,
        *[f"%i{'    0' * 4}{'      0' * 4}{0:10d}"] * 2,
        *_comments(tables, ids),
    ]
    vectors = [_vector_lines(table, sp3_id) for table, sp3_id in zip(tables, ids, strict=True)]
    for epoch, *records in zip(epochs, *vectors, strict=True):
        lines += [f"*  {epoch}", *records]
    return "\n".join([*lines, "EOF\n"])


def _sp3_ids(tables: Sequence[StateTable]) -> list[str]:
    """An object without an id of its own gets one from L99 down; a comment says which object that is."""
    own = [table.identity.sp3_id for table in tables]
    if len(own) > 99 and not all(own):
        raise InputError(f"SP3 has ids for only 99 such objects, and {len(own)} are chosen. Write an OEM.")
    free = (sp3_id for number in count(99, -1) if (sp3_id := f"L{number:02d}") not in own)
    return [sp3_id or next(free) for sp3_id in own]


def _epoch(iso: str) -> str:
    year, month, day, hour, minute = (
        int(iso[start:end]) for start, end in ((0, 4), (5, 7), (8, 10), (11, 13), (14, 16))
    )
    return f"{year:4d} {month:2d} {day:2d} {hour:2d} {minute:2d} {float(iso[17:28]):11.8f}"


def _satellite_lines(ids: list[str]) -> list[str]:
    rows = max(5, -(-len(ids) // _IDS_A_LINE))
    padded = ids + ["  0"] * (rows * _IDS_A_LINE - len(ids))
    starts = [f"+  {len(ids):3d}   "] + ["+        "] * (rows - 1)
    lines = [start + "".join(padded[row * _IDS_A_LINE : (row + 1) * _IDS_A_LINE]) for row, start in enumerate(starts)]
    return lines + ["++       " + "  0" * _IDS_A_LINE] * rows


def _comments(tables: Sequence[StateTable], ids: list[str]) -> list[str]:
    comments = ["Centre of mass, Earth-fixed. Written by satorbit."]
    for sp3_id, identity in zip(ids, (table.identity for table in tables), strict=True):
        if identity.norad or identity.cospar or identity.name:
            comments.append(f"{sp3_id} = {identity.norad or '-'} {identity.cospar or '-'} {one_line(identity.name)}")
    return [f"/* {comment:57.77}" for comment in comments + [""] * (4 - len(comments))]


def _vector_lines(table: StateTable, sp3_id: str) -> list[str]:
    assert table.velocity_m_s is not None
    vector = "{:14.6f}" * 3 + _NO_CLOCK
    record = f"P{sp3_id}{vector}\nV{sp3_id}{vector}".format
    return [record(*state) for state in np.hstack([1e-3 * table.position_m, 10.0 * table.velocity_m_s]).tolist()]
