"""The angles that a two-axis mount turns through, and where it cannot keep up."""

from collections.abc import Callable

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.pointing.directions import Direction
from satorbit.pointing.limits import Limit
from satorbit.pointing.view import View

# From north, east and up to axes whose third is the mount's fixed one, for a latitude. The first angle turns about it.
_AXES: dict[str, Callable[[float], Floats]] = {
    "altaz": lambda _: np.eye(3),
    # Hour angle, westwards from the meridian, and declination.
    "equatorial": lambda phi: np.array([[-np.sin(phi), 0, np.cos(phi)], [0, -1, 0], [np.cos(phi), 0, np.sin(phi)]]),
    # The fixed axis lies north-south: X is positive to the east of the zenith and Y to the north (CCSDS XEYN).
    "xy": lambda _: np.eye(3)[[2, 1, 0]],
    # It lies east-west: X is positive to the south and Y to the east (CCSDS XSYE).
    "xy-east": lambda _: np.array([[0.0, 0.0, 1.0], [-1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]),
}


def on_mount(view: View, mount: str) -> Direction:
    """The first axis's angle is the longitude, and the second's the latitude."""
    return view.horizontal.on_axes(_AXES[mount](view.observer.site.latitude_rad))


def axis_angles_rad(view: View, mount: str) -> tuple[Floats, Floats]:
    """Through one pass, without a jump where the first axis completes a turn."""
    axes = on_mount(view, mount)
    return np.unwrap(axes.longitude_rad if mount == "altaz" else axes.signed_longitude_rad), axes.latitude_rad


def fastest_axis_rad_s(view: View, mount: str) -> Floats:
    """A three-axis mount's tracking axis has no blind spot, and turns about as fast as the satellite moves."""
    if mount == "three-axis":
        return view.horizontal.speed_rad_s
    axes = on_mount(view, mount)
    return np.maximum(np.abs(axes.longitude_rate_rad_s), np.abs(axes.latitude_rate_rad_s))


def too_fast(mount: str, max_rate_rad_s: float) -> Limit:
    """Holds where an axis would have to turn faster than it can."""
    return Limit(lambda view: fastest_axis_rad_s(view, mount) - max_rate_rad_s, 5.0, 0.05)
