"""A laser fit seen pass by pass and station by station, as an analysis centre reports it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Flags, Floats
from satorbit.core.records.identity import Identity
from satorbit.core.records.ranges import Ranges
from satorbit.core.time import Time
from satorbit.estimation.laser_fit import LaserFit
from satorbit.estimation.pass_quality import PassBiases, pass_biases, rejection_reason
from satorbit.measurements.laser_range import ComputedRanges


@dataclass(frozen=True)
class ArcPoints:
    """One arc's points after the fit."""

    identity: Identity
    ranges: Ranges
    computed: ComputedRanges
    residuals_m: Floats
    station_bias_m: Floats  # what the estimated range and time biases took out of the residuals
    sigmas_m: Floats
    used: Flags


@dataclass(frozen=True)
class PassReport:
    identity: Identity
    station: int
    start: Time
    end: Time
    max_elevation_rad: float
    points: int
    used: int
    mean_m: float  # of the residuals used; of all, in a rejected pass
    rms_m: float
    biases: PassBiases  # whole, with the station's estimated biases put back in
    reason: str  # why points were left out; empty if none was


@dataclass(frozen=True)
class StationReport:
    station: int
    passes: int
    passes_rejected: int
    points: int
    used: int
    rms_m: float
    range_bias_m: float  # the median over its passes
    range_bias_spread_m: float  # from pass to pass: the station's stability
    time_bias_s: float
    scatter_m: float  # inside a pass: its precision


def arc_points(fit: LaserFit) -> list[ArcPoints]:
    found = []
    for arc, measurements, (points,) in zip(fit.solution.arcs, fit.measurements, fit.solution.points, strict=True):
        computed = measurements.model.compute(arc.orbit)
        biases = [fit.solution.parameters[one.name].value * ("_bias_" in one.name) for one in measurements.parameters]
        bias_m = measurements.parameter_partials(computed) @ np.array(biases)
        ranges, residuals_m, sigmas_m = measurements.model.ranges, points.residuals[:, 0], points.sigmas[:, 0]
        found.append(ArcPoints(arc.orbit.identity, ranges, computed, residuals_m, bias_m, sigmas_m, points.used))
    return found


def pass_reports(arcs: Sequence[ArcPoints]) -> list[PassReport]:
    """In order of time."""
    reports = [_pass_report(arc, part) for arc in arcs for part in arc.ranges.pass_slices]
    return sorted(reports, key=lambda report: float(report.start.days_since_j2000))


def _pass_report(arc: ArcPoints, part: slice) -> PassReport:
    residuals_m, used = arc.residuals_m[part], arc.used[part]
    whole_m = residuals_m + arc.station_bias_m[part]
    rate_m_s, elevation_rad = arc.computed.range_rate_m_s[part], arc.computed.elevation_rad[part]
    if not used.any():
        level_m = float(np.median(arc.sigmas_m))
        reason = f"rejected: {rejection_reason(whole_m, rate_m_s, elevation_rad, level_m)}"
    elif not used.all():
        count, worst_m = int((~used).sum()), max(residuals_m[~used], key=abs)
        reason = f"1 outlier of {worst_m:+.3f} m" if count == 1 else f"{count} outliers, up to {worst_m:+.3f} m"
    else:
        reason = ""
    shown_m = residuals_m[used] if used.any() else residuals_m
    return PassReport(
        arc.identity,
        arc.ranges.passes[arc.ranges.pass_index[part.start]].station,
        arc.ranges.times[part.start],
        arc.ranges.times[part.stop - 1],
        float(elevation_rad.max()),
        len(used),
        int(used.sum()),
        float(shown_m.mean()),
        math.sqrt(np.mean(shown_m**2)),
        pass_biases(whole_m, rate_m_s),
        reason,
    )


def station_reports(passes: Sequence[PassReport]) -> list[StationReport]:
    codes = sorted({report.station for report in passes})
    return [_station_report([report for report in passes if report.station == code]) for code in codes]


def _station_report(passes: Sequence[PassReport]) -> StationReport:
    used = sum(report.used for report in passes)
    range_bias_m = _median([report.biases.range_bias_m for report in passes])
    departures_m = [abs(report.biases.range_bias_m - range_bias_m) for report in passes]
    return StationReport(
        passes[0].station,
        len(passes),
        sum(report.used == 0 for report in passes),
        sum(report.points for report in passes),
        used,
        math.sqrt(sum(report.used * report.rms_m**2 for report in passes) / used) if used else math.nan,
        range_bias_m,
        1.4826 * _median(departures_m) if len(passes) > 2 else math.nan,
        _median([report.biases.time_bias_s for report in passes]),
        _median([report.biases.scatter_m for report in passes]),
    )


def _median(values: Sequence[float]) -> float:
    known = [value for value in values if math.isfinite(value)]
    return float(np.median(known)) if known else math.nan
