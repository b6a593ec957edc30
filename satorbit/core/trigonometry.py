"""Trigonometry without branches or library calls, so that loops over them can be vectorised."""

import math

from satorbit.core.compiled import inline
from satorbit.core.lanes import floor, if_positive, magnitude, sqrt

# Taylor's coefficients, highest first; on [-π/2, π/2] the next term is below 2e-17.
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in reversed(range(11)))
_COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in reversed(range(11)))
_ARCSINE = tuple(math.comb(2 * k, k) / (4**k * (2 * k + 1)) for k in reversed(range(18)))
# π in three parts, the first two short enough for exact products (Cody and Waite 1980).
_PI_PARTS = (3.1415926218032837, 3.1786509424591713e-08, 1.2246467991473532e-16)


@inline
def sincos(x: float) -> tuple[float, float]:
    """Good to 3e-16 for |x| below 1e8. Takes a number or lanes."""
    half_turns = floor(x * (1.0 / math.pi) + 0.5)
    r = ((x - half_turns * _PI_PARTS[0]) - half_turns * _PI_PARTS[1]) - half_turns * _PI_PARTS[2]
    sign = 1.0 - 2.0 * (half_turns - 2.0 * floor(0.5 * half_turns))
    square = r * r
    sine, cosine = 0.0, 0.0
    for k in range(len(_SINE)):
        sine = sine * square + _SINE[k]
        cosine = cosine * square + _COSINE[k]
    return sign * r * sine, sign * cosine


@inline
def arccos(x: float) -> float:
    """Good to 1e-13. The half-angle formula keeps the series' argument below 1/2."""
    size = magnitude(x)
    y = if_positive(size - 0.5, sqrt(magnitude(0.5 - 0.5 * size)), size)
    series = 0.0
    for k in range(len(_ARCSINE)):
        series = series * y * y + _ARCSINE[k]
    angle = if_positive(size - 0.5, 2.0 * y * series, 0.5 * math.pi - y * series)
    return if_positive(-x, math.pi - angle, angle)


@inline
def angle_of(cosine: float, sine: float) -> float:
    """The angle of a unit vector, in [-π, π], good to rounding: the arccosine, then one step of Newton's method."""
    rough = if_positive(-sine, -1.0, 1.0) * arccos(cosine)
    rough_sine, rough_cosine = sincos(rough)
    return rough + (sine * rough_cosine - cosine * rough_sine)
