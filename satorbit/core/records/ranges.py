"""Laser ranges as stations report them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from satorbit.core.arrays import Flags, Floats, Integers
from satorbit.core.constants import SPEED_OF_LIGHT_M_S
from satorbit.core.records.identity import Identity
from satorbit.core.time import Time

RECEIVE, BOUNCE, FIRE = 0, 1, 2  # what a point's time marks; the numbers are CRD's
SIMULATED = "SIMULATED"  # the station name of ranges that nobody measured

_MEASURED = (
    "event",
    "flight_time_s",
    "wavelength_m",
    "pressure_pa",
    "temperature_k",
    "humidity",
    "window_s",
    "returns",
    "scatter_s",
)


@dataclass(frozen=True)
class PassHeader:
    """What the points of one pass, of one station on one target, have in common."""

    station: int  # the four-digit ILRS (CDP) code
    target: Identity
    station_name: str = ""
    system: int = 0
    occupancy: int = 0
    time_scale: int = 4  # whose UTC, as CRD numbers them: 3 USNO, 4 GPS, 7 BIPM
    sic: int | None = None  # the target's ILRS satellite identification code
    release: int = 0  # a later release of a pass replaces an earlier one
    full_rate: bool = False
    troposphere_applied: bool = False
    centre_of_mass_applied: bool = False
    source: str = ""
    line: int | None = None


@dataclass(frozen=True, eq=False)
class Ranges:
    """Two-way ranges, one array element a point. Each pass's points lie together, in order of time.

    The station's own delay is already taken off. A number that the station did not report is NaN.
    """

    passes: tuple[PassHeader, ...]
    pass_index: Integers
    times: Time
    event: Integers  # RECEIVE, BOUNCE or FIRE
    flight_time_s: Floats  # up and down
    wavelength_m: Floats
    pressure_pa: Floats
    temperature_k: Floats
    humidity: Floats  # relative, 0 to 1
    window_s: Floats  # the span that a normal point averages
    returns: Floats  # how many echoes it averages
    scatter_s: Floats  # their RMS, in two-way time

    @staticmethod
    def join(parts: Sequence[Ranges]) -> Ranges:
        """Needs at least one part."""
        firsts = np.cumsum([0] + [len(part.passes) for part in parts[:-1]])
        return Ranges(
            tuple(header for part in parts for header in part.passes),
            np.concatenate([part.pass_index + first for part, first in zip(parts, firsts, strict=True)]),
            Time.join([part.times for part in parts]),
            *(np.concatenate([getattr(part, name) for part in parts]) for name in _MEASURED),
        )

    def select(self, points: Flags | Integers) -> Ranges:
        """Some of the points. Passes left empty are dropped, and the rest numbered afresh."""
        kept, pass_index = np.unique(self.pass_index[points], return_inverse=True)
        return replace(
            self,
            passes=tuple(self.passes[index] for index in kept),
            pass_index=pass_index,
            times=self.times[points],
            **{name: getattr(self, name)[points] for name in _MEASURED},
        )

    def by_point(self, by_pass: Sequence[object]) -> np.ndarray:
        """Spread one value a pass over the pass's points."""
        return np.asarray(by_pass)[self.pass_index]

    @property
    def pass_slices(self) -> list[slice]:
        edges = np.searchsorted(self.pass_index, np.arange(len(self.passes) + 1)).tolist()
        return [slice(edges[index], edges[index + 1]) for index in range(len(self.passes))]

    @property
    def station(self) -> Integers:
        return self.by_point([header.station for header in self.passes])

    @property
    def range_m(self) -> Floats:
        """One way: half the light path."""
        return 0.5 * SPEED_OF_LIGHT_M_S * self.flight_time_s

    @property
    def bounce_times(self) -> Time:
        """Half-way between fire and return, which is the bounce to 0.1 µs."""
        return self.times.shifted(0.5 * self.flight_time_s * (self.event - BOUNCE))

    def __len__(self) -> int:
        return len(self.pass_index)
