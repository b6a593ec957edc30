"""The batch SGP4 against the `sgp4` package, which is Vallado's own code."""

import gzip
import itertools
import math
from importlib.resources import files

import numpy as np
import pytest
from sgp4.api import Satrec

from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import ElementSet
from satorbit.core.time import Time
from satorbit.propagation.batch_sgp4.batch import Sgp4Batch
from satorbit.propagation.sgp4 import satrec


def element_sets(lines):
    for first, second in itertools.pairwise(lines):
        if first.startswith("1 ") and second.startswith("2 "):
            s = Satrec.twoline2rv(first[:69], second[:69])
            epoch = Time.from_mjd(s.jdsatepoch - 2400000.5, s.jdsatepochF * 86400.0)
            yield ElementSet(
                Identity(s.satnum), epoch, s.no_kozai / 60, s.ecco, s.inclo, s.nodeo, s.argpo, s.mo, s.bstar
            )


def package_states(elements, times):
    day, seconds = times.day_and_seconds()
    errors, position_km, velocity_km_s = satrec(elements).sgp4_array(day + 2400000.5, seconds / 86400.0)
    return np.where(errors[:, None] == 0, 1e3 * np.hstack([position_km, velocity_km_s]), np.nan)


def assert_same(ours, theirs, label=""):
    sane = ~(np.linalg.norm(theirs[..., :3], axis=-1) > 2e9)  # Long after decay, SGP4 runs off to infinity.
    np.testing.assert_allclose(ours[sane][:, :3], theirs[sane][:, :3], rtol=0, atol=5e-4, err_msg=label)
    np.testing.assert_allclose(ours[sane][:, 3:], theirs[sane][:, 3:], rtol=0, atol=1e-6, err_msg=label)


def test_vallados_verification_set_agrees_to_a_millimetre_and_fails_at_the_same_times():
    lines = (files("sgp4") / "SGP4-VER.TLE").read_text().splitlines()
    sets = list(element_sets(lines))
    spans = [[float(word) for word in line[69:].split()] for line in lines if line.startswith("2 ")]
    batch, failures = Sgp4Batch(sets), 0
    for member, (elements, (first, last, step)) in enumerate(zip(sets, spans, strict=True)):
        times = elements.epoch.shifted(60.0 * np.arange(first, last + step, step))
        expected = package_states(elements, times)
        assert_same(batch.states(np.full(len(times), member), times), expected, elements.identity.label)
        failures += np.isnan(expected).any()
    assert len(sets) == 33
    assert failures >= 5


def test_random_orbits_of_every_kind_agree_in_any_order_of_times():
    rng, epoch, sets = np.random.default_rng(6), Time.from_calendar(2024, 3, 1), []
    for revolutions, e_max in [(16.2, 0.002), (14.0, 0.05), (6.0, 0.4), (2.0, 0.74), (1.0, 0.1), (0.5, 0.8)] * 40:
        n = revolutions * rng.uniform(0.99, 1.01) * math.tau / 86400
        e = rng.choice([0.0, 5e-5, e_max * rng.uniform(0.7, 1.0)])
        i = rng.choice([0.0, 1e-4, 0.04, 0.2, rng.uniform(0, math.pi), math.pi / 2, 3.1])
        sets.append(ElementSet(Identity(), epoch, n, e, i, *rng.uniform(0, math.tau, 3), rng.normal(0, 1e-4)))
    times = epoch.shifted(rng.uniform(-5, 5, 20) * 86400)
    ours = Sgp4Batch(sets).on_grid(np.arange(len(sets)), times, velocities=True)
    assert_same(ours.transpose(2, 0, 1), np.array([package_states(elements, times) for elements in sets]))


@pytest.mark.parametrize(("name", "day"), [("all_2013-10-23", (2013, 10, 24)), ("active_2026-05-30", (2026, 5, 31))])
def test_a_real_catalogue_agrees_to_a_millimetre(shared, name, day):
    sets = list(
        element_sets(gzip.decompress((shared / f"data/catalog/{name}.tle.gz").read_bytes()).decode().splitlines())
    )
    times = Time.from_calendar(*day, np.array([0.0, 30_000.0, 86_400.0]))
    ours = Sgp4Batch(sets).on_grid(np.arange(len(sets)), times, velocities=True).transpose(2, 0, 1)
    assert_same(ours, np.array([package_states(elements, times) for elements in sets]))
