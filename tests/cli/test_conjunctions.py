"""`conjunctions`, `distances` and `risk`, as a user runs them."""

import csv
import json
import math
from dataclasses import replace

import numpy as np
import pytest

from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import ElementSet, StateVector
from satorbit.core.time import Time
from satorbit.formats.saved_orbit import saved_orbit_text
from satorbit.formats.tle import tle_text
from satorbit.load.model import ModelChoice, load_model
from satorbit.propagation.sgp4 import Sgp4Orbit

EPOCH = Time.from_calendar(2024, 3, 1)
WINDOW = "--start", "2024-02-29T23:50", "--span", "20m", "--distance", "20km"


def simulated(norad, name, revolutions, i_rad, anomaly_rad=0.0):
    return ElementSet(Identity(norad, name), EPOCH, revolutions * math.tau / 86400, 1e-4, i_rad, 0.0, 0.0, anomaly_rad)


ONE, OTHER = simulated(90002, "=ONE", 14.0, 1.0), simulated(90001, "OTHER", 14.0, 2.0)  # They meet at the node.
# At the epoch Greenwich is 159.4° from the equinox: this one starts at 75.5° E and drifts east by half a degree a day.
DRIFTER = simulated(90003, "DRIFTER", 1.0041, 1e-4, math.radians(159.4 + 75.5))


@pytest.fixture
def catalogue(tmp_path):
    path = tmp_path / "simulated.tle"
    path.write_text(tle_text([ONE, OTHER, DRIFTER, replace(DRIFTER, identity=Identity(90004, "TUG"))]))
    return path


def test_iridium_33_meets_cosmos_2251_as_published(run, shared):
    [row] = run("conjunctions", shared / "data/catalog/iridium33_cosmos2251.tle", "--start", "2009-02-10").rows
    assert (row["norad_1"], row["norad_2"], row["tca_utc"][:17]) == ("22675", "24946", "2009-02-10T16:55:")
    assert float(row["tca_utc"][17:-1]) == pytest.approx(59.796, abs=5e-4)
    assert (round(float(row["miss_m"])), round(float(row["speed_m_s"]))) == (698, 11647)


def test_the_table_summary_census_plot_and_exit_status(run, catalogue, tmp_path):
    files = [
        word
        for name in ("summary.json", "census.csv", "plot.png")
        for word in (f"--{name.split('.')[0]}", tmp_path / name)
    ]
    docked, approach = run("conjunctions", catalogue, *WINDOW, *files, "--exit-code", "--radius", "10m", status=3).rows
    assert (docked["kind"], approach["kind"], approach["norad_1"]) == ("docked", "approach", "90001")
    assert not approach["name_2"].startswith("=")
    offset_m = [float(approach[f"{axis}_m"]) for axis in ("radial", "along", "cross")]
    assert math.hypot(*offset_m) == pytest.approx(float(approach["miss_m"]), abs=1e-3)
    assert float(approach["pc_max"]) == pytest.approx(4.84 / float(approach["miss_m"]), rel=1e-3)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["method"], summary["events_by_kind"]) == ("sgp4", {"docked": 1, "approach": 1})
    assert len((tmp_path / "census.csv").read_text().splitlines()) == 5
    assert (tmp_path / "plot.png").stat().st_size > 5000


def test_docked_objects_alone_raise_no_alarm_and_a_band_lists_who_crosses_it(run, catalogue, tmp_path):
    result = run(
        "conjunctions", catalogue, *WINDOW, "--band", "35000,36000km", "--exit-code", "--census", tmp_path / "c.csv"
    )
    assert [row["kind"] for row in result.rows] == ["docked"]
    assert [row["name"] for row in csv.DictReader((tmp_path / "c.csv").read_text().splitlines())] == ["DRIFTER", "TUG"]


def test_an_empty_result_has_a_header_and_a_plot(run, catalogue, tmp_path):
    result = run(
        "conjunctions", catalogue, *WINDOW, "--band", "2000km,3000km", "--plot", tmp_path / "none.png", "--refine"
    )
    assert (result.rows, result.stdout[:16]) == ([], "tca_utc,norad_1,")


def test_an_operators_ephemeris_is_screened_against_a_catalogue_that_holds_its_tle(run, catalogue, tmp_path):
    table = tmp_path / "ours.oem"
    run("propagate", catalogue, "--object", 90002, "--method", "sgp4", *WINDOW[:4], "--step", "30s", "-o", table)
    [by_tle] = run("conjunctions", catalogue, "--object", 90002, *WINDOW).rows
    [by_table] = run("conjunctions", table, "--against", catalogue, *WINDOW).rows
    assert (by_table["norad_1"], by_table["method"]) == ("90002", "tabulated/sgp4")
    assert float(by_table["miss_m"]) == pytest.approx(float(by_tle["miss_m"]), abs=0.01)


def test_refining_moves_an_event_by_no_more_than_sgp4s_own_error(run, catalogue):
    [row] = run("conjunctions", catalogue, "--object", 90002, *WINDOW, "--refine", "--degree", 4).rows
    assert row["method"] == "sgp4"
    assert 0.01 < abs(float(row["refined_miss_m"]) - float(row["miss_m"])) < 500.0


def test_a_fitted_orbits_covariance_reaches_the_message_and_none_is_invented(run, catalogue, tmp_path, earth):
    model = load_model(ModelChoice(forces=("gravity",), degree=2), ONE.identity)
    state, covariance = Sgp4Orbit(ONE, earth).states(EPOCH)[0], np.diag([100.0] * 3 + [1e-4] * 3)
    (tmp_path / "fit.json").write_text(
        saved_orbit_text(StateVector(ONE.identity, EPOCH, state, "gcrf", model, covariance))
    )
    [event] = run(
        "conjunctions", tmp_path / "fit.json", "--against", catalogue, *WINDOW, "--cdm", tmp_path / "out"
    ).rows
    [message] = (tmp_path / "out").iterdir()
    variances = [float(line.split()[2]) for line in message.read_text().splitlines() if line.startswith("CT_T")]
    assert variances == pytest.approx([100.0, 0.0], rel=0.01)

    result = run("risk", message)
    [row] = result.rows
    assert (row["pc"], row["covariance"], row["radius_source"]) == ("", "partial", "default")
    assert float(row["miss_m"]) == pytest.approx(float(event["miss_m"]), abs=1e-3)
    assert "covariance is missing" in result.stderr
    files = "--cdm", tmp_path / "again", "--xml", "--plot", tmp_path / "plane.png"
    result = run("risk", message, "--sigma", "5km,5km,5km", "--trials", 500, "--alert", 1e-9, *files, status=3)
    assert "assumed" in result.stderr
    assert float(result.rows[0]["pc"]) == pytest.approx(float(result.rows[0]["pc_monte_carlo"]), rel=0.3)
    assert run("risk", *(tmp_path / "again").iterdir()).rows[0]["pc_message"] == ""


def test_a_slot_sees_a_drifter_pass_when_the_sampled_distance_is_least(run, catalogue, tmp_path):
    common = catalogue, "--slot", "76E", "--start", "2024-03-01", "--span", "3d", "--degree", 4
    events = run("conjunctions", *common, "--distance", "110km", "--summary", tmp_path / "s.json").rows
    closest = min(events, key=lambda row: float(row["miss_m"]))
    assert (closest["name_1"], closest["method"]) == ("slot 76E", "fixed/numerical-analytic")
    assert json.loads((tmp_path / "s.json").read_text())["objects_out_of_reach"] == 2
    samples = run("distances", *common, "--object", "DRIFTER", "--step", "1m", "--plot", tmp_path / "d.png").rows
    least = min(samples, key=lambda row: float(row["distance_m"]))
    assert float(least["distance_m"]) == pytest.approx(float(closest["miss_m"]), abs=1.0)
    assert least["time_utc"][:13] == closest["tca_utc"][:13]


def test_distances_give_each_pair_once(run, catalogue):
    rows = run("distances", catalogue, "--span", "10m", "--step", "5m").rows
    assert len(rows) == 6 * 3
    assert {row["distance_m"] for row in rows if {row["name_1"], row["name_2"]} == {"DRIFTER", "TUG"}} == {"0.0000"}


def test_a_bad_message_among_good_ones_is_skipped_unless_strict(run, catalogue, tmp_path):
    run("conjunctions", catalogue, *WINDOW, "--cdm", tmp_path / "out")
    [good] = (tmp_path / "out").iterdir()
    assert len(run("risk", catalogue, good).rows) == 1
    assert "simulated.tle" in run("risk", catalogue, good, "--strict", status=2).stderr


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--start", "2026-01-01"], "older than --max-age"),
        (["--span", "0"], "window to screen is empty"),
        (["--distance", "0"], "--distance"),
        (["--band", "900,700"], "lower first"),
        (["--slot", "76N"], "not a longitude"),
        (["--object", "NOBODY"], "no object"),
        (["--min-speed", "nan"], "--min-speed"),
    ],
)
def test_a_screening_that_could_only_give_a_false_all_clear_is_refused(run, catalogue, arguments, complaint):
    result = run("conjunctions", catalogue, "--start", "epoch", *arguments, status=2)
    assert complaint in result.stderr
    assert not result.stdout
