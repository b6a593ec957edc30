"""One stretch of one orbit: its epoch, the accuracy wanted, and the Earth, Sun and Moon along it."""

import functools
import warnings

import erfa
import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.compiled import kernel
from satorbit.core.constants import DAY_S, EARTH_ROTATION_RAD_S, YEAR_S
from satorbit.core.elements import elements_from_states
from satorbit.core.errors import InputError
from satorbit.core.lanes import LANES, lanes_at, sqrt
from satorbit.core.time import Time
from satorbit.core.trigonometry import sincos
from satorbit.earth.orientation import EarthOrientation
from satorbit.forces.dynamics import Dynamics
from satorbit.forces.force import Samples
from satorbit.forces.slow import SlowTable
from satorbit.sky.solar_system import SolarSystem

# The rows of `Arc.slow`. X, Y and s of the celestial pole come first.
POLAR_MOTION, UT1_MINUS_TT, SUN, MOON = slice(3, 5), 5, slice(6, 9), slice(9, 12)

_LONG_SPAN_S = 3.0 * YEAR_S
_LOWEST_PERIGEE_M = 100e3


def default_tolerance_m(span_s: float, revolutions: float) -> float:
    """A centimetre up to two months or 450 revolutions. Then it grows, and stays far inside the forces' own error."""
    return 0.01 * max(1.0, (span_s / (60.0 * DAY_S)) ** 2, (revolutions / 450.0) ** 3)


class Arc:
    """What forces and propagators share. Their times are `seconds` since `epoch`."""

    def __init__(self, dynamics: Dynamics, epoch: Time, state_gcrf: Floats, span_s: float) -> None:
        self.dynamics = dynamics
        self.model = dynamics.model
        self.epoch = epoch
        self.span_s = abs(span_s)
        self.gm_m3_s2 = dynamics.gravity.gm_m3_s2
        with np.errstate(all="ignore"):
            elements = elements_from_states(state_gcrf, self.gm_m3_s2)
        if not (elements.a_m > 0.0 and elements.e < 1.0):
            raise InputError("the state is not on an orbit around the Earth. Give it in metres and metres a second.")
        self.a_m, self.e = float(elements.a_m), float(elements.e)
        self.perigee_m = max(self.a_m * (1.0 - self.e), dynamics.gravity.radius_m + _LOWEST_PERIGEE_M)
        self.mean_motion_rad_s = (self.gm_m3_s2 / self.a_m**3) ** 0.5
        revolutions = self.mean_motion_rad_s * self.span_s / (2.0 * np.pi)
        self.tolerance_m = self.model.tolerance_m or default_tolerance_m(self.span_s, revolutions)
        self.long = self.span_s > _LONG_SPAN_S
        self._epoch_days = float(epoch.days_since_j2000)
        self._epoch_angle_rad = float(erfa.era00(epoch.jd1, epoch.jd2))
        self._table = slow_table(dynamics.earth, dynamics.sky, self.long)

    def days_since_j2000(self, seconds: Floats) -> Floats:
        return self._epoch_days + seconds / DAY_S

    def seconds_of(self, time: Time | None, unbounded: float) -> float:
        return unbounded if time is None else float(time.seconds_since(self.epoch))

    def slow(self, seconds: Floats) -> Floats:
        """The pole, UT1, Sun and Moon, (12, n)."""
        return self._table.at(self.days_since_j2000(seconds))

    def rotation_angle_rad(self, seconds: Floats, slow: Floats) -> Floats:
        """The Earth rotation angle, not reduced to one turn."""
        return self._epoch_angle_rad + EARTH_ROTATION_RAD_S * (seconds + slow[UT1_MINUS_TT])

    def samples(self, seconds: Floats, position_m: Floats, velocity_m_s: Floats) -> Samples:
        """GCRF states (3, n) at their true times."""
        slow = self.slow(seconds)
        return samples_from(seconds, position_m, velocity_m_s, slow, self.rotation_angle_rad(seconds, slow))

    def negligible_m_s2(self) -> float:
        """An acceleration, varying along the orbit, that cannot move the satellite by the tolerance within the span.

        It changes a by 2f/n², and that drifts along the track; near a resonance the change in a builds up too.
        """
        angle_rad = 1.0 + self.mean_motion_rad_s * self.span_s
        # Orbits of 12 and 24 hours can stay in step with the Earth for years.
        slip = min(abs(1.0 - turns * EARTH_ROTATION_RAD_S / self.mean_motion_rad_s) for turns in (1, 2))
        gain = 3.0 * angle_rad * min(1.0 + 0.5 * angle_rad, max(30.0, 1.0 / (slip + 1e-3)))
        return self.tolerance_m * self.mean_motion_rad_s**2 / gain


def samples_from(
    seconds: Floats, position_m: Floats, velocity_m_s: Floats, slow: Floats, rotation_angle_rad: Floats
) -> Samples:
    to_itrf = _gcrf_to_itrf(slow, rotation_angle_rad)
    position_m, velocity_m_s = np.ascontiguousarray(position_m), np.ascontiguousarray(velocity_m_s)
    return Samples(seconds, position_m, velocity_m_s, rotation_angle_rad, to_itrf, slow[SUN], slow[MOON])


@functools.lru_cache(maxsize=4)
def slow_table(earth: EarthOrientation, sky: SolarSystem, long: bool) -> SlowTable:
    """Arcs of years take IAU 2000B nutation: it is within 1 mas of the full series, and fifteen times quicker."""

    def quantities(times: Time) -> Floats:
        eop = earth.values(times, quiet=True)
        x, y, s = (erfa.xys00b if long else erfa.xys06a)(times.jd1, times.jd2)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # A block may reach past the kernel's end where the orbit does not.
            sun_m, moon_m = sky.position_m("sun", times), sky.position_m("moon", times)
        pole = [x + eop.dx_rad, y + eop.dy_rad, s, eop.xp_rad, eop.yp_rad, eop.ut1_minus_tt_s]
        return np.vstack([pole, sun_m.T, moon_m.T])

    return SlowTable(quantities, pieces_a_block=64 if long else 1)


@kernel
def _gcrf_to_itrf(slow: Floats, rotation_angle_rad: Floats) -> Floats:
    """IERS Conventions 2010, eqs. 5.1 to 5.10; polar motion to first order, which leaves 3e-12."""
    matrices = np.empty((3, 3, len(rotation_angle_rad)))
    for start in range(0, len(rotation_angle_rad), LANES):
        i = lanes_at(start)
        x, y, xp, yp = slow[0, i], slow[1, i], slow[3, i], slow[4, i]
        z = sqrt(1.0 - x * x - y * y)
        a = 1.0 / (1.0 + z)
        sine, cosine = sincos(rotation_angle_rad[i] - slow[2, i])
        columns = (1.0 - a * x * x, -a * x * y, x), (-a * x * y, 1.0 - a * y * y, y), (-x, -y, z)
        for axis in range(3):
            first, second, third = columns[axis]
            first, second = cosine * first + sine * second, cosine * second - sine * first
            matrices[0, axis, i] = first + xp * third
            matrices[1, axis, i] = second - yp * third
            matrices[2, axis, i] = third - xp * first + yp * second
    return matrices
