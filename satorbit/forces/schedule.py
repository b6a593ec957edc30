"""A coefficient's value along an arc: a step function of time."""

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.forces.arc import Arc


class Schedule:
    """The sum of the model's coefficients of one name; `default` if it has none."""

    def __init__(self, arc: Arc, name: str, default: float = 0.0) -> None:
        pieces = [
            (arc.seconds_of(piece.start, -np.inf), arc.seconds_of(piece.end, np.inf), piece.value)
            for piece in arc.model.coefficients
            if piece.name == name
        ]
        starts, ends, values = np.array(pieces or [(-np.inf, np.inf, default)]).T
        edges = np.unique([starts, ends])
        self.steps_s = edges[np.isfinite(edges)]
        after = np.append(-np.inf, self.steps_s)[:, None]
        self._values = ((starts <= after) & (after < ends)) @ values

    def at(self, seconds: Floats) -> Floats:
        return self._values[np.searchsorted(self.steps_s, seconds, side="right")]


class Schedules:
    """Several coefficients of one force, as the rows (name, n) that its kernel takes. One not in the model is 0."""

    def __init__(self, arc: Arc, names: tuple[str, ...]) -> None:
        used = {coefficient.name for coefficient in arc.model.coefficients}
        self._names = names
        self._rows = {row: Schedule(arc, name) for row, name in enumerate(names) if name in used}

    def at(self, seconds: Floats) -> Floats:
        values = np.zeros((len(self._names), len(seconds)))
        for row, schedule in self._rows.items():
            values[row] = schedule.at(seconds)
        return values

    def unit(self, name: str, seconds: Floats) -> Floats:
        """One for that coefficient, and zero for the others."""
        values = np.zeros((len(self._names), len(seconds)))
        values[self._names.index(name)] = 1.0
        return values
