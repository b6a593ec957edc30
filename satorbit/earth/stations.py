"""Where each laser station's telescope is at a given time, apart from tides, from any number of station files."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np

from satorbit.core.arrays import Floats, Integers
from satorbit.core.constants import DAY_S, EARTH_RADIUS_M
from satorbit.core.errors import InputError
from satorbit.core.records.stations import (
    Eccentricity,
    HandlingRule,
    OceanLoading,
    PostSeismicTerm,
    StationFile,
    StationSolution,
)
from satorbit.core.time import Time
from satorbit.earth.site import Site

HOW_TO_ADD = (
    "`satorbit data add SLRF2020.snx` adds a SINEX file of positions; `satorbit data update stations` fetches one"
)

_Entry = TypeVar("_Entry", StationSolution, Eccentricity, PostSeismicTerm, HandlingRule)


class Network:
    """A station takes each kind of entry from the newest file that has any for it.

    One file's solutions are never mixed with another's: each frame has its own breaks and its own origin.
    """

    def __init__(self, files: Sequence[StationFile]) -> None:
        files = sorted(files, key=lambda file: file.issued_mjd)
        self.sources = tuple(dict.fromkeys(file.source for file in files))
        self._issued_mjd = {each.station: file.issued_mjd for file in files for each in file.solutions}
        self._solutions = _newest_by_station(files, lambda file: file.solutions)
        self._eccentricities = _newest_by_station(files, lambda file: file.eccentricities)
        self._post_seismic = _newest_by_station(files, lambda file: file.post_seismic)
        # A rule that a later release has dropped is void, so only the newest handling file counts.
        self._handling = _newest_by_station([file for file in files if file.handling][-1:], lambda file: file.handling)
        self._loading = {entry.name.upper(): entry for file in files for entry in file.loading}
        self.geocentre = next((file.geocentre for file in reversed(files) if file.geocentre), None)

    @property
    def codes(self) -> list[int]:
        return sorted(self._solutions)

    def name(self, code: int) -> str:
        return self._solutions_of(code)[-1].name

    def solution(self, code: int, mjd: float) -> StationSolution:
        solutions = self._solutions_of(code)
        return solutions[int(_in_force(solutions, np.array([mjd]))[0])]

    def issued_mjd(self, code: int) -> float:
        """When the station's coordinates were published; infinite if the file does not say."""
        return self._issued_mjd[code]

    def marker_itrf_m(self, code: int, times: Time) -> Floats:
        """The survey marker as the frame lists it, moving in a straight line: (n, 3)."""
        mjd, solutions = times.as_array().mjd(), self._solutions_of(code)
        chosen = _in_force(solutions, mjd)
        rows = np.array([(*each.position_itrf_m, *each.velocity_itrf_m_s, each.epoch_mjd) for each in solutions])[
            chosen
        ]
        return rows[:, :3] + rows[:, 3:6] * ((mjd - rows[:, 6]) * DAY_S)[:, None]

    def position_itrf_m(self, code: int, times: Time, post_seismic: bool = True) -> Floats:
        """Where the telescope's axes cross: (n, 3)."""
        mjd, position_m = times.as_array().mjd(), self.marker_itrf_m(code, times)
        east_north_up = Site(position_m[0]).itrf_to_local
        if post_seismic:
            position_m += _post_seismic_enu_m(self._post_seismic.get(code, ()), mjd) @ east_north_up
        solutions = self._solutions_of(code)
        points = np.array([each.point for each in solutions])[_in_force(solutions, mjd)]
        for point in set(points):
            if entries := self._eccentricities_of(code, point):
                axes = {"xyz": np.eye(3), "une": east_north_up[::-1]}
                offsets_m = np.array([each.offset_m @ axes[each.axes] for each in entries])
                position_m[points == point] += offsets_m[_in_force(entries, mjd[points == point])]
        return position_m

    def has_eccentricity(self, code: int, mjd: float) -> bool:
        return bool(self._eccentricities_of(code, self.solution(code, mjd).point))

    def loading(self, code: int, mjd: float, name: str = "", within_m: float = 10e3) -> OceanLoading | None:
        """By DOMES number, code or name; failing those, from the nearest neighbour, if it is near enough."""
        solution = self.solution(code, mjd)
        for key in (solution.domes, str(code), name, solution.name):
            if key and key.upper() in self._loading:
                return self._loading[key.upper()]
        site = Site(np.array(solution.position_itrf_m))

        def distance_rad(entry: OceanLoading) -> float:
            if entry.longitude_latitude_rad is None:
                return np.inf
            east_rad, north_rad = np.subtract(entry.longitude_latitude_rad, (site.longitude_rad, site.latitude_rad))
            return float(np.hypot(np.angle(np.exp(1j * east_rad)) * np.cos(site.latitude_rad), north_rad))

        nearest = min(self._loading.values(), key=distance_rad, default=None)
        return nearest if nearest is not None and distance_rad(nearest) * EARTH_RADIUS_M < within_m else None

    def handling(self, code: int) -> list[HandlingRule]:
        return self._handling.get(code, [])

    def _solutions_of(self, code: int) -> list[StationSolution]:
        if code not in self._solutions:
            raise InputError(f"station {code} has no coordinates. {HOW_TO_ADD}.")
        return self._solutions[code]

    def _eccentricities_of(self, code: int, point: str) -> list[Eccentricity]:
        return [each for each in self._eccentricities.get(code, ()) if each.point == point]


def _newest_by_station(
    oldest_first: Iterable[StationFile], entries: Callable[[StationFile], Iterable[_Entry]]
) -> dict[int, list[_Entry]]:
    newest: dict[int, list[_Entry]] = {}
    for file in oldest_first:
        grouped = defaultdict(list)
        for entry in dict.fromkeys(entries(file)):
            grouped[entry.station].append(entry)
        newest |= grouped
    return newest


def _in_force(entries: Sequence[StationSolution | Eccentricity], mjd: Floats) -> Integers:
    """The entry whose span holds each time, the later of two that do; else the one that ended last; else the first.

    A solution's span ends with the data that went into it, not with the station, so it goes on holding.
    """
    starts, ends = np.array([(entry.start_mjd, entry.end_mjd) for entry in entries]).T
    order = np.argsort(starts, kind="stable")
    begun = starts[order] <= mjd[:, None]
    rank = np.where(begun, np.minimum(ends[order], mjd[:, None]), -np.inf)
    return order[np.where(begun[:, 0], len(order) - 1 - np.argmax(rank[:, ::-1], axis=1), 0)]


def _post_seismic_enu_m(terms: Iterable[PostSeismicTerm], mjd: Floats) -> Floats:
    """Altamimi et al. 2016, eq. 1."""
    total_m = np.zeros((len(mjd), 3))
    for term in terms:
        elapsed = np.maximum(mjd - term.quake_mjd, 0.0) * DAY_S / term.relaxation_s
        growth = np.log1p(elapsed) if term.shape == "log" else -np.expm1(-elapsed)
        total_m[:, ("east", "north", "up").index(term.axis)] += term.amplitude_m * growth
    return total_m
