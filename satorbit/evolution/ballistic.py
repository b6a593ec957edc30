"""An object's ballistic coefficient, Cd·A/m, from the decay that its element sets show."""

import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S
from satorbit.core.errors import SatorbitError
from satorbit.core.records.orbits import ElementSet
from satorbit.core.time import Time
from satorbit.earth.air import Air
from satorbit.earth.orientation import EarthOrientation
from satorbit.evolution.air_density import air_densities, met_on_orbit
from satorbit.evolution.history import history_of
from satorbit.evolution.manoeuvres import FEWEST_SETS, ManoeuvreSearch, find_manoeuvres
from satorbit.forces.drag import as_free_molecules
from satorbit.propagation.sgp4 import satrec

# The factor by which drag may be off either way, by where its coefficient came from. The air's model alone makes 1.2.
SPREADS = {"given": 1.2, "history": 1.2, "model": 1.35, "drag term": 1.6, "assumed": 4.0}

_LONGEST_S, _INTERVAL_S = 180.0 * DAY_S, 10.0 * DAY_S
_HEIGHT_USED_M = 30e3  # Sets from further above tell of other air than that to come.
_SLOWEST_M_S = 0.3 / DAY_S  # A slower decay in one set is mostly sunlight's pressure and the fit's noise.
_USUAL_LENGTH_M = 3.0
_PLAUSIBLE_M2_KG = (5e-4, 100.0)


@dataclass(frozen=True)
class Ballistic:
    m2_kg: float
    source: str  # a key of SPREADS
    relative_error: float = 0.0  # of this fit, on top of the source's usual spread

    @property
    def spread(self) -> float:
        return math.exp(math.hypot(math.log(SPREADS[self.source]), 2.0 * self.relative_error))


def ballistic_from_history(sets: Sequence[ElementSet], air: Air, earth: EarthOrientation) -> Ballistic | None:
    """The observed loss of height over the model's, between manoeuvres. None if the sets do not show it clearly."""
    last = max(sets, key=lambda one: float(one.epoch.days_since_j2000))
    history = history_of([one for one in sets if last.epoch.seconds_since(one.epoch) <= _LONGEST_S])
    if len(history) < 3:
        return None
    high = np.flatnonzero(history.a_m - history.a_m[-1] > _HEIGHT_USED_M / (1.0 - last.e) ** 2)
    recent = history.sets[max(min(high.max(initial=0), len(history) - 2 * FEWEST_SETS), 0) :]
    enough = len(recent) >= FEWEST_SETS
    search = find_manoeuvres(recent) if enough else ManoeuvreSearch(history, history_of([]), ())
    span_s = float(recent[-1].epoch.seconds_since(recent[0].epoch))
    try:
        # An interval is short enough for the decay to be steady, and long enough to hold several sets.
        step_s = max(min(_INTERVAL_S, span_s / 4.0), 5.0 * span_s / len(recent))
        decay = air_densities(search, _felt(air), earth, step_s, ballistic_m2_kg=1.0)
    except SatorbitError:
        return None
    lengths_s = decay.end.seconds_since(decay.start)
    expected_m, observed_m = decay.model_rate_m_s * lengths_s, decay.a_rate_m_s * lengths_s
    m2_kg = float(observed_m.sum() / expected_m.sum())
    misfit_m = max(np.linalg.norm(observed_m - m2_kg * expected_m), np.linalg.norm(decay.a_rate_sigma_m_s * lengths_s))
    if not _is_plausible(m2_kg) or misfit_m > 0.3 * abs(observed_m.sum()):
        return None
    return Ballistic(m2_kg, "history", float(misfit_m / abs(observed_m.sum())))


def ballistic_from_drag_term(elements: ElementSet, air: Air, earth: EarthOrientation) -> Ballistic | None:
    """B* belongs to SGP4's fixed atmosphere, so it is turned into a rate of decay and set against the real air's."""
    record, a_m = satrec(elements), []
    for minutes in (-10.0, 10.0):
        record.sgp4_tsince(minutes)
        a_m.append(1e3 * record.radiusearthkm * record.am)
    rate_m_s = (a_m[1] - a_m[0]) / 1200.0
    # In an eccentric orbit the Sun and the Moon leak into the drag term.
    if elements.bstar_per_earth_radius > 0.0 and rate_m_s < -_SLOWEST_M_S * (1.0 + 100.0 * elements.e):
        with contextlib.suppress(SatorbitError):
            model_rate_m_s = met_on_orbit(elements, _felt(air), earth)[2]
            if model_rate_m_s < 0.0 and _is_plausible(rate_m_s / model_rate_m_s):
                return Ballistic(float(rate_m_s / model_rate_m_s), "drag term", -0.5 * _SLOWEST_M_S / rate_m_s)
    return None


def _felt(air: Air) -> Callable[[Time, Floats], Floats]:
    return lambda times, position_m: as_free_molecules(air.density_at_kg_m3(times, position_m), _USUAL_LENGTH_M)


def _is_plausible(m2_kg: float) -> bool:
    return _PLAUSIBLE_M2_KG[0] < m2_kg < _PLAUSIBLE_M2_KG[1]
