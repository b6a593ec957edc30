"""Laser ranges as the estimator sees them, with the unknowns of the stations and of the Earth's rotation.

Over the metres and milliarcseconds that these unknowns take, the range is linear in them.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from satorbit.core.arrays import Floats, Integers
from satorbit.core.constants import ARCSECOND_RAD, YEAR_S
from satorbit.core.time import J2000, Time
from satorbit.core.time_text import iso_text
from satorbit.earth.site import Site
from satorbit.measurements.laser_range import ComputedRanges, RangeModel
from satorbit.measurements.measurement import Measurements, Parameter, Residuals
from satorbit.propagation.orbit import Orbit

POSITION_NAMES = ("east_m", "north_m", "up_m")
VELOCITY_NAMES = ("east_m_yr", "north_m_yr", "up_m_yr")
POLE_NAMES = ("dxp_mas", "dyp_mas")
LOD_NAME = "dlod_ms"
MILLIARCSECOND_RAD = 1e-3 * ARCSECOND_RAD

_SIGMA_M = 0.01
_LONGEST_PAUSE_DAYS = 30.0 / 1440.0


@dataclass(frozen=True)
class LaserUnknowns:
    """Corrections to estimate: a station's code, or a day's MJD, and the a-priori sigma in the parameter's unit."""

    range_bias_m: Mapping[int, float] = field(default_factory=dict)
    time_bias_s: Mapping[int, float] = field(default_factory=dict)
    position_m: Mapping[int, float] = field(default_factory=dict)
    velocity_m_yr: Mapping[int, float] = field(default_factory=dict)
    pole_mas: Mapping[int, float] = field(default_factory=dict)
    lod_ms: Mapping[int, float] = field(default_factory=dict)
    station_epoch: Time = J2000  # when the position corrections hold, if velocities are estimated too


def of_station(name: str, station: int) -> str:
    return f"{name}[{station}]"


def of_day(name: str, mjd: int) -> str:
    return f"{name}[{iso_text(Time.from_mjd(mjd))[:10]}]"


class LaserMeasurements(Measurements):
    """A bias is what the station's figure, a range or a clock's reading, is too large by.

    Biases belong to one arc, and `label` goes before their names. Stations and the pole are common to all arcs.
    """

    def __init__(
        self, model: RangeModel, unknowns: LaserUnknowns | None = None, label: str = "", least_noise_m: float = 0.0
    ) -> None:
        self.model = model
        self.unknowns = unknowns or LaserUnknowns()
        self.label = label
        self.times = model.times
        self.sigmas = np.full((len(model.ranges), 1), _SIGMA_M)
        self.least_noise = least_noise_m / _SIGMA_M
        self.groups = model.ranges.pass_index
        self._station = model.ranges.station
        codes, self.observers = np.unique(self._station, return_inverse=True)
        self.stations: list[int] = codes.tolist()
        self._mjd = self.times.mjd()
        self.bundles: Integers = _visits(self._station, self._mjd)
        moving = {*self.unknowns.position_m, *self.unknowns.velocity_m_yr}
        self._to_local = {code: self.site(code).itrf_to_local for code in moving.intersection(self.stations)}
        zeros = np.zeros((len(self._mjd), 3))
        self.parameters = tuple(
            Parameter(name, 0.0, sigma, nuisance="range_bias" in name)
            for name, sigma, _ in self._columns(zeros[:, 0], zeros, zeros, zeros[:, 0])
        )

    def site(self, station: int) -> Site:
        """The station's marker, where the station files put it at the epoch of the corrections."""
        return Site(self.model.network.marker_itrf_m(station, self.unknowns.station_epoch.as_array())[0])

    def residuals(self, orbit: Orbit, values: Floats) -> Residuals:
        computed = self.model.compute(orbit)
        partials = self.parameter_partials(computed)
        residuals_m = self.model.observed_m - computed.range_m - partials @ values
        by_state = np.pad(computed.by_position, ((0, 0), (0, 3)))
        return Residuals(residuals_m[:, None], by_state[:, None], partials[:, None])

    def parameter_partials(self, computed: ComputedRanges) -> Floats:
        columns = self._columns(computed.range_rate_m_s, computed.by_station, computed.by_pole, computed.by_ut1)
        return np.array([column for _, _, column in columns]).reshape(len(self.parameters), len(self._mjd)).T

    def _columns(
        self, range_rate_m_s: Floats, by_station: Floats, by_pole: Floats, by_ut1: Floats
    ) -> Iterator[tuple[str, float, Floats]]:
        """Each parameter's name, a-priori sigma and partial derivatives."""
        unknowns, prefix = self.unknowns, f"{self.label}/" if self.label else ""
        years = self.times.seconds_since(unknowns.station_epoch) / YEAR_S
        for code in self.stations:
            own = (self._station == code).astype(float)
            if sigma := unknowns.range_bias_m.get(code):
                yield prefix + of_station("range_bias_m", code), sigma, own
            if sigma := unknowns.time_bias_s.get(code):
                yield prefix + of_station("time_bias_s", code), sigma, -range_rate_m_s * own
            for names, sigmas, factor in (
                (POSITION_NAMES, unknowns.position_m, own),
                (VELOCITY_NAMES, unknowns.velocity_m_yr, own * years),
            ):
                if sigma := sigmas.get(code):
                    for name, axis in zip(names, self._to_local[code], strict=True):
                        yield of_station(name, code), sigma, factor * (by_station @ axis)
        for day, sigma in unknowns.pole_mas.items():
            if (today := np.floor(self._mjd) == day).any():
                for axis_index, name in enumerate(POLE_NAMES):
                    yield of_day(name, day), sigma, today * by_pole[:, axis_index] * MILLIARCSECOND_RAD
        # Ranges cannot tell UT1 from the node. So UT1 is held at the start of the arc, and each longer day delays it.
        first, last = self._mjd.min(), self._mjd.max()
        for day, sigma in unknowns.lod_ms.items():
            if day + 1 > first and day < last:
                begins = max(day, first)
                yield of_day(LOD_NAME, day), sigma, -1e-3 * by_ut1 * (np.clip(self._mjd, begins, day + 1) - begins)


def _visits(stations: Integers, mjd: Floats) -> Integers:
    """Numbers each rise over a station. One that switches between targets reports it as many short passes."""
    order = np.lexsort((mjd, stations))
    new = (np.diff(stations[order]) != 0) | (np.diff(mjd[order]) > _LONGEST_PAUSE_DAYS)
    visits = np.empty(len(order), dtype=np.int64)
    visits[order] = np.append(0, np.cumsum(new))
    return visits
