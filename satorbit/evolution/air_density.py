"""The density of the air from the decay of an orbit (Aksenov 1977, §8.13).

Drag lowers the semi-major axis at the rate ȧ = −(a²/GM) B ⟨ρ |w| w·v⟩, with B = Cd·A/m, v the velocity, w the velocity
through the air, and the mean taken over a revolution. Given how ρ varies round the orbit, the observed ȧ gives its
size. Aksenov expands the mean for an exponential atmosphere and 0.02 < e < 0.2. Here it is summed, over the model's
own profile, so it holds for any eccentricity and takes in the air's flattening, rotation and daytime bulge.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import erfa
import numpy as np

from satorbit.core.arrays import Floats, Integers
from satorbit.core.constants import EARTH_ROTATION_RAD_S, GM_EARTH_M3_S2
from satorbit.core.errors import InputError, JobError
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import ElementSet
from satorbit.core.time import Time
from satorbit.earth.frames import convert_states
from satorbit.earth.orientation import EarthOrientation
from satorbit.evolution.manoeuvres import ManoeuvreSearch
from satorbit.propagation.sgp4 import Sgp4Orbit

_ORBITS_SAMPLED = 12  # in each interval
_FEWEST_SETS = 3


@dataclass(frozen=True)
class Densities:
    """One value an interval. The height and the densities are means round the orbit, weighted by the drag met."""

    identity: Identity
    start: Time
    end: Time
    sets: Integers
    a_rate_m_s: Floats
    a_rate_sigma_m_s: Floats
    height_m: Floats
    model_kg_m3: Floats
    model_rate_m_s: Floats  # for B = 1 m²/kg
    ballistic_m2_kg: float

    @property
    def kg_m3(self) -> Floats:
        return self.model_kg_m3 * self.a_rate_m_s / (self.ballistic_m2_kg * self.model_rate_m_s)

    @property
    def sigma_kg_m3(self) -> Floats:
        """From the scatter of the sets alone. The error of B scales all densities alike."""
        return self.model_kg_m3 * self.a_rate_sigma_m_s / np.abs(self.ballistic_m2_kg * self.model_rate_m_s)


def air_densities(
    search: ManoeuvreSearch,
    model_kg_m3: Callable[[Time, Floats], Floats],
    earth: EarthOrientation,
    step_s: float,
    ballistic_m2_kg: float | None = None,
) -> Densities:
    """`model_kg_m3` takes times and ITRF positions. With no B given, it is that which fits the model in the median."""
    history, rows = search.history, []
    for indices, rate_m_s, sigma_m_s in _decay_rates(search, step_s):
        sampled = indices[np.unique(np.linspace(0, len(indices) - 1, _ORBITS_SAMPLED).round().astype(int))]
        try:
            means = np.array([met_on_orbit(history.sets[index], model_kg_m3, earth) for index in sampled])
        except JobError:
            continue  # In the last hours SGP4 runs into the ground.
        if np.all(means[:, 2] < 0.0):
            # A straight line through a gives most weight to the rate in the middle of the interval.
            share = np.interp(history.seconds[sampled], history.seconds[indices[[0, -1]]], [0.05, 0.95])
            rows.append((*indices[[0, -1]], len(indices), rate_m_s, sigma_m_s, *np.average(means, 0, share - share**2)))
    if not rows:
        raise InputError(
            f"{history.identity.label} gives no density. That takes a perigee in the air, and {_FEWEST_SETS} element "
            "sets without a manoeuvre within one --step."
        )
    first, last, count, rate_m_s, sigma_m_s, height_m, model, model_rate_m_s = np.array(rows).T
    ballistic_m2_kg = ballistic_m2_kg or float(np.median(rate_m_s / model_rate_m_s))
    if ballistic_m2_kg <= 0.0:
        raise JobError(f"the orbit of {history.identity.label} does not decay: other forces outweigh the air's.")
    extent = history.epochs[first.astype(int)], history.epochs[last.astype(int)], count.astype(np.int64)
    return Densities(history.identity, *extent, rate_m_s, sigma_m_s, height_m, model, model_rate_m_s, ballistic_m2_kg)


def decay_per_density(a_m: float, states: Floats, spin_rad_s: float = EARTH_ROTATION_RAD_S) -> Floats:
    """ȧ at each state for ρB = 1 per metre. The axes do not turn, and z is along the pole."""
    wind_m_s = states[:, 3:] - np.cross([0.0, 0.0, spin_rad_s], states[:, :3])
    return -(a_m**2) / GM_EARTH_M3_S2 * np.linalg.norm(wind_m_s, axis=1) * np.sum(wind_m_s * states[:, 3:], axis=1)


def round_the_orbit(e: float) -> tuple[Floats, Floats]:
    """Mean anomalies that crowd at perigee, where the air is, and their weights in a mean over time."""
    count = 36 if e < 0.02 else 240
    eccentric_rad = np.pi * ((2.0 * np.arange(count) + 1.0) / count - 1.0)
    return eccentric_rad - e * np.sin(eccentric_rad), (1.0 - e * np.cos(eccentric_rad)) / count


def met_on_orbit(
    elements: ElementSet, model_kg_m3: Callable[[Time, Floats], Floats], earth: EarthOrientation
) -> tuple[float, float, float]:
    """The height, the model's density and the model's ȧ for B = 1, over the revolution nearest to the epoch."""
    anomaly_rad, weights = round_the_orbit(elements.e)
    since_perigee_rad = (elements.mean_anomaly_rad + np.pi) % (2.0 * np.pi) - np.pi
    times = elements.epoch.shifted((anomaly_rad - since_perigee_rad) / elements.mean_motion_rad_s)
    states = Sgp4Orbit(elements, earth).states(times, "teme")
    position_itrf_m = convert_states(states, times, "teme", "itrf", earth)[:, :3]
    density_kg_m3 = model_kg_m3(times, position_itrf_m)
    per_density = weights * decay_per_density((GM_EARTH_M3_S2 / elements.mean_motion_rad_s**2) ** (1 / 3), states)
    drag = per_density * density_kg_m3
    if not drag.any():
        return 0.0, 0.0, 0.0
    height_m = erfa.gc2gd(1, position_itrf_m)[2]
    return np.average(height_m, weights=drag), np.average(density_kg_m3, weights=drag), drag.sum()


def _decay_rates(search: ManoeuvreSearch, step_s: float) -> Iterator[tuple[Integers, float, float]]:
    """The sets of each interval, and the slope of a through them, with its error. A manoeuvre parts an interval."""
    history = search.history
    stretch, usable = np.zeros(len(history), dtype=np.int64), np.ones(len(history), dtype=bool)
    for manoeuvre in search.manoeuvres:
        after = history.epochs.seconds_since(manoeuvre.after) >= 0.0
        usable &= after | (history.epochs.seconds_since(manoeuvre.before) <= 0.0)
        stretch += after
    for number in np.unique(stretch):
        quiet = np.flatnonzero(usable & (stretch == number))
        elapsed_s = history.seconds[quiet] - history.seconds[quiet[:1]]
        length_s = elapsed_s.max(initial=0.0)
        interval = np.floor(elapsed_s * max(round(length_s / step_s), 1) / (length_s + 1.0))
        for indices in (quiet[interval == value] for value in np.unique(interval)):
            if len(indices) >= _FEWEST_SETS:
                seconds = history.seconds[indices] - history.seconds[indices].mean()
                rise_m = history.a_m[indices] - history.a_m[indices].mean()
                slope_m_s = seconds @ rise_m / (seconds @ seconds)
                variance_m2 = np.sum((rise_m - slope_m_s * seconds) ** 2) / (len(indices) - 2)
                yield indices, slope_m_s, np.sqrt(variance_m2 / (seconds @ seconds))
