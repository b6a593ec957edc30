"""The ILRS Consolidated Prediction Format, versions 1 and 2 (Ricklefs 2018): Earth-fixed positions in metres.

After a leap second a file's clock runs on as if there had been none, and a flag on each record says so.
"""

from dataclasses import dataclass, field

import numpy as np

from satorbit.core.constants import DAY_S
from satorbit.core.errors import InputError, skip_record
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import Frame, StateTable
from satorbit.core.time import Time, tai_minus_utc_s
from satorbit.formats.designators import cospar_from_ilrs, ilrs_from_cospar
from satorbit.formats.states import tidy
from satorbit.formats.text import Text, finite
from satorbit.formats.times import calendar_time, creation_time

_POINTS = 10  # the manual prescribes Lagrange's polynomial of degree 9, used in its middle interval
_PROVIDER, _NO_SIC = "SAT", 9999
_FRAMES: dict[str, Frame] = {"0": "itrf", "1": "tod", "2": "eme2000"}


@dataclass
class _Prediction:
    name: str
    identity: Identity | None = None
    frame: Frame = "itrf"
    centre_of_mass_m: float | None = None
    rows: list[tuple[float, ...]] = field(default_factory=list)  # MJD, seconds, leap-second flag, x, y, z
    ended: bool = False


def read_cpf(text: Text) -> list[StateTable]:
    """A table for each of the predictions that are joined in the text. Velocity records are passed over."""
    predictions: list[_Prediction] = []
    faults: list[tuple[int | None, str]] = []
    for number, line in text.numbered_lines():
        words = line.split()
        try:
            if [word.upper() for word in words[:2]] == ["H1", "CPF"]:
                predictions.append(_Prediction(_target_name(line, words)))
            elif predictions and not predictions[-1].ended:
                _add_record(predictions[-1], words, text, number)
        except ValueError as cause:
            faults.append((number, f"the CPF record is cut off or damaged: {cause}."))
    tables = [_table(prediction, text) for prediction in predictions if prediction.rows]
    text.report_faults(faults, len(tables))
    if not tables:
        raise text.error("the CPF file holds no positions. It may be cut off.")
    if not all(prediction.ended for prediction in predictions):
        skip_record("the CPF file is cut off: its last record, 99, is missing.", text.source)
    return tables


def cpf_text(table: StateTable, sic: int | None = None) -> str:
    """Version 2, from Earth-fixed positions of the centre of mass at equal steps."""
    identity = table.identity
    first_mjd = int(table.times[0].day_and_seconds()[0])
    elapsed_s = np.round(table.times.seconds_since(Time.from_mjd(first_mjd)), 6)
    days, seconds = np.divmod(elapsed_s, DAY_S)
    mjd = first_mjd + days.astype(int)
    leaps = np.rint(tai_minus_utc_s(mjd) - tai_minus_utc_s(first_mjd)).astype(int)
    step_s = float(elapsed_s[1] - elapsed_s[0]) if len(mjd) > 1 else 0.0
    made, start, end = creation_time(), calendar_time(mjd[0], seconds[0]), calendar_time(mjd[-1], seconds[-1])
    name = "".join(filter(str.isalnum, identity.label.encode("ascii", "ignore").decode().lower()))[:10] or "unknown"
    lines = [
        f"H1 CPF 2 {_PROVIDER} {made:%Y %m %d %H} {start:%j} 01 {name}",
        f"H2 {ilrs_from_cospar(identity.cospar):07d} {sic or _NO_SIC:04d} {identity.norad or 0} "
        f"{start:%Y %m %d %H %M %S} {end:%Y %m %d %H %M %S} {int(step_s) if step_s.is_integer() else 0} 1 1 0 0 0 1",
        *([f"H5 {table.centre_of_mass_m:.4f}"] if table.centre_of_mass_m else []),
        "H9",
    ]
    row = "10 0 {} {:13.6f} {:2d} {:17.3f} {:17.3f} {:17.3f}".format
    lines += [row(*values) for values in zip(mjd, seconds, leaps, *table.position_m.T, strict=True)]
    return "\n".join([*lines, "99\n"])


def _target_name(line: str, words: list[str]) -> str:
    """Version 2 has one more number before the name. Version 1 may run the name into the number before it."""
    place = 9 if words[2:3] == ["1"] else 10
    return words[place] if len(words) > place else line[35:45].strip()


def _add_record(prediction: _Prediction, words: list[str], text: Text, number: int) -> None:
    kind = words[0].upper()
    if kind == "10":
        if len(words) != 8 or "." not in words[7][:-2]:
            raise ValueError("a position has a direction, a day, seconds, a flag and three coordinates")
        if words[1] in ("1", "2"):
            raise text.error(
                "this CPF has separate outgoing and incoming legs, as for the Moon: it is no orbit.", number
            )
        row = tuple(map(finite, words[2:]))
        if not (30_000 < row[0] < 100_000 and 0.0 <= row[1] <= DAY_S + 1.0):
            raise ValueError("its time is out of range")
        prediction.rows.append(row)
    elif kind == "H2":
        if len(words) < 22 or words[19] not in _FRAMES:
            raise text.error("the H2 record is cut off or damaged: the frame of the positions is unknown.", number)
        cospar, norad = (int(word) if word.isdecimal() and len(word) < 12 else 0 for word in (words[1], words[3]))
        prediction.identity = Identity(norad or None, prediction.name, cospar_from_ilrs(cospar))
        prediction.frame = _FRAMES[words[19]]
        if words[21] == "1":  # the positions are the reflectors' already
            prediction.centre_of_mass_m = 0.0
    elif kind == "H5" and prediction.centre_of_mass_m is None:
        prediction.centre_of_mass_m = finite([*words, ""][1])
    elif kind == "99":
        prediction.ended = True


def _table(prediction: _Prediction, text: Text) -> StateTable:
    if prediction.identity is None:
        raise InputError("the CPF file has no H2 record, which names the object and the frame.", text.source)
    rows = np.array(prediction.rows)
    mjd, seconds, leaps = rows[:, 0], rows[:, 1], np.where(np.abs(rows[:, 2]) == 1.0, rows[:, 2], 0.0)
    times = Time.from_mjd(mjd, seconds)
    if np.any(leaps):
        first = np.argmin(mjd)
        times = Time.from_mjd(mjd[first]).shifted((mjd - mjd[first]) * DAY_S + seconds - leaps[first])
    table = StateTable(
        prediction.identity,
        times,
        rows[:, 3:],
        frame=prediction.frame,
        source=text.source,
        points=_POINTS,
        centre_of_mass_m=prediction.centre_of_mass_m,
    )
    return tidy(table)
