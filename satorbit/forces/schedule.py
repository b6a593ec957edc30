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
