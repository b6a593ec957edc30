"""The probability of collision by trials, each followed along its Keplerian orbits for a quarter turn either way.

Plain trials would need 10⁹ of them to see a probability of 10⁻⁷. So most are drawn near the likeliest hit and weighted
back to the true distribution. A share is drawn plainly, which keeps the estimate unbiased (Hesterberg 1995).
"""

import math
from dataclasses import dataclass

import numpy as np

from satorbit.conjunctions.closest import closest_approach, distance_m, receding_m2_s
from satorbit.conjunctions.curved import CurvedEncounter, LikeliestHit
from satorbit.core.arrays import Floats

_AIMS = (0.7, 4.0, 30.0)  # the scatter of the aimed trials' miss, in hard-body radii
_AT_ONCE = 20_000
_NODES = 25  # over half a revolution, for a slow encounter


@dataclass(frozen=True)
class Trials:
    probability: float
    sigma: float  # its standard error; with no hit, the probability that one plain hit would have given
    hits: int


def monte_carlo(curved: CurvedEncounter, count: int, brief: bool, seed: int = 0) -> Trials:
    """A `brief` encounter has one closest approach, so the ends of a shorter time bracket it."""
    rng, radius_m, hit = np.random.default_rng(seed), curved.encounter.radius_m, curved.likeliest_hit()
    proposals = [(np.zeros(12), np.eye(12)), *(_aimed(hit, aim * radius_m) for aim in _AIMS if hit)]
    nodes_s = curved.encounter.period_s * (np.array([-1, 1]) / 16 if brief else np.linspace(-0.25, 0.25, _NODES))
    total, squares, hits = 0.0, 0.0, 0
    for first in range(0, count, _AT_ONCE):
        drawn = rng.standard_normal((min(_AT_ONCE, count - first), 12))
        chosen = rng.integers(len(proposals), size=len(drawn))
        for number, (mean, root) in enumerate(proposals):
            drawn[chosen == number] = mean + drawn[chosen == number] @ root.T
        weights = _weights(drawn[_least_distance_m(curved, drawn, nodes_s) <= radius_m], proposals)
        total, squares, hits = total + weights.sum(), squares + np.sum(weights**2), hits + len(weights)
    mean_weight = total / count
    sigma = math.sqrt(max(squares / count - mean_weight**2, 0.0) / count) if hits else len(proposals) / count
    return Trials(min(float(mean_weight), 1.0), sigma, hits)


def _aimed(hit: LikeliestHit, scatter_m: float) -> tuple[Floats, Floats]:
    """The mean and root of the errors' distribution, had a miss of 0 ± `scatter_m` been measured."""
    _, gains, directions = np.linalg.svd(hit.by_errors / scatter_m, full_matrices=False)
    variances = 1.0 / (1.0 + gains**2)
    mean = directions.T @ ((1.0 - variances) * (directions @ hit.errors))
    return mean, np.eye(12) + directions.T @ np.diag(np.sqrt(variances) - 1.0) @ directions


def _weights(errors: Floats, proposals: list[tuple[Floats, Floats]]) -> Floats:
    """The true density, which is the first proposal's, over the mixture's."""
    log_densities = np.array(
        [
            -0.5 * np.sum(np.linalg.solve(root, (errors - mean).T) ** 2, axis=0) - np.linalg.slogdet(root)[1]
            for mean, root in proposals
        ]
    )
    return len(proposals) * np.exp(log_densities[0] - np.logaddexp.reduce(log_densities, axis=0))


def _least_distance_m(curved: CurvedEncounter, errors: Floats, nodes_s: Floats) -> Floats:
    at_nodes = [curved.states(errors, node_s) for node_s in nodes_s]
    least_m = np.min([distance_m(states) for states in at_nodes], axis=0)
    receding = np.array([receding_m2_s(states) for states in at_nodes])
    node, trial = np.nonzero((receding[:-1] < 0.0) & (receding[1:] >= 0.0))
    early_s, late_s, before, after = nodes_s[node], nodes_s[node + 1], receding[node, trial], receding[node + 1, trial]
    guess_s = early_s + (late_s - early_s) * before / (before - after)
    _, states = closest_approach(lambda rows, at_s: curved.states(errors[trial[rows]], at_s), early_s, late_s, guess_s)
    np.minimum.at(least_m, trial, distance_m(states))
    return least_m
