"""Trigonometry without branches or library calls, so that loops over them can be vectorised."""

import math

from satorbit.core.compiled import inline
from satorbit.core.lanes import floor, if_positive, magnitude, sqrt

# Taylor's coefficients, highest first; on [-π/2, π/2] the next term is below 1e-19.
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in reversed(range(12)))
_COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in reversed(range(12)))
_ARCSINE = tuple(math.comb(2 * k, k) / (4**k * (2 * k + 1)) for k in reversed(range(18)))
# π in three parts, the first two short enough for exact products (Cody and Waite 1980).
_PI_PARTS = (3.1415926218032837, 3.1786509424591713e-08, 1.2246467991473532e-16)


@inline
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """Horner's rule on the odd and the even terms side by side, which halves the wait. Their numbers must be equal."""
    square, odd, even = x * x, 0.0, 0.0
    for k in range(0, len(coefficients), 2):
        odd, even = odd * square + coefficients[k], even * square + coefficients[k + 1]
    return odd * x + even


@inline
def sincos(x: float) -> tuple[float, float]:
    """Good to 5e-16 for |x| below 1e8. Takes a number or lanes."""
    half_turns = floor(x * (1.0 / math.pi) + 0.5)
    r = ((x - half_turns * _PI_PARTS[0]) - half_turns * _PI_PARTS[1]) - half_turns * _PI_PARTS[2]
    sign = 1.0 - 2.0 * (half_turns - 2.0 * floor(0.5 * half_turns))
    return sign * r * _polynomial(_SINE, r * r), sign * _polynomial(_COSINE, r * r)


@inline
def arccos(x: float) -> float:
    """Good to 1e-13. The half-angle formula keeps the series' argument below 1/2."""
    size = magnitude(x)
    y = if_positive(size - 0.5, sqrt(magnitude(0.5 - 0.5 * size)), size)
    series = _polynomial(_ARCSINE, y * y)
    angle = if_positive(size - 0.5, 2.0 * y * series, 0.5 * math.pi - y * series)
    return if_positive(-x, math.pi - angle, angle)


@inline
def angle_of(cosine: float, sine: float) -> float:
    """The angle of a unit vector, in [-π, π], good to rounding: the arccosine, then one step of Newton's method."""
    rough = if_positive(-sine, -1.0, 1.0) * arccos(cosine)
    rough_sine, rough_cosine = sincos(rough)
    return rough + (sine * rough_cosine - cosine * rough_sine)
