"""How long a step may be. It follows from the orbit and the forces, not from trial, so a fit sees smooth results."""

import math

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.compiled import kernel
from satorbit.core.constants import DAY_S, EARTH_ROTATION_RAD_S
from satorbit.forces.arc import Arc
from satorbit.propagation.numerical.collocation import NODES

_WIDEST_RAD = math.tau / 3.0
_LONGEST_S = 0.5 * DAY_S


def step_angle_rad(arc: Arc, strength_m_s2: Floats) -> float:
    """The widest arc of ground track that one step can span, given what each degree of the field adds at perigee.

    Gauss's rule misses about J_2N(nφ/2) of a wave of degree n over an arc φ. That changes a, which then drifts.
    """
    angles_rad = _WIDEST_RAD * 0.93 ** np.arange(60)
    degree = np.arange(len(strength_m_s2))
    x = np.clip((degree + 2) * angles_rad[:, None] / (4 * NODES), 1e-3, 0.999)
    root = np.sqrt(1.0 - x * x)
    missed = (x * np.exp(root) / (1.0 + root)) ** (2 * NODES)  # Kapteyn's bound on the Bessel function
    travelled_rad = 1.0 + arc.mean_motion_rad_s * arc.span_s
    gain_s2 = 3.0 * travelled_rad**1.5 / (arc.mean_motion_rad_s * (1.0 - arc.e)) ** 2
    good = np.flatnonzero(gain_s2 * (missed @ (strength_m_s2 / (degree + 1))) < arc.tolerance_m)
    return float(angles_rad[good[0] if len(good) else -1])


def rough_angle_rad(arc: Arc) -> float:
    """The widest step over the corners that the terminator puts into the Earth's light. They matter for light debris.

    Their error goes as the square of the step. At the widest, it is up to 1.5 m in a week for each m²/kg.
    """
    if "albedo" not in arc.model.forces:
        return _WIDEST_RAD
    error_m = 1.5 * arc.model.satellite.area_to_mass_m2_kg * (arc.span_s / (7.0 * DAY_S)) ** 1.5
    return _WIDEST_RAD * min(max(math.sqrt(0.3 * arc.tolerance_m / (error_m + 1e-30)), 0.15), 1.0)


@kernel
def plan_steps(state: Floats, start_s: float, length_s: float, angle_rad: float, gm_m3_s2: float) -> Floats:
    """Edges of the steps that cover `length_s` (negative: backwards), along the state's Keplerian ellipse."""
    r = math.sqrt(state[0] ** 2 + state[1] ** 2 + state[2] ** 2)
    speed_squared = state[3] ** 2 + state[4] ** 2 + state[5] ** 2
    radial = state[0] * state[3] + state[1] * state[4] + state[2] * state[5]
    a = 1.0 / max(2.0 / r - speed_squared / gm_m3_s2, 1e-3 / r)
    motion, direction = math.sqrt(gm_m3_s2 / a**3), math.copysign(1.0, length_s)
    e_cos, e_sin = 1.0 - r / a, direction * radial / math.sqrt(gm_m3_s2 * a)
    e, anomaly = min(math.hypot(e_cos, e_sin), 0.9999), math.atan2(e_sin, e_cos)
    momentum = math.sqrt(gm_m3_s2 * a * (1.0 - e * e))
    cos_i = (state[0] * state[4] - state[1] * state[3]) / momentum
    edges = [0.0]
    while edges[-1] < abs(length_s):
        stride = 0.0
        for _ in range(3):  # The step's lowest point sets its length.
            passes_perigee = math.floor((anomaly + stride) / math.tau) > math.floor(anomaly / math.tau)
            lowest = 1.0 - e * (1.0 if passes_perigee else max(math.cos(anomaly), math.cos(anomaly + stride)))
            turning = momentum / (a * lowest) ** 2
            over_ground = math.sqrt(
                max(turning**2 + EARTH_ROTATION_RAD_S * (EARTH_ROTATION_RAD_S - 2.0 * turning * cos_i), turning**2)
            )
            # Kepler's motion has a singularity near the perigee, in complex time, and a step must stay clear of it.
            kepler_s = _WIDEST_RAD * lowest**1.5 / motion / (1.0 + 1.5 * math.sqrt(e))
            allowed = (
                min(angle_rad / over_ground, kepler_s, _LONGEST_S)
                * motion
                / (1.0 - e * math.cos(anomaly + 0.5 * stride))
            )
            stride = min(stride, max(allowed, 0.5 * stride)) if stride else allowed
        edges.append(edges[-1] + (stride - e * (math.sin(anomaly + stride) - math.sin(anomaly))) / motion)
        anomaly += stride
    planned = np.empty(len(edges))
    for k in range(len(edges)):
        # The last two steps share what is left, so that neither is a sliver.
        edge = min(edges[k], 0.5 * (edges[k - 1] + abs(length_s))) if 0 < k == len(edges) - 2 else edges[k]
        planned[k] = start_s + direction * min(edge, abs(length_s))
    return planned
