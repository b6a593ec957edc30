"""The angles of a CCSDS Tracking Data Message (503.0-B-2), in KVN or XML.

Right ascensions are astrometric unless the message says that the yearly aberration is corrected. Azimuths and
elevations are as the mount saw them, through the air. Corrections not yet applied are added here.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from satorbit.core.errors import warn
from satorbit.core.records.angles import Axes, Reduction, Sighting
from satorbit.core.time import Time
from satorbit.formats.designators import identity_from
from satorbit.formats.kvn import Entry, messages
from satorbit.formats.odm import frame_named
from satorbit.formats.states import time_system
from satorbit.formats.text import Text, finite
from satorbit.formats.times import clock_reading

_ANGLES = "ANGLE_1", "ANGLE_2"
_TRACKING = "RANGE", "DOPPLER_INSTANTANEOUS", "DOPPLER_INTEGRATED"


@dataclass
class _Segment:
    line: int
    meta: dict[str, str] = field(default_factory=dict)
    angles: dict[str, dict[str, Entry]] = field(default_factory=dict)  # by the time as written, then by keyword
    unused: set[str] = field(default_factory=set)


def read_tdm(text: Text) -> list[Sighting]:
    segments = [segment for message in messages(text, "TDM") for segment in _segments(message, text)]
    faults: list[tuple[int | None, str]] = []
    sightings = [one for segment in segments if segment.angles for one in _sightings(segment, text, faults)]
    text.report_faults(faults, len(sightings))
    if unused := sorted(set().union(*(segment.unused for segment in segments))):
        warn(f"{text.source}: only the angles are used, not {', '.join(unused)}.")
    return sightings


def _segments(message: list[Entry], text: Text) -> Iterator[_Segment]:
    segment, in_meta, epoch = None, False, ""
    for entry in message:
        if entry.key == "META_START":
            segment, in_meta = _Segment(entry.line), True
            yield segment
        elif entry.key in ("META_STOP", "DATA_START"):
            in_meta = False
        elif segment is None:
            if entry.key in _ANGLES:
                raise text.error("an angle comes before any META_START. The file may be cut.", entry.line)
        elif in_meta:
            segment.meta[entry.key] = entry.value
        elif entry.key == "EPOCH":  # XML gives the time an element of its own.
            epoch = entry.value
        elif entry.key in _ANGLES:
            time, _, value = entry.value.rpartition(" ")
            segment.angles.setdefault(time.strip() or epoch, {})[entry.key] = entry._replace(value=value)
        elif entry.key in _TRACKING:
            segment.unused.add(entry.key)


def _sightings(segment: _Segment, text: Text, faults: list[tuple[int | None, str]]) -> Iterator[Sighting]:
    meta = {key: value.upper() for key, value in segment.meta.items()}
    scale, offset_s = time_system(meta.get("TIME_SYSTEM", "UTC"), text, segment.line)
    try:
        axes, reduction = _meaning(meta)
        corrections_deg = _corrections_deg(meta)
        site, target = _participants(segment.meta)
    except ValueError as cause:
        raise text.error(f"in the segment that starts here, {cause}.", segment.line) from None
    for time, pair in segment.angles.items():
        line = next(iter(pair.values())).line
        try:
            if len(pair) < 2:
                raise ValueError(f"{next(iter(pair))} has no partner of the same time")
            day, seconds = clock_reading(time, scale)
            first_deg, second_deg = (finite(pair[key].value) for key in _ANGLES)
            yield Sighting(
                identity_from(target),
                site,
                Time.from_mjd(day, seconds + offset_s, scale),
                math.radians(first_deg + corrections_deg[0]),
                math.radians(second_deg + corrections_deg[1]),
                axes,
                reduction,
                timed_at_object=meta.get("TIMETAG_REF") == "TRANSMIT",
                track=segment.meta.get("TRACK_ID", ""),
                source=text.source,
            )
        except ValueError as cause:
            faults.append((line, f"this angle cannot be read: {cause}."))


def _meaning(meta: dict[str, str]) -> tuple[Axes, Reduction]:
    kind, frame = meta.get("ANGLE_TYPE"), meta.get("REFERENCE_FRAME", "ICRF")
    if kind == "AZEL":
        return "horizon", "observed"
    if kind != "RADEC":
        raise ValueError(f"ANGLE_TYPE is {kind or 'missing'}. It must be RADEC or AZEL")
    if (axes := frame_named(frame)) is None:
        raise ValueError(f"the REFERENCE_FRAME {frame} is unknown. Use ICRF, EME2000, TOD, TEME or ITRF")
    corrected = "CORRECTION_ABERRATION_YEARLY" in meta and meta.get("CORRECTIONS_APPLIED") == "YES"
    return axes, "light-time" if corrected else "astrometric"


def _corrections_deg(meta: dict[str, str]) -> list[float]:
    pending = meta.get("CORRECTIONS_APPLIED") != "YES"
    return [finite(meta.get(f"CORRECTION_{key}", "0")) if pending else 0.0 for key in _ANGLES]


def _participants(meta: dict[str, str]) -> tuple[str, str]:
    """The signal's path ends at the site, and comes from the object."""
    path = [number.strip() for number in meta.get("PATH", "2,1").split(",")]
    if len(path) < 2:
        raise ValueError(f"the PATH {meta['PATH']} names no object and site")
    return meta.get(f"PARTICIPANT_{path[-1]}", ""), meta.get(f"PARTICIPANT_{path[-2]}", "")
