"""Steps for a quadrature along a path that is already known."""

from collections.abc import Callable

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.interpolation import interpolate_uniform
from satorbit.forces.arc import MOON, SUN, Arc
from satorbit.forces.shadow import shadow_breaks
from satorbit.propagation.numerical.integrator import coefficient_steps_s, with_breaks

_POINTS_A_RADIAN = 3.0  # at perigee
_SHADOW_REFINEMENT = 16


def track_edges_s(
    arc: Arc, states: Callable[[Floats], Floats], start_s: float, end_s: float, step_rad: float, shadowed: bool
) -> Floats:
    """Edges about `step_rad` of true anomaly apart, and wherever a coefficient steps or, if asked, a shadow begins."""
    count = 8 + int(_POINTS_A_RADIAN * abs(end_s - start_s) * arc.mean_motion_rad_s / (1.0 - arc.e) ** 1.5)
    seconds = np.linspace(start_s, end_s, count)
    position_m = np.ascontiguousarray(states(seconds)[:, :3].T)
    pace = np.sqrt(arc.gm_m3_s2) * np.sum(position_m**2, axis=0) ** -0.75 * (1.0 + 1.5 * arc.e**0.5)
    angle_rad = np.append(0.0, np.cumsum(0.5 * (pace[1:] + pace[:-1]))) * abs(seconds[1] - seconds[0])
    edges_s = np.interp(np.linspace(0.0, angle_rad[-1], 2 + int(angle_rad[-1] / step_rad)), angle_rad, seconds)
    edges_s = with_breaks(edges_s, coefficient_steps_s(arc))
    if not shadowed:
        return edges_s
    index = np.linspace(0.0, count - 1.0, _SHADOW_REFINEMENT * count)
    fine_s = np.linspace(start_s, end_s, len(index))
    slow = arc.slow(fine_s)
    return with_breaks(edges_s, shadow_breaks(fine_s, interpolate_uniform(position_m, index, 8), slow[SUN], slow[MOON]))
