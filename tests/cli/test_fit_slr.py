"""`fit-slr` on simulated ranges, whose truth is known, and on real ones where ../shared has them."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest

from satorbit.core.constants import ARCSECOND_RAD, DAY_S, SPEED_OF_LIGHT_M_S
from satorbit.core.records.orbits import StateVector
from satorbit.core.time_text import parse_time
from satorbit.formats.crd_writer import crd_text
from satorbit.formats.saved_orbit import saved_orbit_text
from satorbit.load.model import ModelChoice, load_model
from satorbit.load.orbits import load_orbits, orbit_from_record, read_orbit_records
from satorbit.load.ranges import load_range_model
from satorbit.load.simulated_ranges import simulated_ranges
from satorbit.load.stations import load_network
from satorbit.measurements.laser_range import RangeOptions
from satorbit.store.packaged import DATA

TLE, STATIONS = DATA / "demo" / "simulated_lageos.tle", DATA / "demo" / "simulated_stations.snx"
START = parse_time("2025-03-03")
FORCES = ("gravity", "sun", "moon", "radiation")


@pytest.fixture(scope="module")
def truth():
    """Some kilometres from the TLE at the start, and tens of them three days on."""
    (tle,) = load_orbits([TLE], method="sgp4")
    model = load_model(ModelChoice(forces=FORCES, degree=8), tle.identity)
    record = StateVector(tle.identity, START, tle.states(START.shifted(1.0))[0] + [200.0, 0, 0, 0, 0, 0], model=model)
    orbit, network = orbit_from_record(record), load_network([STATIONS])
    ranges = simulated_ranges(orbit, network, START, 3.0 * DAY_S, 0.245, step_s=240.0, noise_m=0.004)
    corrections = RangeOptions(without=frozenset({"ocean-loading"}))
    return record, orbit, ranges, load_range_model(ranges, 0.245, corrections, network).compute(orbit)


@pytest.fixture
def fit(run, truth, tmp_path, monkeypatch):
    """Fits the simulated ranges, made longer by `longer_m` and tagged `later_s` late."""
    monkeypatch.setenv("SATORBIT_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.chdir(tmp_path)
    run("data", "add", STATIONS)
    (tmp_path / "truth.json").write_text(saved_orbit_text(truth[0]))

    def fitted(*options, longer_m=0.0, later_s=0.0, orbit=TLE, status=0):
        ranges = truth[2]
        flight_time_s = ranges.flight_time_s + 2.0 * longer_m / SPEED_OF_LIGHT_M_S
        points = tmp_path / "points.np2"
        points.write_text(crd_text(replace(ranges, flight_time_s=flight_time_s, times=ranges.times.shifted(later_s))))
        model = ("--forces", ",".join(FORCES), "--degree", 8, "--without", "ocean-loading")
        result = run("fit-slr", points, "--orbit", orbit, *model, "--summary", "fit.json", *options, status=status)
        result.summary = json.loads((tmp_path / "fit.json").read_text()) if status != 2 else None
        return result

    return fitted


def table(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.parametrize("method", ["numerical-analytic", "numerical"])
def test_from_an_old_tle_the_saved_orbit_is_the_true_one(fit, truth, tmp_path, method):
    result = fit("--method", method, "--save", "orbit.json", "--residuals", "points.csv")
    assert result.stderr == ""
    assert result.summary["method"] == method
    assert result.summary["rms_m"] == pytest.approx(0.004, rel=0.1)
    assert result.summary["points_used"] >= 0.99 * len(truth[2])
    assert len(result.rows) == len(truth[2].passes)
    used_m = [float(point["residual_m"]) for point in table(tmp_path / "points.csv") if point["used"] == "true"]
    assert np.sqrt(np.mean(np.square(used_m))) == pytest.approx(result.summary["rms_m"], rel=1e-3)

    (saved,) = load_orbits([tmp_path / "orbit.json"], method=method)
    error_m = np.linalg.norm((saved.states(truth[2].times) - truth[1].states(truth[2].times))[:, :3], axis=1)
    assert error_m.max() < 0.02
    (record,) = read_orbit_records([tmp_path / "orbit.json"])
    assert np.sqrt(record.covariance[0, 0]) == pytest.approx(result.summary["parameters"]["x_m"]["sigma"])


def test_bad_passes_are_named_and_small_biases_measured(fit, truth, tmp_path):
    index = truth[2].pass_index
    wild, late, slight = np.argsort(np.bincount(index))[-3:]
    longer_m = 2500.0 * (index == wild) + 0.05 * (index == slight)
    result = fit("--plot", "fit.png", longer_m=longer_m, later_s=1e-3 * (index == late) + 20e-6 * (index == slight))
    assert result.summary["rms_m"] < 0.005
    assert result.rows[wild]["reason"].startswith("rejected: range bias")
    assert float(result.rows[wild]["range_bias_m"]) == pytest.approx(2500.0, abs=0.03)
    assert result.rows[late]["reason"].startswith("rejected: time bias")
    assert float(result.rows[slight]["range_bias_m"]) == pytest.approx(0.05, abs=0.01)
    assert float(result.rows[slight]["time_bias_s"]) == pytest.approx(20e-6, abs=5e-6)
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


def test_station_biases_come_back(fit, truth):
    station = truth[2].station
    result = fit("--estimate", "time-bias:9003", longer_m=0.88 * (station == 9001), later_s=5e-5 * (station == 9003))
    parameters = result.summary["parameters"]
    assert parameters["range_bias_m[9001]"]["value"] == pytest.approx(0.88, abs=0.003)
    assert parameters["time_bias_s[9003]"]["value"] == pytest.approx(5e-5, abs=3e-6)


@pytest.mark.parametrize("word", ["station:9002", "stations"])
def test_a_station_a_metre_off_comes_back_and_turns_no_other(fit, truth, tmp_path, word):
    shift_m = np.array([0.6, -0.64, 0.48])
    longer_m = (truth[2].station == 9002) * (truth[3].by_station @ shift_m)
    fit("--estimate", f"state,{word}", "--station-table", "stations.csv", longer_m=longer_m)
    network = load_network([STATIONS])
    for row in table(tmp_path / "stations.csv"):
        true_m = network.marker_itrf_m(int(row["station"]), START)[0] + shift_m * (row["station"] == "9002")
        assert [float(row[key]) for key in ("x_m", "y_m", "z_m")] == pytest.approx(true_m, abs=0.015)


def test_a_telescope_whose_eccentricity_is_missing_is_found_above_its_marker(fit, run, truth, tmp_path, monkeypatch):
    lines = [line for line in STATIONS.read_text().splitlines() if not (line.startswith(" 9003") and "UNE" in line)]
    (tmp_path / "partial.snx").write_text("\n".join(lines))
    monkeypatch.setenv("SATORBIT_DATA_DIR", str(tmp_path / "other"))
    run("data", "add", "partial.snx")
    result = fit(longer_m=-1.3 * (truth[2].station == 9003) * np.sin(truth[3].elevation_rad))
    assert "no eccentricity is known for 9003" in result.stderr
    assert result.summary["points_used"] >= 0.99 * len(truth[2])
    assert result.summary["parameters"]["up_m[9003]"]["value"] == pytest.approx(1.3, abs=0.015)


def test_a_quick_look_file_gives_the_same_fit_as_crd(fit, run, tmp_path):
    first = fit().summary
    run("convert", "points.np2", "-o", "points.ql")
    model = ("--forces", ",".join(FORCES), "--degree", 8, "--without", "ocean-loading")
    run("fit-slr", "points.ql", "--orbit", TLE, *model, "--summary", "second.json")
    second = json.loads((tmp_path / "second.json").read_text())
    assert second["rms_m"] == pytest.approx(first["rms_m"], abs=5e-5)
    for name in ("x_m", "y_m", "z_m"):
        assert second["parameters"][name]["value"] == pytest.approx(first["parameters"][name]["value"], abs=1e-3)


def test_the_pole_and_the_length_of_day_come_back(fit, truth, tmp_path):
    days = truth[2].times.seconds_since(START) / DAY_S
    longer_m = truth[3].by_pole @ [2e-3 * ARCSECOND_RAD, -1e-3 * ARCSECOND_RAD] - truth[3].by_ut1 * 2e-4 * days
    fit("--estimate", "state,pole,lod", "--pole-table", "pole.csv", longer_m=longer_m)
    rows = table(tmp_path / "pole.csv")
    assert [row["time_utc"] for row in rows] == [f"2025-03-0{day}T12:00:00Z" for day in (3, 4, 5)]
    for row in rows:
        assert (float(row["dxp_mas"]), float(row["dyp_mas"])) == pytest.approx((2.0, -1.0), abs=0.15)
        assert float(row["dlod_ms"]) == pytest.approx(0.2, abs=0.03)


def test_the_length_of_day_and_c20_cannot_be_told_apart_with_one_satellite(fit):
    result = fit("--estimate", "state,lod,c20")
    assert "cannot tell these apart: c20, dlod_ms" in result.stderr


def test_arcs_share_the_gravity_field_and_the_last_is_saved(fit, tmp_path):
    result = fit("--arc", "36h", "--estimate", "state,c20", "--save", "orbit.json")
    assert len(result.summary["arcs"]) == 2
    assert len(result.summary["parameters"]) == 13
    c20 = result.summary["parameters"]["c20"]
    assert abs(c20["value"]) < 4.0 * c20["sigma"] < 1e-9
    (saved,) = read_orbit_records([tmp_path / "orbit.json"])
    assert saved.epoch.seconds_since(START) > 1.5 * DAY_S


def test_a_held_orbit_only_judges_the_ranges(fit, truth):
    result = fit("--estimate", "none", "--span", "1d", orbit="truth.json", longer_m=0.01)
    assert result.summary["parameters"] == {}
    assert np.mean([float(row["mean_m"]) for row in result.rows]) == pytest.approx(0.01, abs=0.002)
    assert result.summary["points"] == np.sum(truth[2].times.seconds_since(truth[2].times.earliest()) < DAY_S - 1.0)


def test_ranges_that_fit_no_orbit_fail_and_save_nothing(fit, truth, tmp_path):
    noise_m = np.random.default_rng(0).normal(0.0, 1e5, len(truth[2]))
    result = fit("--save", "orbit.json", "--span", "12h", longer_m=noise_m, status=1)
    assert result.summary["converged"] is False
    assert not (tmp_path / "orbit.json").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--start", "2030-01-01"], "no range lies in the window"),
        (["--estimate", "station:1234"], "no ranges from station 1234"),
        (["--estimate", "none", "--save", "x.json"], "no new orbit to --save"),
        (["--pole-table", "pole.csv"], "--estimate pole"),
        (["--method", "sgp4"], "has no forces to fit"),
        (["--arc", "0s"], "--arc"),
    ],
)
def test_bad_usage_gets_its_remedy(fit, options, message):
    assert message in fit(*options, status=2).stderr


def test_a_few_points_fix_no_orbit_and_one_pass_comes_with_a_warning(fit):
    assert "cannot fix an orbit" in fit("--span", "5m", status=1).stderr
    assert "whatever the RMS" in fit("--span", "30m").stderr


def test_an_orbit_of_another_satellite_is_refused(fit):
    assert "holds only STELLA" in fit(orbit=DATA / "demo" / "stella_2004.tle", status=2).stderr


def test_a_real_week_of_lageos_fits_to_a_centimetre_from_a_tle_nine_weeks_away(run, shared, tmp_path, monkeypatch):
    slr = shared / "data" / "slr"
    monkeypatch.setenv("SATORBIT_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.chdir(tmp_path)
    stations = [*slr.glob("stations/SLRF2020*"), *slr.glob("stations/ecc_xyz*"), *slr.glob("stations/*.blq")]
    run("data", "add", *stations, slr / "tides" / "fes2004_Cnm-Snm-8x8.dat")
    points, tle = sorted(slr.glob("npt/lageos1/*_2026030[2-6].np2")), slr / "tle" / "geodetic_2026-05.tle"
    run("fit-slr", *points, "--orbit", tle, "--summary", "fit.json", "--save", "orbit.json")
    summary = json.loads((tmp_path / "fit.json").read_text())
    assert summary["rms_m"] < 0.012
    assert summary["points_used"] > 0.9 * summary["points"]
    sp3 = slr / "sp3" / "lageos1" / "nsgf.orb.lageos1.260307.v80.sp3.gz"
    rows = run("compare", "orbit.json", sp3, "--start", "2026-03-02", "--span", "5d").rows
    # The radius is free of the turn between the two solutions' frames.
    assert np.sqrt(np.mean([float(row["radial_m"]) ** 2 for row in rows])) < 0.015
    assert np.sqrt(np.mean([float(row["distance_m"]) ** 2 for row in rows])) < 0.5
