"""Predict Earth satellites' orbits and fit them to measurements.

The names below are the Python interface, which docs/python.md describes and later releases keep. Each is imported at
its first use, so that the command line starts without NumPy.
"""

import importlib
from typing import Any

__version__ = "0.1.0"

_MODULES = {
    "api": ("find_conjunctions", "fit_slr", "load_observer", "load_orbit", "load_orbits", "time_grid"),
    "core.errors": ("BadRecordWarning", "InputError", "JobError", "SatorbitError", "SatorbitWarning"),
    "core.time": ("Time",),
    "core.time_text": ("iso_texts", "parse_time"),
    "evolution.differences": ("differences_m",),
    "evolution.elements": ("orbit_elements",),
    "load.export": ("write_orbits",),
    "load.model": ("ModelChoice",),
    "pointing.ephemeris": ("look",),
    "pointing.passes": ("find_passes",),
    "pointing.skyfield_vector": ("SkyfieldOrbit",),
    "propagation.orbit": ("Orbit",),
}
__all__ = sorted(name for names in _MODULES.values() for name in names)


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(f"satorbit.{module}"), name)
    raise AttributeError(f"module 'satorbit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
