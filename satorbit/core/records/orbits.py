"""The three ways in which a file can state an orbit: SGP4 elements, one state, or a table of states."""

from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Literal, TypeAlias

from satorbit.core.arrays import Floats, Integers
from satorbit.core.records.identity import Identity
from satorbit.core.records.model import Model
from satorbit.core.time import Time

Frame: TypeAlias = Literal["gcrf", "itrf", "teme", "tod", "eme2000"]


@dataclass(frozen=True)
class ElementSet:
    """A TLE or an OMM. The elements are SGP4's own (Kozai mean motion, TEME) and mean nothing outside it."""

    identity: Identity
    epoch: Time
    mean_motion_rad_s: float
    e: float
    i_rad: float
    raan_rad: float
    argp_rad: float
    mean_anomaly_rad: float
    bstar_per_earth_radius: float = 0.0
    half_ndot_rev_day2: float = 0.0  # as printed; SGP4 uses neither derivative
    sixth_nddot_rev_day3: float = 0.0
    element_number: int = 0
    revolution: int = 0
    classification: str = "U"


@dataclass(frozen=True)
class StateVector:
    """An osculating state: an OPM, `--state`, or a saved fit with the model that it belongs to."""

    identity: Identity
    epoch: Time
    state: Floats  # (6,), m and m/s
    frame: Frame = "gcrf"
    model: Model | None = None
    # Of the state and then of the model's coefficients numbered in `estimated`.
    covariance: Floats | None = None
    estimated: tuple[int, ...] = ()
    # What an OPM says of mass, area and burns, in the keys of a model file. It changes the satellite's preset.
    model_changes: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class StateTable:
    """An SP3, OEM or CPF file's states of one object, in time order, without the missing ones."""

    identity: Identity
    times: Time
    position_m: Floats  # (n, 3)
    velocity_m_s: Floats | None = None
    frame: Frame = "gcrf"
    source: str = field(default="", compare=False)
    # Rows at which a new piece starts: after a manoeuvre, or from another file. Nothing is interpolated across one.
    breaks: tuple[int, ...] = ()
    points: int | None = None  # how many rows to interpolate from, where the format prescribes it
    centre_of_mass_m: float | None = None  # how far these positions lie behind the laser reflectors, if the file says

    def rows(self, index: Integers | slice) -> "StateTable":
        """Some rows of a table of one piece."""
        velocity_m_s = None if self.velocity_m_s is None else self.velocity_m_s[index]
        position_m = self.position_m[index]
        return replace(self, times=self.times[index], position_m=position_m, velocity_m_s=velocity_m_s, breaks=())

    def pieces(self) -> list["StateTable"]:
        return [self.rows(slice(first, end)) for first, end in pairwise([0, *self.breaks, len(self.times)])]


OrbitRecord: TypeAlias = ElementSet | StateVector | StateTable


def first_time(record: OrbitRecord) -> Time:
    """The epoch, or where a table starts."""
    return record.times[0] if isinstance(record, StateTable) else record.epoch
