"""The state from which a force model best follows another orbit: how a TLE or a table starts a propagation.

A TLE's elements mean something only inside SGP4, and SGP4's state at the epoch is off by the periodic terms that it
lacks. Fitting to its positions over some revolutions averages those out.
"""

import contextlib
from dataclasses import replace

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S, EARTH_RADIUS_M, GM_EARTH_M3_S2
from satorbit.core.errors import JobError, warn
from satorbit.core.records.model import Coefficient, Model
from satorbit.core.time import Time
from satorbit.propagation.dynamic import DynamicOrbit
from satorbit.propagation.numerical.orbit import NumericalOrbit
from satorbit.propagation.orbit import Orbit
from satorbit.propagation.partials import sensitivities
from satorbit.propagation.sgp4 import Sgp4Orbit

_POINTS = 400
_ITERATIONS = 12
_SGP4_TOLERANCE_M = 0.3
# In thick air a fit must start near the right drag, and B* is then a fair guess: B* = ρ₀ Cd A / 2m.
_THICK_AIR_M = 300e3
_BALLISTIC_PER_BSTAR_M2_KG = 12.741621
_VISIBLE_DRAG_M = 50.0  # RMS; less is lost among the terms that SGP4 lacks


def fit_to_element_set(guess: DynamicOrbit, sgp4: Sgp4Orbit) -> DynamicOrbit:
    """`guess` moved onto SGP4's positions. Its Cd follows the set's drag term, where that is large enough to tell."""
    period_s = 2.0 * np.pi / sgp4.elements.mean_motion_rad_s
    # Whole days average the terms that the turning Earth causes; high orbits need longer for those of the Moon.
    reach_s = DAY_S * np.clip(np.round(16.0 * period_s / DAY_S), 1.0, 7.0)
    has_drag = "drag" in guess.dynamics.model.forces and guess.method != "intermediate"
    with_drag = has_drag and sgp4.elements.bstar_per_earth_radius > 0.0
    model, elements = guess.dynamics.model, sgp4.elements
    perigee_m = (GM_EARTH_M3_S2 / elements.mean_motion_rad_s**2) ** (1.0 / 3.0) * (1.0 - elements.e)
    if with_drag and perigee_m < EARTH_RADIUS_M + _THICK_AIR_M and model.satellite.area_m2:
        cd = _BALLISTIC_PER_BSTAR_M2_KG * elements.bstar_per_earth_radius / model.satellite.area_to_mass_m2_kg
        guess = guess.changed(model=_with_cd(model, cd))
    for shortening in (1.0, 4.0, 16.0):  # Near re-entry neither theory lasts a day.
        times = guess.epoch.shifted(np.linspace(-reach_s, reach_s, _POINTS) / shortening)
        with contextlib.suppress(JobError):
            return fit_to_positions(guess, sgp4, times, _SGP4_TOLERANCE_M, with_drag)
    warn(f"{guess.identity.label}: no orbit fits SGP4's positions, so SGP4's state at the epoch is taken as it is.")
    return guess


def fit_to_positions(
    guess: DynamicOrbit, target: Orbit, times: Time, tolerance_m: float, with_drag: bool = False
) -> DynamicOrbit:
    """Gauss–Newton on the state and, if asked and if drag shows in the positions, on Cd."""
    target_m = target.states(times)[:, :3]
    span_s = float(np.abs(times.seconds_since(guess.epoch)).max())
    model, state = guess.dynamics.model, guess.state
    cd = sum(coefficient.value for coefficient in model.coefficients if coefficient.name == "cd")
    drag = [Coefficient("cd", cd)] if with_drag and cd else []
    # Over a few revolutions numerical integration is the quicker way to the same motion.
    kind = type(guess) if guess.method == "intermediate" else NumericalOrbit
    for _ in range(_ITERATIONS):
        dynamics = replace(guess.dynamics, model=replace(model, tolerance_m=tolerance_m, manoeuvres=()))
        trial = kind(guess.identity, guess.epoch, state, dynamics, span_s)
        residual_m = (target_m - trial.states(times)[:, :3]).ravel()
        design = sensitivities(trial, times, drag)[:, :3].reshape(len(residual_m), -1)
        step = _solve(design, residual_m)[0]
        if drag and _solve(design[:, :6], design[:, 6])[1] * max(cd, cd + step[6]) < _VISIBLE_DRAG_M:
            drag, design = [], design[:, :6]
            step = _solve(design, residual_m)[0]
        state = state + step[:6]
        if drag:
            cd = max(cd + step[6], 0.1 * cd)
            model = _with_cd(model, cd)
        if np.abs(design @ step).max() < max(100.0 * tolerance_m, 0.1 * np.std(residual_m)):
            return guess.changed(state, model)
    raise JobError(f"{guess.identity.label}: the force model cannot be fitted to the orbit's positions.")


def _solve(design: Floats, values: Floats) -> tuple[Floats, float]:
    """The least-squares solution, and the RMS of what it leaves."""
    scale = np.linalg.norm(design, axis=0) + 1e-300
    solution = np.linalg.lstsq(design / scale, values)[0] / scale
    return solution, float(np.sqrt(np.mean((values - design @ solution) ** 2)))


def _with_cd(model: Model, cd: float) -> Model:
    others = tuple(coefficient for coefficient in model.coefficients if coefficient.name != "cd")
    return replace(model, coefficients=(*others, Coefficient("cd", float(cd))))
