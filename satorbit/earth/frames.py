"""States between GCRF, ITRF, TEME, true of date and EME2000."""

import functools

import erfa
import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S, EARTH_ROTATION_RAD_S
from satorbit.core.records.orbits import Frame
from satorbit.core.time import J2000_JD, Time
from satorbit.earth.orientation import EarthOrientation, celestial_pole_rad


def convert_states(states: Floats, times: Time, source: Frame, target: Frame, earth: EarthOrientation) -> Floats:
    """States (n, 6) on other axes. An ITRF velocity is relative to the turning Earth."""
    if source == target:
        return states
    position, velocity = states[:, :3], states[:, 3:]
    if source != "gcrf":
        matrices, spin_rad_s = _axes(times, source, earth)
        back = matrices.swapaxes(-1, -2)
        position, velocity = rotate(back, position), rotate(back, velocity + np.cross(spin_rad_s, position))
    if target != "gcrf":
        matrices, spin_rad_s = _axes(times, target, earth)
        position = rotate(matrices, position)
        velocity = rotate(matrices, velocity) - np.cross(spin_rad_s, position)
    return np.hstack([position, velocity])


def rotation_from_gcrf(times: Time, frame: Frame, earth: EarthOrientation) -> Floats:
    """Matrices (n, 3, 3) that take GCRF vectors to `frame`."""
    return _axes(times, frame, earth)[0]


def rotate(matrices: Floats, vectors: Floats) -> Floats:
    return np.einsum("...ij,...j->...i", matrices, vectors)


@functools.lru_cache(maxsize=2)  # by identity: a catalogue's objects share one array of times
def _axes(times: Time, frame: Frame, earth: EarthOrientation) -> tuple[Floats, Floats]:
    """The rotation from GCRF, and the frame's angular velocity on its own axes. Precession's is left out (0.1 mm/s)."""
    times = times.as_array()
    if frame == "itrf":
        orientation = earth.at(times)
        return orientation.gcrf_to_itrf, EARTH_ROTATION_RAD_S * orientation.tirs_to_itrf[:, :, 2]
    if frame == "teme":
        # TEME is the frame that GMST (1982) turns into the Earth-fixed one: Vallado et al. 2006, appendix C.
        eop, (x, y, s) = earth.values(times, quiet=True), celestial_pole_rad(times)
        ut1_fraction = times.jd2 + eop.ut1_minus_tt_s / DAY_S
        angle_rad = erfa.era00(times.jd1, ut1_fraction) - erfa.gmst82(times.jd1, ut1_fraction)
        matrices = erfa.rz(angle_rad, erfa.c2ixys(x + eop.dx_rad, y + eop.dy_rad, s))
    elif frame == "tod":
        x, y, s = celestial_pole_rad(times)
        to_cirs = erfa.c2ixys(x, y, s)
        # The true equinox is where the ecliptic of date crosses the true equator.
        ecliptic_pole = rotate(to_cirs, erfa.ecm06(times.jd1, times.jd2)[:, 2])
        matrices = erfa.rz(np.arctan2(ecliptic_pole[:, 0], -ecliptic_pole[:, 1]), to_cirs)
    else:
        fixed = erfa.bp06(J2000_JD, 0.0)[0] if frame == "eme2000" else np.eye(3)
        matrices = np.broadcast_to(fixed, (len(times), 3, 3))
    return matrices, np.zeros(3)
