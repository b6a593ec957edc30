"""An orbit at given times, as states or as elements, with their errors."""

from dataclasses import dataclass

from satorbit.core.arrays import Floats
from satorbit.core.elements import Elements
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import Frame, OrbitRecord
from satorbit.core.time import Time
from satorbit.evolution.elements import ElementKind, longitude_rad, mean_longitude_rad, orbit_elements
from satorbit.propagation.covariance import position_sigmas_m
from satorbit.propagation.orbit import Orbit


@dataclass(frozen=True)
class Prediction:
    """It has either states, or elements with their longitude."""

    identity: Identity
    method: str
    times: Time
    frame: Frame
    states: Floats | None = None  # (n, 6)
    elements: Elements | None = None
    longitude_rad: Floats | None = None
    sigmas_m: Floats | None = None  # (n, 3): radial, along-track, cross-track


def predict(
    orbit: Orbit,
    times: Time,
    frame: Frame = "gcrf",
    elements: ElementKind | None = None,
    covariance_of: OrbitRecord | None = None,
) -> Prediction:
    """`covariance_of` is the record that the orbit was made from, if its errors are wanted."""
    sigmas_m = position_sigmas_m(orbit, covariance_of, times) if covariance_of else None
    if elements is None:
        return Prediction(orbit.identity, orbit.method, times, frame, orbit.states(times, frame), sigmas_m=sigmas_m)
    found = orbit_elements(orbit, times, elements)
    east_rad = mean_longitude_rad(found, times, orbit.earth) if elements == "mean" else longitude_rad(orbit, times)
    return Prediction(orbit.identity, orbit.method, times, "tod", None, found, east_rad, sigmas_m)
