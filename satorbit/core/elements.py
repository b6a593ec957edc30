"""Classical Keplerian elements, and the orbit's own radial, along-track and cross-track axes."""

from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Flags, Floats
from satorbit.core.constants import EARTH_RADIUS_M, GM_EARTH_M3_S2


@dataclass(frozen=True)
class Elements:
    """Numbers or equal-shaped arrays. With no node, `raan_rad` is 0; with no perigee, `argp_rad` is arbitrary."""

    a_m: Floats
    e: Floats
    i_rad: Floats
    raan_rad: Floats
    argp_rad: Floats
    mean_anomaly_rad: Floats


def elements_from_states(states: Floats, gm_m3_s2: float = GM_EARTH_M3_S2) -> Elements:
    """Osculating elements of bound states (..., 6), on the states' own axes."""
    position, velocity = states[..., :3], states[..., 3:]
    r = np.linalg.norm(position, axis=-1)
    a = 1.0 / (2.0 / r - np.sum(velocity**2, axis=-1) / gm_m3_s2)
    normal = orbit_axes(states)[..., 2, :]
    sin_i = np.hypot(normal[..., 0], normal[..., 1])
    raan = np.where(sin_i > 1e-15, np.arctan2(normal[..., 0], -normal[..., 1]), 0.0)
    node = np.stack([np.cos(raan), np.sin(raan), np.zeros_like(raan)], axis=-1)
    latitude_argument = np.arctan2(np.sum(np.cross(normal, node) * position, -1), np.sum(node * position, -1))
    e_cos, e_sin = 1.0 - r / a, np.sum(position * velocity, axis=-1) / np.sqrt(gm_m3_s2 * a)
    e, eccentric = np.hypot(e_cos, e_sin), np.arctan2(e_sin, e_cos)
    true = np.arctan2(np.sqrt(1.0 - e**2) * np.sin(eccentric), np.cos(eccentric) - e)
    angles = np.mod([raan, latitude_argument - true, eccentric - e_sin], 2.0 * np.pi)
    return Elements(a, e, np.arctan2(sin_i, normal[..., 2]), *angles)


def states_from_elements(elements: Elements, gm_m3_s2: float = GM_EARTH_M3_S2) -> Floats:
    a, e, i, raan, argp, mean = np.broadcast_arrays(*vars(elements).values())
    eccentric = eccentric_anomaly_rad(mean, e)
    cos_g, sin_g, cos_h, sin_h = np.cos(argp), np.sin(argp), np.cos(raan), np.sin(raan)
    node = np.stack([cos_h, sin_h, np.zeros_like(a)])
    apex = np.stack([-sin_h * np.cos(i), cos_h * np.cos(i), np.sin(i)])
    major, minor = a * (cos_g * node + sin_g * apex), a * np.sqrt(1.0 - e**2) * (cos_g * apex - sin_g * node)
    rate = np.sqrt(gm_m3_s2 / a**3) / (1.0 - e * np.cos(eccentric))
    position = (np.cos(eccentric) - e) * major + np.sin(eccentric) * minor
    velocity = rate * (np.cos(eccentric) * minor - np.sin(eccentric) * major)
    return np.moveaxis(np.concatenate([position, velocity]), 0, -1)


def eccentric_anomaly_rad(mean_anomaly_rad: Floats, e: Floats) -> Floats:
    """Kepler's equation by Newton's method from Danby's start."""
    eccentric = mean_anomaly_rad + 0.85 * e * np.sign(np.sin(mean_anomaly_rad))
    for _ in range(30):
        step = (mean_anomaly_rad - eccentric + e * np.sin(eccentric)) / (1.0 - e * np.cos(eccentric))
        eccentric = eccentric + step
        if np.all(np.abs(step) < 1e-10):
            break
    return eccentric


def orbit_axes(states: Floats) -> Floats:
    """Matrices (..., 3, 3) whose rows are the radial, along-track and cross-track unit vectors."""
    radial = states[..., :3] / np.linalg.norm(states[..., :3], axis=-1, keepdims=True)
    cross = np.cross(radial, states[..., 3:])
    cross /= np.linalg.norm(cross, axis=-1, keepdims=True)
    return np.stack([radial, np.cross(cross, radial), cross], axis=-2)


def is_in_orbit(states: Floats, lowest_m: float = EARTH_RADIUS_M) -> Flags:
    """Whether states (..., 6) are bound to the Earth, with a perigee at least `lowest_m` from its centre."""
    position_m, velocity_m_s = states[..., :3], states[..., 3:]
    by_a = 2.0 / np.linalg.norm(position_m, axis=-1) - np.sum(velocity_m_s**2, axis=-1) / GM_EARTH_M3_S2
    p_m = np.sum(np.cross(position_m, velocity_m_s) ** 2, axis=-1) / GM_EARTH_M3_S2
    return (by_a > 1e-9) & (p_m / (1.0 + np.sqrt(np.abs(1.0 - p_m * by_a))) > lowest_m)
