"""SINEX 2 for laser stations: positions and velocities, eccentricities, post-seismic models and data handling."""

import datetime
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Literal, TypeVar

from satorbit.core.constants import DAY_S, YEAR_S
from satorbit.core.records.stations import (
    Eccentricity,
    Handling,
    HandlingRule,
    PostSeismicTerm,
    StationFile,
    StationSolution,
)
from satorbit.formats.text import Text, finite
from satorbit.formats.times import mjd_of

_Record = TypeVar("_Record")
_Key = tuple[int, str, str]  # station, point, solution

_DATE = re.compile(r"(\d\d|\d{4}):(\d{3}):(\d{5})")
_BLOCK_EDGE = re.compile(r"([+-])([A-Z_]+/[A-Z_]+)\b", re.IGNORECASE)
_DOMES = re.compile(r"\d{5}[MS]\d{3}", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?\d*\.\d+(?:[ed][-+]?\d+)?|[-+]?\d+\.?", re.IGNORECASE)
_POST_SEISMIC = re.compile(r"([AT])(EXP|LOG)_([ENHU])")
_AXES: dict[str, Literal["east", "north", "up"]] = {"E": "east", "N": "north", "H": "up", "U": "up"}

_HANDLING_BLOCKS = ("SOLUTION/DATA_HANDLING", "MODEL/RANGE_BIAS", "MODEL/TIME_BIAS")
_BLOCKS = ("SITE/ID", "SITE/ECCENTRICITY", "SOLUTION/EPOCHS", "SOLUTION/ESTIMATE", *_HANDLING_BLOCKS)
_ACTIONS: dict[str, Handling] = {"X": "delete", "N": "delete", "Q": "delete", "E": "estimate-bias"}
_ACTIONS |= {"R": "range-bias", "T": "time-bias", "P": "pressure-bias", "H": "humidity-bias"}
_UNITS: dict[Handling, dict[str, float]] = {
    "range-bias": {"mm": 1e-3, "m": 1.0},
    "time-bias": {"us": 1e-6, "ms": 1e-3, "ns": 1e-9, "s": 1.0},
    "pressure-bias": {"mb": 100.0, "hpa": 100.0},
    "humidity-bias": {"%": 0.01},
}
# Older releases name the satellites by letters, newer ones by their SP3 numbers.
_SATELLITES = {"--": ("",), "L1": ("L51",), "L2": ("L52",), "LC": ("L51", "L52")}
_SATELLITES |= {"E1": ("L53",), "E2": ("L54",), "EC": ("L53", "L54")}


def read_sinex(text: Text) -> list[StationFile]:
    """One item for each of the files that were joined. Sites of other techniques are passed over."""
    faults: list[tuple[int | None, str]] = []
    files = [_station_file(part, text.source) for part in _parts(text, faults)]
    entries = sum(len(file.solutions + file.eccentricities + file.post_seismic + file.handling) for file in files)
    text.report_faults(faults, entries)
    if not entries:
        raise text.error("this SINEX file says nothing of any laser station (a site with a four-digit code).")
    return files


@dataclass
class _Part:
    faults: list[tuple[int | None, str]]
    issued_mjd: float = math.inf  # a file without a header is the user's own, and overrides the rest
    blocks: dict[str, list[tuple[int, str]]] = field(default_factory=lambda: defaultdict(list))

    def records(self, block: str, parse: Callable[[str], _Record | None]) -> Iterator[_Record]:
        for number, line in self.blocks[block]:
            try:
                if (record := parse(line)) is not None:
                    yield record
            except (ValueError, IndexError, OverflowError) as error:
                cause = "it is too short" if isinstance(error, IndexError) else error
                self.faults.append((number, f"a line of {block} cannot be used: {cause}."))


def _parts(text: Text, faults: list[tuple[int | None, str]]) -> list[_Part]:
    parts, block, opened = [_Part(faults)], "", 0
    for number, line in text.numbered_lines():
        line = line.lstrip()
        if line.startswith("*"):
            continue
        edge = _BLOCK_EDGE.match(line) if line[0] in "+-" else None
        if line.upper().startswith(("%=SNX", "=SNX")) and block != "INPUT/HISTORY":
            if block:
                break
            date = _DATE.search(line)
            parts.append(_Part(faults, _mjd(date[0], -math.inf) if date and int(date[2]) < 367 else -math.inf))
        elif edge:
            block, opened = edge[2].upper() if edge[1] == "+" else "", number
        elif block in _BLOCKS:
            parts[-1].blocks[block].append((number, line))
    if block:
        raise text.error(f"the block {block} has no end. The file is cut off: fetch it again.", opened)
    return [part for part in parts if part.blocks]


def _station_file(part: _Part, source: str) -> StationFile:
    estimates = list(part.records("SOLUTION/ESTIMATE", _estimate))
    return StationFile(
        source,
        part.issued_mjd,
        solutions=tuple(_solutions(part, estimates, source)),
        eccentricities=tuple(part.records("SITE/ECCENTRICITY", _eccentricity)),
        post_seismic=tuple(_post_seismic(part, estimates)),
        handling=tuple(rule for block in _HANDLING_BLOCKS for rules in part.records(block, _rules) for rule in rules),
    )


@dataclass(frozen=True)
class _Estimate:
    index: str
    kind: str
    key: _Key
    epoch_mjd: float
    value: float
    sigma: float


def _estimate(line: str) -> _Estimate | None:
    words = line.upper().split()
    if not (words[1].startswith(("STA", "VEL")) or _POST_SEISMIC.fullmatch(words[1])) or not _is_laser(words[2]):
        return None
    epoch_mjd = _mjd(words[5], math.nan)
    if math.isnan(epoch_mjd):
        raise ValueError("it has no epoch")
    key = (int(words[2]), words[3], words[4])
    return _Estimate(words[0], words[1], key, epoch_mjd, finite(words[8]), finite(words[9]))


def _solutions(part: _Part, estimates: list[_Estimate], source: str) -> Iterator[StationSolution]:
    sites = dict(part.records("SITE/ID", _site))
    spans = dict(part.records("SOLUTION/EPOCHS", _span))
    grouped: dict[_Key, dict[str, _Estimate]] = defaultdict(dict)
    for estimate in estimates:
        if estimate.kind.startswith(("STA", "VEL")):
            grouped[estimate.key][estimate.kind] = estimate
    for key, found in grouped.items():
        moving = any(f"VEL{axis}" in found for axis in "XYZ")
        missing = [kind + axis for kind in ("STA", "VEL")[: 1 + moving] for axis in "XYZ" if kind + axis not in found]
        if missing:
            part.faults.append((None, f"solution {key[2]} of station {key[0]} lacks {', '.join(missing)}."))
            continue
        x, y, z = (found[f"STA{axis}"] for axis in "XYZ")
        vx, vy, vz = (found[f"VEL{axis}"].value / YEAR_S if moving else 0.0 for axis in "XYZ")
        if not 6.3e6 < math.hypot(x.value, y.value, z.value) < 6.4e6 or math.hypot(vx, vy, vz) * YEAR_S > 100.0:
            part.faults.append((None, f"solution {key[2]} of station {key[0]} is not on the ground. Is it in metres?"))
            continue
        yield StationSolution(
            key[0],
            (x.value, y.value, z.value),
            (vx, vy, vz),
            x.epoch_mjd,
            *spans.get(key, (-math.inf, math.inf)),
            key[1],
            *sites.get(key[:2], ("", "")),
            sigma_m=max(x.sigma, y.sigma, z.sigma),
            source=source,
        )


def _site(line: str) -> tuple[tuple[int, str], tuple[str, str]] | None:
    """The DOMES number and the place's name, which is the first half of the description."""
    words = line.split()
    if not _is_laser(words[0]):
        return None
    domes = _DOMES.search(line)
    name = re.sub(r"^\s[A-Za-z ]\s", "", line[domes.end() :] if domes else line[17:])[:10].strip()
    return (int(words[0]), words[1].upper()), (domes[0].upper() if domes else "", name)


def _span(line: str) -> tuple[_Key, tuple[float, float]] | None:
    words = line.upper().split()
    if not _is_laser(words[0]):
        return None
    return (int(words[0]), words[1], words[2]), (_mjd(words[4], -math.inf), _mjd(words[5], math.inf))


def _eccentricity(line: str) -> Eccentricity | None:
    words = line.upper().split()
    if not _is_laser(words[0]):
        return None
    axes = words[6][:3]
    if axes not in ("XYZ", "UNE"):
        raise ValueError(f"the axes {axes!r} are neither XYZ nor UNE")
    # Offsets of hundreds of metres fill their columns, and touch.
    numbers = re.findall(r"[-+]?\d*\.\d+", " ".join(words[6:]))
    offset_m = (finite(numbers[0]), finite(numbers[1]), finite(numbers[2]))
    span = (_mjd(words[4], -math.inf), _mjd(words[5], math.inf))
    return Eccentricity(int(words[0]), offset_m, "xyz" if axes == "XYZ" else "une", *span, words[1])


def _post_seismic(part: _Part, estimates: list[_Estimate]) -> Iterator[PostSeismicTerm]:
    """Each amplitude (AEXP_E) is followed by its relaxation time in years (TEXP_E)."""
    waiting: dict[tuple[int, str, float], list[float]] = defaultdict(list)
    for estimate in dict.fromkeys(estimates):
        if kind := _POST_SEISMIC.fullmatch(estimate.kind):
            amplitudes_m = waiting[estimate.key[0], estimate.kind[1:], estimate.epoch_mjd]
            if kind[1] == "A":
                amplitudes_m.append(estimate.value)
            elif amplitudes_m and estimate.value > 0.0:
                shape: Literal["log", "exp"] = "log" if kind[2] == "LOG" else "exp"
                yield PostSeismicTerm(
                    estimate.key[0],
                    _AXES[kind[3]],
                    shape,
                    estimate.epoch_mjd,
                    amplitudes_m.pop(0),
                    estimate.value * YEAR_S,
                )
    for (station, kind_name, _), amplitudes_m in waiting.items():
        if amplitudes_m:
            part.faults.append((None, f"the term A{kind_name} of station {station} has no relaxation time."))


def _rules(line: str) -> list[HandlingRule] | None:
    """The third column holds the unit in older releases, and in newer ones the colour: 501 is 500 to 599 nm."""
    words = line.split()
    action = _ACTIONS.get(words[6].upper())
    if not _is_laser(words[0]) or action is None:
        return None
    value = rate = 0.0
    if action in _UNITS:
        rest = re.split(r":\d{5}\s+[A-Za-z](?=\s)", line, maxsplit=1)[1]
        numbers = list(_NUMBER.finditer(re.split(r"\s[^-+.\d\s]", rest)[0]))
        units = [_UNITS[action][word.lower()] for word in (words[2], *words[7:]) if word.lower() in _UNITS[action]]
        if not units or not numbers:
            raise ValueError("the bias has no value or no known unit")
        value = finite(numbers[0][0]) * units[0]
        # After the value come its error and its drift, either of which may be blank. Drifts of clocks are in µs a day.
        if len(numbers) > 2 or (len(numbers) == 2 and numbers[1].end() > 24):
            rate = finite(numbers[-1][0]) * (1e-6 if action == "time-bias" else units[0])
    colour_nm = int(words[2]) // 100 * 100 if words[2].isdigit() else 0
    span = (_mjd(words[4], -math.inf), _mjd(words[5], math.inf))
    satellites = _SATELLITES.get(words[1].upper(), (f"L{words[1]}",))
    return [HandlingRule(int(words[0]), action, *span, value, rate, each, colour_nm or None) for each in satellites]


def _is_laser(code: str) -> bool:
    if len(code) != 4:
        raise ValueError(f"{code[:20]!r} is not a site's code of four characters")
    return code.isascii() and code.isdigit()


def _mjd(word: str, if_open: float) -> float:
    """From YY:DDD:SSSSS, where all zeros leave a span open."""
    match = _DATE.fullmatch(word)
    if not match or int(match[2]) > 366:
        raise ValueError(f"{word[:20]!r} is not a date of the form YY:DDD:SSSSS")
    year, day, seconds = map(int, match.groups())
    if year == day == 0:
        return if_open
    if year < 100:
        year += 1900 if year > 50 else 2000
    return mjd_of(datetime.date(year, 1, 1)) + day - 1 + seconds / DAY_S
