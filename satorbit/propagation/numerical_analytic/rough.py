"""Forces that no series holds: shadow edges, weather, coefficients that step, and hundreds of ocean tides.

They are a thousand times weaker than the rest, so their effect is a quadrature along the orbit, from one edge of the
shadow to the next. The smooth part of that integral goes into the mean elements, where the other forces feel it.
What is left, the remainder, is small and is added at output, with the drift that it causes in the angles.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from satorbit.core.arrays import Floats
from satorbit.forces.catalogue import acceleration_m_s2
from satorbit.forces.force import Force
from satorbit.propagation.numerical.collocation import FRACTIONS, NODES, ONCE, WEIGHTS, dense_states, node_times
from satorbit.propagation.numerical_analytic.mean import unperturbed_rates
from satorbit.propagation.numerical_analytic.stage import Stage


@dataclass(frozen=True)
class Remainder:
    """What the rough forces do to the turned elements, beyond what the mean elements hold."""

    _coupling: Floats
    _edges_s: Floats
    _edge_integrals: Floats  # (2, edges, 6): for each three elements, their second integral and then their first
    _rates: Floats  # (6, nodes)

    def at(self, seconds: Floats) -> Floats:
        first, second = (
            dense_states(self._edges_s, self._edge_integrals[half], self._rates[3 * half : 3 * half + 3], seconds).T
            for half in range(2)
        )
        return np.vstack([first[3:], second[3:]]) + self._coupling @ np.vstack([first[:3], second[:3]])

    @property
    def size_bytes(self) -> int:
        return self._edge_integrals.nbytes + self._rates.nbytes


class Track:
    """The nodes of a quadrature between `edges_s`. Elements and rates on it are turned, and (6, nodes)."""

    def __init__(self, stage: Stage, edges_s: Floats, terms: int) -> None:
        """`terms` is the length of the Chebyshev series that the mean elements take."""
        self._stage, self._edges_s, self._steps_s = stage, edges_s, np.diff(edges_s)
        self.seconds = node_times(edges_s)
        self._polynomials = chebyshev.chebvander(stage.argument(self.seconds), terms - 1)

    def forced_rates(self, forces: list[Force], elements: Floats, with_field: bool = False) -> Floats:
        """With `with_field`, the forces include the Earth's, and the rates those of the intermediate orbit."""
        stage, elapsed_s = self._stage, self.seconds - self._stage.start_s
        own = stage.unturned(elements, elapsed_s)
        states = stage.centres.states_and_rates(own)[0]
        pull_m_s2 = acceleration_m_s2(forces, stage.arc.samples(self.seconds, states[:3], states[3:]))
        if with_field:
            stage.centres.remove_oblateness(states, pull_m_s2)
        rates = stage.turned_rates(stage.centres.forced_rates(own, states, pull_m_s2), elapsed_s)
        return rates + unperturbed_rates(stage.centres.constants, stage.rates_rad_s, elements) if with_field else rates

    def smooth_part(self, rates: Floats) -> Floats:
        """The Chebyshev series (6, terms) nearest to the rates' integral."""
        by_step = rates.reshape(6, -1, NODES) * self._steps_s[:, None]
        whole = by_step @ WEIGHTS
        integral = ((np.cumsum(whole, axis=1) - whole)[:, :, None] + by_step @ ONCE).reshape(6, -1)
        weighted = self._polynomials.T * np.outer(self._steps_s, WEIGHTS).ravel()
        return np.linalg.solve(weighted @ self._polynomials, weighted @ integral.T).T

    def remainder(self, rates: Floats, smooth: Floats) -> Remainder:
        """The rates' integral less the series `smooth`."""
        rates = rates - chebyshev.chebder(smooth, axis=1) @ self._polynomials[:, :-1].T / self._stage.half_s
        by_step = rates.reshape(6, -1, NODES) * self._steps_s[:, None]
        first = np.cumsum(np.column_stack([-chebyshev.chebval(-1.0, smooth.T), by_step @ WEIGHTS]), axis=1)
        gains = self._steps_s * (first[:, :-1] + by_step @ (WEIGHTS * (1.0 - FRACTIONS)))
        second = np.cumsum(np.column_stack([np.zeros(6), gains]), axis=1)
        integrals = np.array([np.vstack([second[half], first[half]]).T for half in (slice(0, 3), slice(3, 6))])
        return Remainder(
            self._stage.coupling, self._edges_s, np.ascontiguousarray(integrals), np.ascontiguousarray(rates)
        )
