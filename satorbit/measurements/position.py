"""Positions as measurements: a precise orbit's, or those that element sets give. Residuals are radial, along, cross."""

import numpy as np
from numpy.typing import ArrayLike

from satorbit.core.arrays import Floats, Integers
from satorbit.core.elements import orbit_axes
from satorbit.core.time import Time
from satorbit.earth.frames import rotate
from satorbit.measurements.measurement import Measurements, Residuals
from satorbit.propagation.orbit import Orbit


class PositionMeasurements(Measurements):
    """`sigmas_m` is anything that broadcasts to (n, 3). Without `groups`, each point stands or falls by itself."""

    def __init__(
        self, times: Time, position_gcrf_m: Floats, sigmas_m: ArrayLike, groups: Integers | None = None
    ) -> None:
        self.times = times
        self.position_gcrf_m = position_gcrf_m
        self.sigmas = np.broadcast_to(np.asarray(sigmas_m, dtype=float), position_gcrf_m.shape)
        self.groups = np.arange(len(times)) if groups is None else groups

    def residuals(self, orbit: Orbit, values: Floats) -> Residuals:
        states = orbit.states(self.times)
        axes = orbit_axes(states)
        by_state = np.concatenate([axes, np.zeros_like(axes)], axis=2)
        return Residuals(rotate(axes, self.position_gcrf_m - states[:, :3]), by_state, np.empty((len(states), 3, 0)))
