"""SGP4's resonances of one-day and half-day orbits with the geopotential (Hoots, Schumacher and Glover 2004, app. A).

The resonant longitude λ and the mean motion n are integrated from the epoch in steps of half a day, with
dn/dt = Σ amplitude sin(j argp + k λ - phase).
"""

import math
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray

from satorbit.core.arrays import Flags, Floats
from satorbit.core.compiled import inline
from satorbit.core.trigonometry import sincos
from satorbit.propagation.batch_sgp4.constants import EARTH_ROTATION_RAD_MIN
from satorbit.propagation.batch_sgp4.near_earth import EpochElements

NONE, ONE_DAY, HALF_DAY = 0, 1, 2
_STEP_MIN = 720.0
_AT_EPOCH = ("longitude0", "n0", "drift", "argp0", "argp_rate", "sidereal0")
_AT_LAST_STEP = ("t", "longitude", "n", "n_dot", "n_ddot")  # Kept, so that a later time goes on from there.
RESONANCE = np.dtype([("kind", "i8"), ("amplitudes", "f8", 10), *((name, "f8") for name in _AT_EPOCH + _AT_LAST_STEP)])

# j, k and the phase: three one-day terms, then ten half-day terms.
_G22, _G32, _G44, _G52, _G54 = 5.7686396, 0.95240898, 1.8014998, 1.0508330, 4.4108898
_TERMS = np.array(
    [
        *[(0, 1, 0.13130908), (0, 2, 2 * 2.8843198), (0, 3, 3 * 0.37448087)],
        *[(2, 1, _G22), (0, 1, _G22), (1, 1, _G32), (-1, 1, _G32), (2, 2, _G44), (0, 2, _G44)],
        *[(1, 1, _G52), (-1, 1, _G52), (1, 2, _G54), (-1, 2, _G54)],
    ]
)


def resonances(elements: EpochElements, rates: Floats, gravity_argp_rate: Floats, sidereal_rad: Floats) -> NDArray[Any]:
    """A RESONANCE record for each set. `rates` are the whole secular rates of the mean anomaly, argp and node."""
    n = elements.n
    table = np.zeros(len(n), RESONANCE)
    one_day = (n > 0.0034906585) & (n < 0.0052359877)
    half_day = (n >= 8.26e-3) & (n <= 9.24e-3) & (elements.e >= 0.5)
    kind = table["kind"] = ONE_DAY * one_day + HALF_DAY * half_day
    shape = np.array([elements.a, elements.e, np.cos(elements.i), np.sin(elements.i)])
    table["amplitudes"][one_day, :3] = (3.0 * n[one_day] ** 2 * _one_day_terms(*shape[:, one_day])).T
    table["amplitudes"][half_day] = (3.0 * n[half_day] ** 2 * _half_day_terms(*shape[:, half_day])).T
    table["longitude0"] = elements.anomaly + one_day * elements.argp + kind * (elements.node - sidereal_rad)
    table["drift"] = rates[0] + one_day * rates[1] + kind * (rates[2] - EARTH_ROTATION_RAD_MIN) - n
    table["n0"], table["argp0"], table["argp_rate"] = n, elements.argp, gravity_argp_rate
    table["sidereal0"], table["t"] = sidereal_rad, np.nan
    return table


def _one_day_terms(a: Floats, e: Floats, c: Floats, s: Floats) -> Floats:
    """Each is the harmonic's size times Kaula's functions F(i) and G(e); c and s are cos i and sin i."""
    return np.array(
        [
            2.1460748e-6 / a**3 * (0.9375 * s**2 * (1 + 3 * c) - 0.75 * (1 + c)) * (1 + 2 * e**2),
            2 * 1.7891679e-6 / a**2 * 0.75 * (1 + c) ** 2 * (1 - 2.5 * e**2 + 0.8125 * e**4),
            3 * 2.2123015e-7 / a**3 * 1.875 * (1 + c) ** 3 * (1 - 6 * e**2 + 6.60937 * e**4),
        ]
    )


def _half_day_terms(a: Floats, e: Floats, c: Floats, s: Floats) -> Floats:
    def fitted(lower: Flags, below: tuple[float, ...], above: tuple[float, ...]) -> Floats:
        return np.where(lower, polyval(e, below), polyval(e, above))

    low = e <= 0.65
    g201 = -0.306 - 0.440 * (e - 0.64)
    g211 = fitted(low, (3.616, -13.2470, 16.2900), (-72.099, 331.819, -508.738, 266.724))
    g310 = fitted(low, (-19.302, 117.3900, -228.4190, 156.5910), (-346.844, 1582.851, -2415.925, 1246.113))
    g322 = fitted(low, (-18.9068, 109.7927, -214.6334, 146.5816), (-342.585, 1554.908, -2366.899, 1215.972))
    g410 = fitted(low, (-41.122, 242.6940, -471.0940, 313.9530), (-1052.797, 4758.686, -7193.992, 3651.957))
    g422 = fitted(low, (-146.407, 841.8800, -1629.014, 1083.4350), (-3581.690, 16178.110, -24462.770, 12422.520))
    g520 = fitted(e <= 0.715, (1464.74, -4664.75, 3763.64), (-5149.66, 29936.92, -54087.36, 31324.56))
    g520 = np.where(low, polyval(e, (-532.114, 3017.977, -5740.032, 3708.2760)), g520)
    low = e < 0.7
    g532 = fitted(low, (-853.66600, 4690.2500, -8624.7700, 5341.4), (-40023.880, 170470.89, -242699.48, 115605.82))
    g521 = fitted(low, (-822.71072, 4568.6173, -8491.4146, 5337.524), (-51752.104, 218913.95, -309468.16, 146349.42))
    g533 = fitted(low, (-919.22770, 4988.6100, -9064.7700, 5542.21), (-37995.780, 161616.52, -229838.20, 109377.94))

    f220 = 0.75 * (1 + c) ** 2
    f522 = 9.84375 * s * (s**2 * (1 - 2 * c - 5 * c**2) + 0.33333333 * (-2 + 4 * c + 6 * c**2))
    f523 = s * (4.92187512 * s**2 * (-2 - 4 * c + 10 * c**2) + 6.56250012 * (1 + 2 * c - 3 * c**2))
    j22, j32, j44 = 1.7891679e-6 / a**2, 3.7393792e-7 / a**3, 2 * 7.3636953e-9 / a**4
    j52, j54 = 1.1428639e-7 / a**5, 2 * 2.1765803e-9 / a**5
    return np.array(
        [
            j22 * f220 * g201,
            j22 * 1.5 * s**2 * g211,
            j32 * 1.875 * s * (1 - 2 * c - 3 * c**2) * g310,
            j32 * -1.875 * s * (1 + 2 * c - 3 * c**2) * g322,
            j44 * 35 * s**2 * f220 * g410,
            j44 * 39.375 * s**4 * g422,
            j52 * f522 * g520,
            j52 * f523 * g532,
            j54 * 29.53125 * s * (2 - 8 * c + c**2 * (-12 + 8 * c + 10 * c**2)) * g521,
            j54 * 29.53125 * s * (-2 - 8 * c + c**2 * (12 + 8 * c - 10 * c**2)) * g533,
        ]
    )


@inline
def resonant_motion(r: Any, t: float, argp: float, node: float) -> tuple[float, float]:
    """The mean motion and the mean anomaly at minute `t`. The result does not depend on earlier calls."""
    if not (t * r.t >= 0.0 and abs(t) >= abs(r.t)):
        r.t, r.longitude, r.n = 0.0, r.longitude0, r.n0
        _update_rates(r)
    while abs(t - r.t) >= _STEP_MIN:
        step = math.copysign(_STEP_MIN, t)
        r.n, r.longitude = _taylor(r, step)
        r.t += step
        _update_rates(r)
    n, longitude = _taylor(r, t - r.t)
    anomaly = longitude + r.kind * (r.sidereal0 + EARTH_ROTATION_RAD_MIN * t - node)
    return n, anomaly - argp if r.kind == ONE_DAY else anomaly


@inline
def _taylor(r: Any, dt: float) -> tuple[float, float]:
    return r.n + dt * (r.n_dot + 0.5 * dt * r.n_ddot), r.longitude + dt * (r.n + r.drift + 0.5 * dt * r.n_dot)


@inline
def _update_rates(r: Any) -> None:
    first, count = (0, 3) if r.kind == ONE_DAY else (3, 10)
    argp = r.argp0 + r.argp_rate * r.t
    n_dot = by_longitude = 0.0
    for term in range(count):
        j, k, phase = _TERMS[first + term, 0], _TERMS[first + term, 1], _TERMS[first + term, 2]
        sine, cosine = sincos(j * argp + k * r.longitude - phase)
        n_dot += r.amplitudes[term] * sine
        by_longitude += r.amplitudes[term] * k * cosine
    r.n_dot, r.n_ddot = n_dot, by_longitude * (r.n + r.drift)
