"""The columns of a pointing table."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from satorbit.core.arrays import Floats, Integers
from satorbit.core.constants import ARCSECOND_RAD
from satorbit.core.records.model import Satellite
from satorbit.pointing import light, mounts, search
from satorbit.pointing.directions import Direction
from satorbit.pointing.small_circle import fit_small_circle
from satorbit.pointing.view import View
from satorbit.propagation.orbit import Orbit
from satorbit.report.local_time import local_texts
from satorbit.report.table import Column, Table

if TYPE_CHECKING:
    from satorbit.pointing.ranging import Laser

Columns: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Target:
    orbit: Orbit
    satellite: Satellite
    uncertainty: search.Uncertainty | None = None


@dataclass(frozen=True)
class Extras:
    """What is asked for beyond the fixed columns."""

    groups: Collection[str] = ()
    mount: str | None = None
    laser: Laser | None = None
    gate_s: float = 0.0
    frequency_hz: float | None = None
    search_s: float | None = None
    standard_magnitude: float | None = None
    timezone: dt.tzinfo | None = None


def ephemeris_table(target: Target, view: View, pass_numbers: Integers | int, extras: Extras) -> Table:
    """With a mount, the view is one whole pass."""
    identity = target.orbit.identity
    columns: Columns = {"norad": identity.norad, "name": identity.name or identity.sp3_id, "time_utc": view.times}
    columns |= _angles("az", "el", view.horizontal)
    columns |= {"range_m": view.range_m, "range_rate_m_s": view.range_rate_m_s}
    columns |= _angles("ra", "dec", view.icrs) | {"sunlit": view.sunlit}
    for name, group in GROUPS.items():
        if name in extras.groups:
            columns |= group(target, view, extras)
    if extras.mount:
        columns |= _three_axis(view) if extras.mount == "three-axis" else _two_axis(view, extras.mount)
    if extras.frequency_hz:
        columns["doppler_hz"] = view.doppler_hz(extras.frequency_hz)
    if extras.search_s:
        columns |= _corridor(target.orbit, view, abs(extras.search_s))
    if extras.timezone:
        columns["time_local"] = local_texts(view.times, extras.timezone, milliseconds=True)
    return Table(columns | {"pass": pass_numbers, "method": target.orbit.method})


def magnitudes(view: View, areas_m2: Floats | float, standard_magnitude: float | None) -> Column:
    standard = light.standard_magnitude(areas_m2) if standard_magnitude is None else standard_magnitude
    return Column(standard + view.dimming_magnitudes, 1)


def _angles(longitude: str, latitude: str, direction: Direction) -> Columns:
    # Rounded here, so that the last sliver before north is written 0 and not 360.
    longitude_deg = np.round(np.degrees(direction.longitude_rad), 7)
    longitude_deg[longitude_deg == 360.0] = 0.0
    return {f"{longitude}_deg": longitude_deg, f"{latitude}_deg": np.degrees(direction.latitude_rad)}


def _angle_rates(longitude: str, latitude: str, direction: Direction) -> Columns:
    return {
        f"{longitude}_rate_deg_s": np.degrees(direction.longitude_rate_rad_s),
        f"{latitude}_rate_deg_s": np.degrees(direction.latitude_rate_rad_s),
    }


def _rates(_target: Target, view: View, _extras: Extras) -> Columns:
    speed = {"sky_rate_deg_s": np.degrees(view.horizontal.speed_rad_s)}
    return _angle_rates("az", "el", view.horizontal) | _angle_rates("ra", "dec", view.icrs) | speed


def _of_date(_target: Target, view: View, extras: Extras) -> Columns:
    equatorial = mounts.on_mount(view, "equatorial")
    columns = _angles("ra_date", "dec_date", view.of_date)
    columns["hour_angle_deg"] = np.degrees(equatorial.signed_longitude_rad)
    if "rates" in extras.groups:
        columns |= _angle_rates("ra_date", "dec_date", view.of_date)
        columns["hour_angle_rate_deg_s"] = np.degrees(equatorial.longitude_rate_rad_s)
    return columns


def _stars(_target: Target, view: View, _extras: Extras) -> Columns:
    return _angles("ra_stars", "dec_stars", view.among_stars)


def _light(target: Target, view: View, extras: Extras) -> Columns:
    sunlight, sun_rad = view.sunlight_fraction, view.body("sun").latitude_rad
    return {
        "phase_deg": Column(np.degrees(view.phase_rad), 3),
        "shadow": np.array(["umbra", "penumbra", "none"])[(sunlight > 0.0).astype(int) + (sunlight >= 1.0)],
        "sunlight_fraction": Column(sunlight, 3),
        "magnitude": magnitudes(view, target.satellite.area_m2, extras.standard_magnitude),
        "sun_el_deg": Column(np.degrees(sun_rad), 3),
        "twilight": light.twilight_names(sun_rad),
        "sun_distance_deg": Column(np.degrees(view.distance_from_rad("sun")), 2),
        "moon_distance_deg": Column(np.degrees(view.distance_from_rad("moon")), 2),
    }


def _laser(target: Target, view: View, extras: Extras) -> Columns:
    from satorbit.pointing import ranging

    assert extras.laser is not None
    flight_s = ranging.flight_time_s(view, extras.laser, target.satellite.centre_of_mass_m)
    sigma_m = search.sky_ellipse(view, target.uncertainty(view)).range_m if target.uncertainty else 0.0
    half_s = ranging.gate_half_width_s(view, extras.gate_s, extras.search_s or 0.0, sigma_m)
    across_rad, up_rad = ranging.point_ahead_rad(view)
    return {
        "time_of_flight_s": Column(flight_s, 13),
        "gate_open_s": Column(flight_s - half_s, 10),
        "gate_close_s": Column(flight_s + half_s, 10),
        **_angles("transmit_az", "transmit_el", view.seen(view.ahead)),
        "point_ahead_arcsec": np.hypot(across_rad, up_rad) / ARCSECOND_RAD,
        "point_ahead_az_arcsec": across_rad / ARCSECOND_RAD,
        "point_ahead_el_arcsec": up_rad / ARCSECOND_RAD,
    }


def _errors(target: Target, view: View, _extras: Extras) -> Columns:
    assert target.uncertainty is not None
    ellipse = search.sky_ellipse(view, target.uncertainty(view))
    return {
        "error_major_arcsec": ellipse.major_rad / ARCSECOND_RAD,
        "error_minor_arcsec": ellipse.minor_rad / ARCSECOND_RAD,
        "error_angle_deg": Column(np.degrees(ellipse.angle_rad), 2),
        "error_range_m": ellipse.range_m,
    }


GROUPS: dict[str, Callable[[Target, View, Extras], Columns]] = {
    "rates": _rates,
    "of-date": _of_date,
    "stars": _stars,
    "light": _light,
    "laser": _laser,
    "errors": _errors,
}


def _two_axis(view: View, mount: str) -> Columns:
    first_deg, second_deg = np.degrees(mounts.axis_angles_rad(view, mount))
    rates = _angle_rates("axis1", "axis2", mounts.on_mount(view, mount))
    return {"axis1_deg": first_deg, "axis2_deg": second_deg} | rates


def _three_axis(view: View) -> Columns:
    names = "pole_az_deg", "pole_el_deg", "cone_deg", "track_deg", "track_rate_deg_s"
    if len(view) == 0:
        return dict.fromkeys([*names, "off_track_arcsec"], np.empty(0))
    path = view.horizontal
    circle = fit_small_circle(path)
    settings_rad = circle.pole.longitude_rad, circle.pole.latitude_rad, circle.cone_rad
    values_rad: tuple[Any, ...] = *settings_rad, circle.track_rad(path), circle.track_rate_rad_s(path)
    columns: Columns = {name: np.degrees(value) for name, value in zip(names, values_rad, strict=True)}
    return columns | {"off_track_arcsec": circle.residual_rad(path) / ARCSECOND_RAD}


def _corridor(orbit: Orbit, view: View, late_s: float) -> Columns:
    return {
        **_angles("early_az", "early_el", search.if_late(orbit, view, -late_s).horizontal),
        **_angles("late_az", "late_el", search.if_late(orbit, view, late_s).horizontal),
        "corridor_arcsec": Column(search.corridor_rad(view, late_s) / ARCSECOND_RAD, 1),
    }
