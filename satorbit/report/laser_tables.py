"""The tables of a laser fit: passes, points, stations and the pole."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from satorbit.core.constants import DAY_S
from satorbit.core.time import Time
from satorbit.estimation.laser_fit import LaserFit
from satorbit.estimation.laser_quality import ArcPoints, PassReport, StationReport
from satorbit.estimation.solution import Solution
from satorbit.measurements.laser_measurements import (
    LOD_NAME,
    MILLIARCSECOND_RAD,
    POLE_NAMES,
    POSITION_NAMES,
    VELOCITY_NAMES,
    of_day,
    of_station,
)
from satorbit.report.table import Column, Table


def pass_table(passes: Sequence[PassReport]) -> Table:
    return Table(
        station=[one.station for one in passes],
        start_utc=Column([one.start for one in passes], 0),
        points=[one.points for one in passes],
        used=[one.used for one in passes],
        mean_m=[one.mean_m for one in passes],
        rms_m=[one.rms_m for one in passes],
        range_bias_m=[one.biases.range_bias_m for one in passes],
        time_bias_s=Column([one.biases.time_bias_s for one in passes], 7),
        range_bias_sigma_m=[one.biases.range_bias_sigma_m for one in passes],
        time_bias_sigma_s=Column([one.biases.time_bias_sigma_s for one in passes], 7),
        scatter_m=[one.biases.scatter_m for one in passes],
        duration_s=Column([float(one.end.seconds_since(one.start)) for one in passes], 0),
        max_el_deg=Column(np.degrees([one.max_elevation_rad for one in passes]), 1),
        name=[one.identity.label for one in passes],
        reason=[one.reason for one in passes],
    )


def residual_tables(arcs: Sequence[ArcPoints]) -> Iterator[Table]:
    for arc in arcs:
        yield Table(
            norad=arc.identity.norad,
            name=arc.identity.label,
            station=arc.ranges.station,
            time_utc=arc.ranges.times,
            range_m=arc.ranges.range_m,
            residual_m=arc.residuals_m,
            used=arc.used,
            sigma_m=arc.sigmas_m,
            station_bias_m=arc.station_bias_m,
            az_deg=Column(np.degrees(arc.computed.azimuth_rad), 3),
            el_deg=Column(np.degrees(arc.computed.elevation_rad), 3),
            range_rate_m_s=Column(arc.computed.range_rate_m_s, 3),
            wavelength_nm=Column(1e9 * arc.ranges.wavelength_m, 1),
        )


def station_rows(fit: LaserFit, stations: Sequence[StationReport]) -> list[dict[str, Any]]:
    """Each station's quality and, if any station is estimated, its marker's coordinates and their corrections."""
    network, unknowns = fit.measurements[0].model.network, fit.measurements[0].unknowns
    rows = []
    for report in stations:
        code = report.station
        row: dict[str, Any] = {"station": code, "name": network.name(code), **vars(report)}
        if unknowns.position_m:
            shift = _estimates(fit.solution, {name: of_station(name, code) for name in POSITION_NAMES})
            site = next(one for one in fit.measurements if code in one.stations).site(code)
            position_m = site.position_itrf_m + np.nan_to_num([shift[n] for n in POSITION_NAMES]) @ site.itrf_to_local
            row |= {"epoch_utc": unknowns.station_epoch, **dict(zip(("x_m", "y_m", "z_m"), position_m, strict=True))}
            row |= {**shift, "in_datum": code in fit.datum_stations}
        if unknowns.velocity_m_yr:
            row |= _estimates(fit.solution, {name: of_station(name, code) for name in VELOCITY_NAMES})
        rows.append(row)
    return rows


def station_table(rows: Sequence[dict[str, Any]]) -> Table:
    return Table.from_rows(rows[0], rows)


def pole_table(fit: LaserFit) -> Table:
    """A row a day, at noon UTC: the pole and the excess length of day, and how they differ from the IERS table's."""
    unknowns = fit.measurements[0].unknowns
    days = sorted({*unknowns.pole_mas, *unknowns.lod_ms})
    rows = [_estimates(fit.solution, {name: of_day(name, day) for name in (*POLE_NAMES, LOD_NAME)}) for day in days]
    corrections = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    earth, noon = fit.solution.arcs[0].orbit.earth.daily, Time.from_mjd(days, 0.5 * DAY_S)
    table, before, after = (earth.values(noon.shifted(offset * DAY_S), quiet=True) for offset in (0.0, -0.5, 0.5))
    return Table(
        time_utc=Column(noon, 0),
        xp_mas=table.xp_rad / MILLIARCSECOND_RAD + corrections["dxp_mas"],
        yp_mas=table.yp_rad / MILLIARCSECOND_RAD + corrections["dyp_mas"],
        lod_ms=Column(1e3 * (before.ut1_minus_tt_s - after.ut1_minus_tt_s) + corrections["dlod_ms"], 4),
        **{name: Column(values, 4) for name, values in corrections.items()},
    )


def _estimates(solution: Solution, parameters: dict[str, str]) -> dict[str, float]:
    """Columns such as `up_m` and `up_sigma_m`, from the parameters named. NaN for those not estimated."""
    columns = {}
    for column, name in parameters.items():
        estimate = solution.parameters.get(name)
        columns[column] = estimate.value if estimate else np.nan
        columns[column.replace("_", "_sigma_", 1)] = estimate.sigma if estimate else np.nan
    return columns
