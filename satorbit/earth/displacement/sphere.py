"""The geocentric angles and axes that the displacement formulas are written in."""

import numpy as np

from satorbit.core.arrays import Floats


def latitude_longitude_rad(position_m: Floats) -> tuple[Floats, Floats]:
    x, y, z = position_m.T
    return np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)


def local_to_itrf(latitude_rad: Floats, longitude_rad: Floats, east: Floats, north: Floats, up: Floats) -> Floats:
    """Vectors (n, 3) from their local components."""
    outward = up * np.cos(latitude_rad) - north * np.sin(latitude_rad)
    cos, sin = np.cos(longitude_rad), np.sin(longitude_rad)
    z = up * np.sin(latitude_rad) + north * np.cos(latitude_rad)
    return np.stack([outward * cos - east * sin, outward * sin + east * cos, z], axis=-1)
