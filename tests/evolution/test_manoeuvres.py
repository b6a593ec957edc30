import numpy as np
import pytest

from satorbit.core.constants import DAY_S, GM_EARTH_M3_S2
from satorbit.core.errors import InputError
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import ElementSet
from satorbit.core.time_text import parse_time
from satorbit.evolution.manoeuvres import find_manoeuvres
from satorbit.formats.tle import tle_text
from satorbit.propagation.sgp4 import satrec

START, A_M = parse_time("2021-01-01"), 7.1e6


def simulated(burns=(), turns=(), storm=None, days=None, seed=0):
    """Daily sets of an orbit that sinks by 1 m a day, with 0.5 m of noise in a and 50 m along the track.

    A burn is (day, metres of a); a turn is (day, degrees of inclination); a storm is (first day, last day, factor).
    """
    chance, fine = np.random.default_rng(seed), np.arange(0.0, 150.0, 0.01)
    decay = np.where((fine > storm[0]) & (fine < storm[1]), storm[2], 1.0) if storm else np.ones(len(fine))
    a_m = A_M - 0.01 * np.cumsum(decay) + sum(size * (fine > day) for day, size in burns)
    i_rad = np.radians(98.0 + 0.0 * fine + sum(size * (fine > day) for day, size in turns))

    def element_set(day, a_m, i_rad, node=0.0, phase=0.0):
        motion = np.sqrt(GM_EARTH_M3_S2 / a_m**3)
        return ElementSet(Identity(99999), START.shifted(day * DAY_S), motion, 1e-3, i_rad, node, 0.0, phase)

    def rates(a_m, i_rad):
        record = satrec(element_set(0.0, a_m, i_rad))
        return 1440.0 * np.array([record.nodedot, record.mdot + record.argpdot])

    base = rates(A_M, i_rad[0])
    by_a, by_i = rates(A_M + 1.0, i_rad[0]) - base, (rates(A_M, i_rad[0] + 1e-5) - base) / 1e-5
    angles = 0.01 * np.cumsum(base + np.outer(a_m - A_M, by_a) + np.outer(i_rad - i_rad[0], by_i), axis=0)
    rows = (100 * (np.arange(149) if days is None else days)).astype(int)
    noise = chance.normal(0.0, [0.5, 1e-6, 1e-6, 7e-6], (len(rows), 4))
    return [
        element_set(fine[k], a_m[k] + e[0], i_rad[k] + e[1], *(angles[k] + e[2:]) % (2 * np.pi))
        for k, e in zip(rows, noise, strict=True)
    ]


def day_of(manoeuvre):
    return float(manoeuvre.time.seconds_since(START)) / DAY_S


@pytest.mark.parametrize("seed", range(3))
def test_burns_are_found_with_their_time_size_and_kind(seed):
    found = find_manoeuvres(simulated([(40.3, 30.0), (80.8, -60.0)], [(110.5, 0.02)], seed=seed)).manoeuvres
    assert [one.kind for one in found] == ["along-track", "along-track", "plane-change"]
    assert [day_of(one) for one in found] == pytest.approx([40.3, 80.8, 110.5], abs=0.08)
    assert [one.delta_a_m for one in found] == pytest.approx([30.0, -60.0, 0.0], abs=2.0)
    speed_m_s = np.sqrt(GM_EARTH_M3_S2 / A_M)
    expected_m_s = speed_m_s * np.array([15.0 / A_M, 30.0 / A_M, np.radians(0.02)])
    assert [one.delta_v_m_s for one in found] == pytest.approx(expected_m_s, rel=0.07)


@pytest.mark.parametrize("seed", range(3))
def test_storms_gaps_repeats_and_bad_sets_are_no_manoeuvres(seed):
    days = np.r_[0:90, 110:149]
    sets = simulated(storm=(30.0, 33.0, 5.0), days=days, seed=seed)
    sets[60] = ElementSet(**vars(sets[60]) | {"mean_motion_rad_s": sets[60].mean_motion_rad_s * 0.9999})
    sets[70] = ElementSet(**vars(sets[70]) | {"i_rad": sets[70].i_rad + 1e-3})
    search = find_manoeuvres([*sets[::-1], *sets[10:20]])
    assert search.manoeuvres == ()
    assert [round(day) for day in search.outliers.epochs.seconds_since(START) / DAY_S] == [60, 70]


def test_a_dodge_that_is_undone_the_next_day_is_no_outlier():
    found = find_manoeuvres(simulated([(50.5, 200.0), (51.5, -200.0)])).manoeuvres
    assert [day_of(one) for one in found] == pytest.approx([50.5, 51.5], abs=0.1)


def test_a_burn_in_a_gap_is_timed_by_the_phase():
    (found,) = find_manoeuvres(simulated([(63.0, 100.0)], days=np.r_[0:60, 72:149])).manoeuvres
    assert day_of(found) == pytest.approx(63.0, abs=0.5)


def test_too_short_a_history_is_refused():
    with pytest.raises(InputError, match="longer history"):
        find_manoeuvres(simulated()[:5])


def test_the_command_writes_a_row_a_burn_and_a_plot(run, tmp_path):
    (tmp_path / "history.tle").write_text(tle_text(simulated([(40.3, 30.0), (80.8, -60.0)])))
    rows = run("manoeuvres", tmp_path / "history.tle", "--start", "2021-03-01", "--plot", tmp_path / "burns.png").rows
    assert [(row["from_utc"][:10], row["to_utc"][:10], row["kind"]) for row in rows] == [
        ("2021-03-22", "2021-03-23", "along-track")
    ]
    assert (tmp_path / "burns.png").stat().st_size > 10_000


def test_sentinel_3a_against_its_operator_s_log(shared, run):
    rows = run("manoeuvres", shared / "data/histories/Sentinel-3A.tle.gz").rows
    found = np.array([parse_time(row["time_utc"]).mjd() for row in rows])
    lines = (shared / "data/histories/manoeuvres_Sentinel-3A.yaml").read_text().splitlines()
    logged = np.array([parse_time(line[2:]).mjd() for line in lines if line.startswith("- ")])
    near = np.abs(found[:, None] - logged[logged > found[0]]) < 2.0
    assert near.any(axis=0).mean() > 0.85 and near.any(axis=1).mean() > 0.85
