"""What must hold for a satellite to be followed, or seen. Each limit is a margin that is positive where it is met."""

from collections.abc import Callable
from dataclasses import dataclass

from satorbit.core.arrays import Floats
from satorbit.pointing.observer import Observer
from satorbit.pointing.view import View


@dataclass(frozen=True)
class Limit:
    margin: Callable[[View], Floats]
    step_s: float  # shorter than the time between two turning points of the margin
    travel_rad: float = 0.0  # the step may be longer where the satellite moves less than this in it


def tracking_limits(observer: Observer) -> list[Limit]:
    """The cheapest come first, since each is tried only where those before it hold."""
    floor_rad, horizon = observer.min_elevation_rad, observer.horizon
    if horizon is not None:
        floor_rad = max(floor_rad, float(horizon.elevation_rad.min()))
    limits = [Limit(lambda view: view.elevation_rad - floor_rad, 300.0)]
    if horizon is not None:
        limits.append(Limit(lambda view: view.elevation_rad - horizon.at(view.azimuth_rad), 1.0, 0.004))
    if observer.sun_avoidance_rad > 0.0:
        limits.append(Limit(lambda view: view.distance_from_rad("sun") - observer.sun_avoidance_rad, 30.0, 0.1))
    return limits


def sunlit_limit() -> Limit:
    return Limit(lambda view: view.sun_above_limb_rad, 300.0)


def darkness_limit(observer: Observer) -> Limit:
    return Limit(lambda view: observer.dark_below_rad - view.body("sun").latitude_rad, 1800.0)
