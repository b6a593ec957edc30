"""From a record to the orbit whose perturbations are wanted."""

from dataclasses import replace

from satorbit.core.errors import InputError
from satorbit.core.records.orbits import OrbitRecord
from satorbit.load.model import ModelChoice, model_for
from satorbit.load.orbits import orbit_from_record
from satorbit.propagation.dynamic import DynamicOrbit


def load_perturbed_orbit(record: OrbitRecord, method: str | None, choice: ModelChoice) -> DynamicOrbit:
    """Unless the user names the forces, drag is among them: a budget should show it even where it is small."""
    if method in ("sgp4", "intermediate"):
        raise InputError(f"--method {method} has no forces to tell apart. Leave --method out.")
    if choice.forces is None:
        choice = replace(choice, forces=tuple(dict.fromkeys((*model_for(record, choice).forces, "drag"))))
    orbit = orbit_from_record(record, method or "numerical-analytic", choice)
    assert isinstance(orbit, DynamicOrbit)
    return orbit
