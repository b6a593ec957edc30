"""One orbit less another, on the radial, along-track and cross-track axes of the second."""

from dataclasses import dataclass, field

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.elements import orbit_axes
from satorbit.core.time import Time
from satorbit.earth.frames import rotate
from satorbit.propagation.orbit import Orbit


def differences_m(orbit: Orbit, reference: Orbit, times: Time) -> Floats:
    """(n, 3): radial, along-track and cross-track. Along-track is positive where `orbit` is ahead."""
    states = reference.states(times)
    return rotate(orbit_axes(states), orbit.states(times)[:, :3] - states[:, :3])


@dataclass
class DifferenceStatistics:
    """Gathered piece by piece."""

    points: int = 0
    max_m: float = 0.0
    _squares_m2: Floats = field(default_factory=lambda: np.zeros(3))

    def add(self, differences_m: Floats) -> None:
        self.points += len(differences_m)
        self.max_m = float(np.linalg.norm(differences_m, axis=1).max(initial=self.max_m))
        self._squares_m2 += np.sum(differences_m**2, axis=0)

    @property
    def axis_rms_m(self) -> Floats:
        return np.sqrt(self._squares_m2 / self.points) if self.points else np.full(3, np.nan)

    @property
    def rms_m(self) -> float:
        return float(np.linalg.norm(self.axis_rms_m))
