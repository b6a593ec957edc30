"""Ranges as CRD version 2: the ranges, colours, weather and flags, without calibration and hardware records."""

import datetime
import math
from collections.abc import Iterator

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.records.ranges import PassHeader, Ranges
from satorbit.formats.designators import ilrs_from_cospar
from satorbit.formats.times import calendar_time


def crd_text(ranges: Ranges) -> str:
    return "".join(crd_pieces(ranges))


def crd_pieces(ranges: Ranges) -> Iterator[str]:
    """The text, a pass at a time."""
    produced = datetime.datetime.now(datetime.UTC)
    days, seconds = ranges.times.day_and_seconds()
    for header, points in zip(ranges.passes, ranges.pass_slices, strict=True):
        first, last = points.start, points.stop - 1
        span = f"{_moment(days[first], math.floor(seconds[first]))} {_moment(days[last], math.ceil(seconds[last]))}"
        colours_m, colour = np.unique(ranges.wavelength_m[points], return_inverse=True)
        lines = [f"H1 CRD 2 {produced:%Y %m %d %H}", *_headers(header, span)]
        lines += [f"C0 0 {1e9 * each_m:.3f} std{index}" for index, each_m in enumerate(colours_m, 1)]
        lines += _records(ranges, points, seconds[points], [f"std{index + 1}" for index in colour], header.full_rate)
        yield "\n".join([*lines, "H8\n"])
    yield "H9\n"


def _headers(header: PassHeader, span: str) -> list[str]:
    target = header.target
    numbers = f"{ilrs_from_cospar(target.cospar):07d} {header.sic or 'na'} {target.norad or 'na'}"
    flags = f"{header.release} {header.troposphere_applied:d} {header.centre_of_mass_applied:d}"
    station = f"{header.station:04d} {header.system} {header.occupancy} {header.time_scale}"
    return [
        f"H2 {_word(header.station_name)} {station} ILRS",
        f"H3 {_word(target.name.lower())} {numbers} 0 1 1",
        f"H4 {not header.full_rate:d} {span} {flags} 0 1 0 2 0",
    ]


def _records(ranges: Ranges, points: slice, seconds: Floats, colours: list[str], full_rate: bool) -> Iterator[str]:
    air = np.array([ranges.pressure_pa[points] / 100.0, ranges.temperature_k[points], 100.0 * ranges.humidity[points]])
    # Readers interpolate between weather records, so a steady stretch needs one at each end.
    changes = np.diff(np.nan_to_num(air).round(2)).any(axis=0)
    stated = (np.append(True, changes) | np.append(changes, True)) & np.isfinite(air).any(axis=0)
    for row, point in enumerate(range(points.start, points.stop)):
        if stated[row]:
            yield f"20 {seconds[row]:.10f} {' '.join(_number(value, 2) for value in air[:, row])} 0"
        shot = f"{seconds[row]:.10f} {ranges.flight_time_s[point]:.13f} {colours[row]} {ranges.event[point]}"
        if full_rate:
            yield f"10 {shot} 2 0 0 na na"
        else:
            window, returns = np.nan_to_num([ranges.window_s[point], ranges.returns[point]], nan=-1.0)
            yield f"11 {shot} {window:.1f} {returns:.0f} {_number(1e12 * ranges.scatter_s[point], 1)} na na na na 0 na"


def _moment(mjd: int, seconds: int) -> str:
    minutes, second = divmod(min(seconds, 86_399), 60)
    return f"{calendar_time(mjd):%Y %m %d} {minutes // 60:02d} {minutes % 60:02d} {second:02d}"


def _number(value: float, decimals: int) -> str:
    return "na" if math.isnan(value) else f"{value:.{decimals}f}"


def _word(name: str) -> str:
    """CRD's names have no blanks and at most ten characters."""
    return "".join(letter for letter in name if letter.isascii() and letter.isalnum())[:10] or "na"
