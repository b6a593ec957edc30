"""Vectors held as (3, n), and the angles that mounts and catalogues make of them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from satorbit.core.arrays import Floats


def dot(a: Floats, b: Floats) -> Floats:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def length(vector: Floats) -> Floats:
    return np.sqrt(dot(vector, vector))


def unit(vector: Floats) -> Floats:
    return vector / length(vector)


def separation_rad(a: Floats, b: Floats) -> Floats:
    """Accurate near 0° and 180° too."""
    a, b = unit(a), unit(b)
    return 2.0 * np.arctan2(length(a - b), length(a + b))


@dataclass(frozen=True, eq=False)
class Direction:
    """A moving vector. Its longitude runs from the first axis towards the second, and its pole is the third."""

    vector: Floats
    rate: Floats

    def on_axes(self, axes: Floats) -> Direction:
        """`axes` is one matrix (3, 3), or one for each time (3, 3, n); their own turning is not counted."""
        return Direction(*(np.einsum("ij...,j...->i...", axes, part) for part in (self.vector, self.rate)))

    @cached_property
    def _from_pole(self) -> Floats:
        return np.maximum(np.sqrt(self.vector[0] ** 2 + self.vector[1] ** 2), 1e-100)

    @property
    def longitude_rad(self) -> Floats:
        """From 0 to 2π."""
        signed_rad = self.signed_longitude_rad
        return signed_rad + math.tau * (signed_rad < 0.0)

    @property
    def signed_longitude_rad(self) -> Floats:
        return np.arctan2(self.vector[1], self.vector[0])

    @property
    def latitude_rad(self) -> Floats:
        return np.arctan2(self.vector[2], self._from_pole)

    @property
    def longitude_rate_rad_s(self) -> Floats:
        return (self.vector[0] * self.rate[1] - self.vector[1] * self.rate[0]) / self._from_pole**2

    @property
    def latitude_rate_rad_s(self) -> Floats:
        (x, y, z), (dx, dy, dz), aside = self.vector, self.rate, self._from_pole
        return (dz * aside - z * (x * dx + y * dy) / aside) / (aside**2 + z**2)

    @property
    def speed_rad_s(self) -> Floats:
        return length(np.cross(self.vector, self.rate, axis=0)) / dot(self.vector, self.vector)

    @property
    def tangents(self) -> tuple[Floats, Floats]:
        """Unit vectors on the sky towards greater longitude and greater latitude."""
        longitude, latitude = self.signed_longitude_rad, self.latitude_rad
        cos, sin = np.cos(longitude), np.sin(longitude)
        across = np.array([-sin, cos, np.zeros_like(cos)])
        return across, np.array([-np.sin(latitude) * cos, -np.sin(latitude) * sin, np.cos(latitude)])


def from_angles(longitude_rad: Floats, latitude_rad: Floats) -> Floats:
    level = np.cos(latitude_rad)
    return np.array([level * np.cos(longitude_rad), level * np.sin(longitude_rad), np.sin(latitude_rad)])
