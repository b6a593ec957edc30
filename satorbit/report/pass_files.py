"""What a mount's controller takes: a file for each pass, polynomials instead of rows, and word of its rate limit."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import SPEED_OF_LIGHT_M_S
from satorbit.core.errors import InputError, warn
from satorbit.core.records.identity import Identity
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text
from satorbit.pointing import mounts
from satorbit.pointing.ephemeris import look_against
from satorbit.pointing.passes import Passes
from satorbit.pointing.segments import Segment, fit_segments
from satorbit.pointing.small_circle import fit_small_circle
from satorbit.report.ephemeris import Extras, Target
from satorbit.report.output import write_table
from satorbit.report.table import Column, Table

_RANGE_TOLERANCE_M = 0.005
_COLUMNS = "norad", "name", "pass", "start_utc", "end_utc", "quantity", "basis", "max_error"


@dataclass(frozen=True)
class Polynomials:
    basis: str  # chebyshev or power
    terms: int
    accuracy_rad: float


def write_pass_file(folder: Path, identity: Identity, start: Time, table: Table, table_format: str | None) -> Path:
    """Named for the object and the pass's first time, as in 8820_20260510T213000Z.csv."""
    who = re.sub(r"[^A-Za-z0-9]+", "-", str(identity.norad or identity.label)).strip("-")[:40] or "object"
    suffix = {"json": ".json", "table": ".txt"}.get(table_format or "csv", ".csv")
    path = folder / f"{who}_{re.sub('[-:]', '', iso_text(start))}{suffix}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as cause:
        raise InputError(f"the folder cannot be made: {cause.strerror}.", str(folder)) from None
    write_table(path, table)
    return path


def coefficient_header(terms: int, method: str) -> Table:
    return Table({name: [] for name in (*_COLUMNS, *(f"c{k}" for k in range(terms)))}, method=method)


def coefficient_table(target: Target, passes: Passes, row: int, extras: Extras, form: Polynomials) -> Table:
    """One pass: a row for each segment and quantity."""
    backdrop, observer, identity = passes.tracks.backdrop, passes.tracks.observer, target.orbit.identity
    basis, terms, accuracy_rad = form.basis, form.terms, form.accuracy_rad
    circle = fit_small_circle(passes.along(row, 200).horizontal) if extras.mount == "three-axis" else None

    def quantities(seconds: Floats) -> dict[str, Floats]:
        view = look_against(target.orbit, observer, backdrop, seconds)
        path, zero = view.horizontal, np.zeros(len(view))
        if circle:
            angles_rad = {"track": circle.track_rad(path), "off_track": circle.residual_rad(path)}
            angles_rad |= {"pole_az": circle.pole.longitude_rad + zero, "pole_el": circle.pole.latitude_rad + zero}
            angles_rad |= {"cone": circle.cone_rad + zero}
        else:
            names = ("axis1", "axis2") if extras.mount else ("az", "el")
            angles_rad = dict(zip(names, mounts.axis_angles_rad(view, extras.mount or "altaz"), strict=True))
        values = {f"{name}_deg": np.degrees(angle) for name, angle in angles_rad.items()} | {"range_m": view.range_m}
        if extras.laser:
            from satorbit.pointing.ranging import flight_time_s

            values["time_of_flight_ns"] = 1e9 * flight_time_s(view, extras.laser, target.satellite.centre_of_mass_m)
        return values

    # The ends lie on whole milliseconds, so that they are written exactly.
    offset_s = float(backdrop.start.day_and_seconds()[1]) % 1e-3
    start_s = math.ceil((passes.spans.start_s[row] + offset_s - 1e-7) * 1e3) / 1e3 - offset_s
    end_s = math.floor((passes.spans.end_s[row] + offset_s + 1e-7) * 1e3) / 1e3 - offset_s
    names = list(quantities(np.array([start_s])))
    by_unit = {
        "deg": math.degrees(accuracy_rad),
        "m": _RANGE_TOLERANCE_M,
        "ns": 2e9 * _RANGE_TOLERANCE_M / SPEED_OF_LIGHT_M_S,
    }
    tolerances = np.array([by_unit[name.rpartition("_")[2]] for name in names])
    segments = list(fit_segments(lambda s: np.array([*quantities(s).values()]), start_s, end_s, terms, tolerances))
    _warn_if_missed(segments, tolerances, identity, backdrop.start)

    series = np.vstack([one.chebyshev if basis == "chebyshev" else one.powers for one in segments])
    ends = backdrop.start.shifted(np.repeat([(one.start_s, one.end_s) for one in segments], len(names), axis=0))
    errors = np.hstack([one.max_error for one in segments])
    fixed = identity.norad, identity.name, row + 1, ends[:, 0], ends[:, 1], np.tile(names, len(segments)), basis, errors
    columns = {f"c{k}": Column(series[:, k], 9) for k in range(terms)}
    return Table(dict(zip(_COLUMNS, fixed, strict=True)) | columns, method=target.orbit.method)


def _warn_if_missed(segments: list[Segment], tolerances: Floats, identity: Identity, start: Time) -> None:
    if missed := [one for one in segments if np.any(one.max_error > tolerances)]:
        warn(
            f"the path of {identity.label} jumps at {iso_text(start.shifted(missed[0].start_s))}, as it does through "
            "a mount's pole, and no polynomial follows it there. See the column max_error."
        )


def warn_of_fast_axes(passes: Passes, mount: str, max_rate_deg_s: float) -> None:
    spans, _ = passes.parts(mounts.too_fast(mount, math.radians(max_rate_deg_s)))
    fastest_rad_s = spans.greatest(passes.tracks.function(lambda view: mounts.fastest_axis_rad_s(view, mount)), 5.0)[1]
    for curve, start_s, end_s, rate_rad_s in zip(spans.curve, spans.start_s, spans.end_s, fastest_rad_s, strict=True):
        warn(
            f"the {mount} mount loses {passes.tracks.orbits[curve].identity.label} for {end_s - start_s:.1f} s from "
            f"{iso_text(passes.tracks.backdrop.start.shifted(start_s))}: an axis would turn at "
            f"{math.degrees(rate_rad_s):.3g}°/s, and its limit is {max_rate_deg_s:g}°/s."
        )
