"""When an orbit ends, and how early or late that may be."""

import warnings
from dataclasses import dataclass, replace

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S, WGS84_RADIUS_M, YEAR_S
from satorbit.core.errors import SatorbitWarning
from satorbit.core.records.identity import Identity
from satorbit.core.records.model import Coefficient, Model
from satorbit.core.time import Time
from satorbit.evolution.ballistic import Ballistic
from satorbit.forces.drag import DEFAULT_CD
from satorbit.propagation.dynamic import DynamicOrbit
from satorbit.propagation.orbit import Reentry

HORIZON_S = 100.0 * YEAR_S
ACTIVITY_SPREAD = 1.35  # of the solar flux above its quiet level: cycles 20 to 25 lie within it of their mean

_FORCES = ("gravity", "sun", "moon", "radiation")  # with drag, all that moves a re-entry
_DEGREE, _ORDER = 12, 4  # enough for the frozen eccentricity, and for the resonances at 12 and 24 hours
_LEAST_MARGIN = 0.02  # of the time left: for the error of the orbit itself, which decides when the Moon brings it down
_POINTS = 400


@dataclass(frozen=True)
class Decay:
    """One course of events. Heights are those of the mean orbit, above the equatorial radius."""

    reentry: Time | None  # None: still up at the horizon
    times: Time
    perigee_height_m: Floats
    apogee_height_m: Floats


@dataclass(frozen=True)
class Lifetime:
    identity: Identity
    epoch: Time
    method: str
    model: Model
    ballistic: Ballistic
    likely: Decay
    quick: Decay  # with more drag and a busier Sun
    slow: Decay

    @property
    def reentry(self) -> Time | None:
        return self.likely.reentry

    @property
    def earliest(self) -> Time | None:
        return self._edge(min(self._left_s), 1.0 - _LEAST_MARGIN)

    @property
    def latest(self) -> Time | None:
        return self._edge(max(self._left_s), 1.0 + _LEAST_MARGIN)

    @property
    def _left_s(self) -> list[float]:
        ends = (self.quick.reentry, self.likely.reentry, self.slow.reentry)
        return [float(end.seconds_since(self.epoch)) if end else np.inf for end in ends]

    def _edge(self, left_s: float, factor: float) -> Time | None:
        return self.epoch.shifted(left_s * factor) if np.isfinite(left_s) else None


def lifetime(orbit: DynamicOrbit, ballistic: Ballistic, horizon_s: float = HORIZON_S) -> Lifetime:
    """`orbit` gives the state, the method, the gravity field and the space weather."""
    model = _decay_model(orbit.dynamics.model, ballistic.m2_kg)
    if model.degree is None:
        model = replace(model, degree=min(_DEGREE, orbit.dynamics.gravity.degree), order=_ORDER)
    with warnings.catch_warnings():
        # The tables of Earth orientation and of the Moon end, at no cost to a date of re-entry.
        warnings.simplefilter("ignore", SatorbitWarning)
        # The span sets how finely the weather is followed, so a first, coarse run finds the span.
        likely, span_s = _decay(orbit, model, 1.0, 1.0, horizon_s, horizon_s), horizon_s
        if likely.reentry and (left_s := float(likely.reentry.seconds_since(orbit.epoch))) < 20.0 * YEAR_S:
            span_s = left_s
            likely = _decay(orbit, model, 1.0, 1.0, span_s, horizon_s)
        quick = _decay(orbit, model, ballistic.spread, ACTIVITY_SPREAD, span_s, horizon_s)
        slow = likely
        if likely.reentry:
            slow = _decay(orbit, model, 1.0 / ballistic.spread, 1.0 / ACTIVITY_SPREAD, span_s, horizon_s)
    return Lifetime(orbit.identity, orbit.epoch, orbit.method, model, ballistic, likely, quick, slow)


def ballistic_of(model: Model) -> float:
    """Cd·A/m. A Cd in pieces counts with their mean."""
    cds = [each for each in model.coefficients if each.name == "cd"]
    pieces = [each.value for each in cds if each.start or each.end]
    cd = sum(each.value for each in cds) - sum(pieces) + (float(np.mean(pieces)) if pieces else 0.0)
    return (cd if cds else DEFAULT_CD) * model.satellite.area_to_mass_m2_kg


def _decay_model(model: Model, ballistic_m2_kg: float) -> Model:
    """The area carries the coefficient, so that a light object feels the sunlight too. Fitted accelerations go."""
    cr = [each for each in model.coefficients if each.name == "cr" and not (each.start or each.end)]
    return replace(
        model,
        forces=(*(name for name in model.forces if name in _FORCES), "drag"),
        satellite=replace(model.satellite, area_m2=ballistic_m2_kg / DEFAULT_CD * model.satellite.mass_kg),
        coefficients=tuple(cr),
    )


def _decay(orbit: DynamicOrbit, model: Model, drag: float, activity: float, span_s: float, horizon_s: float) -> Decay:
    weather = orbit.dynamics.space_weather().scaled(activity)
    model = replace(
        model,
        coefficients=(*model.coefficients, Coefficient("cd", drag * DEFAULT_CD)),
        tolerance_m=model.tolerance_m or _tolerance_m(span_s),
    )
    dynamics = replace(orbit.dynamics, model=model, space_weather=lambda: weather)
    run = type(orbit)(orbit.identity, orbit.epoch, orbit.state, dynamics, span_s)
    reentry, end_s = None, horizon_s
    try:
        run.mean_elements(orbit.epoch.shifted(horizon_s))
    except Reentry as end:
        reentry, end_s = end.time, float(end.time.seconds_since(orbit.epoch))
    times = orbit.epoch.shifted(np.linspace(0.0, end_s, _POINTS, endpoint=False))
    mean = run.mean_elements(times)
    return Decay(reentry, times, mean.a_m * (1.0 - mean.e) - WGS84_RADIUS_M, mean.a_m * (1.0 + mean.e) - WGS84_RADIUS_M)


def _tolerance_m(span_s: float) -> float:
    """Nearly all of an orbit's error lies along the track, where it does not matter here."""
    return 1e3 * max(span_s / (30.0 * DAY_S), 1.0) ** 1.5
