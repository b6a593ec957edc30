import gzip
from dataclasses import replace

import numpy as np
import pytest

from satorbit.core.records.identity import Identity
from satorbit.core.records.model import Coefficient, Model
from satorbit.core.time_text import iso_text, parse_time
from satorbit.estimation.tle_fit import fitted_element_set
from satorbit.formats.tle import tle_text
from satorbit.load.model import load_dynamics
from satorbit.propagation.methods import propagator
from satorbit.propagation.orbit import Reentry

LOW = ("--state", "6598137,0,0,0,4828,6091", "--epoch", "2020-01-01")  # circular, at 220 km


def days(row, name, since):
    return float(parse_time(row[name]).seconds_since(parse_time(since))) / 86_400.0


def test_molniya_3_39_comes_down_within_ten_days_of_the_real_date_and_the_window_holds_it(run, shared):
    command = "lifetime", shared / "data/catalog/molniya3-39.tle", "--horizon", "1y"
    (row,), (integrated,) = run(*command).rows, run(*command, "--method", "numerical").rows
    assert abs(days(row, "reentry_utc", integrated["reentry_utc"])) < 0.1
    assert row["ballistic_source"] == "assumed"
    assert abs(days(row, "reentry_utc", "2009-07-08T12:00")) < 10.0
    assert days(row, "earliest_utc", "2009-07-08") < 0.0 < days(row, "latest_utc", "2009-07-09")


def test_goce_comes_down_near_the_real_time_from_one_set_and_nothing_later(run, shared, tmp_path):
    lines = gzip.decompress((shared / "data/catalog/all_2013-10-23.tle.gz").read_bytes()).decode().splitlines()
    (tmp_path / "goce.tle").write_text("\n".join(line for line in lines if line[2:7] == "34602"))
    (row,) = run("lifetime", tmp_path / "goce.tle", "--until", "2013-10-24").rows
    real = "2013-11-11T00:16"  # ESA
    assert row["ballistic_source"] == "drag term"
    assert abs(days(row, "reentry_utc", real)) < 4.0
    assert days(row, "earliest_utc", real) < 0.0 < days(row, "latest_utc", real)


def test_twice_the_drag_halves_the_life(run, tmp_path):
    plot = tmp_path / "decay.png"
    light, heavy = (run("lifetime", *LOW, "--ballistic", each, "--plot", plot).rows[0] for each in (0.02, 0.01))
    assert float(heavy["lifetime_days"]) == pytest.approx(2.0 * float(light["lifetime_days"]), rel=0.1)
    assert heavy["earliest_utc"] < heavy["reentry_utc"] < heavy["latest_utc"]
    assert plot.stat().st_size > 10_000


def test_an_orbit_that_outlasts_the_horizon_has_no_dates(run):
    result = run("lifetime", "--state", "42164000,0,0,0,3074.7,0", "--epoch", "2060-01-01", "--horizon", "30d")
    assert [result.rows[0][name] for name in ("reentry_utc", "earliest_utc", "latest_utc")] == ["", "", ""]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--until", "2019-01-01"), "no orbit is dated"),
        (("--ballistic", "-1"), "m²/kg"),
        (("--ballistic", "nan"), "m²/kg"),
        (("--method", "intermediate"), "cannot follow a decay"),
    ],
)
def test_bad_usage_is_named(run, options, message):
    assert message in run("lifetime", *LOW, *options, status=2).stderr


def test_a_simulated_history_gives_back_its_drag_and_its_end(run, tmp_path):
    epoch = parse_time("2015-03-01")
    model = Model(forces=("gravity", "drag"), degree=4, tolerance_m=10.0, coefficients=(Coefficient("cd", 3.1),))
    state = np.array([6_698_137.0, 0.0, 0.0, 0.0, 4_793.0, 6_048.0])
    orbit = propagator("numerical", Identity(norad=99_999), epoch, state, load_dynamics(model, epoch), 20 * 86_400.0)
    sets = [fitted_element_set(orbit, epoch.shifted(day * 86_400.0), 21_600.0)[0] for day in range(1, 15)]
    (tmp_path / "simulated.tle").write_text(tle_text([replace(one, bstar_per_earth_radius=0.0) for one in sets]))
    with pytest.raises(Reentry) as end:
        orbit.states(epoch.shifted(1e7))
    (row,) = run("lifetime", tmp_path / "simulated.tle", "--until", "2015-03-11T12:00").rows
    assert (row["ballistic_source"], row["epoch_utc"][:10]) == ("history", "2015-03-11")
    assert float(row["ballistic_m2_kg"]) == pytest.approx(0.031, rel=0.08)
    assert row["earliest_utc"] < iso_text(end.value.time) < row["latest_utc"]
