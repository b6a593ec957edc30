"""Plots of the tables in `orbit_tables`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import erfa
import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S
from satorbit.earth.frames import convert_states
from satorbit.load.environment import load_earth
from satorbit.report.orbit_tables import AXES, STATE_NAMES
from satorbit.report.plots import COLOURS, as_text, dates
from satorbit.report.table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_AXIS_LABELS = ("radial", "along-track", "cross-track")
_CLOUD = {"linestyle": "none", "marker": ".", "markersize": 1.5, "alpha": 0.5, "rasterized": True}


def draw_states(figure: Figure, table: Table) -> None:
    """The ground track and the height, and the predicted error if there is one."""
    panels = 3 if _has_sigmas(table) else 2
    figure.set_size_inches(9.0, 2.6 + 2.1 * panels)
    ground, height, *errors = figure.subplots(panels, height_ratios=[2.4, 1.0, 1.0][:panels])
    for label, rows, style in _objects(table):
        states = np.column_stack([rows[name] for name in STATE_NAMES])
        fixed = convert_states(states, rows["time_utc"], rows["frame"][0], "itrf", load_earth())
        east_rad, north_rad, height_m = erfa.gc2gd(erfa.WGS84, fixed[:, :3])
        _plot_angle(ground, np.degrees(east_rad), np.degrees(north_rad), style | {"label": label}, along_x=True)
        height.plot(dates(rows["time_utc"]), height_m / 1e3, **style)
    ground.set(xlim=(-180, 180), ylim=(-90, 90), xticks=range(-180, 181, 30), yticks=range(-90, 91, 30))
    ground.set(xlabel="east longitude (°)", ylabel="latitude (°)")
    height.set(ylabel="height (km)", xlabel="UTC")
    for axes in errors:
        _draw_sigmas(axes, table)
    _name(figure, table, "ground track and height")


def draw_elements(figure: Figure, table: Table, kind: str, time_name: str = "time_utc") -> None:
    """Each element against time. Near the geostationary ring the longitude is drawn, and elsewhere the perigee."""
    synchronous = "lon_deg" in table.columns and bool(np.all(np.abs(table["period_s"] / DAY_S - 1.0) < 0.1))
    panels = [
        ("a_m", "semi-major axis (km)"),
        ("e", "eccentricity"),
        ("i_deg", "inclination (°)"),
        ("raan_deg", "ascending node (°)"),
        ("lon_deg", "east longitude (°)") if synchronous else ("perigee_height_m", "perigee height (km)"),
        ("argp_deg", "argument of perigee (°)"),
    ]
    figure.set_size_inches(10.0, 9.0 if _has_sigmas(table) else 7.0)
    layout = figure.add_gridspec(4 if _has_sigmas(table) else 3, 2)
    objects = _objects(table)
    for place, (name, title) in enumerate(panels):
        axes = figure.add_subplot(layout[place], ylabel=title, sharex=figure.axes[0] if place else None)
        for label, rows, style in objects:
            times, style = dates(rows[time_name]), style | {"label": label if place == 0 else None}
            if name in ("raan_deg", "argp_deg", "lon_deg"):
                _plot_angle(axes, times, rows[name], style)
            else:
                axes.plot(times, rows[name] / (1e3 if name.endswith("_m") else 1.0), **style)
        axes.tick_params(labelbottom=place >= 4)
        axes.xaxis.get_offset_text().set_visible(place >= 4)
    if _has_sigmas(table):
        _draw_sigmas(figure.add_subplot(layout[3, :]), table)
    _name(figure, table, f"{kind} elements")


def draw_element_sets(figure: Figure, table: Table, kind: str) -> None:
    """A history as its elements against time; a catalogue as inclination against height."""
    table = Table.joined([table])
    if len(_labels(table)[0]) <= min(len(COLOURS), len(table) // 3):
        draw_elements(figure, table.rows(np.argsort(table["epoch_utc"].days_since_j2000)), kind, "epoch_utc")
        return
    axes = figure.subplots()
    height_km = (table["perigee_height_m"] + table["apogee_height_m"]) / 2e3
    size = 4.0 if len(table) > 300 else 25.0
    dots = axes.scatter(height_km, table["i_deg"], size, table["e"], vmin=0.0, linewidths=0, rasterized=True)
    axes.set(xscale="log", xlabel="mean height (km)", ylabel="inclination (°)")
    figure.colorbar(dots, label="eccentricity")
    figure.suptitle(f"{len(table):,} element sets: {kind} elements")


def draw_differences(figure: Figure, table: Table) -> None:
    figure.set_size_inches(9.0, 7.0)
    scale_m, unit = _length_unit(table["distance_m"])
    panels = figure.subplots(3, sharex=True)
    for axes, axis, title in zip(panels, AXES, _AXIS_LABELS, strict=True):
        for label, rows, style in _objects(table):
            values = rows[f"{axis}_m"] / scale_m
            axes.plot(dates(rows["time_utc"]), values, label=label if axes is panels[0] else None, **style)
        axes.set_ylabel(f"{title} ({unit})")
        axes.set_title(f"RMS {np.sqrt(np.mean(table[f'{axis}_m'] ** 2)) / scale_m:.3g} {unit}", loc="right")
    panels[-1].set_xlabel("UTC")
    _name(figure, table, "orbit less reference")


def _has_sigmas(table: Table) -> bool:
    return "sigma_along_m" in table.columns


def _draw_sigmas(axes: Axes, table: Table) -> None:
    scale_m, unit = _length_unit(table["sigma_along_m"])
    for number, (_, rows, _) in enumerate(_objects(table)):
        for axis, label, colour in zip(AXES, _AXIS_LABELS, COLOURS, strict=False):
            sigmas = rows[f"sigma_{axis}_m"] / scale_m
            axes.plot(dates(rows["time_utc"]), sigmas, color=colour, linewidth=0.8, label=None if number else label)
    axes.set(ylabel=f"formal error, 1σ ({unit})", xlabel="UTC", ylim=(0.0, None))
    axes.legend(ncols=3, loc="upper left")


def _plot_angle(axes: Axes, x: Any, y: Floats, style: dict[str, Any], along_x: bool = False) -> None:
    """The line is broken where the angle wraps. One that wraps every few points is drawn as dots."""
    wraps = np.flatnonzero(np.abs(np.diff(x if along_x else y)) > 180.0) + 1
    if len(wraps) > max(len(y) / 10, 2):
        style = style | _CLOUD
    axes.plot(np.insert(x, wraps, x[wraps]), np.insert(y, wraps, np.nan), **style)


def _length_unit(lengths_m: Floats) -> tuple[float, str]:
    largest_m = np.nanmax(lengths_m, initial=0.0)
    units = (1e3, "km"), (1.0, "m"), (0.01, "cm")
    return next((unit for unit in units if largest_m >= 2.0 * unit[0]), (0.001, "mm"))


def _labels(table: Table) -> tuple[list[str], Any]:
    """The objects' names, and for each row which of them it belongs to."""
    keys = np.char.add(np.char.add(table["norad"].astype(str), " "), table["name"])
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    return [as_text(str(table["name"][row] or table["norad"][row] or "the orbit")) for row in firsts], which


def _objects(table: Table) -> list[tuple[str, Table, dict[str, Any]]]:
    """Each object's rows and line. More objects than colours are one cloud of dots."""
    labels, which = _labels(table)
    if len(labels) > len(COLOURS):
        return [("", table, _CLOUD | {"color": COLOURS[0]})]
    line = {"linewidth": 0.9, "marker": "o" if len(table) < 30 * len(labels) else ""}
    return [(label, table.rows(which == k), line | {"color": COLOURS[k]}) for k, label in enumerate(labels)]


def _name(figure: Figure, table: Table, subject: str) -> None:
    labels, _ = _labels(table)
    who = labels[0] if len(labels) == 1 else f"{len(labels):,} objects"
    figure.suptitle(f"{who}: {subject} ({', '.join(np.unique(table['method']))})")
    if 1 < len(labels) <= len(COLOURS):
        figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
