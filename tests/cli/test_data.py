import gzip
import json
import subprocess
import sys
from pathlib import Path

import erfa
import numpy as np
import pytest
from jplephem.excerpter import write_excerpt
from jplephem.spk import SPK

from satorbit.core.errors import SatorbitWarning
from satorbit.core.time import Time
from satorbit.core.time_text import parse_time
from satorbit.load.earth_rotation import PACKAGED_LEAP_SECONDS, warn_if_eop_too_old
from satorbit.load.environment import PACKAGED_KERNEL, load_earth, load_sky
from satorbit.load.holdings import TABLE_KINDS, forget_loaded_tables

SAMPLES = Path(__file__).parents[1] / "formats" / "samples"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SATORBIT_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.setenv("SATORBIT_CACHE_DIR", str(tmp_path / "cache"))
    leap_seconds = erfa.leap_seconds.get()
    yield tmp_path / "data"
    erfa.leap_seconds.set(leap_seconds)
    forget_loaded_tables()


@pytest.fixture
def short_kernel(tmp_path):
    """January 2020 of DE421."""
    with SPK.open(str(PACKAGED_KERNEL)) as whole, (tmp_path / "short.bsp").open("w+b") as file:
        write_excerpt(whole, file, 2458849.5, 2458880.5, whole.daf.summaries())
    return tmp_path / "short.bsp"


def test_every_kind_is_recognised_by_content_and_listed(run, tmp_path, short_kernel):
    names = (
        "stations.snx",
        "loading.blq",
        "geocentre.cmc",
        "field.gfc",
        "ocean_tides.dat",
        "eop.c04",
        "space_weather.csv",
        "leap_seconds.dat",
    )
    for index, name in enumerate(names):
        (tmp_path / f"{index}.gz").write_bytes(gzip.compress((SAMPLES / name).read_bytes()))
    added = run("data", "add", *tmp_path.glob("*.gz"), short_kernel).rows
    assert sorted(row["kind"] for row in added) == sorted(TABLE_KINDS)
    listed = run("data", "status").rows
    assert all(row in listed for row in added)
    assert {row["source"]: row["valid_until_utc"] for row in listed}["5"] == "2030-01-05T00:00:00Z"


def test_one_bad_file_stops_them_all(run, folder):
    assert "holds orbits" in run("data", "add", SAMPLES / "loading.blq", SAMPLES / "sets.tle", status=2).stderr
    assert not folder.exists()


@pytest.mark.parametrize(
    "bad", ["<html><title>Log in</title>", "No data found", (SAMPLES / "eop.finals").read_text()[:190]]
)
def test_a_failed_download_does_not_replace_the_stored_file(bad, run, folder, tmp_path):
    run("data", "add", SAMPLES / "eop.finals")
    (tmp_path / "eop.finals").write_text(bad)
    run("data", "add", tmp_path / "eop.finals", status=2)
    assert (folder / "earth-orientation/eop.finals").read_text() == (SAMPLES / "eop.finals").read_text()


def test_added_earth_orientation_is_used_unasked_named_in_the_summary_and_can_be_removed(run, tmp_path):
    rows = "".join(f"{mjd},0.0,0.0,0.5,O\n" for mjd in range(60_710, 60_720))
    (tmp_path / "own.csv").write_text("MJD,X,Y,UT1-UTC,DATA_TYPE\n" + rows)
    packaged_s = load_earth().table.ut1_minus_utc_s[load_earth().table.mjd_utc == 60_715][0]

    def longitude_rad():
        options = [
            "--object",
            "90001",
            "--method",
            "sgp4",
            "--frame",
            "itrf",
            "--start",
            "2025-02-09",
            "--span",
            "0",
            "--summary",
        ]
        (row,) = run("propagate", SAMPLES / "sets.tle", *options, tmp_path / "run.json").rows
        return np.arctan2(float(row["y_m"]), float(row["x_m"]))

    before_rad = longitude_rad()
    run("data", "add", tmp_path / "own.csv")
    assert longitude_rad() - before_rad == pytest.approx(-7.292e-5 * (0.5 - packaged_s), rel=0.05)
    assert any(
        name.endswith("own.csv")
        for name in json.loads((tmp_path / "run.json").read_text())["data_files"]["earth-orientation"]
    )
    run("data", "remove", "own.csv")
    assert longitude_rad() == before_rad


def test_an_added_leap_second_counts(run, tmp_path):
    (tmp_path / "leaps").write_text(
        PACKAGED_LEAP_SECONDS.read_text() + f"66154.0 1 1 2040 {erfa.leap_seconds.get()[-1][2] + 1:.0f}\n"
    )
    run("data", "add", tmp_path / "leaps")
    load_earth()
    assert parse_time("2040-01-01").seconds_since(parse_time("2039-12-31")) == pytest.approx(86_401.0)


@pytest.mark.filterwarnings("error::satorbit.core.errors.SatorbitWarning")
def test_beyond_an_added_kernel_the_packaged_one_serves(run, short_kernel, sky):
    run("data", "add", short_kernel)
    times = Time.from_calendar(2020, [1, 6], 15)
    assert load_sky().source == "short.bsp"
    np.testing.assert_allclose(load_sky().position_m("moon", times), sky.position_m("moon", times), atol=1e-3, rtol=0.0)


def test_a_cut_off_kernel_is_refused(run, short_kernel):
    short_kernel.write_bytes(short_kernel.read_bytes()[:-2000])
    assert "cut off" in run("data", "add", short_kernel, status=2).stderr


def test_a_job_is_warned_when_predictions_are_too_old_for_it(monkeypatch):
    measured = Time.from_mjd(load_earth().table.last_measured_mjd)
    later = measured.shifted(30 * 86_400.0)
    monkeypatch.setattr("satorbit.load.earth_rotation.parse_time", lambda now: later)
    with pytest.warns(SatorbitWarning, match=r"Predicted 30 days on, it can move a site by 1\.5 m") as caught:
        warn_if_eop_too_old(later, accuracy_m=0.2)
        warn_if_eop_too_old(later, accuracy_m=3.0)
        warn_if_eop_too_old(measured, accuracy_m=0.2)
    assert len(caught) == 1


def test_a_damaged_stored_file_is_pointed_out(run, folder):
    run("data", "add", SAMPLES / "loading.blq")
    (folder / "ocean-loading/loading.blq").write_text("")
    assert "data remove loading.blq" in run("data", "status").stderr


def test_a_folder_of_a_later_release_is_left_alone(run, folder):
    run("data", "add", SAMPLES / "loading.blq")
    assert (folder / "format-version").read_text() == "1\n"
    (folder / "format-version").write_text("2\n")
    assert "Upgrade satorbit" in run("data", "add", SAMPLES / "field.gfc", status=2).stderr
    assert not (folder / "gravity").exists()


def test_runs_at_once_all_succeed(folder):
    command = [sys.executable, "-m", "satorbit", "data", "add", SAMPLES / "stations.snx"]
    runs = [subprocess.Popen(command, stdout=subprocess.DEVNULL, cwd=SAMPLES.parents[2]) for _ in range(3)]
    assert [process.wait() for process in runs] == [0, 0, 0]
    assert [path.read_text() for path in (folder / "eccentricities").iterdir()] == [
        (SAMPLES / "stations.snx").read_text()
    ]
