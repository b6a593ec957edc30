"""Simulated catalogues, and a search by brute force that shares no code with the screening."""

import math

import numpy as np
import pytest

from satorbit.conjunctions.criteria import Criteria
from satorbit.conjunctions.screening import Screening
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import ElementSet
from satorbit.core.time import Time
from satorbit.load.fleet import choose_sides, load_fleet
from satorbit.propagation.sgp4 import satrec

START = Time.from_calendar(2024, 3, 1)


def simulated(norad, revolutions=14.5, e=1e-3, i=1.0, node=0.0, argp=0.0, anomaly=0.0, bstar=0.0, age_days=0.0):
    epoch, identity = START.shifted(-86400.0 * age_days), Identity(norad, f"SIMULATED {norad}")
    return ElementSet(identity, epoch, revolutions * math.tau / 86400, e, i, node, argp, anomaly, bstar)


@pytest.fixture(scope="session")
def element_set():
    return simulated


@pytest.fixture(scope="session")
def crowd():
    """A thin low shell, eccentric orbits that cross it and the geostationary ring, and slow neighbours in both."""
    rng, sets = np.random.default_rng(6), []
    for count, draw in [
        (230, lambda: (rng.normal(14.5, 0.03), rng.uniform(0, 0.004), rng.uniform(0, 3.1), *rng.uniform(0, 6.28, 3))),
        (25, lambda: (rng.normal(14.5, 0.002), 1e-3, *rng.normal([1.0, 2.0, 1.0, 1.0], 0.004))),
        (25, lambda: (rng.normal(2.26, 0.002), 0.72, *rng.normal([0.1, 0.0, 0.0, -0.8], 0.002))),
        (20, lambda: (rng.normal(1.0027, 2e-4), 5e-4, rng.uniform(0, 2e-3), 1.0, 2.0, rng.normal(0, 0.002))),
    ]:
        sets += [simulated(len(sets) + 1 + k, *draw(), bstar=1e-4) for k in range(count)]
    return sets


@pytest.fixture(scope="session")
def screening():
    def plan(records, hours=3.0, objects=(), against=(), start=START, **criteria):
        sides, end = choose_sides(records, objects, against), start.shifted(3600.0 * hours)
        return Screening(load_fleet(sides, start, end), Criteria(start, end, **criteria), sides.first, sides.second)

    return plan


@pytest.fixture(scope="session")
def brute_force():
    """Every pair at every step, with the `sgp4` package: (norad, norad, seconds, miss) of each minimum in reach."""
    from scipy.optimize import brentq
    from scipy.spatial.distance import pdist

    def search(sets, span_s, distance_m, start=START, step_s=15.0):
        records, (day, start_s) = [satrec(elements) for elements in sets], start.day_and_seconds()

        def relative(one, other, seconds):
            states = [
                np.hstack(records[k].sgp4(day + 2400000.5, (start_s + seconds) / 86400)[1:]) for k in (one, other)
            ]
            return 1e3 * (states[1] - states[0])

        def receding(seconds, one, other):
            state = relative(one, other, seconds)
            return state[:3] @ state[3:]

        seconds, (ones, others), found = np.arange(0.0, span_s + 1.0, step_s), np.triu_indices(len(sets), 1), []
        days = np.full(len(seconds), day + 2400000.5), (start_s + seconds) / 86400
        r, v = 1e3 * np.array([record.sgp4_array(*days)[1:] for record in records]).transpose(1, 2, 0, 3)
        for k in range(len(seconds) - 1):
            near = np.flatnonzero(pdist(r[k]) < distance_m + 20e3 * step_s)
            i, j = ones[near], others[near]
            before, after = (np.sum((r[n, j] - r[n, i]) * (v[n, j] - v[n, i]), axis=1) for n in (k, k + 1))
            turning = (before < 0) & (after >= 0)
            for one, other in zip(i[turning], j[turning], strict=True):
                tca_s = brentq(receding, seconds[k], seconds[k + 1], (one, other), xtol=1e-6)
                if (miss_m := np.linalg.norm(relative(one, other, tca_s)[:3])) <= distance_m:
                    found.append((*sorted(sets[n].identity.norad for n in (one, other)), tca_s, miss_m))
        return sorted(found)

    return search
