"""SGP4's own constants (WGS 72). Element sets are fitted with these, so better values would give worse orbits."""

import math

RADIUS_KM = 6378.135
KE = 60.0 / math.sqrt(RADIUS_KM**3 / 398_600.8)  # √GM
J2 = 0.001082616
J3 = -0.00000253881
J4 = -0.00000165597
EARTH_ROTATION_RAD_MIN = 4.37526908801129966e-3
DAY_MIN = 1440.0

# Of the Sun's apparent orbit, then of the Moon's.
BODY_MEAN_MOTION_RAD_MIN = (1.19459e-5, 1.5835218e-4)
BODY_ECCENTRICITY = (0.01675, 0.05490)
