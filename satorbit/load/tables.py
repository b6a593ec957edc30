"""The tables behind the forces: gravity, tides and space weather, from the user's data folder or the package."""

import functools
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from satorbit.core.errors import InputError, warn
from satorbit.core.records.gravity import BuriedMasses, GravityField, GravityModel
from satorbit.core.records.space_weather import SpaceWeatherTable
from satorbit.core.records.tides import OceanTideModel, TidalPotential
from satorbit.core.time import Time
from satorbit.earth.gravity_model import completed, field_at, geocentric, with_conventional_low_degrees
from satorbit.earth.space_weather import SpaceWeather, merged
from satorbit.store.folder import read_table, stored
from satorbit.store.packaged import DATA
from satorbit.store.provenance import record_use

_DEFAULT_FIELD = "ITU_GRACE16"
_POINT_MASSES = "point-masses"


def load_gravity(name: str, epoch: Time) -> GravityField:
    """`name` is "default", a packaged or stored field's name, or an ICGEM file. A named field is used as published."""
    if name.lower() == "default":
        return _default_field(epoch)
    if name.lower() == _POINT_MASSES:
        return _point_mass_field(epoch)
    packaged = sorted(path.stem for path in (DATA / "gravity").glob("*.npz"))
    if name.upper() in packaged:
        return _packaged_field(name.upper())
    if Path(name).is_file():
        return geocentric(field_at(_read(Path(name), "gravity"), epoch))
    added: dict[Path, GravityModel] = {path: _read(path, "gravity") for path in stored("gravity")}
    for path, model in sorted(added.items(), key=lambda pair: -pair[1].static.degree):  # A cut keeps the name.
        if name.lower() in (model.static.name.lower(), path.name.lower(), path.stem.lower()):
            return geocentric(field_at(model, epoch))
    names = ", ".join(
        dict.fromkeys(["default", *packaged, _POINT_MASSES, *(model.static.name for model in added.values())])
    )
    raise InputError(f"there is no gravity field or file {name!r}. Give an ICGEM file, or one of: {names}.")


def load_ocean_tides() -> OceanTideModel | None:
    """The stored model of the highest degree. None is packaged."""
    models = [_read(path, "ocean-tides") for path in stored("ocean-tides")]
    return max(models, key=lambda model: model.degree, default=None)


def warn_if_no_ocean_tides(forces: Sequence[str]) -> None:
    """For a fit to ranges, or a user who named the force. Beside a TLE's error it is nothing to warn of."""
    if "ocean-tides" in forces and not stored("ocean-tides"):
        warn(
            "there is no ocean-tide model, so that force is left out, and orbits are worse by 5 to 20 cm. With it, a "
            "week of LAGEOS ranges fits to 0.8 cm rather than 2, and a low sphere's to 1 cm rather than 2 to 5. "
            "`satorbit data update` fetches FES2004, and `satorbit data add` takes the file."
        )


def load_space_weather() -> SpaceWeather:
    record_use("space-weather", DATA / "space_weather.npz")
    return _space_weather(*(_read(path, "space-weather") for path in stored("space-weather")))


@functools.cache
def load_tidal_potential() -> TidalPotential:
    with np.load(DATA / "tidal_potential.npz") as table:
        return TidalPotential(table["multipliers"], table["amplitude_m"])


@functools.cache
def packaged_space_weather() -> SpaceWeatherTable:
    with np.load(DATA / "space_weather.npz") as table:
        columns = (table[name].astype(float) for name in ("mjd_utc", "flux_sfu", "ap"))
        return SpaceWeatherTable(*columns, float(table["last_observed_mjd"]), "space_weather.npz")  # type: ignore[call-arg]


def _default_field(epoch: Time) -> GravityField:
    """Of the fields added, the one of the highest degree. The packaged one supplies the degrees above it."""
    packaged = with_conventional_low_degrees(_packaged_field(_DEFAULT_FIELD), epoch)
    added: list[GravityModel] = [_read(path, "gravity") for path in stored("gravity")]
    if not added:
        return packaged
    best = max(added, key=lambda model: (min(model.static.degree, packaged.degree), model.terms is not None))
    return completed(geocentric(field_at(best, epoch)), packaged)


def _point_mass_field(epoch: Time) -> GravityField:
    field = with_conventional_low_degrees(_packaged_field(_DEFAULT_FIELD), epoch)
    record_use("gravity", DATA / "point_masses.npz")
    with np.load(DATA / "point_masses.npz") as table:
        masses = BuriedMasses(table["position_m"], table["gm_m3_s2"])
    kept = np.zeros(field.c.shape)
    kept[:3], kept[3:5, 0] = 1.0, 1.0  # The masses were fitted to the rest.
    return replace(field, name=_POINT_MASSES, c=kept * field.c, s=kept * field.s, masses=masses)


def _packaged_field(name: str) -> GravityField:
    path = DATA / "gravity" / f"{name}.npz"
    record_use("gravity", path)
    return _unpacked_field(path)


@functools.cache
def _unpacked_field(path: Path) -> GravityField:
    with np.load(path) as table:
        triangles = table["c"], table["s"]
        size = int(np.sqrt(2 * len(triangles[0])))
        c, s = np.zeros((2, size, size))
        c[np.tril_indices(size)], s[np.tril_indices(size)] = triangles
        gm_m3_s2, radius_m = float(table["gm_m3_s2"]), float(table["radius_m"])
        return GravityField(path.stem, gm_m3_s2, radius_m, c, s, str(table["tide_system"]))


@functools.lru_cache(maxsize=2)
def _space_weather(*added: SpaceWeatherTable) -> SpaceWeather:
    return SpaceWeather(merged([*added, packaged_space_weather()]))


def _read(path: Path, kind: str) -> Any:
    """Parsed once a process, unless the file changes."""
    record_use(kind, path)
    status = path.stat()
    return _read_once(path, kind, status.st_mtime_ns, status.st_size)


@functools.lru_cache(maxsize=16)
def _read_once(path: Path, kind: str, *_version: int) -> Any:
    return read_table(path, kind)
