"""What pointing needs from files besides orbits and sites: the horizon, the time zone and the laser, the target."""

import datetime as dt
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.errors import InputError
from satorbit.core.records.model import Satellite
from satorbit.core.records.orbits import ElementSet, OrbitRecord, StateVector, first_time
from satorbit.core.records.stations import Eccentricity, StationFile, StationSolution
from satorbit.core.suggestions import did_you_mean
from satorbit.core.time import Time
from satorbit.earth.refraction import Weather
from satorbit.earth.site import Site
from satorbit.earth.stations import Network
from satorbit.formats.horizon import checked_point, read_horizon_deg
from satorbit.formats.text import PathLike, read_text
from satorbit.load.model import ModelChoice, load_model
from satorbit.load.presets import identify, preset_for
from satorbit.load.sites import site_entry
from satorbit.pointing.observer import Horizon
from satorbit.pointing.search import Uncertainty, fitted_uncertainty, stated_uncertainty
from satorbit.propagation.covariance import has_covariance
from satorbit.propagation.orbit import Orbit

if TYPE_CHECKING:
    from satorbit.pointing.ranging import Laser


def load_horizon(site: str, path: PathLike | None = None) -> Horizon | None:
    """From the file, or else from the site's entry in the config: a list of points, or a file beside the config."""
    if path is not None:
        return Horizon.from_degrees(read_horizon_deg(read_text(path)))
    entry = site_entry(site)
    if entry is None or "horizon" not in entry:
        return None
    if isinstance(given := entry.values["horizon"], str):
        return load_horizon(site, Path(entry.source).parent / Path(given).expanduser())
    points_deg = entry.array("horizon", (max(len(given), 1) if isinstance(given, list) else 1, 2))
    try:
        return Horizon.from_degrees(np.array([checked_point(point) for point in points_deg.tolist()]))
    except ValueError as cause:
        raise entry.error("horizon", f"is wrong: {cause}.") from None


def load_timezone(site: str, name: str | None = None) -> dt.tzinfo | None:
    """The one named, or else the site's in the config. The machine's own zone is never used."""
    if name is not None:
        return _timezone(name)
    entry = site_entry(site)
    return entry.parsed("timezone", _timezone) if entry is not None and "timezone" in entry else None


def load_satellite(record: OrbitRecord, choice: ModelChoice) -> Satellite:
    return load_model(choice, record.identity, record.model if isinstance(record, StateVector) else None).satellite


def load_areas_m2(records: Sequence[OrbitRecord], choice: ModelChoice) -> Floats:
    """Each one's cross-section. The many objects that no preset lists share their preset's, which is read once."""
    areas_m2: dict[object, float] = {}

    def area_m2(index: int, record: OrbitRecord) -> float:
        plain = isinstance(record, ElementSet) and not choice.name and identify(record.identity) is record.identity
        if (key := preset_for(record.identity) if plain else index) not in areas_m2:
            areas_m2[key] = load_satellite(record, choice).area_m2
        return areas_m2[key]

    return np.array([area_m2(index, record) for index, record in enumerate(records)])


def _timezone(name: str) -> dt.tzinfo:
    import zoneinfo

    if offset := re.fullmatch(r"(?:UTC?)?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", name.strip(), re.IGNORECASE):
        minutes = 60 * int(offset[2]) + int(offset[3] or 0)
        return dt.timezone(dt.timedelta(minutes=-minutes if offset[1] == "-" else minutes))
    try:
        return zoneinfo.ZoneInfo(name.strip())
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        hint = did_you_mean(name, zoneinfo.available_timezones()) or " Give one like Europe/Riga, or +02:00."
        raise InputError(f"there is no time zone {name!r}.{hint}") from None


def load_laser(site: Site, weather: Weather) -> "Laser":
    """A site that is no ILRS station gets the tides of the solid Earth and the pole, but no ocean loading."""
    from satorbit.load.ranges import load_surroundings
    from satorbit.pointing.ranging import Laser

    if site.ilrs_code is not None:
        return Laser(site.ilrs_code, load_surroundings(), weather)
    return Laser(0, load_surroundings(lone_station(site, 0)), weather, frozenset({"ocean-loading"}))


def lone_station(site: Site, code: int) -> Network:
    """A network of one telescope, which stands still at the site."""
    x_m, y_m, z_m = site.position_itrf_m.tolist()
    solution = StationSolution(code, (x_m, y_m, z_m), (0.0, 0.0, 0.0), 0.0)
    on_marker = Eccentricity(code, (0.0, 0.0, 0.0), "xyz")
    return Network([StationFile(site.name, solutions=(solution,), eccentricities=(on_marker,))])


def load_uncertainty(record: OrbitRecord, orbit: Orbit, sigmas_m: tuple[float, float, float] | None) -> Uncertainty:
    """The sigmas given, along, across and radially, or else the record's own covariance."""
    if sigmas_m is not None:
        return stated_uncertainty(*sigmas_m)
    if not has_covariance(record):
        raise InputError(
            f"the orbit of {record.identity.label} has no covariance; a saved fit has one. State its errors along, "
            "across and radially, as in --uncertainty 2km,300m,200m for a fresh TLE of a low satellite."
        )
    return fitted_uncertainty(orbit, record)


def epoch_of(records: Sequence[OrbitRecord]) -> Time:
    """What the word `epoch` means: the latest of theirs, a table's being its first time."""
    return Time.join([first_time(each) for each in records]).latest()
