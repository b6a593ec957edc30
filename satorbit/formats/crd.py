"""The ILRS Consolidated Laser Ranging Data format (CRD), versions 1 and 2: normal points and full rate.

H4's flag for the station delay is not used: stations that write "not applied" there send calibrated ranges too.
"""

import datetime
import math
import re
from array import array
from dataclasses import dataclass, field, replace

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S
from satorbit.core.records.identity import Identity
from satorbit.core.records.ranges import BOUNCE, FIRE, RECEIVE, PassHeader, Ranges
from satorbit.core.time import Time
from satorbit.formats.designators import cospar_from_ilrs
from satorbit.formats.ranging_fields import LONGEST_FLIGHT_S, checked_wavelength_m, day_offsets, weather_si
from satorbit.formats.text import Text, finite
from satorbit.formats.times import mjd_of

_RECORD_NAME = re.compile(r"[hc\d]\d|00.*")
_NOISE = "1"  # the filter flag of a full-rate record
_TWO_WAY = 2
_CUT = "The file may be cut or joined wrongly."


def read_crd(text: Text) -> Ranges:
    reader = _Reader(text.source)
    for number, line in text.numbered_lines():
        words = line.split()
        if words[0].lower() == "h9h1":  # files joined without a final line end
            words[0] = "h1"
        reader.take(words, number)
    reader.drop_open_pass()
    text.report_faults(reader.faults, len(reader.passes))
    if not reader.passes:
        raise text.error("the file holds no ranges (records 10 or 11).")
    return Ranges.join(reader.passes)


@dataclass
class _Session:
    """The records from an H4 to its H8."""

    header: PassHeader
    mjd: int
    middle_s: float
    points: "array[float]" = field(default_factory=lambda: array("d"))  # rows of seven numbers
    configurations: dict[str, int] = field(default_factory=dict)  # as the points name them, numbered
    weather: list[tuple[float, ...]] = field(default_factory=list)

    def add_point(self, words: list[str]) -> None:
        normal = words[0] == "11"
        if len(words) < 6:
            raise ValueError("it is too short")
        if not normal and words[5] == _NOISE:
            return
        seconds, flight_s, event = finite(words[1]), finite(words[2]), finite(words[4])
        if event not in (RECEIVE, BOUNCE, FIRE):
            raise ValueError(f"epoch event {words[4]} is not that of a two-way range")
        if not (0.0 <= seconds < 2.0 * DAY_S and 0.0 < flight_s < LONGEST_FLIGHT_S):
            raise ValueError("its time of day or time of flight is impossible")
        statistics = [_optional(words, index) for index in (5, 6, 7)] if normal else (0.0, 1.0, math.nan)
        configuration = self.configurations.setdefault(words[3].lower(), len(self.configurations))
        self.points.extend((seconds, flight_s, event, configuration, *statistics))

    def ranges(self, wavelengths_m: dict[str, float]) -> Ranges:
        rows = np.array(self.points).reshape(-1, 7)
        rows = rows[np.argsort(self._elapsed_s(rows[:, 0]), kind="stable")]
        seconds, flight_s, event, configuration, window_s, returns, scatter_ps = rows.T
        colours_m = np.array([_wavelength_m(name, wavelengths_m) for name in self.configurations])
        pressure_pa, temperature_k, humidity = self._weather_at(self._elapsed_s(seconds))
        return Ranges(
            passes=(self.header,),
            pass_index=np.zeros(len(rows), dtype=np.int64),
            times=Time.from_mjd(self.mjd + day_offsets(seconds, self.middle_s), seconds),
            event=event.astype(np.int64),
            flight_time_s=flight_s,
            wavelength_m=colours_m[configuration.astype(np.int64)],
            pressure_pa=pressure_pa,
            temperature_k=temperature_k,
            humidity=humidity,
            window_s=window_s,
            returns=returns,
            scatter_s=1e-12 * scatter_ps,
        )

    def _elapsed_s(self, seconds: Floats) -> Floats:
        return seconds + DAY_S * day_offsets(seconds, self.middle_s)

    def _weather_at(self, elapsed_s: Floats) -> list[Floats]:
        """Linear between the readings, and constant before the first and after the last."""
        readings = np.array(self.weather).reshape(-1, 4)
        readings[:, 0] = self._elapsed_s(readings[:, 0])
        when_s, *columns = readings[np.argsort(readings[:, 0], kind="stable")].T
        return [
            np.interp(elapsed_s, when_s[known], column[known]) if known.any() else np.full(len(elapsed_s), np.nan)
            for column in columns
            for known in [np.isfinite(column)]
        ]


class _Reader:
    """Station, target and configurations stay in force until new ones come, so one H1 may head many passes."""

    def __init__(self, source: str) -> None:
        self.passes: list[Ranges] = []
        self.faults: list[tuple[int | None, str]] = []
        self._source = source
        self._station: PassHeader | None = None
        self._target: tuple[Identity, int | None] | None = None
        self._wavelengths_m: dict[str, float] = {}
        self._session: _Session | None = None
        self._skipping = False  # to the end of a pass whose fault has been reported

    def take(self, words: list[str], line: int) -> None:
        name = words[0].lower()
        try:
            if name in ("10", "11", "20"):
                self._take_measurement(words, line)
            elif name in ("h1", "h2", "h3", "h4", "h8", "h9"):
                self._take_header(name, words, line)
            elif name == "c0":
                self._wavelengths_m[words[3].lower()] = checked_wavelength_m(1e-9 * finite(words[2]))
            elif self._session is not None and not _RECORD_NAME.fullmatch(name):
                self.faults.append((line, f"{name[:20]!r} is not the name of a record, so the line cannot be used."))
        except (ValueError, IndexError, OverflowError) as error:
            cause = "it is too short" if isinstance(error, IndexError) else error
            if name.startswith("h") and self._skipping:
                return
            self._skipping |= name.startswith("h")
            lost = "its pass" if name.startswith("h") else "it"
            self.faults.append((line, f"record {name.upper()} is bad: {cause}. So {lost} cannot be used."))

    def drop_open_pass(self) -> None:
        if self._session is not None:
            cause = f"the file ends inside the pass that starts here, which has no H8 record. {_CUT}"
            self.faults.append((self._session.header.line, cause))
        self._session = None

    def _take_measurement(self, words: list[str], line: int) -> None:
        if self._session is None:
            # A line of a mail's text can start with such a number too.
            if not self._skipping and words[0] != "20" and len(words) > 5 and "." in words[2]:
                self.faults.append((line, f"a range record comes before any session header (H4). {_CUT}"))
                self._skipping = True
        elif words[0] == "20":
            values = weather_si(*(_optional(words, index) for index in (2, 3, 4)))
            self._session.weather.append((finite(words[1]) % (2.0 * DAY_S), *values))
        else:
            self._session.add_point(words)

    def _take_header(self, name: str, words: list[str], line: int) -> None:
        # The data centres' files often lack an H8, so any header ends the pass before it.
        self._close_pass()
        if name in ("h8", "h9"):
            self._skipping = False
        elif name == "h1":
            self._station, self._target, self._wavelengths_m, self._skipping = None, None, {}, False
        elif name == "h2":
            self._station = None
            self._station = _station(words)
        elif name == "h3":
            self._target = None
            self._target = _target(words)
        else:
            self._session = self._open_pass(words, line)
            self._skipping = False

    def _open_pass(self, words: list[str], line: int) -> _Session:
        if self._station is None or self._target is None:
            raise ValueError("no station (H2) and target (H3) come before it")
        if int(words[20]) != _TWO_WAY:
            raise ValueError(f"its range type is {words[20]}, and only two-way ranges (2) are read")
        start = _moment(words[2:8])
        try:
            length_s = (_moment(words[8:14]) - start).total_seconds()
        except ValueError:
            length_s = math.nan  # the end may be unknown
        header = replace(
            self._station,
            target=self._target[0],
            sic=self._target[1],
            release=int(words[14]),
            full_rate=int(words[1]) != 1,
            troposphere_applied=words[15] == "1",
            centre_of_mass_applied=words[16] == "1",
            source=self._source,
            line=line,
        )
        start_s = 3600.0 * start.hour + 60.0 * start.minute + start.second
        middle_s = start_s + (length_s / 2.0 if 0.0 <= length_s <= DAY_S else DAY_S / 4.0)
        return _Session(header, mjd_of(start), middle_s)

    def _close_pass(self) -> None:
        session, self._session = self._session, None
        if session is not None and session.points:
            try:
                self.passes.append(session.ranges(self._wavelengths_m))
            except ValueError as error:
                self.faults.append((session.header.line, f"the pass that starts here cannot be used: {error}."))


def _station(words: list[str]) -> PassHeader:
    """Version 1 has fixed columns, where the name may be blank or hold a blank."""
    first = next((index for index in range(1, len(words)) if words[index].isdigit() and len(words[index]) == 4), 0)
    if first == 1 and len(words[2]) == 4:  # the name is the code again
        first = 2
    if not first:
        raise ValueError("it has no four-digit station code")
    system, occupancy, time_scale = (_whole(words, first + offset) or 0 for offset in (1, 2, 3))
    if time_scale >= 10:
        raise ValueError(f"time scale {time_scale} is the station's own, not UTC")
    name = " ".join(words[1:first]).upper()
    return PassHeader(int(words[first]), Identity(), name, system, occupancy, time_scale)


def _target(words: list[str]) -> tuple[Identity, int | None]:
    first = next((index for index in range(2, len(words)) if words[index].isdigit() and len(words[index]) > 3), 2)
    name = " ".join(words[1:first]).lower()
    identity = Identity(_whole(words, first + 2) or None, name, cospar_from_ilrs(_whole(words, first) or 0))
    return identity, _whole(words, first + 1)


def _moment(words: list[str]) -> datetime.datetime:
    year, month, day, hour, minute, second = map(int, words)
    if not 1960 <= year < 2200:
        raise ValueError(f"{year} is no year of laser ranging")
    return datetime.datetime(year, month, day) + datetime.timedelta(hours=hour, minutes=minute, seconds=second)


def _wavelength_m(configuration: str, wavelengths_m: dict[str, float]) -> float:
    if configuration in wavelengths_m:
        return wavelengths_m[configuration]
    if len(set(wavelengths_m.values())) == 1:
        return next(iter(wavelengths_m.values()))
    raise ValueError(f"no C0 record gives the wavelength of configuration {configuration!r}")


def _optional(words: list[str], index: int) -> float:
    """NaN for a number that is left out, or written `na` (version 2) or −1 (version 1)."""
    if index >= len(words) or words[index].lower().lstrip("-") in ("na", "nan"):
        return math.nan
    value = finite(words[index])
    return value if value >= 0.0 else math.nan


def _whole(words: list[str], index: int) -> int | None:
    value = _optional(words, index)
    return None if math.isnan(value) else int(value)
