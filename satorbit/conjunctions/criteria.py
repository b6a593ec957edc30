"""What a screening looks for."""

from dataclasses import dataclass

from satorbit.core.constants import DAY_S, WGS84_RADIUS_M
from satorbit.core.errors import InputError
from satorbit.core.time import Time


@dataclass(frozen=True)
class Criteria:
    start: Time
    end: Time
    distance_m: float = 5e3
    min_speed_m_s: float = 0.0
    band_m: tuple[float, float] | None = None  # heights above the equatorial radius
    max_age_s: float = 90.0 * DAY_S  # from an element set's epoch to the nearest time in the window

    def __post_init__(self) -> None:
        if not self.span_s > 0.0:
            raise InputError("the window to screen is empty. Give a --span above zero.")
        if not self.distance_m > 0.0:
            raise InputError("nothing comes closer than zero. Give a --distance such as 5km.")
        if not self.min_speed_m_s >= 0.0:
            raise InputError("--min-speed must be a number of m/s, zero or more.")

    @property
    def span_s(self) -> float:
        return float(self.end.seconds_since(self.start))

    @property
    def radii_m(self) -> tuple[float, float]:
        low_m, high_m = self.band_m or (-WGS84_RADIUS_M, 1e12)
        return WGS84_RADIUS_M + low_m, WGS84_RADIUS_M + high_m
