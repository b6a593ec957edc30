"""The Earth's gravity field, without its central term."""

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.errors import InputError
from satorbit.forces.arc import Arc
from satorbit.forces.force import Force, Samples
from satorbit.forces.harmonics import MAX_DEGREE, Harmonics
from satorbit.forces.schedule import Schedule

DEFAULT_DEGREE_LIMIT = 70  # beyond it, drag's uncertainty hides the gain for any satellite low enough to feel it


class Gravity(Force):
    """Coefficients named like `c20` or `s22` in the model are added to the field's normalised ones."""

    character = "turning"
    coefficient_names = tuple(
        f"{kind}{n}{m}" for n in range(2, 10) for m in range(n + 1) for kind in "cs" if m or kind == "c"
    )

    def __init__(self, arc: Arc, degree: int | None = None, order: int | None = None) -> None:
        """`degree` and `order` cut the field further than the model and the tolerance do."""
        super().__init__(arc)
        field, model = arc.dynamics.gravity, arc.model
        if model.degree is not None and model.degree > min(field.degree, MAX_DEGREE):
            raise InputError(
                f"degree {model.degree} is more than {min(field.degree, MAX_DEGREE)}, the most that {field.name} "
                "can give. Lower --degree, or name a larger field with --gravity."
            )
        limit = min(DEFAULT_DEGREE_LIMIT, field.degree) if model.degree is None else model.degree
        limit = limit if degree is None else min(limit, degree)
        c, s = field.c[: limit + 1, : limit + 1].copy(), field.s[: limit + 1, : limit + 1].copy()
        c[:2], s[:2] = 0.0, 0.0
        # What each degree adds to the acceleration at perigee.
        n = np.arange(limit + 1)
        attenuation = (field.radius_m / arc.perigee_m) ** n * arc.gm_m3_s2 / arc.perigee_m**2
        strength_m_s2 = (n + 1) * np.sqrt(np.sum(c**2 + s**2, axis=1)) * attenuation
        felt = np.flatnonzero(strength_m_s2 > arc.negligible_m_s2())
        self.degree = int(max(felt.max(initial=0), min(limit, 4)))
        self.order = min(cut for cut in (self.degree, model.order, order) if cut is not None)
        self.strength_m_s2 = strength_m_s2[: self.degree + 1]
        self._harmonics = Harmonics.of(self.degree, self.order)
        names = {coefficient.name for coefficient in model.coefficients} & set(self.coefficient_names)
        self._corrections: dict[str, Schedule] = {}
        for name in sorted(name for name in names if int(name[2]) <= self.order):
            schedule, term = Schedule(arc, name), (int(name[1]), int(name[2]))
            if schedule.steps_s.size or term[0] > self.degree:
                self._corrections[name] = schedule
            else:  # One that never changes costs nothing once it is part of the field.
                (c if name[0] == "c" else s)[term] += schedule.at(np.zeros(1))[0]
        self._weights = self._harmonics.weights(c, s)

    def add(self, samples: Samples, acceleration_m_s2: Floats) -> None:
        field = self.arc.dynamics.gravity
        self._harmonics.add(self._weights, field.gm_m3_s2, field.radius_m, samples, acceleration_m_s2)
        for name, schedule in self._corrections.items():
            acceleration_m_s2 += schedule.at(samples.seconds) * self.per_unit_m_s2(name, samples)

    def by_order_m_s2(self, samples: Samples) -> Floats:
        """See `Harmonics.by_order`. Corrections to the coefficients that step in time are left out."""
        field = self.arc.dynamics.gravity
        return self._harmonics.by_order(self._weights, field.gm_m3_s2, field.radius_m, samples)

    def per_unit_m_s2(self, coefficient_name: str, samples: Samples) -> Floats:
        field, kind, n, m = self.arc.dynamics.gravity, coefficient_name[0], *map(int, coefficient_name[1:])
        unit = np.zeros((2, n + 1, n + 1))
        unit["cs".index(kind), n, m] = 1.0
        harmonics, acceleration_m_s2 = Harmonics.of(n, m), np.zeros_like(samples.position_m)
        harmonics.add(harmonics.weights(*unit), field.gm_m3_s2, field.radius_m, samples, acceleration_m_s2)
        return acceleration_m_s2
