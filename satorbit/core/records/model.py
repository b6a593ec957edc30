"""A force model as the user states it: which forces, how finely, and on what kind of body."""

from dataclasses import dataclass, field

from satorbit.core.time import Time


@dataclass(frozen=True)
class Satellite:
    mass_kg: float = 1000.0
    area_m2: float = 10.0
    centre_of_mass_m: float = 0.0  # how far the centre of mass lies behind the laser reflectors

    @property
    def area_to_mass_m2_kg(self) -> float:
        return self.area_m2 / self.mass_kg


@dataclass(frozen=True)
class Coefficient:
    """A number that an acceleration is proportional to, such as `cr`, `cd` or `along`, and that a fit can estimate.

    It acts from `start` up to `end`; None is unbounded. Coefficients of one name add up where their spans overlap.
    """

    name: str
    value: float
    start: Time | None = None
    end: Time | None = None


@dataclass(frozen=True)
class Manoeuvre:
    """An impulse on the radial, along-track and cross-track axes of the orbit just before it."""

    time: Time
    delta_v_m_s: tuple[float, float, float]


@dataclass(frozen=True)
class Model:
    name: str = "default"
    forces: tuple[str, ...] = ("gravity", "sun", "moon")
    gravity: str = "default"  # a field's name or a file
    degree: int | None = None  # None: as the orbit's height and the tolerance ask
    order: int | None = None  # None: equal to the degree
    tolerance_m: float | None = None  # the error aimed at over the span; None: a centimetre, more for long spans
    satellite: Satellite = field(default_factory=Satellite)
    coefficients: tuple[Coefficient, ...] = ()
    manoeuvres: tuple[Manoeuvre, ...] = ()
