"""The Minor Planet Center's 80-column format: astrometric right ascensions and declinations on J2000 axes."""

import math
import re
from dataclasses import replace

from satorbit.core.constants import DAY_S
from satorbit.core.records.angles import Sighting
from satorbit.core.time import Time
from satorbit.core.time_text import parse_time
from satorbit.formats.designators import identity_from
from satorbit.formats.sexagesimal import sexagesimal
from satorbit.formats.text import Text, finite

_HEADER = re.compile(r"#|(?:COD|CON|OBS|MEA|TEL|NET|BND|COM|NUM|ACK|AC2) ")
_OBSERVATION = re.compile(r"\d{4} \d\d \d\d\.|\d{6}:\d{6}|[+-]\d\d \d\d[ .]\d")
_DECIMAL_DAY = re.compile(r"(\d{4}) (\d\d) (\d\d)(\.\d*)? *")
_PACKED_TIME = re.compile(r"([JK])(\d{6}):(\d{6})(\d*) *")  # Find_Orb's extension, for times to a millisecond


def read_mpc(text: Text) -> list[Sighting]:
    sightings: list[Sighting] = []
    faults: list[tuple[int | None, str]] = []
    for number, line in text.numbered_lines():
        if _HEADER.match(line) or line[14:15] in ("X", "x") or not _OBSERVATION.search(line):
            continue  # X marks a withdrawn observation; the rest is a header or a mail's prose.
        try:
            if len(line) != 80:
                raise ValueError(f"it has {len(line)} columns, not 80")
            if line[14] in "SsRr":
                raise ValueError("observations from spacecraft and by radar are not handled")
            if line[14] != "v":
                sightings.append(_sighting(line, text.source))
            elif sightings and abs(sightings[-1].time.seconds_since(_time(line[15:32]))) < 1e-4:
                place = finite(line[45:55]), finite(line[34:44]), finite(line[56:61])
                sightings[-1] = replace(sightings[-1], place=place)
            else:
                raise ValueError("a roving observer's place follows no observation of the same time")
        except ValueError as cause:
            faults.append((number, f"this MPC line cannot be read: {cause}."))
    text.report_faults(faults, len(sightings))
    return sightings


def _sighting(line: str, source: str) -> Sighting:
    return Sighting(
        identity_from(line[:12]),
        line[77:80],
        _time(line[15:32]),
        math.radians(15.0 * sexagesimal(line[32:44])),
        math.radians(sexagesimal(line[44:56])),
        site_list="mpc",
        source=source,
    )


def _time(field: str) -> Time:
    if date := _DECIMAL_DAY.fullmatch(field):
        return Time.from_calendar(int(date[1]), int(date[2]), int(date[3]), float(f"0{date[4] or ''}") * DAY_S)
    if packed := _PACKED_TIME.fullmatch(field):
        return parse_time(f"{'19' if packed[1] == 'J' else '20'}{packed[2]}T{packed[3]}.{packed[4]}")
    raise ValueError(f"{field!r} in columns 16 to 32 is not a date like 2009 10 16.812345")
