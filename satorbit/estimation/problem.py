"""What a fit is asked: arcs of orbits, their measurements, and which numbers are free."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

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
        return self.name if self.start is None else f"{self.name}[{iso_text(self.start)}]"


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
    span_s = float(end.seconds_since(start))
    count = max(1, round(span_s / length_s))
    edges = [start.shifted(round(span_s * k / count)) for k in range(count)] + [end]
    pieces = [
        FreeCoefficient(name, piece_sigma, edges[k], edges[k + 1], prior=0.0, nuisance=True) for k in range(count)
    ]
    return [FreeCoefficient(name, sigma), *(pieces if count > 1 else [])]
