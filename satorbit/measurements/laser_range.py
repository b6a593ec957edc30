"""The laser range that a station should measure to a given orbit, after the IERS Conventions 2010.

All that does not depend on the orbit is worked out once, so a fit's iteration costs one call for states.
"""

from dataclasses import dataclass
from typing import Literal

import erfa
import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import EARTH_ROTATION_RAD_S, SPEED_OF_LIGHT_M_S, WGS84_FLATTENING, WGS84_RADIUS_M
from satorbit.core.errors import InputError, warn
from satorbit.core.records.ranges import BOUNCE, Ranges
from satorbit.earth import troposphere
from satorbit.earth.displacement.sphere import local_to_itrf
from satorbit.earth.frames import convert_states, rotate
from satorbit.earth.refraction import Weather
from satorbit.earth.stations import HOW_TO_ADD, Network
from satorbit.measurements.data_handling import handled
from satorbit.measurements.light_time import Motion, shapiro_delay_m, two_way_legs_s
from satorbit.measurements.station_motion import Surroundings, telescopes_itrf_m
from satorbit.propagation.orbit import Orbit

CORRECTIONS = (
    "troposphere",
    "centre-of-mass",
    "solid-tide",
    "ocean-loading",
    "tidal-geocentre",
    "pole-tide",
    "subdaily-eop",
    "post-seismic",
    "shapiro",
    "data-handling",
)

_ROUGH_COORDINATES_M = 0.03
_OLD_DAYS = 5 * 365.25
_LOWEST_RAD = np.radians(2.0)  # an orbit that is still far off can put a point below the horizon


@dataclass(frozen=True)
class RangeOptions:
    troposphere: Literal["mendes-pavlis", "marini-murray"] = "mendes-pavlis"
    without: frozenset[str] = frozenset()  # of CORRECTIONS

    def __post_init__(self) -> None:
        if unknown := sorted(set(self.without) - set(CORRECTIONS)):
            raise InputError(f"{unknown[0]!r} is not a range correction. They are: {', '.join(CORRECTIONS)}.")


@dataclass(frozen=True, eq=False)
class ComputedRanges:
    """One-way ranges as the station would report them, and their partial derivatives."""

    range_m: Floats
    elevation_rad: Floats
    azimuth_rad: Floats
    range_rate_m_s: Floats
    by_position: Floats  # (n, 3): the satellite's, in GCRF
    by_station: Floats  # (n, 3): in ITRF
    by_pole: Floats  # (n, 2): per radian of xp and of yp
    by_ut1: Floats  # per second

    @property
    def flight_time_s(self) -> Floats:
        return 2.0 * self.range_m / SPEED_OF_LIGHT_M_S


class RangeModel:
    """`ranges` are those that can be modelled, with known biases taken off; `times` are their bounces.

    `suspect_stations` says, by station, why a bias of its own is needed.
    """

    def __init__(
        self, ranges: Ranges, world: Surroundings, centre_of_mass_m: float, options: RangeOptions | None = None
    ) -> None:
        self.network, self.options = world.network, options or RangeOptions()
        without = self.options.without
        ranges = _located(ranges, self.network)
        flagged: list[int] = []
        if "data-handling" not in without:
            ranges, flagged = handled(ranges, self.network)
            if not len(ranges):
                raise InputError("the data-handling file rules out every range. Give ranges of other stations too.")
        self.ranges, self.times, self.observed_m = ranges, ranges.bounce_times, ranges.range_m
        self.suspect_stations = dict.fromkeys(flagged, "the data-handling file asks for a range bias")
        self.suspect_stations |= _poorly_known(ranges, self.network)

        names = {header.station: header.station_name for header in ranges.passes}
        self.station_itrf_m = telescopes_itrf_m(ranges.station, self.times, names, world, without)
        self._earth = world.earth.daily if "subdaily-eop" in without else world.earth
        orientation = self._earth.at(self.times)
        self._to_itrf = orientation.gcrf_to_itrf
        self._spin_gcrf_rad_s = EARTH_ROTATION_RAD_S * orientation.gcrf_to_cirs[:, 2]
        self._station = Motion.on_ground(self._to_gcrf(self.station_itrf_m), self._spin_gcrf_rad_s)
        self._longitude_rad, self._latitude_rad, self._height_m = erfa.gc2gde(
            WGS84_RADIUS_M, WGS84_FLATTENING, self.station_itrf_m
        )

        def due(name: str, applied: list[bool]) -> Floats:
            return np.where(ranges.by_point(applied) | (name in without), 0.0, 1.0)

        self._air_due = due("troposphere", [header.troposphere_applied for header in ranges.passes])
        self._offset_m = centre_of_mass_m * due("centre-of-mass", [h.centre_of_mass_applied for h in ranges.passes])
        self._weather = _weather(ranges, self._height_m, self._air_due)
        pressure_pa, vapour_pa = self._weather[0], troposphere.vapour_pressure_pa(*self._weather)
        self._zenith_m = troposphere.mendes_pavlis_zenith_m(
            self._latitude_rad, self._height_m, pressure_pa, vapour_pa, ranges.wavelength_m
        )

    def compute(self, orbit: Orbit) -> ComputedRanges:
        """An Earth-fixed orbit is turned exactly as the stations are."""
        states = orbit.states(self.times, orbit.frame)
        return self.from_states(convert_states(states, self.times, orbit.frame, "gcrf", self._earth))

    def from_states(self, states_gcrf: Floats) -> ComputedRanges:
        """From the satellite's states (n, 6) at `times`."""
        satellite, station = Motion.in_orbit(states_gcrf), self._station
        sight = satellite.position_m - station.position_m
        sight /= np.linalg.norm(sight, axis=1, keepdims=True)
        sight_itrf = rotate(self._to_itrf, sight)
        east, north, up = (
            np.sum(sight_itrf * local_to_itrf(self._latitude_rad, self._longitude_rad, *axis), axis=1)
            for axis in np.eye(3)
        )
        elevation_rad = np.arctan2(up, np.hypot(east, north))

        extra_m = self._air_due * self._air_delay_m(np.maximum(elevation_rad, _LOWEST_RAD)) - self._offset_m
        if "shapiro" not in self.options.without:
            extra_m += shapiro_delay_m(satellite.position_m, station.position_m)
        event_s = 0.5 * self.ranges.flight_time_s * (BOUNCE - self.ranges.event)
        up_s, down_s = two_way_legs_s(satellite, station, self.ranges.event, event_s, extra_m)

        # Raising xp turns the Earth about −y, and raising yp about −x.
        by_turn = np.cross(self.station_itrf_m, -sight_itrf)
        return ComputedRanges(
            range_m=0.5 * SPEED_OF_LIGHT_M_S * (up_s + down_s) + extra_m,
            elevation_rad=elevation_rad,
            azimuth_rad=np.arctan2(east, north) % (2.0 * np.pi),
            range_rate_m_s=np.sum(sight * (satellite.velocity_m_s - station.velocity_m_s), axis=1),
            by_position=sight,
            by_station=-sight_itrf,
            by_pole=-by_turn[:, [1, 0]],
            by_ut1=-np.sum(sight * station.velocity_m_s, axis=1),
        )

    def _to_gcrf(self, vectors_itrf: Floats) -> Floats:
        return rotate(self._to_itrf.swapaxes(1, 2), vectors_itrf)

    def _air_delay_m(self, elevation_rad: Floats) -> Floats:
        place = (self._latitude_rad, self._height_m)
        if self.options.troposphere == "marini-murray":
            return troposphere.marini_murray_m(*place, *self._weather, self.ranges.wavelength_m, elevation_rad)
        return self._zenith_m * troposphere.fcula_mapping(*place, self._weather[1], elevation_rad)


def _located(ranges: Ranges, network: Network) -> Ranges:
    """The ranges of stations that have coordinates."""
    known = np.isin(ranges.station, network.codes)
    if not known.all():
        codes = ", ".join(map(str, np.unique(ranges.station[~known])))
        if not known.any():
            raise InputError(f"no coordinates are known for any station in the data ({codes}). {HOW_TO_ADD}.")
        warn(f"no coordinates are known for {codes}, so {np.sum(~known)} ranges are skipped. {HOW_TO_ADD}.")
    return ranges.select(known)


def _poorly_known(ranges: Ranges, network: Network) -> dict[int, str]:
    latest_mjd = dict(zip(ranges.station.tolist(), ranges.times.mjd().tolist(), strict=True))
    reasons = {
        code: f"its coordinates are good to {sigma_m:.2f} m only"
        for code, mjd in latest_mjd.items()
        if (sigma_m := network.solution(code, mjd).sigma_m) > _ROUGH_COORDINATES_M
    }
    if old := sorted(code for code, mjd in latest_mjd.items() if _OLD_DAYS < mjd - network.issued_mjd(code) < np.inf):
        warn(
            f"the coordinates of {', '.join(map(str, old))} were published over five years before these ranges, and "
            "can be centimetres off. `satorbit data update stations` fetches new ones."
        )
    if lacking := sorted(code for code, mjd in latest_mjd.items() if not network.has_eccentricity(code, mjd)):
        warn(
            f"no eccentricity is known for {', '.join(map(str, lacking))}. The telescope is taken to stand on the "
            "survey marker, which can be metres wrong. `satorbit data add` takes the ILRS eccentricity file."
        )
    return reasons | dict.fromkeys(lacking, "it has no eccentricity")


def _weather(ranges: Ranges, height_m: Floats, air_due: Floats) -> tuple[Floats, Floats, Floats]:
    """Pressure, temperature and humidity, with the standard atmosphere's where the station gave none."""
    reported = np.array([ranges.pressure_pa, ranges.temperature_k, ranges.humidity])
    gaps = np.isnan(reported)
    for code in np.unique(ranges.station[gaps.any(axis=0)]):
        own = ranges.station == code
        air = Weather.standard(float(height_m[own][0]))
        standard = np.array([[air.pressure_pa], [air.temperature_k], [air.relative_humidity]])
        reported = np.where(gaps & own, standard, reported)
    if (guessed := gaps[0] & (air_due > 0.0)).any():
        warn(
            f"{guessed.sum()} ranges of {', '.join(map(str, np.unique(ranges.station[guessed])))} come without air "
            "pressure. The standard atmosphere stands in, which can be 10 cm wrong."
        )
    return reported[0], reported[1], reported[2]
