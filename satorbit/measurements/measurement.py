"""The interface between a kind of observation and the estimator. Ranges, angles and positions all stand behind it."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

from satorbit.core.arrays import Floats, Integers
from satorbit.core.time import Time
from satorbit.propagation.orbit import Orbit


@dataclass(frozen=True)
class Parameter:
    """An unknown, with what is known of it beforehand. Parameters of one name are one unknown across a whole fit.

    A name ends in its unit, and then says in brackets whose it is: `range_bias_m[7090]`.
    """

    name: str
    value: float = 0.0
    sigma: float = math.inf
    nuisance: bool = False  # nobody asked for its value, so a fit need not say that the data leave it open


@dataclass(frozen=True)
class Residuals:
    """n points of k components each: 1 for a range, 2 for a direction, 3 for a position."""

    observed_minus_computed: Floats  # (n, k)
    state_partials: Floats  # (n, k, 6): of the computed value, by the GCRF state at the point's time
    parameter_partials: Floats  # (n, k, p): of the computed value, by the measurements' own parameters


class Measurements(ABC):
    """n observations of one kind, of one satellite. The estimator finds one noise level for each such set."""

    times: Time  # when the satellite is seen; light time may be left out, as these serve only the partials
    sigmas: Floats  # (n, k), the noise expected, in the residuals' unit
    groups: Integers  # (n,), numbered from 0: the pass or track. A group that is mostly bad is rejected whole.
    observers: Integers | None = None  # (n,), numbered from 0. If given, each is weighted by its own scatter.
    bundles: Integers | None = None  # (n,), numbered from 0. If given, the errors within each may be correlated.
    least_noise: float = 0.0  # in units of `sigmas`: however well the rest fit, rejection allows for this much
    parameters: tuple[Parameter, ...] = ()

    @abstractmethod
    def residuals(self, orbit: Orbit, values: Floats) -> Residuals:
        """Against `orbit`, with `values` for the set's `parameters`."""
