"""What TLEs and OMMs share: SGP4's elements in their published units, and the checks on them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from satorbit.core.constants import DAY_S
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import ElementSet
from satorbit.core.time import Time

_REV_DAY_RAD_S = math.tau / DAY_S
SGP4_XP = "this is an SGP4-XP set (ephemeris type 4), a different theory from SGP4. Get the object's ordinary set"


class Published(NamedTuple):
    mean_motion_rev_day: float
    e: float
    i_deg: float
    raan_deg: float
    argp_deg: float
    mean_anomaly_deg: float
    bstar_per_earth_radius: float
    half_ndot_rev_day2: float
    sixth_nddot_rev_day3: float
    element_number: int
    revolution: int
    classification: str

    def checked(self) -> "Published":
        """Raises ValueError for elements that no Earth satellite has."""
        if not 1e-3 < self.mean_motion_rev_day < 20.0:
            raise ValueError(f"a mean motion of {self.mean_motion_rev_day:g} revolutions a day is not an Earth orbit")
        if not 0.0 <= self.e < 1.0:
            raise ValueError(f"the eccentricity {self.e:g} is not between 0 and 1")
        if not 0.0 <= self.i_deg <= 180.0:
            raise ValueError(f"the inclination {self.i_deg:g}° is not between 0° and 180°")
        if max(abs(self.raan_deg), abs(self.argp_deg), abs(self.mean_anomaly_deg)) > 360.0:
            raise ValueError("an angle exceeds 360°")
        return self


def element_sets(identities: Sequence[Identity], epochs: Time, elements: Sequence[Published]) -> list[ElementSet]:
    radians = math.radians
    return [
        ElementSet(
            identity, Time(jd1, jd2), n * _REV_DAY_RAD_S, e, radians(i), radians(h), radians(g), radians(l), *rest
        )
        for identity, jd1, jd2, (n, e, i, h, g, l, *rest) in zip(
            identities, epochs.jd1, epochs.jd2, elements, strict=True
        )
    ]


def published(elements: ElementSet) -> Published:
    angles_rad = elements.raan_rad, elements.argp_rad, elements.mean_anomaly_rad
    raan_deg, argp_deg, mean_anomaly_deg = (math.degrees(angle) % 360.0 for angle in angles_rad)
    return Published(
        float(elements.mean_motion_rad_s / _REV_DAY_RAD_S),
        float(elements.e),
        math.degrees(elements.i_rad),
        raan_deg,
        argp_deg,
        mean_anomaly_deg,
        float(elements.bstar_per_earth_radius),
        float(elements.half_ndot_rev_day2),
        float(elements.sixth_nddot_rev_day3),
        elements.element_number,
        elements.revolution,
        elements.classification,
    )
