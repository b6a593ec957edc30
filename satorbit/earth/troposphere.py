"""The air's delay of a laser pulse, one way, in metres.

Mendes and Pavlis 2004 with the mapping function of Mendes et al. 2002 (IERS Conventions 2010, section 9.1) hold from
355 to 1064 nm and down to 3° of elevation. Marini and Murray 1973 holds above 10°.
"""

import numpy as np

from satorbit.core.arrays import Floats

_ZERO_CELSIUS_K = 273.15
# Table 9.1: each row is one coefficient's constant and its terms in °C, cos(latitude) and metres of height.
_FCULA = np.array(
    [
        [12100.8e-7, 1729.5e-9, 319.1e-7, -1847.8e-11],
        [30496.5e-7, 234.6e-8, -103.5e-6, -185.6e-10],
        [6877.7e-5, 197.2e-7, -345.8e-5, 106.0e-9],
    ]
)


def vapour_pressure_pa(pressure_pa: Floats, temperature_k: Floats, humidity: Floats) -> Floats:
    """From relative humidity (0 to 1), by the CIPM's formulas for saturation and enhancement (Davis 1992)."""
    t = temperature_k
    saturation_pa = np.exp(1.2378847e-5 * t**2 - 1.9121316e-2 * t + 33.93711047 - 6343.1645 / t)
    return humidity * saturation_pa * (1.00062 + 3.14e-8 * pressure_pa + 5.6e-7 * (t - _ZERO_CELSIUS_K) ** 2)


def mendes_pavlis_zenith_m(
    latitude_rad: Floats, height_m: Floats, pressure_pa: Floats, vapour_pa: Floats, wavelength_m: Floats
) -> Floats:
    """The hydrostatic and the wet delay together, for 375 ppm of CO₂. Eqs. 9.3 to 9.8."""
    s2 = (1e-6 / wavelength_m) ** 2
    k0, k1, k2, k3 = 238.0185, 19990.975, 57.362, 579.55174
    co2 = 1.0 + 0.534e-6 * (375.0 - 450.0)
    dry = 0.01 * co2 * (k1 * (k0 + s2) / (k0 - s2) ** 2 + k3 * (k2 + s2) / (k2 - s2) ** 2)
    wet = 0.003101 * (295.235 + 3 * 2.6422 * s2 - 5 * 0.032380 * s2**2 + 7 * 0.004028 * s2**3)
    gravity = 1.0 - 0.00266 * np.cos(2.0 * latitude_rad) - 0.00028e-3 * height_m
    return (2.416579e-5 * dry * pressure_pa + 1e-6 * (5.316 * wet - 3.759 * dry) * vapour_pa) / gravity


def fcula_mapping(latitude_rad: Floats, height_m: Floats, temperature_k: Floats, elevation_rad: Floats) -> Floats:
    """The delay at a geometric elevation over the delay at the zenith. Eqs. 9.9 and 9.10."""
    celsius = temperature_k - _ZERO_CELSIUS_K
    a1, a2, a3 = (a + b * celsius + c * np.cos(latitude_rad) + d * height_m for a, b, c, d in _FCULA)
    sine = np.sin(elevation_rad)
    return (1.0 + a1 / (1.0 + a2 / (1.0 + a3))) / (sine + a1 / (sine + a2 / (sine + a3)))


def marini_murray_m(
    latitude_rad: Floats,
    height_m: Floats,
    pressure_pa: Floats,
    temperature_k: Floats,
    humidity: Floats,
    wavelength_m: Floats,
    elevation_rad: Floats,
) -> Floats:
    """As the MERIT standards give it, with their letters."""
    p, t, celsius = pressure_pa / 100.0, temperature_k, temperature_k - _ZERO_CELSIUS_K
    cos_2_latitude, s2, sine = np.cos(2.0 * latitude_rad), (1e-6 / wavelength_m) ** 2, np.sin(elevation_rad)
    e = 6.11 * humidity * 10.0 ** (7.5 * celsius / (237.3 + celsius))
    k = 1.163 - 0.00968 * cos_2_latitude - 0.00104 * t + 0.1435e-4 * p
    a = 0.002357 * p + 0.000141 * e
    b = 1.084e-8 * p * t * k + 4.734e-8 * p**2 / t * 2.0 / (3.0 - 1.0 / k)
    colour = 0.9650 + 0.0164 * s2 + 0.000228 * s2**2
    gravity = 1.0 - 0.0026 * cos_2_latitude - 0.00031e-3 * height_m
    return colour / gravity * (a + b) / (sine + b / (a + b) / (sine + 0.01))
