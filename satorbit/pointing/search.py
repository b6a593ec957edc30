"""Where to look for a satellite that is not where it was predicted: the error ellipse and the search corridor."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import EARTH_ROTATION_RAD_S
from satorbit.core.elements import orbit_axes
from satorbit.core.records.orbits import OrbitRecord
from satorbit.pointing.directions import dot, unit
from satorbit.pointing.ephemeris import look_against
from satorbit.pointing.late import CorrectedOrbit, Correction
from satorbit.pointing.passes import Passes
from satorbit.pointing.smooth import evaluate_densely
from satorbit.pointing.view import View
from satorbit.propagation.covariance import state_covariances
from satorbit.propagation.orbit import Orbit

# The covariance of the satellite's position on the Earth's axes, (n, 3, 3), in m².
Uncertainty: TypeAlias = Callable[[View], Floats]


@dataclass(frozen=True, eq=False)
class SkyEllipse:
    """One standard deviation. The angle of the major axis runs from the upward vertical towards greater azimuth."""

    major_rad: Floats
    minor_rad: Floats
    angle_rad: Floats
    range_m: Floats


def sky_ellipse(view: View, covariance_itrf_m2: Floats) -> SkyEllipse:
    across, up = view.horizontal.tangents
    local = np.array([up / view.range_m, across / view.range_m, unit(view.horizontal.vector)])
    axes = local.transpose(2, 0, 1) @ view.observer.site.itrf_to_local[[1, 0, 2]]
    c = axes @ covariance_itrf_m2 @ axes.swapaxes(1, 2)
    mean, spread = (c[:, 0, 0] + c[:, 1, 1]) / 2.0, np.hypot((c[:, 0, 0] - c[:, 1, 1]) / 2.0, c[:, 0, 1])
    angle_rad = np.arctan2(2.0 * c[:, 0, 1], c[:, 0, 0] - c[:, 1, 1]) / 2.0 % np.pi
    return SkyEllipse(np.sqrt(mean + spread), np.sqrt(np.maximum(mean - spread, 0.0)), angle_rad, np.sqrt(c[:, 2, 2]))


def stated_uncertainty(along_m: float, cross_m: float, radial_m: float) -> Uncertainty:
    def covariance_m2(view: View) -> Floats:
        axes = orbit_axes(view.inertial_states)
        return axes.swapaxes(1, 2) @ np.diag([radial_m**2, along_m**2, cross_m**2]) @ axes

    return covariance_m2


def fitted_uncertainty(orbit: Orbit, fit: OrbitRecord) -> Uncertainty:
    """The fit's formal covariance carried forward. `orbit` is the one made from it."""

    def covariance_m2(view: View) -> Floats:
        def in_gcrf(seconds: Floats) -> Floats:
            return state_covariances(orbit, fit, view.backdrop.start.shifted(seconds))[:, :3, :3].reshape(-1, 9).T

        if len(view) == 0:
            return np.empty((0, 3, 3))
        gcrf_m2 = evaluate_densely(in_gcrf, view.seconds, 60.0, np.inf).T.reshape(-1, 3, 3)
        to_gcrf = view.backdrop.rotation_from_itrf("gcrf", view.seconds).transpose(2, 0, 1)
        return to_gcrf.swapaxes(1, 2) @ gcrf_m2 @ to_gcrf

    return covariance_m2


def if_late(orbit: Orbit, view: View, late_s: float) -> View:
    """Where the satellite is at the same instants, if it is that late."""
    return look_against(CorrectedOrbit(orbit, Correction(late_s)), view.observer, view.backdrop, view.seconds)


def corridor_rad(view: View, late_s: float) -> Floats:
    """How far to the side of the predicted track a satellite passes that is this late or early.

    It comes through the same point of space, but the Earth has turned in the meantime.
    """
    beside = unit(np.cross(view.horizontal.vector, view.horizontal.rate, axis=0))
    moved = (view.turned(sign * EARTH_ROTATION_RAD_S * late_s).horizontal.vector for sign in (-1.0, 1.0))
    return np.arcsin(np.maximum(*(np.abs(dot(unit(vector), beside)) for vector in moved)))


def culmination_if_late(passes: Passes, late_s: float) -> View:
    """Where to wait for it: Zhagar and Lauceniēks (Riga 1982), eq. 19, without the linearisation.

    The view's times are the predicted ones; the satellite comes `late_s` after them.
    """
    turn_rad = -EARTH_ROTATION_RAD_S * late_s
    return passes.at_greatest(lambda view: view.turned(turn_rad).elevation_rad).turned(turn_rad)
