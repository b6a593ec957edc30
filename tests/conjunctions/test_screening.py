import csv
import gzip
from dataclasses import replace

import numpy as np
import pytest

from satorbit.conjunctions import screening as screening_module
from satorbit.conjunctions.sieve import close_pairs
from satorbit.conjunctions.two_body import coasted
from satorbit.core.errors import InputError, SatorbitWarning
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import StateTable
from satorbit.core.time_text import parse_time
from satorbit.load.orbits import read_orbit_records
from satorbit.propagation.sgp4 import Sgp4Orbit

DISTANCE_M = 60e3


def rows(found):
    """(norad, norad, seconds, miss), in order."""
    numbers = np.array([member.identity.norad for member in found.fleet.members])[found.pairs].reshape(-1, 2)
    seconds = found.times.seconds_since(found.criteria.start)
    return sorted(zip(numbers.min(1).tolist(), numbers.max(1).tolist(), seconds, found.miss_m, strict=True))


def assert_same_events(ours, theirs, atol=1e-3):
    assert [row[:2] for row in ours] == [row[:2] for row in theirs]
    np.testing.assert_allclose([row[2:] for row in ours], [row[2:] for row in theirs], rtol=0, atol=atol)


@pytest.fixture(scope="module")
def truth(crowd, brute_force):
    return brute_force(crowd, 3 * 3600.0, DISTANCE_M)


@pytest.fixture(scope="module")
def everything(crowd, screening):
    return screening(crowd, distance_m=DISTANCE_M).run()


def test_every_minimum_of_a_brute_force_search_is_found_to_a_millisecond_and_no_other(everything, truth):
    kinds = dict(zip(everything.miss_m, everything.kinds, strict=True))
    ours = rows(everything)
    folded = {row[:2]: row[3] for row in ours if kinds[row[3]] == "formation"}
    approaches = [row for row in ours if kinds[row[3]] == "approach"]
    assert_same_events(approaches, [row for row in truth if row[:2] not in folded])
    assert all(folded[row[:2]] <= row[3] + 1e-3 for row in truth if row[:2] in folded)
    assert len(approaches) > 300
    assert len(folded) > 5
    assert everything.speed_m_s.min() < 1.0 < 14e3 < everything.speed_m_s.max()


@pytest.mark.parametrize(("radius_m", "step_s"), [(6.6e6, 180.0), (42e6, 1800.0)])
def test_the_sieve_keeps_every_grazing_pair_whatever_its_speed_phase_and_manoeuvre(radius_m, step_s):
    """Simulated Keplerian pairs that are 0.999 D apart at a random time in one step; half also burn before it."""
    rng, count, distance_m = np.random.default_rng(1), 4000, 50.0

    def directions():
        vectors = rng.normal(size=(count, 3))
        return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)

    up, meet_s = directions(), rng.uniform(0.0, step_s, count)
    positions_m = []
    for offset_m in (0.0, 0.999 * distance_m):
        level = np.cross(up, directions())
        heading = level / np.linalg.norm(level, axis=1, keepdims=True) + up * rng.normal(0, 0.03, (count, 1))
        velocity = heading * np.sqrt(3.986e14 / radius_m) * rng.uniform(1.0, 1.38, (count, 1))
        state = np.hstack([radius_m * up + offset_m * directions(), velocity])
        burn_s = meet_s * rng.uniform(0, 1, count)
        earlier = coasted(state, burn_s - meet_s)
        earlier[::2, 3:] += rng.normal(0, 10, (count // 2, 3))
        nodes = [
            coasted(earlier, k * step_s - burn_s) if k < 1 else coasted(state, k * step_s - meet_s)
            for k in range(-1, 3)
        ]
        positions_m.append(np.array(nodes)[:, :, :3].transpose(0, 2, 1))
    sides = np.full(2 * count, 3, np.uint8)
    pairs = close_pairs(np.concatenate(positions_m, axis=2).copy(), sides, step_s, distance_m, (0.0, 1e12))[:, 1:]
    assert len(np.unique(np.sort(pairs), axis=0)) == len(pairs)
    assert np.sum(np.abs(pairs[:, 0] - pairs[:, 1]) == count) == count
    assert len(pairs) < 2 * count


def test_the_rows_do_not_depend_on_how_the_window_is_cut(crowd, screening, everything, monkeypatch):
    monkeypatch.setattr(screening_module, "_POSITIONS", 1)
    monkeypatch.setattr(screening_module, "_FEWEST_STEPS", 7)
    pieces = screening(crowd, distance_m=DISTANCE_M)
    assert len(pieces.windows) > 5
    assert rows(pieces.run()) == rows(everything)


@pytest.mark.parametrize("norad", [3, 240, 270, 290])
def test_one_against_all_gives_that_objects_rows_and_names_it_first(crowd, screening, everything, norad):
    found = screening(crowd, objects=[str(norad)], distance_m=DISTANCE_M).run()
    assert len(found)
    assert_same_events(rows(found), [row for row in rows(everything) if norad in row[:2]])
    assert {found.fleet.members[member].identity.norad for member in found.pairs[:, 0]} == {norad}


def test_one_list_against_another_pairs_only_across_and_never_an_object_with_itself(crowd, screening, everything):
    found = screening(crowd[:120], against=crowd[80:], distance_m=DISTANCE_M).run()
    assert_same_events(rows(found), [row for row in rows(everything) if row[0] <= 120 and row[1] > 80])


def test_a_band_and_a_least_speed_only_filter(crowd, screening, everything):
    found = screening(crowd, distance_m=DISTANCE_M, band_m=(700e3, 720e3), min_speed_m_s=9e3).run()
    inside = (np.abs(everything.height_m - 710e3) <= 10e3) & (everything.speed_m_s >= 9e3)
    assert 10 < len(found) < len(everything) / 2
    np.testing.assert_allclose(found.miss_m, everything.miss_m[inside], atol=1e-3)


def test_docked_objects_and_duplicates_are_one_row_each(element_set, screening):
    station = element_set(1)
    visitor, nameless = (replace(station, identity=Identity(*who)) for who in [(2, "VISITOR"), (None, "TRACK 7")])
    found = screening([station, visitor, nameless, element_set(4, anomaly=3e-4)], hours=24).run()
    assert sorted(found.kinds) == ["docked", "duplicate", "duplicate", "formation", "formation", "formation"]
    assert len(found.closest(10)) == 3


def test_a_slow_pair_that_is_still_closing_at_the_end_is_reported_there(element_set, screening):
    ahead, behind = element_set(1, 1.0027, 1e-5, 0.01, anomaly=2e-4), element_set(2, 1.00275, 1e-5, 0.01)
    found = screening([ahead, behind], hours=12).run()
    assert found.kinds.tolist() == ["edge"]
    assert found.times.seconds_since(found.criteria.end) == pytest.approx([0.0], abs=1e-6)


def test_an_approach_at_the_very_start_or_on_a_step_is_found_once(element_set, screening):
    pair = [element_set(1, e=1e-6, i=1.0), element_set(2, e=1e-6, i=np.pi - 1.0)]
    tca = screening(pair, hours=1, start=pair[0].epoch.shifted(-1800.0), distance_m=20e3).run().times[0]
    for before_s in (0.0, 180.0, 1800.0):
        assert len(screening(pair, hours=0.5, start=tca.shifted(-before_s), distance_m=20e3).run()) == 1


def test_decayed_diverging_and_stale_sets_are_left_out_with_the_reason(element_set, screening):
    sets = [
        element_set(1),
        element_set(2, node=1.0),
        element_set(3, 16.2, bstar=2e-3, age_days=40),
        element_set(4, 15.5, bstar=-0.5, age_days=30),
        element_set(5, age_days=200),
        element_set(6, 16.35, bstar=3e-3),
    ]
    census = screening(sets, hours=72).census
    assert census.status.tolist() == ["screened", "screened", "decayed", "diverging", "stale", "screened"]
    assert 3600.0 < census.until_s[5] < 72 * 3600.0
    assert screening(sets, objects=["5"]).census.status[4] == "screened"
    with pytest.raises(InputError, match="SIMULATED 3 is left out"):
        screening(sets, objects=["3"])


def test_a_table_replaces_its_element_set_and_is_screened_to_its_last_row(crowd, screening, everything, earth):
    *_, (norad, _, last_s, _) = sorted((row for row in rows(everything) if row[0] == 3), key=lambda row: row[2])
    times = everything.criteria.start.shifted(np.linspace(0.0, last_s + 2.0, 200))
    states = Sgp4Orbit(crowd[2], earth).states(times, "itrf")
    table = StateTable(Identity(norad), times, states[:, :3], states[:, 3:], "itrf")
    found = screening([*crowd, table], objects=["3"], distance_m=DISTANCE_M).run()
    assert found.fleet.methods[found.pairs[0, 0]] == "tabulated"
    assert_same_events(rows(found), [row for row in rows(everything) if 3 in row[:2] and row[2] <= last_s], atol=0.05)


def test_a_gap_in_a_table_is_no_silent_all_clear(crowd, screening, earth):
    times = crowd[0].epoch.shifted(np.r_[0:3600:60, 7200:10860:60])
    states = Sgp4Orbit(crowd[0], earth).states(times)
    with pytest.warns(SatorbitWarning, match="not screened from 2024-03-01T00:59:00Z to 2024-03-01T02:00:00Z"):
        plan = screening(
            [StateTable(Identity(1), times, states[:, :3], states[:, 3:])], against=crowd, distance_m=300e3
        )
    seconds = plan.run().times.seconds_since(times[0])
    assert seconds.min() < 3540 < 7200 < seconds.max()
    assert not np.any((seconds > 3540) & (seconds < 7200))


def test_sgp4s_jump_at_a_leap_second_hides_nothing(crowd, screening):
    """SGP4 repeats a second there, so afterwards the events are those of a window that starts after it."""
    midnight = parse_time("2017-01-01")
    sets = [replace(elements, epoch=midnight) for elements in crowd[:230]]
    across = screening(sets, hours=1, start=midnight.shifted(-1700.0), distance_m=DISTANCE_M).run()
    after = screening(sets, hours=1900 / 3600, start=midnight, distance_m=DISTANCE_M).run()
    assert len(after) > 20
    np.testing.assert_allclose(across.miss_m[across.times.seconds_since(midnight) > 0], after.miss_m, atol=1e-3)


def test_the_first_hours_of_the_reference_screening_are_reproduced(shared, screening):
    start = parse_time("2026-05-31")
    found = screening(
        read_orbit_records([shared / "data/catalog/active_2026-05-30.tle.gz"]), 2, start=start, min_speed_m_s=100
    )
    with gzip.open(shared / "reference/conjunctions_2026-05-31.csv.gz", "rt") as file:
        reference = [
            (
                int(row["id1"]),
                int(row["id2"]),
                float(parse_time(row["tca_utc"]).seconds_since(start)),
                float(row["miss_m"]),
            )
            for row in csv.DictReader(file)
            if row["tca_utc"] < "2026-05-31T02"
        ]
    ours = rows(found.run())
    assert_same_events(ours, sorted(reference), atol=0.01)
    np.testing.assert_allclose([row[2] for row in ours], [row[2] for row in sorted(reference)], rtol=0, atol=1e-3)
