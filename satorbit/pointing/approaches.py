"""The five senses in which a satellite is closest to a station (Zhagar and Zarinsh, Riga 1982).

They coincide for a circular orbit over a resting Earth, and otherwise lie up to degrees of anomaly apart. The paper
solves a quartic in cos E on a fixed ellipse and iterates; here each extremum is found on the true path.
"""

from collections.abc import Callable

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.pointing.directions import separation_rad
from satorbit.pointing.passes import Passes
from satorbit.pointing.view import View


def horizontal_distance_m(view: View) -> Floats:
    return np.hypot(*view.observer.site.itrf_to_local[:2] @ view.apparent.vector)


def height_above_horizon_m(view: View) -> Floats:
    return view.observer.site.up_itrf @ view.apparent.vector


def central_angle_rad(view: View) -> Floats:
    """Between the site and the satellite, at the Earth's centre."""
    site_m = view.observer.site.position_itrf_m[:, None]
    return separation_rad(site_m + view.apparent.vector, site_m)


# Each is greatest at the approach of that name.
NEARNESS: dict[str, Callable[[View], Floats]] = {
    "culmination": lambda view: view.elevation_rad,
    "radial": lambda view: -view.range_m,
    "horizontal": lambda view: -horizontal_distance_m(view),
    "vertical": height_above_horizon_m,
    "angular": lambda view: -central_angle_rad(view),
}


def closest_approach(passes: Passes, sense: str) -> View:
    """Within each pass, so at its rise or set if the extremum lies outside it."""
    return passes.at_greatest(NEARNESS[sense])
