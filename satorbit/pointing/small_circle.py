"""The small circle of the sky that a pass nearly follows (Zhagar, Riga 1982).

A three-axis mount points its third axis at the circle's pole, sets the tube at the cone's angle to it, and then follows
the whole pass by turning that one axis. What is left over is the work of a fourth axis, or of the field of view.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.pointing.directions import Direction, unit

_FIT_POINTS = 2000


@dataclass(frozen=True, eq=False)
class SmallCircle:
    axes: Floats  # rows: towards the middle of the pass, along the motion there, and the pole
    cone_rad: float  # from the pole; π/2 for a great circle

    @property
    def pole(self) -> Direction:
        return Direction(self.axes[2], np.zeros(3))

    def track_rad(self, path: Direction) -> Floats:
        """The tracking axis's angle: zero in the middle of the pass, and growing with time."""
        track_rad = np.unwrap(path.on_axes(self.axes).signed_longitude_rad)
        return track_rad - 2.0 * np.pi * np.round(track_rad[len(track_rad) // 2] / (2.0 * np.pi))

    def track_rate_rad_s(self, path: Direction) -> Floats:
        return path.on_axes(self.axes).longitude_rate_rad_s

    def residual_rad(self, path: Direction) -> Floats:
        """How much farther from the pole the satellite is than the circle."""
        return np.pi / 2 - path.on_axes(self.axes).latitude_rad - self.cone_rad


def fit_small_circle(path: Direction) -> SmallCircle:
    """The plane nearest to the unit vectors cuts out the circle. The pole is the one above the horizon."""
    every = slice(None, None, max(1, path.vector.shape[1] // _FIT_POINTS))
    points, rates = unit(path.vector[:, every]), path.rate[:, every]
    middle, motion = points[:, points.shape[1] // 2], rates[:, points.shape[1] // 2]
    if points.shape[1] < 3:
        pole = unit(np.cross(middle, motion))
    else:
        pole = np.linalg.svd(points - points.mean(axis=1, keepdims=True), full_matrices=False)[0][:, 2]
    pole = pole if pole[2] >= 0.0 else -pole
    along = unit(np.cross(pole, middle))
    axes = np.array([np.cross(along, pole), along if along @ motion >= 0.0 else -along, pole])
    # Midway between the extremes, since it is the largest residual that has to fit in the field.
    from_pole_rad = np.arccos(np.clip(pole @ points, -1.0, 1.0))
    return SmallCircle(axes, float(from_pole_rad.min() + from_pole_rad.max()) / 2.0)
