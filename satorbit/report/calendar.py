"""Passes as an iCalendar file (RFC 5545)."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from satorbit import __version__
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text, iso_texts, parse_time
from satorbit.earth.site import Site
from satorbit.report.table import Table

_POINTS = "N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"
_LINE_OCTETS = 75


def calendar_bytes(passes: Table, site: Site) -> bytes:
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", f"PRODID:-//satorbit//satorbit {__version__}//EN"]
    lines += [*_events(passes, site), "END:VCALENDAR"]
    return b"".join(_folded(line) for line in lines)


def _events(passes: Table, site: Site) -> Iterator[str]:
    in_that_hour: Counter[str] = Counter()
    now = _stamps(parse_time("now"))[0]
    # An event must end after it starts, also when the pass is over within a second.
    starts, ends = _stamps(passes["rise_utc"].shifted(-0.5)), _stamps(passes["set_utc"].shifted(0.5))
    for k in range(len(passes)):
        row = {name: column.values[k] for name, column in passes.columns.items()}
        name = str(row["name"] or row["norad"] or "Satellite")
        # Named for its hour, a pass predicted again usually replaces its entry in a calendar instead of adding one.
        key = f"{row['norad']} {name} {site.name} {iso_text(row['culmination_utc'])[:13]}"
        in_that_hour[key] += 1
        key += f" {in_that_hour[key]}"
        brightness = f", magnitude {row['magnitude']:.1f}" if row["visible"] else ""
        story = [
            f"{verb} {iso_text(row[f'{event}_utc'])[11:19]} UTC in the {_compass(row[f'{event}_az_deg'])}"
            for verb, event in (("Rises", "rise"), ("Culminates", "culmination"), ("Sets", "set"))
        ]
        if row["visible"]:
            first, last = (iso_text(row[f"visible_{end}_utc"])[11:19] for end in ("from", "until"))
            story.append(f"Visible from {first} to {last} UTC")
        story += [f"Sun at {row['sun_el_deg']:.0f}° ({row['twilight']})", f"Moon {row['moon_distance_deg']:.0f}° away"]
        yield from [
            "BEGIN:VEVENT",
            f"UID:{hashlib.sha256(key.encode(errors='replace')).hexdigest()[:32]}@satorbit",
            f"DTSTAMP:{now}",
            f"DTSTART:{starts[k]}",
            f"DTEND:{ends[k]}",
            "SUMMARY:" + _escaped(f"{name}, {row['max_el_deg']:.0f}° high{brightness}"),
            "DESCRIPTION:" + "\\n".join(map(_escaped, story)),
            "LOCATION:" + _escaped(site.name),
            f"GEO:{np.degrees(site.latitude_rad):.6f};{np.degrees(site.longitude_rad):.6f}",
            "TRANSP:TRANSPARENT",
            "END:VEVENT",
        ]


def _stamps(times: Time) -> list[str]:
    return [re.sub("[-:]", "", text) for text in iso_texts(times, 0)] if len(times.as_array()) else []


def _compass(azimuth_deg: float) -> str:
    return f"{_POINTS[round(azimuth_deg / 22.5) % 16]} ({azimuth_deg:.0f}°)"


def _escaped(text: str) -> str:
    return re.sub(r"([\\;,])", r"\\\1", "".join(letter if letter.isprintable() else " " for letter in text))


def _folded(line: str) -> bytes:
    """A long line goes on after a space, and is never cut inside a character."""
    pieces = [b""]
    for letter in line:
        if len(pieces[-1]) + len(octets := letter.encode(errors="replace")) > _LINE_OCTETS:
            pieces.append(b" ")
        pieces[-1] += octets
    return b"\r\n".join(pieces) + b"\r\n"
