"""Ranges in the Quick-Look format, which rounds times to 0.1 µs and pressure to 0.1 hPa: 0.3 mm of range each."""

from collections.abc import Iterator

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.errors import InputError, skip_record
from satorbit.core.records.ranges import FIRE, PassHeader, Ranges
from satorbit.formats.designators import ilrs_from_cospar
from satorbit.formats.quick_look import NORMAL_POINTS, WINDOWS_S, checksum
from satorbit.formats.times import calendar_time

_REVISION = "2"


def quick_look_pieces(ranges: Ranges) -> Iterator[str]:
    """The text, a pass at a time. A pass in two colours becomes two."""
    days, seconds = ranges.times.shifted(0.5 * ranges.flight_time_s * (ranges.event - FIRE)).day_and_seconds()
    written = False
    for header, points in zip(ranges.passes, ranges.pass_slices, strict=True):
        if obstacle := _obstacle(header, ranges.flight_time_s[points]):
            skip_record(f"Quick-Look cannot hold this pass: {obstacle}. CRD can.", header.source, header.line)
            continue
        for wavelength_m in np.unique(ranges.wavelength_m[points]):
            own = points.start + np.flatnonzero(ranges.wavelength_m[points] == wavelength_m)
            lines = [NORMAL_POINTS, _header_line(header, days[own[0]], wavelength_m, ranges.window_s[own[0]])]
            lines += [_point_line(ranges, point, seconds[point], header.release) for point in own]
            yield "\n".join(lines) + "\n"
        written = True
    if not written:
        raise InputError("Quick-Look can hold none of these passes. Write CRD instead.")


def _obstacle(header: PassHeader, flight_time_s: Floats) -> str:
    if header.troposphere_applied or header.centre_of_mass_applied:
        return "it has no flag for a correction that is already applied"
    if not ilrs_from_cospar(header.target.cospar):
        return "the target has no COSPAR number"
    return "its time of flight is a second or more" if flight_time_s.max() >= 1.0 else ""


def _header_line(header: PassHeader, mjd: int, wavelength_m: float, window_s: float) -> str:
    colour = wavelength_m * (1e10 if wavelength_m < 1e-6 else 1e9)
    window = 0 if header.full_rate else 1 + int(np.argmin(np.abs(np.subtract(WINDOWS_S[1:], np.nan_to_num(window_s)))))
    line = f"{ilrs_from_cospar(header.target.cospar):07d}{calendar_time(mjd):%y%j}"
    line += _digits((header.station, 4), (header.system, 2), (header.occupancy, 2), (colour, 4), (0, 18))
    line += _digits((window, 1), (header.time_scale, 1), (0, 8))
    return line + checksum(line) + _REVISION


def _point_line(ranges: Ranges, point: int, seconds: float, release: int) -> str:
    returns = np.nan_to_num(ranges.returns[point])
    power = max(len(f"{returns:.0f}") - 4, 0)
    line = _digits(
        (seconds * 1e7, 12),
        (ranges.flight_time_s[point] * 1e12, 12),
        (ranges.scatter_s[point] * 1e12, 7),
        (ranges.pressure_pa[point] / 10.0, 5),
        (ranges.temperature_k[point] * 10.0, 4),
        (ranges.humidity[point] * 100.0, 3),
        (returns / 10**power, 4),
        (release, 1),
        (power, 1),
        (0, 3),
    )
    return line + checksum(line)


def _digits(*fields: tuple[float, int]) -> str:
    """Each (value, width). A missing value is zeros, and one too large is nines."""
    return "".join(f"{min(round(value), 10**width - 1) if value > 0 else 0:0{width}d}" for value, width in fields)
