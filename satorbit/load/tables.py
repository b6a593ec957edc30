"""The tables behind the forces: the gravity field, tides and space weather, from the user's folder or the package."""

import functools

import numpy as np

from satorbit.core.errors import InputError
from satorbit.core.records.gravity import GravityField
from satorbit.core.time import Time
from satorbit.earth.gravity_model import with_conventional_low_degrees
from satorbit.store.packaged import DATA

_DEFAULT_FIELD = "EGM2008"


def load_gravity(name: str, epoch: Time) -> GravityField:
    if name.lower() == "default":
        return with_conventional_low_degrees(_packaged_field(_DEFAULT_FIELD), epoch)
    if (DATA / "gravity" / f"{name.upper()}.npz").is_file():
        return _packaged_field(name.upper())
    raise InputError(f"there is no gravity field {name!r}.")


@functools.cache
def _packaged_field(name: str) -> GravityField:
    with np.load(DATA / "gravity" / f"{name}.npz") as table:
        size = int(np.sqrt(2 * len(table["c"])))
        c, s = np.zeros((2, size, size))
        c[np.tril_indices(size)], s[np.tril_indices(size)] = table["c"], table["s"]
        return GravityField(name, float(table["gm_m3_s2"]), float(table["radius_m"]), c, s, str(table["tide_system"]))
