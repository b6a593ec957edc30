"""The one interface behind which every propagator stands."""

from abc import ABC, abstractmethod
from typing import ClassVar

from satorbit.core.arrays import Floats
from satorbit.core.errors import JobError
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import Frame
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text
from satorbit.earth.frames import convert_states
from satorbit.earth.orientation import EarthOrientation


class Reentry(JobError):
    """The orbit ends in the atmosphere or on the ground, at `time`, before the time asked for."""

    def __init__(self, identity: Identity, time: Time, basis: str = "") -> None:
        when = f"{iso_text(time)}, {basis}" if basis else iso_text(time)
        super().__init__(f"{identity.label} comes down at {when}. Ask for times on the near side of that.")
        self.time = time


class Orbit(ABC):
    """One object's motion. It computes as far as it is asked, in either direction from its epoch."""

    method: ClassVar[str]
    frame: Frame = "gcrf"  # the axes that `_states` works on

    def __init__(self, identity: Identity, epoch: Time, earth: EarthOrientation) -> None:
        self.identity = identity
        self.epoch = epoch
        self.earth = earth

    def states(self, times: Time, frame: Frame = "gcrf") -> Floats:
        """Positions and velocities, (n, 6), in m and m/s. Raises JobError at times that the orbit does not reach."""
        times = times.as_array()
        return convert_states(self._states(times), times, self.frame, frame, self.earth)

    @abstractmethod
    def _states(self, times: Time) -> Floats: ...
