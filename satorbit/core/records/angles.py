"""Directions measured at a telescope, as a file states them."""

import math
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from satorbit.core.records.identity import Identity
from satorbit.core.time import Time

# "mean" is the mean equator and equinox of a stated year; "horizon" is azimuth, from north through east, and elevation.
Axes: TypeAlias = Literal["gcrf", "eme2000", "tod", "teme", "itrf", "mean", "horizon"]

# What a direction is. All but "geometric" point to where the object was when the light left it.
#   astrometric  measured among catalogue stars, so that the stars' aberration and refraction were taken out of it
#   light-time   as `ephemeris` gives it: no air, and no aberration but the diurnal one in azimuth and elevation
#   observed     as a mount's encoders read it, with diurnal aberration and refraction
#   geometric    to where the object is at that instant
Reduction: TypeAlias = Literal["astrometric", "light-time", "observed", "geometric"]


@dataclass(frozen=True)
class Sighting:
    identity: Identity
    site: str  # a code or a name; empty if the file gives none
    time: Time
    longitude_rad: float  # right ascension or azimuth
    latitude_rad: float  # declination or elevation
    axes: Axes = "gcrf"
    reduction: Reduction = "astrometric"
    equinox_year: float = 2000.0  # of "mean" axes
    sigma_rad: float | None = None
    time_sigma_s: float | None = None
    timed_at_object: bool = False  # the time is when the light left, not when it arrived
    site_list: Literal["any", "mpc", "cospar"] = "any"  # whose code `site` is
    place: tuple[float, float, float] | None = None  # latitude and longitude in degrees and height in m, if given
    track: str = ""  # a label that parts tracks which follow each other closely
    source: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        if not -math.pi <= self.longitude_rad <= math.tau:
            raise ValueError(f"{math.degrees(self.longitude_rad):g}° is not a right ascension or an azimuth")
        if abs(self.latitude_rad) > math.pi / 2:
            raise ValueError(f"{math.degrees(self.latitude_rad):g}° is not a declination or an elevation")
