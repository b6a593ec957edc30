"""The risk of one conjunction message, with the reasons to doubt it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from satorbit.conjunctions.closest import speed_m_s
from satorbit.conjunctions.curved import CurvedEncounter
from satorbit.conjunctions.encounter import Encounter
from satorbit.conjunctions.monte_carlo import Trials, monte_carlo
from satorbit.conjunctions.probability import highest_probability
from satorbit.core.arrays import Floats
from satorbit.core.constants import GM_EARTH_M3_S2
from satorbit.core.errors import InputError
from satorbit.core.records.conjunctions import ConjunctionMessage, Field
from satorbit.earth.frames import convert_states
from satorbit.earth.orientation import EarthOrientation

DEFAULT_RADIUS_M = 20.0
DOUBTS = {
    "slow": "the encounter lasts too long for straight-line motion",
    "velocity": "the relative velocity is too uncertain to fix the encounter plane",
    "curved": "the errors reach so far along the orbits that their bending changes the probability",
    "repaired": "a covariance is not positive definite, and its negative part was dropped",
}

_LONGEST_REACH = 0.02  # of a revolution
_VELOCITY_SIGMA = 0.1  # of the relative speed
_CURVATURE = 0.1  # the change in probability that counts
_NEGLIGIBLE = 1e-12


@dataclass(frozen=True)
class Risk:
    """A probability that cannot be had is NaN."""

    message: ConjunctionMessage
    encounter: Encounter
    radius_source: str  # option, message, area or default
    covariance: str  # message, assumed, partial or none
    probability: float  # the two-dimensional integral
    highest: float  # over what is unknown: a missing covariance, or else the size of the given one
    diluted: bool | None = None  # smaller errors would give a higher probability
    curved: float = math.nan  # the same integral, about the likeliest hit
    doubts: tuple[str, ...] = ()  # keys of DOUBTS
    trials: Trials | None = None

    @property
    def worst_estimate(self) -> float:
        """What an alarm should go by: the highest of the estimates, or the bound where there is none."""
        if math.isnan(self.probability):
            return self.highest
        return float(np.nanmax([self.probability, self.curved, self.trials.probability if self.trials else 0.0]))


def assess(
    message: ConjunctionMessage,
    earth: EarthOrientation,
    radius_m: float | None = None,
    assumed_sigmas_m: tuple[float, float, float] | None = None,
    trials: int = 0,
) -> Risk:
    """`radius_m` overrides the message's. `assumed_sigmas_m` (on RTN axes) stand in for a missing covariance."""
    radius_m, radius_source = _radius_m(message, radius_m)
    given = [one.covariance_rtn for one in message.objects]
    missing = sum(covariance is None for covariance in given)
    assumed = np.diag(np.square([*(assumed_sigmas_m or (0.0, 0.0, 0.0)), 0.0, 0.0, 0.0]))
    covariances = np.array([assumed if covariance is None else covariance for covariance in given])
    encounter = Encounter(_inertial_states(message, earth), covariances, radius_m)
    plane = encounter.plane
    if missing == 2 and not assumed_sigmas_m:
        highest = float(highest_probability(plane.miss_m[0], radius_m))
        return Risk(message, encounter, radius_source, "none", math.nan, highest)
    if missing and not assumed_sigmas_m:
        return Risk(message, encounter, radius_source, "partial", math.nan, plane.worst_completed())

    curved = CurvedEncounter(encounter)
    hit, probability = curved.likeliest_hit(), plane.probability
    curved_probability = hit.plane(radius_m).probability if hit else math.nan
    doubts = _doubts(encounter, probability, curved_probability)
    highest, factor = plane.worst_scaled()
    brief = not {"slow", "velocity"} & set(doubts)
    return Risk(
        message,
        encounter,
        radius_source,
        "assumed" if missing else "message",
        probability,
        max(highest, probability),
        factor < 1.0,
        curved_probability if brief else math.nan,
        doubts,
        monte_carlo(curved, trials, brief) if trials else None,
    )


def restated(risk: Risk) -> ConjunctionMessage:
    """The message with our radius and probability. One that rests on assumed errors is not written into it."""
    fields = tuple(field for field in risk.message.fields if not field.key.startswith("COLLISION_PROBABILITY"))
    probability = risk.probability if risk.covariance == "message" else None
    if probability is not None:
        fields += (Field("COLLISION_PROBABILITY_METHOD", "FOSTER-1992"),)
    return replace(risk.message, radius_m=risk.encounter.radius_m, probability=probability, fields=fields)


def _radius_m(message: ConjunctionMessage, chosen_m: float | None) -> tuple[float, str]:
    if chosen_m:
        return chosen_m, "option"
    if message.radius_m:
        return message.radius_m, "message"
    areas_m2 = [one.area_m2 or 0.0 for one in message.objects]
    if min(areas_m2) > 0.0:
        return sum(math.sqrt(area_m2 / math.pi) for area_m2 in areas_m2), "area"
    return DEFAULT_RADIUS_M, "default"


def _inertial_states(message: ConjunctionMessage, earth: EarthOrientation) -> Floats:
    times = message.tca.as_array()
    states = np.vstack([convert_states(one.state[None], times, one.frame, "gcrf", earth) for one in message.objects])
    for one, (position_m, velocity_m_s) in zip(message.objects, states.reshape(2, 2, 3), strict=True):
        bound = velocity_m_s @ velocity_m_s < 2.0 * GM_EARTH_M3_S2 / np.linalg.norm(position_m)
        if not bound or not np.cross(position_m, velocity_m_s).any():
            raise InputError(f"{one.identity.label} is not in orbit about the Earth. Check its velocity and units.")
    return states


def _doubts(encounter: Encounter, probability: float, curved_probability: float) -> tuple[str, ...]:
    velocity_sigma_m_s = math.sqrt(abs(np.trace(encounter.covariance[3:, 3:])))
    change = abs(curved_probability - probability)
    smallest, _, largest = np.linalg.eigvalsh(encounter.covariances_rtn[:, :3, :3]).T
    slow = encounter.reach_s > _LONGEST_REACH * encounter.period_s
    wandering = velocity_sigma_m_s > _VELOCITY_SIGMA * speed_m_s(encounter.states)
    curved = change > max(_CURVATURE * probability, _NEGLIGIBLE) and not (slow or wandering)  # a check for brief ones
    found = {"slow": slow, "velocity": wandering, "curved": curved, "repaired": np.any(smallest < -1e-12 * largest)}
    return tuple(name for name, holds in found.items() if holds)
