"""Physical constants, in SI. IERS Conventions 2010, table 1.1, unless a line says otherwise."""

import math

SPEED_OF_LIGHT_M_S = 299_792_458.0
ASTRONOMICAL_UNIT_M = 149_597_870_700.0

GM_EARTH_M3_S2 = 3.986004415e14  # the TT-compatible value
EARTH_RADIUS_M = 6_378_136.3  # the reference radius of EGM96 and EGM2008
EARTH_ROTATION_RAD_S = math.tau * 1.00273781191135448 / 86_400.0  # eq. 5.15
WGS84_RADIUS_M = 6_378_137.0
WGS84_FLATTENING = 1.0 / 298.257223563

# DE421 (Folkner, Williams and Boggs 2009).
GM_SUN_M3_S2 = 1.32712440040944e20
GM_MOON_M3_S2 = 4.902800076e12
SUN_RADIUS_M = 6.957e8  # IAU 2015 resolution B3
MOON_RADIUS_M = 1_737_400.0

DAY_S = 86_400.0
YEAR_S = 365.25 * DAY_S
ARCSECOND_RAD = math.pi / 648_000.0
