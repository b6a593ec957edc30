import csv
import datetime as dt
import json
import os
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from satorbit.core.constants import SPEED_OF_LIGHT_M_S
from satorbit.core.time_text import parse_time

ROOT = Path(__file__).parents[2]
SITE = "--site", "-29.05,115.35,244"
DAY = "--start", "2000-06-28", "--span", "1d", "--method", "sgp4"


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def seconds(rows, name):
    return np.array([parse_time(row[name]).seconds_since(parse_time("2000-06-28")) for row in rows])


def test_the_ephemeris_holds_the_rows_inside_the_passes(run, vanguard):
    rows, passes = run("ephemeris", vanguard, *SITE, *DAY).rows, run("passes", vanguard, *SITE, *DAY).rows
    fixed = "norad,name,time_utc,az_deg,el_deg,range_m,range_rate_m_s,ra_deg,dec_deg,sunlit"
    assert ",".join(rows[0]).startswith(fixed)
    assert list(passes[0])[:6] == ["norad", "name", "rise_utc", "culmination_utc", "set_utc", "max_el_deg"]
    grid_s = np.arange(0.0, 86401.0, 60.0)
    inside = (grid_s >= seconds(passes, "rise_utc")[:, None]) & (grid_s <= seconds(passes, "set_utc")[:, None])
    assert seconds(rows, "time_utc") == pytest.approx(grid_s[inside.any(axis=0)])
    assert column(rows, "pass").max() == len(passes) > 3


def test_pointing_from_a_tle_needs_no_heavy_library(vanguard):
    program = f"""
import sys
from satorbit.cli.main import main
main(["passes", {str(vanguard)!r}, *{SITE}, "--start", "epoch"], standalone_mode=False)
main(["ephemeris", {str(vanguard)!r}, *{SITE}, *{DAY}, "--step", "10s"], standalone_mode=False)
assert not {{"numba", "scipy", "skyfield", "matplotlib", "rich"}} & sys.modules.keys()
"""
    result = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True, check=False)
    assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.parametrize("lowest", ["10", "89.999"])
def test_every_option_at_once_gives_a_whole_table_even_without_rows(lowest, run, vanguard, tmp_path):
    more = "--min-elevation", lowest, "--refraction", "--mount", "three-axis", "--search", "5s", "--timezone", "+08:00"
    own = "--with", "rates,of-date,stars,light,laser", "--uncertainty", "1km,200m,100m", "--frequency", "437MHz"
    pointing = run("ephemeris", vanguard, *SITE, *DAY, *more, *own, "--plot", tmp_path / "a.svg")
    passes = run("passes", vanguard, *SITE, *DAY, *more, "--with", "approaches,clearances", "--format", "table")
    assert {"doppler_hz", "corridor_arcsec", "error_major_arcsec"} < set(pointing.stdout.split("\n")[0].split(","))
    assert {"rise_local", "angular_utc", "late_el_deg", "cone_deg"} < set(passes.stdout.split("\n")[0].split())
    assert bool(pointing.rows) == (lowest == "10")
    assert all(value or name == "magnitude" for row in pointing.rows for name, value in row.items())
    assert "<svg" in (tmp_path / "a.svg").read_text()


def test_doppler_point_ahead_and_gate_have_their_textbook_sizes(run, vanguard):
    rows = run("ephemeris", vanguard, *SITE, *DAY, "--with", "laser,rates", "--frequency", "1GHz", "--gate", "1us").rows
    range_m, rate_m_s = column(rows, "range_m"), column(rows, "range_rate_m_s")
    assert column(rows, "doppler_hz") == pytest.approx(-1e9 * rate_m_s / SPEED_OF_LIGHT_M_S, abs=1e-3)
    across_m_s = (
        np.radians(
            np.hypot(
                column(rows, "dec_rate_deg_s"),
                column(rows, "ra_rate_deg_s") * np.cos(np.radians(column(rows, "dec_deg"))),
            )
        )
        * range_m
    )
    assert np.radians(column(rows, "point_ahead_arcsec") / 3600) == pytest.approx(
        2 * across_m_s / SPEED_OF_LIGHT_M_S, rel=1e-3
    )
    assert np.mean(column(rows, "point_ahead_el_arcsec") * column(rows, "el_rate_deg_s") > 0) > 0.9
    assert column(rows, "gate_close_s") - column(rows, "gate_open_s") == pytest.approx(1e-6, abs=2e-10)
    # The pulse meets the satellite a light time later, and the air adds about 2.4 m/sin(el).
    now_m = column(run("ephemeris", vanguard, *SITE, *DAY, "--geometric").rows, "range_m")
    air_m = SPEED_OF_LIGHT_M_S * column(rows, "time_of_flight_s") / 2 - now_m * (1 + rate_m_s / SPEED_OF_LIGHT_M_S)
    assert air_m == pytest.approx(2.38 / np.sin(np.radians(column(rows, "el_deg"))), abs=0.7)


def test_time_of_flight_from_a_cpf_matches_real_ranges(run, shared, tmp_path, monkeypatch):
    from satorbit.core.time_text import iso_text
    from satorbit.load.ranges import load_ranges

    monkeypatch.setenv("SATORBIT_DATA_DIR", str(tmp_path))
    slr = shared / "data" / "slr"
    run("data", "add", *slr.glob("stations/SLRF2020*"), *slr.glob("stations/ecc_xyz*"))
    ranges = load_ranges([slr / "format_samples" / "lageos2_20160214.npt"])
    ranges = ranges.select(np.flatnonzero((ranges.times.mjd() // 1 == 57431) & (ranges.event == 2))[::12])
    assert len(ranges) >= 3
    for k in range(len(ranges)):
        shot = "--site", ranges.station[k], "--start", iso_text(ranges.times[k], 9), "--span", "0", "--with", "laser"
        air = "--pressure", ranges.pressure_pa[k] / 100, "--temperature", ranges.temperature_k[k] - 273.15
        (row,) = run("ephemeris", slr / "cpf" / "lageos2_cpf_160213_5441.sgf", *shot, *air).rows
        assert SPEED_OF_LIGHT_M_S * abs(float(row["time_of_flight_s"]) - ranges.flight_time_s[k]) / 2 < 0.3


@pytest.mark.parametrize("basis", ["chebyshev", "power"])
def test_polynomials_give_back_the_table(basis, run, vanguard):
    segments = run("ephemeris", vanguard, *SITE, *DAY, "--coefficients", basis, "--with", "laser").rows
    rows = run("ephemeris", vanguard, *SITE, *DAY, "--step", "37s", "--with", "laser").rows
    evaluate = np.polynomial.chebyshev.chebval if basis == "chebyshev" else np.polynomial.polynomial.polyval
    at_s = seconds(rows, "time_utc")
    wanted = {name: column(rows, name) for name in ("az_deg", "el_deg", "range_m")}
    wanted["time_of_flight_ns"] = 1e9 * column(rows, "time_of_flight_s")
    got = {name: np.full(len(rows), np.nan) for name in wanted}
    for one, first_s, last_s in zip(
        segments, seconds(segments, "start_utc"), seconds(segments, "end_utc"), strict=True
    ):
        x = (2 * at_s - first_s - last_s) / (last_s - first_s)
        got[one["quantity"]][abs(x) <= 1] = evaluate(x[abs(x) <= 1], [float(one[f"c{k}"]) for k in range(10)])
    got["az_deg"] %= 360
    for name, tolerance in {"az_deg": 3e-5, "el_deg": 3e-5, "range_m": 0.006, "time_of_flight_ns": 0.04}.items():
        assert got[name] == pytest.approx(wanted[name], abs=tolerance)


def test_a_file_a_pass_holds_the_same_rows_with_an_azimuth_that_does_not_wrap(run, vanguard, tmp_path):
    options = vanguard, *SITE, *DAY, "--mount", "altaz"
    listed = run("ephemeris", *options, "--per-pass", tmp_path / "new" / "passes").rows
    files = [list(csv.DictReader(Path(row["file"]).read_text().splitlines())) for row in listed]
    assert [row for rows in files for row in rows] == run("ephemeris", *options).rows
    assert max(np.abs(np.diff(column(rows, "az_deg"))).max() for rows in files) > 300
    assert max(np.abs(np.diff(column(rows, "axis1_deg"))).max() for rows in files) < 180


def test_the_rate_limit_is_noticed_between_coarse_steps(run, vanguard):
    fastest = column(run("passes", vanguard, *SITE, *DAY, "--mount", "altaz").rows, "max_rate_deg_s").max()
    options = "ephemeris", vanguard, *SITE, *DAY, "--step", "1h", "--max-rate"
    assert "loses VANGUARD 1" in run(*options, 0.99 * fastest).stderr
    assert run(*options, 1.01 * fastest).stderr == ""


def test_a_sighting_recovers_a_time_bias(run, vanguard, tmp_path):
    late = run("ephemeris", vanguard, *SITE, *DAY, "--time-bias", "12s", "--with", "stars").rows
    rises_s = (
        seconds(run("passes", vanguard, *SITE, *DAY, *more).rows, "rise_utc") for more in (["--time-bias", "12s"], [])
    )
    assert np.subtract(*rises_s)[1:] == pytest.approx(12.0, abs=6.0)
    for flag, names in {
        "--sighting": ("az_deg", "el_deg"),
        "--star-sighting": ("ra_stars_deg", "dec_stars_deg"),
    }.items():
        seen = ",".join(late[9][name] for name in ("time_utc", *names))
        rows = run("ephemeris", vanguard, *SITE, *DAY, flag, seen, "--summary", tmp_path / "s.json").rows
        assert json.loads((tmp_path / "s.json").read_text())["time_bias_s"] == pytest.approx(12.0, abs=1e-3)
        assert column(rows, "el_deg") == pytest.approx(column(late, "el_deg"), abs=1e-4)


def test_local_times_follow_summer_time(run, vanguard):
    window = "--start", "2000-10-28T23:00", "--span", "4h", "--step", "1h", "--min-elevation", "-90", "--method", "sgp4"
    rows = run("ephemeris", vanguard, *SITE, *window, "--timezone", "Europe/Berlin").rows
    assert [row["time_local"][11:13] + row["time_local"][-6:] for row in rows[1:3]] == ["02+02:00", "02+01:00"]
    assert all(
        dt.datetime.fromisoformat(row["time_local"]) == dt.datetime.fromisoformat(row["time_utc"]) for row in rows
    )


def test_the_calendar_follows_rfc_5545_whatever_the_name(run, vanguard, tmp_path):
    vanguard.write_text(vanguard.read_text().replace("VANGUARD 1", "Авангард; 1, a\\b Ж" + "Ж" * 5), encoding="utf-8")
    passes = run("passes", vanguard, *SITE, *DAY).rows
    run("passes", vanguard, *SITE, *DAY, "-o", tmp_path / "night.ics")
    raw = (tmp_path / "night.ics").read_bytes()
    assert all(len(line) <= 75 and "\n" not in line.decode() for line in raw.split(b"\r\n"))
    text = raw.decode().replace("\r\n ", "")
    assert len(set(re.findall("UID:.*", text))) == text.count("BEGIN:VEVENT") == len(passes)
    assert "SUMMARY:Авангард\\; 1\\, a\\\\b" in text
    starts = [{"at": stamp} for stamp in re.findall(r"DTSTART:(\w+)", text)]
    assert seconds(starts, "at") == pytest.approx(seconds(passes, "rise_utc"), abs=1.0)


def test_a_decayed_object_does_not_stop_a_catalogue(run, vanguard, decaying):
    options = vanguard, decaying, *SITE, "--start", "2005-11-30", "--method", "sgp4"
    for command in "passes", "ephemeris":
        result = run(command, *options)
        assert {row["norad"] for row in result.rows} == {"5"}
        assert "MINOTAUR" in result.stderr
        run(command, *options, "--strict", status=2)
        run(command, *options, "--object", "28872", status=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--with", "errors"], "--uncertainty"),
        (["--with", "laser", "--geometric"], "light time"),
        (["--pressure", "101325"], "hPa"),
        (["--temperature", "288"], "celsius"),
        (["--frequency", "437.8"], "MHz"),
        (["--sighting", "2000-06-28,12"], "two angles"),
        (["--timezone", "Europe/Rigga"], "Europe/Riga"),
    ],
)
def test_a_bad_option_is_explained(options, message, run, vanguard):
    assert message in run("ephemeris", vanguard, *SITE, *DAY, *options, status=2).stderr


@pytest.mark.parametrize("suffix", [".tle", ".xml"])
def test_the_best_tle_has_the_error_that_is_reported(suffix, run, vanguard, tmp_path):
    saved, night = tmp_path / f"best{suffix}", ("--start", "2000-06-28", "--span", "12h")
    truth = vanguard, *night, "--method", "sgp4", "--time-bias", "5s"
    (row,) = run("fit-tle", *truth, *SITE, "--save", saved).rows
    ours, theirs = run("ephemeris", *truth, *SITE).rows, run("ephemeris", saved, *night, *SITE, "--method", "sgp4").rows
    miss_arcsec = 3600 * np.abs(column(ours, "el_deg") - column(theirs, "el_deg")).max()
    assert miss_arcsec <= float(row["max_arcsec"]) + 0.02 < 5.0


def test_a_tle_fitted_to_a_precise_orbit_points_to_an_arcsecond(run, shared):
    sp3, night = next(shared.glob("data/slr/sp3/lageos1/*260516*")), ("--start", "2026-05-11T18:00", "--span", "12h")
    (everywhere,), (here,) = run("fit-tle", sp3, *night).rows, run("fit-tle", sp3, *night, *SITE).rows
    assert float(everywhere["rms_m"]) < 200.0  # the published set is up to 600 m off
    assert float(here["rms_arcsec"]) < 1.5


@pytest.mark.skipif(os.name != "posix", reason="needs sh")
def test_the_manuals_crontab_runs_as_written(tmp_path):
    """As cron runs it: by sh, in the home folder, with nothing but the table's own variables."""
    from satorbit.formats.tle import tle_text
    from satorbit.load.orbits import read_orbit_records

    page = (ROOT / "docs" / "observing.md").read_text(encoding="utf-8")
    (config,), (table,) = (re.findall(f"```{kind}\n(.*?)```", page, re.DOTALL) for kind in ("toml", "cron"))
    for folder in ".local/bin", ".config/satorbit", "observing":
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / ".config/satorbit/config.toml").write_text(config, encoding="utf-8")
    (elements,) = read_orbit_records([ROOT / "data/demo/stella_2004.tle"])
    (tmp_path / "observing/geodetic.tle").write_text(tle_text([replace(elements, epoch=parse_time("now"))]))
    (program := tmp_path / ".local/bin/satorbit").write_text(
        f'#!/bin/sh\nPYTHONPATH="{ROOT}" exec "{sys.executable}" -m satorbit "$@"\n'
    )
    program.chmod(0o755)
    jobs = [line.split(None, 5)[5] for line in table.splitlines() if line and not line.startswith("#")]
    for job in jobs:
        assert "%" not in job  # cron would end the command there
        variables = {"HOME": str(tmp_path), "PATH": "/usr/bin:/bin"}
        result = subprocess.run(["sh", "-c", job], cwd=tmp_path, env=variables, capture_output=True, check=False)
        assert (result.returncode, result.stdout) == (0, b""), result.stderr
    assert list((tmp_path / "observing/pointing").glob("22824_*.csv"))
    assert b"BEGIN:VEVENT" in (tmp_path / "observing/week.ics").read_bytes()
