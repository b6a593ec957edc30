"""What is known about laser stations: where they are, how they move, and what to do with their data.

Spans are in MJD (UTC), infinite where open. A station is its four-digit ILRS (CDP) code.
"""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

from satorbit.core.arrays import Floats

Triple: TypeAlias = tuple[float, float, float]
Handling: TypeAlias = Literal["delete", "range-bias", "time-bias", "pressure-bias", "humidity-bias", "estimate-bias"]

LOADING_WAVES = ("M2", "S2", "N2", "K2", "K1", "O1", "P1", "Q1", "Mf", "Mm", "Ssa")


@dataclass(frozen=True)
class StationSolution:
    """The survey marker's position and velocity between two breaks, such as earthquakes."""

    station: int
    position_itrf_m: Triple
    velocity_itrf_m_s: Triple
    epoch_mjd: float
    start_mjd: float = -math.inf
    end_mjd: float = math.inf
    point: str = "A"  # which marker of the site
    domes: str = ""
    name: str = ""
    sigma_m: float = 0.0  # the largest of the three coordinates' formal errors
    source: str = ""


@dataclass(frozen=True)
class Eccentricity:
    """From the marker to the point where the telescope's axes cross."""

    station: int
    offset_m: Triple
    axes: Literal["xyz", "une"]  # ITRF, or up, north and east
    start_mjd: float = -math.inf
    end_mjd: float = math.inf
    point: str = "A"


@dataclass(frozen=True)
class PostSeismicTerm:
    """A log(1 + Δt/τ) or A (1 − exp(−Δt/τ)) along one local axis, from an earthquake on."""

    station: int
    axis: Literal["east", "north", "up"]
    shape: Literal["log", "exp"]
    quake_mjd: float
    amplitude_m: float
    relaxation_s: float


@dataclass(frozen=True, eq=False)
class OceanLoading:
    """Rows: up, west, south. Columns: `LOADING_WAVES`. Phases are lags behind Greenwich."""

    name: str  # whatever the file calls the site: a DOMES number, a code or a name
    amplitude_m: Floats
    phase_rad: Floats
    longitude_latitude_rad: tuple[float, float] | None = None
    with_geocentre: bool = False  # it already holds the tides' shift of the centre of mass (`CMC: YES`)


@dataclass(frozen=True, eq=False)
class GeocentreTides:
    """How the ocean tides shift the solid Earth from the centre of mass. Rows: ITRF x, y, z; otherwise as loading."""

    amplitude_m: Floats
    phase_rad: Floats


@dataclass(frozen=True)
class HandlingRule:
    """An entry of the ILRS data-handling file. A bias is what the station's figure is too large by, in SI."""

    station: int
    action: Handling
    start_mjd: float
    end_mjd: float
    value: float = 0.0
    rate_per_day: float = 0.0  # of the value, from the middle of the span
    satellite: str = ""  # an SP3 id such as L51; empty for all
    colour_nm: int | None = None  # the start of a band of 100 nm; None for all


@dataclass(frozen=True)
class StationFile:
    """What one file says. Where files disagree, the one with the later `issued_mjd` holds."""

    source: str
    issued_mjd: float = -math.inf
    solutions: tuple[StationSolution, ...] = ()
    eccentricities: tuple[Eccentricity, ...] = ()
    post_seismic: tuple[PostSeismicTerm, ...] = ()
    handling: tuple[HandlingRule, ...] = ()
    loading: tuple[OceanLoading, ...] = ()
    geocentre: GeocentreTides | None = None
