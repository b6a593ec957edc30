"""An orbit fitted to another: to a table of positions (thesis §3.9), or to a history of element sets."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from satorbit.core.constants import DAY_S, EARTH_RADIUS_M, GM_EARTH_M3_S2
from satorbit.core.elements import is_in_orbit
from satorbit.core.errors import InputError
from satorbit.core.records.orbits import ElementSet, StateTable, StateVector
from satorbit.core.time import Time
from satorbit.earth.frames import convert_states, rotate, rotation_from_gcrf
from satorbit.earth.orientation import EarthOrientation
from satorbit.estimation.choice import Choice
from satorbit.estimation.estimator import estimate
from satorbit.estimation.initial_orbit import lambert_velocity_m_s
from satorbit.estimation.problem import FreeCoefficient, OrbitArc
from satorbit.estimation.solution import Solution
from satorbit.forces.dynamics import Dynamics
from satorbit.measurements.position import PositionMeasurements
from satorbit.propagation.dynamic import DynamicOrbit
from satorbit.propagation.methods import propagator
from satorbit.propagation.sgp4 import Sgp4Orbit

REJECTION = 6.0  # what is left here is the model's error rather than noise, and its peaks are no outliers

_TABLE_SIGMA_M = 0.05
_SET_SIGMAS_M = 100.0, 500.0, 200.0  # radial, along and across the track
_SET_POINTS = 37  # more than two a revolution, however low the orbit
_GROWTH = 6.0


@dataclass(frozen=True)
class OrbitFit:
    solution: Solution
    positions: PositionMeasurements


def table_positions(table: StateTable, earth: EarthOrientation) -> tuple[PositionMeasurements, StateVector]:
    """The measurements, and a GCRF state near their middle to start from."""
    if len(table.times) < 3:
        raise InputError(f"an orbit for {table.identity.label} takes three positions at least.", table.source)
    position_m = rotate(rotation_from_gcrf(table.times, table.frame, earth).swapaxes(1, 2), table.position_m)
    positions = PositionMeasurements(table.times, position_m, _TABLE_SIGMA_M)
    seconds = table.times.seconds_since(table.times[0])
    radian_s = np.sqrt(np.linalg.norm(position_m, axis=1) ** 3 / GM_EARTH_M3_S2)
    for row in np.argsort(np.abs(seconds[:-1] - 0.5 * seconds[-1]))[:50]:
        if table.velocity_m_s is not None:
            state = np.append(table.position_m[row], table.velocity_m_s[row])
            state = convert_states(state[None], table.times[row], table.frame, "gcrf", earth)[0]
            return positions, StateVector(table.identity, table.times[row], state)
        # Two rows some 20° apart give a velocity that noise does not spoil.
        later = min(int(np.searchsorted(seconds, seconds[row] + 0.3 * radian_s[row])), len(seconds) - 1)
        with contextlib.suppress(ValueError):
            ends = position_m[row], position_m[later]
            state = np.append(ends[0], lambert_velocity_m_s(*ends, seconds[later] - seconds[row]))
            if seconds[later] - seconds[row] < 3.0 * radian_s[row] and is_in_orbit(state):
                return positions, StateVector(table.identity, table.times[row], state)
    raise InputError(
        f"the positions of {table.identity.label} follow no orbit, or lie over half a revolution apart. "
        "Check the frame, or give velocities too.",
        table.source,
    )


def set_positions(sets: Sequence[ElementSet], earth: EarthOrientation) -> tuple[PositionMeasurements, StateVector]:
    """Each set speaks for the day before its epoch, where it rests on tracking, and stands or falls whole.

    A whole day, because SGP4 lacks the daily swings of some hundred metres that the Earth's uneven field causes: a
    set is right only in the mean over them.
    """
    times, positions_m = [], []
    for one in sets:
        span_s = max(DAY_S, 2.0 * np.pi / one.mean_motion_rad_s)
        times.append(one.epoch.shifted(span_s * np.linspace(-1.0, 0.0, _SET_POINTS + 1)[1:]))
        positions_m.append(Sgp4Orbit(one, earth).states(times[-1])[:, :3])
    position_m = np.vstack(positions_m)
    sigmas_m = np.outer(np.linalg.norm(position_m, axis=1) / EARTH_RADIUS_M, _SET_SIGMAS_M)
    positions = PositionMeasurements(Time.join(times), position_m, sigmas_m, np.arange(len(sets)).repeat(_SET_POINTS))
    middle = sets[len(sets) // 2]
    return positions, StateVector(sets[-1].identity, middle.epoch, Sgp4Orbit(middle, earth).states(middle.epoch)[0])


def fit_orbit(
    positions: PositionMeasurements,
    start: StateVector,
    dynamics: Dynamics,
    choice: Choice,
    method: str | None = None,
    rejection: float = REJECTION,
) -> OrbitFit:
    """`start` is in GCRF."""
    first, last = positions.times.earliest().shifted(-1.0), positions.times.latest().shifted(1.0)
    free = choice.under(dynamics.model.forces).coefficients(first, last)
    rough = _brought_near(start, dynamics, positions, [one for one in free if one.name == "cd" and one.start is None])
    span_s = float(np.abs(positions.times.seconds_since(start.epoch)).max())
    orbit = propagator(method, start.identity, start.epoch, rough.state, rough.dynamics, span_s)
    return OrbitFit(estimate([OrbitArc(orbit, [positions], free)], rejection=rejection), positions)


def _brought_near(
    start: StateVector, dynamics: Dynamics, positions: PositionMeasurements, drag: Sequence[FreeCoefficient]
) -> DynamicOrbit:
    """Fitted over longer and longer arcs, until it is within Gauss-Newton's reach of all positions."""
    away_s = np.abs(positions.times.seconds_since(start.epoch))
    period_s = 2.0 * np.pi * np.sqrt(np.linalg.norm(start.state[:3]) ** 3 / GM_EARTH_M3_S2)
    reach_s = max(period_s, np.sort(away_s)[2])
    # Over these short arcs the integrator is the quicker of the two methods.
    orbit = propagator("numerical", start.identity, start.epoch, start.state, dynamics, float(away_s.max()))
    while 2.0 * reach_s < away_s.max():
        near = away_s <= reach_s
        some = PositionMeasurements(positions.times[near], positions.position_gcrf_m[near], positions.sigmas[near])
        arc = OrbitArc(orbit, [some], drag if reach_s > DAY_S else ())
        orbit = cast(DynamicOrbit, estimate([arc], rejection=REJECTION, precision=1.0).arcs[0].orbit)
        reach_s *= _GROWTH
    return orbit
