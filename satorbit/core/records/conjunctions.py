"""A conjunction data message (CDM)."""

from dataclasses import dataclass
from typing import NamedTuple

from satorbit.core.arrays import Floats
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import Frame
from satorbit.core.time import Time


class Field(NamedTuple):
    """A keyword as it was read, kept so that a message written again loses nothing. COMMENT is a key too."""

    key: str
    value: str
    unit: str = ""


@dataclass(frozen=True)
class MessageObject:
    identity: Identity
    state: Floats  # (6,), m and m/s
    frame: Frame
    covariance_rtn: Floats | None = None  # (6, 6) in m and m/s, on radial, along-track and cross-track axes
    area_m2: float | None = None
    fields: tuple[Field, ...] = ()


@dataclass(frozen=True)
class ConjunctionMessage:
    tca: Time
    objects: tuple[MessageObject, MessageObject]
    radius_m: float | None = None  # of the two bodies together
    probability: float | None = None  # as its originator states it
    fields: tuple[Field, ...] = ()
