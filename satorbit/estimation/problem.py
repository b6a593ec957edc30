"""What a fit is asked: arcs of orbits, their measurements, and which numbers are free."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from satorbit.core.time import Time
from satorbit.core.time_text import iso_text
from satorbit.measurements.measurement import Measurements
from satorbit.propagation.orbit import Orbit

STATE_NAMES = ("x_m", "y_m", "z_m", "vx_m_s", "vy_m_s", "vz_m_s")


@dataclass(frozen=True)
class FreeCoefficient:
    """A coefficient of the force model to estimate.

    It starts from the model's coefficient of the same name and span, or from zero if the model has none.
    """

    name: str
    sigma: float = math.inf
    start: Time | None = None
    end: Time | None = None
    prior: float | None = None  # the value that `sigma` ties it to; None: the one that it starts from
    shared: bool = False  # one unknown for all arcs, as a coefficient of the gravity field is
    nuisance: bool = False  # see `Parameter`

    @property
    def label(self) -> str:
        if self.start:
            return f"{self.name}[{iso_text(self.start)}]"
        return f"{self.name}[until {iso_text(self.end)}]" if self.end else self.name


@dataclass(frozen=True)
class OrbitArc:
    """One satellite over one span. With nothing free the orbit may be of any kind; otherwise it is a DynamicOrbit."""

    orbit: Orbit
    measurements: Sequence[Measurements]
    coefficients: Sequence[FreeCoefficient] = ()
    free_state: bool = True
    position_sigma_m: float = math.inf  # of the starting state
    velocity_sigma_m_s: float = math.inf
    label: str = ""  # goes before the names of its parameters, to tell several arcs apart

    @property
    def state_names(self) -> list[str]:
        return [self._own(name) for name in STATE_NAMES] if self.free_state else []

    @property
    def coefficient_names(self) -> list[str]:
        return [free.label if free.shared else self._own(free.label) for free in self.coefficients]

    def _own(self, name: str) -> str:
        return f"{self.label}/{name}" if self.label else name


@dataclass(frozen=True)
class Constraint:
    """The sum of weight × parameter is `value`, to within `sigma`: a datum, or a tie between two parameters."""

    weights: Mapping[str, float]
    sigma: float
    value: float = 0.0


def in_pieces(
    name: str, start: Time, end: Time, length_s: float, piece_sigma: float, sigma: float = math.inf
) -> list[FreeCoefficient]:
    """A coefficient that varies: its mean, and a departure from it in each of equal pieces of about `length_s`.

    The departures end with the arc, so a prediction runs on with the mean rather than with the last piece's noise.
    """
    edges = _edges(start, end, length_s)
    pieces = [FreeCoefficient(name, piece_sigma, *span, prior=0.0, nuisance=True) for span in pairwise(edges)]
    return [FreeCoefficient(name, sigma), *(pieces if len(pieces) > 1 else [])]


def random_walk(name: str, start: Time, end: Time, length_s: float, step_sigma: float) -> list[FreeCoefficient]:
    """The steps of a coefficient that wanders, at intervals of about `length_s` up to `end`.

    Each acts on all time before it. The unbounded coefficient is then the value at the arc's end, which is the one to
    predict with, and its sigma includes the last step.
    """
    edges = _edges(start, end, length_s)
    sigma = step_sigma * math.sqrt(float(edges[1].seconds_since(start)) / length_s)
    return [FreeCoefficient(name, sigma, None, edge, prior=0.0, nuisance=True) for edge in edges[1:]]


def _edges(start: Time, end: Time, length_s: float) -> list[Time]:
    span_s = float(end.seconds_since(start))
    count = max(1, round(span_s / length_s))
    return [start.shifted(round(span_s * k / count)) for k in range(count)] + [end]
