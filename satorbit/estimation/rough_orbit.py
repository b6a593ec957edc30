"""From an orbit that is kilometres off and weeks old to one within metres of the ranges, with a cheap model.

The arc is lengthened in stages from its middle, so that no stage starts further off than Gauss-Newton can mend.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, cast

import numpy as np

from satorbit.core.arrays import Floats, Integers
from satorbit.core.constants import DAY_S, EARTH_RADIUS_M
from satorbit.core.records.model import Model
from satorbit.earth.frames import rotate, rotation_from_gcrf
from satorbit.estimation.estimator import estimate
from satorbit.estimation.problem import FreeCoefficient, OrbitArc
from satorbit.measurements.laser_range import RangeModel
from satorbit.measurements.measurement import Measurements, Residuals
from satorbit.propagation.orbit import Orbit

if TYPE_CHECKING:
    from satorbit.propagation.dynamic import DynamicOrbit

START_SIGMA_M = 30e3  # how far off an old element set may be
START_SIGMA_M_S = 30.0
_SIGMA_M = 10.0  # the troposphere, which is left out, and the forces that are
_FIRST_REVOLUTIONS = 6.0  # on either side of the epoch
_FEWEST_PASSES = 8
_GROWTH = 6.0


def cheap_model(model: Model, state: Floats) -> Model:
    """Good to some tens of metres over a week."""
    low = np.linalg.norm(state[:3]) < 1.5 * EARTH_RADIUS_M
    forces = tuple(force for force in model.forces if force in ("gravity", "sun", "moon"))
    degree = min(16 if low else 4, model.degree if model.degree is not None else 16)
    return replace(model, forces=forces, degree=degree, order=None, tolerance_m=10.0, coefficients=())


def rough_orbit(orbit: DynamicOrbit, ranges: RangeModel, with_drag: bool) -> DynamicOrbit:
    """`orbit` has the cheap model, and its epoch in the middle of the ranges."""
    slices = ranges.ranges.pass_slices
    points = np.unique([(part.start, (part.start + part.stop) // 2, part.stop - 1) for part in slices])
    stations_m = _stations_gcrf_m(ranges, points, orbit)
    away_s = np.abs(ranges.times.seconds_since(orbit.epoch))
    pass_away_s = np.sort([away_s[part].max() for part in slices])
    period_s = 2.0 * np.pi * np.linalg.norm(orbit.state[:3]) / np.linalg.norm(orbit.state[3:])
    reach_s = max(_FIRST_REVOLUTIONS * period_s, pass_away_s[:_FEWEST_PASSES][-1])
    while True:
        last = 2.0 * reach_s > pass_away_s[-1]
        near = (away_s[points] <= reach_s) | last
        # A steady push stands in for drag, which shows only after some days.
        push = [FreeCoefficient("along", 1e-6)] if with_drag and (last or reach_s > DAY_S) else []
        distances = _Distances(ranges, points[near], stations_m[near])
        arc = OrbitArc(orbit, [distances], push, position_sigma_m=START_SIGMA_M, velocity_sigma_m_s=START_SIGMA_M_S)
        orbit = cast("DynamicOrbit", estimate([arc], rejection=6.0, max_iterations=15, precision=1.0).arcs[0].orbit)
        if last:
            return orbit
        reach_s *= _GROWTH


def _stations_gcrf_m(ranges: RangeModel, points: Integers, orbit: Orbit) -> Floats:
    times, codes = ranges.times[points], ranges.ranges.station[points]
    itrf_m = np.empty((len(points), 3))
    for code in np.unique(codes).tolist():
        itrf_m[codes == code] = ranges.network.position_itrf_m(code, times[codes == code])
    return rotate(rotation_from_gcrf(times, "itrf", orbit.earth).swapaxes(1, 2), itrf_m)


class _Distances(Measurements):
    """Plain distances at the bounce: they stay smooth when a poor orbit puts the satellite below the horizon."""

    def __init__(self, ranges: RangeModel, points: Integers, stations_gcrf_m: Floats) -> None:
        self.times = ranges.times[points]
        self.sigmas = np.full((len(points), 1), _SIGMA_M)
        self.groups = ranges.ranges.pass_index[points]
        self._observed_m = ranges.observed_m[points, None]
        self._stations_m = stations_gcrf_m

    def residuals(self, orbit: Orbit, values: Floats) -> Residuals:
        sight_m = orbit.states(self.times)[:, :3] - self._stations_m
        distance_m = np.linalg.norm(sight_m, axis=1, keepdims=True)
        by_state = np.pad(sight_m / distance_m, ((0, 0), (0, 3)))
        return Residuals(self._observed_m - distance_m, by_state[:, None], np.empty((len(distance_m), 1, 0)))
