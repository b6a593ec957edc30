"""The table of passes."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import ARCSECOND_RAD
from satorbit.core.time import Time
from satorbit.pointing import approaches, light, mounts, search
from satorbit.pointing.passes import Passes
from satorbit.pointing.small_circle import fit_small_circle
from satorbit.pointing.view import View
from satorbit.report.ephemeris import Columns, magnitudes
from satorbit.report.local_time import local_texts
from satorbit.report.table import Column, Table

_FOR_PEOPLE = {"norad": None, "name": None, "rise_utc": 0, "rise_az_deg": 0, "culmination_utc": 0, "max_el_deg": 1}
_FOR_PEOPLE |= {"set_utc": 0, "set_az_deg": 0, "twilight": None, "visible": None, "magnitude": 1}


@dataclass(frozen=True)
class PassExtras:
    groups: Collection[str] = ()
    mount: str | None = None
    search_s: float | None = None
    standard_magnitude: float | None = None
    timezone: dt.tzinfo | None = None


def pass_table(passes: Passes, areas_m2: Floats, extras: PassExtras) -> Table:
    """`areas_m2` has one for each of the tracks' orbits."""
    orbits, top, best = passes.orbits, passes.culmination, passes.best
    sun_rad, (first_s, last_s) = top.body("sun").latitude_rad, passes.visible_s
    columns: Columns = {
        "norad": np.array([orbit.identity.norad for orbit in orbits]),
        "name": np.array([orbit.identity.name or orbit.identity.sp3_id for orbit in orbits], dtype=str),
        "rise_utc": passes.rise.times,
        "culmination_utc": top.times,
        "set_utc": passes.set.times,
        "max_el_deg": _degrees(top.elevation_rad),
        "rise_az_deg": _degrees(passes.rise.azimuth_rad),
        "culmination_az_deg": _degrees(top.azimuth_rad),
        "set_az_deg": _degrees(passes.set.azimuth_rad),
        "duration_s": Column(passes.spans.end_s - passes.spans.start_s, 3),
        "range_m": Column(top.range_m, 0),
        "rises": passes.rises,
        "sets": passes.sets,
        "sunlit": top.sunlit,
        "sun_el_deg": _degrees(sun_rad, 2),
        "twilight": light.twilight_names(sun_rad),
        "visible": np.isfinite(first_s),
        "visible_from_utc": _times_or_missing(passes, first_s),
        "visible_until_utc": _times_or_missing(passes, last_s),
        "magnitude": magnitudes(best, areas_m2[passes.spans.curve], extras.standard_magnitude),
        "moon_distance_deg": _degrees(best.distance_from_rad("moon"), 2),
    }
    if extras.timezone:
        for event in ("rise", "culmination", "set"):
            columns[f"{event}_local"] = local_texts(columns[f"{event}_utc"], extras.timezone)
    if "clearances" in extras.groups:
        for body in ("sun", "moon"):
            nearest = passes.at_greatest(lambda view, body=body: -view.distance_from_rad(body))  # type: ignore[misc]
            columns[f"min_{body}_distance_deg"] = _degrees(nearest.distance_from_rad(body), 2)
    if "approaches" in extras.groups:
        columns |= _approaches(passes)
    if extras.mount:
        columns |= _mount(passes, extras.mount)
    if extras.search_s:
        columns |= _waiting_points(passes, abs(extras.search_s))
    return Table(columns, method=np.array([orbit.method for orbit in orbits], dtype=str))


def for_people(table: Table) -> Table:
    """Fewer columns and digits, to fit a terminal; local times where there are any; and all that options added."""
    names = list(table.columns)
    added = [name for name in names[names.index("moon_distance_deg") + 1 : -1] if not name.endswith("_local")]
    columns: Columns = {}
    for name, decimals in _FOR_PEOPLE.items():
        if (local := name.replace("_utc", "_local")) != name and local in names:
            columns[local] = table.columns[local]
        else:
            columns[name] = Column(table[name], decimals)
    return Table(columns | {name: table.columns[name] for name in added})


def _degrees(angle_rad: Floats, decimals: int | None = None) -> Column:
    return Column(np.degrees(angle_rad), decimals)


def _times_or_missing(passes: Passes, seconds: Floats) -> Time:
    times = passes.tracks.backdrop.start.shifted(np.nan_to_num(seconds))
    return Time(times.jd1, np.where(np.isnan(seconds), np.nan, times.jd2))


def _approaches(passes: Passes) -> Columns:
    radial, horizontal, vertical, angular = (
        approaches.closest_approach(passes, sense) for sense in ("radial", "horizontal", "vertical", "angular")
    )
    return {
        "radial_utc": Column(radial.times, 3),
        "min_range_m": Column(radial.range_m, 1),
        "horizontal_utc": Column(horizontal.times, 3),
        "min_horizontal_m": Column(approaches.horizontal_distance_m(horizontal), 1),
        "vertical_utc": Column(vertical.times, 3),
        "max_vertical_m": Column(approaches.height_above_horizon_m(vertical), 1),
        "angular_utc": Column(angular.times, 3),
        "min_central_angle_deg": _degrees(approaches.central_angle_rad(angular), 5),
    }


def _mount(passes: Passes, mount: str) -> Columns:
    fastest = passes.tracks.function(lambda view: mounts.fastest_axis_rad_s(view, mount))
    columns: Columns = {"max_rate_deg_s": _degrees(passes.spans.greatest(fastest, 30.0)[1], 5)}
    if mount == "three-axis":
        settings_rad = np.array([_circle_settings_rad(passes.along(row, 200)) for row in range(len(passes))])
        *angles_rad, residual_rad = settings_rad.reshape(-1, 6).T
        names = "pole_az_deg", "pole_el_deg", "cone_deg", "track_from_deg", "track_to_deg"
        columns |= {name: _degrees(angle_rad, 4) for name, angle_rad in zip(names, angles_rad, strict=True)}
        columns["max_off_track_arcsec"] = Column(residual_rad / ARCSECOND_RAD, 1)
    return columns


def _circle_settings_rad(view: View) -> Floats:
    circle = fit_small_circle(path := view.horizontal)
    pole, worst_rad = circle.pole, np.abs(circle.residual_rad(path)).max()
    return np.array(
        [pole.longitude_rad, pole.latitude_rad, circle.cone_rad, *circle.track_rad(path)[[0, -1]], worst_rad]
    )


def _waiting_points(passes: Passes, late_s: float) -> Columns:
    columns: Columns = {}
    for name, delay_s in ("early", -late_s), ("late", late_s):
        top = search.culmination_if_late(passes, delay_s)
        columns[f"{name}_culmination_utc"] = Column(top.times.shifted(delay_s), 3)
        columns[f"{name}_az_deg"] = _degrees(top.azimuth_rad, 4)
        columns[f"{name}_el_deg"] = _degrees(top.elevation_rad, 4)
    return columns
