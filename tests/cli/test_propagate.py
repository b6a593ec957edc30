import json
import re

import numpy as np
import pytest

from satorbit.core.parallel import parallel_map
from satorbit.core.records.identity import Identity
from satorbit.core.records.model import Model
from satorbit.core.records.orbits import StateVector
from satorbit.core.time_text import parse_time
from satorbit.formats.saved_orbit import saved_orbit_text

SGP4 = "--method", "sgp4"
STATE = "x_m", "y_m", "z_m", "vx_m_s", "vy_m_s", "vz_m_s"
TWO_BODY = "--forces", "gravity", "--degree", "0"


def numbers(rows, *names):
    return np.array([[float(row[name]) for name in names] for row in rows])


def test_teme_states_match_the_sgp4_verification_case(run, vanguard):
    rows = run("propagate", vanguard, *SGP4, "--frame", "teme", "--span", "6h", "--step", "6h").rows
    published_km = [  # Vallado et al. 2006, tcppver.out
        [7022.46529266, -1400.08296755, 0.03995155, 1.893841015, 6.405893759, 4.534807250],
        [-7154.03120202, -3783.17682504, -3536.19412294, 4.741887409, -4.151817765, -2.093935425],
    ]
    np.testing.assert_allclose(numbers(rows, *STATE), 1e3 * np.array(published_km), rtol=0, atol=2e-4)
    assert (rows[0]["frame"], rows[0]["method"]) == ("teme", "sgp4")


def test_gcrf_states_and_longitudes_match_skyfield(run, vanguard):
    from skyfield.api import EarthSatellite, load, wgs84

    window = *SGP4, "--start", "2000-06-28", "--span", "3h", "--step", "1h"
    place = EarthSatellite(*vanguard.read_text().splitlines()[1:]).at(load.timescale().utc(2000, 6, 28, range(4)))
    np.testing.assert_allclose(numbers(run("propagate", vanguard, *window).rows, *STATE[:3]), place.xyz.m.T, atol=0.1)
    east_deg = numbers(run("propagate", vanguard, *window, "--elements", "osculating").rows, "lon_deg")[:, 0]
    np.testing.assert_allclose(east_deg, wgs84.latlon_of(place)[1].degrees, atol=1e-4)  # It has no polar motion.


def test_osculating_elements_match_the_sgp4_verification_case(run, vanguard):
    row = run("propagate", vanguard, *SGP4, "--elements", "osculating", "--span", "6h", "--step", "6h").rows[1]
    # Published in TEME, whose node is 15″ from the true one, and with WGS 72's GM.
    published = {"a_m": 8635341.424, "e": 0.185684, "i_deg": 34.26805, "raan_deg": 347.97998, "argp_deg": 332.85746}
    for (name, value), tolerance in zip(published.items(), (15.0, 2e-6, 1e-5, 0.005, 0.001), strict=True):
        assert float(row[name]) == pytest.approx(value, abs=tolerance)


def test_a_circular_orbit_closes_after_keplers_period_in_either_direction(run):
    radius_m, gm = 7e6, 3.986004415e14
    state = radius_m, 0, 0, 0, 0.6 * (gm / radius_m) ** 0.5, 0.8 * (gm / radius_m) ** 0.5
    period_s = 2 * np.pi * (radius_m**3 / gm) ** 0.5
    start = "--state", ",".join(map(str, state)), "--epoch", "2024-03-01", *TWO_BODY, "--method", "numerical"
    for sign in "+-":
        rows = run("propagate", *start, "--span", f"{sign}{period_s}s").rows
        np.testing.assert_allclose(numbers(rows, *STATE)[-1], state, atol=5e-3)


def test_a_geostationary_mean_longitude_is_where_the_satellite_stands(run):
    # Greenwich sidereal time is 100.1526° at 2024-01-01T00:00 (Astronomical Almanac), and precession adds 0.3075°.
    radius_m, angle_rad = 42_164_700.0, np.radians(100.1526 - 0.3075 + 75.0)
    speed_m_s, cos, sin = 3074.70, np.cos(angle_rad), np.sin(angle_rad)
    state = f"{radius_m * cos},{radius_m * sin},0,{-speed_m_s * sin},{speed_m_s * cos},0"
    options = "--state", state, "--epoch", "2024-01-01", "--forces", "gravity", "--degree", "4", "--span", "1d"
    rows = run("propagate", *options, "--elements", "mean", "--step", "6h").rows
    np.testing.assert_allclose(numbers(rows, "lon_deg"), 75.0, atol=0.03)


def test_a_velocity_error_grows_as_hills_equations_say(run, tmp_path):
    """In a revolution, δv along the track becomes 3 δv T along it; across the track it comes back to nothing."""
    radius_m, gm, sigma_m_s = 7e6, 3.986004415e14, 1e-3
    period_s, state = 2 * np.pi * (radius_m**3 / gm) ** 0.5, np.array([radius_m, 0, 0, 0, (gm / radius_m) ** 0.5, 0])
    covariance = np.diag([0, 0, 0, 0, 1, 4]) * sigma_m_s**2
    fit = StateVector(Identity(), parse_time("2024-03-01"), state, model=Model(), covariance=covariance)
    (tmp_path / "fit.json").write_text(saved_orbit_text(fit))
    arguments = "propagate", tmp_path / "fit.json", *TWO_BODY, "--method", "numerical", "--span", f"{period_s}s"
    rows = run(*arguments, "--step", f"{period_s / 4}s", "--plot", tmp_path / "errors.png").rows
    sigmas_m = numbers(rows, "sigma_radial_m", "sigma_along_m", "sigma_cross_m") / (sigma_m_s * period_s / (2 * np.pi))
    np.testing.assert_allclose(sigmas_m[[1, 4]], [[2, 1.5 * np.pi - 4, 2], [0, 6 * np.pi, 0]], rtol=0.01, atol=0.03)
    assert "sigma_along_m" not in run(*arguments, "--no-errors").rows[0]


def test_the_rows_of_a_decaying_object_end_where_the_published_ones_do(run, decaying):
    result = run("propagate", decaying, *SGP4, "--span", "1h", "--step", "5m")
    assert len(result.rows) == 11  # tcppver.out stops after 50 minutes
    assert re.fullmatch(r"Warning: the rows end early: .*MINOTAUR R/B.*\n", result.stderr)
    assert run("propagate", decaying, *SGP4, "--start", "2005-11-29T01:25", "--span", "1m", status=1).stdout == ""


@pytest.mark.parametrize("table_format", ["csv", "json"])
def test_a_catalogue_on_two_cores_is_its_objects_one_by_one(run, vanguard, decaying, monkeypatch, table_format):
    lines = vanguard.read_text().splitlines()[1:]
    sets = [[line[:2] + f"{number:5d}" + line[7:68] for line in lines] for number in range(100, 160)]
    checked = (line + str(sum(int(c) if c.isdigit() else c == "-" for c in line) % 10) for one in sets for line in one)
    vanguard.write_text("\n".join(checked))
    arguments = "propagate", decaying, vanguard, "--span", "1h", "--step", "5m", "--format", table_format
    monkeypatch.setattr("satorbit.cli.catalogue._HELD_ROWS", 0)
    one_by_one = run(*arguments)
    monkeypatch.setattr("satorbit.cli.catalogue._HELD_ROWS", 1000)
    monkeypatch.setattr("satorbit.cli.catalogue._BATCH_OBJECTS", 7)
    monkeypatch.setattr(f"{parallel_map.__module__}._ALONE_S", 0.0)
    monkeypatch.setenv("SATORBIT_WORKERS", "2")
    together = run(*arguments)
    assert (together.stdout, together.stderr) == (one_by_one.stdout, one_by_one.stderr)
    assert together.stdout.count("sgp4") == 11 + 60 * 13
    assert "MINOTAUR" in run(*arguments, "--strict", status=2).stderr


@pytest.mark.parametrize("suffix", ["sp3", "oem", "cpf", "csv"])
def test_a_written_orbit_reads_back_as_the_same_orbit(run, vanguard, tmp_path, suffix):
    path = tmp_path / f"orbit.{suffix}"
    run("propagate", vanguard, *SGP4, "--span", "3h", "-o", path)
    rows = run("compare", vanguard, path, *SGP4, "--step", "100s").rows
    assert len(rows) == 109
    assert numbers(rows, "distance_m").max() < 0.02


def test_the_summary_and_the_plots_are_written(run, vanguard, tmp_path):
    run("propagate", vanguard, *SGP4, "--summary", tmp_path / "run.json", "--plot", tmp_path / "track.png")
    run("propagate", vanguard, *SGP4, "--elements", "mean", "--span", "1y", "--plot", tmp_path / "elements.svg")
    summary = json.loads((tmp_path / "run.json").read_text())
    assert (summary["command"], summary["method"], summary["rows"]) == ("propagate", "sgp4", 1441)
    assert (tmp_path / "track.png").read_bytes().startswith(b"\x89PNG")
    assert "VANGUARD 1: mean elements (sgp4)" in (tmp_path / "elements.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--span 5", "Give a number and its unit"),
        ("--step 0", "a microsecond or more"),
        ("--span 50y --step 1s", "the limit is 200,000,000"),
        ("--start 2000-06-28 --end 2000-06-29 --span 1d", "one too many"),
        ("--start 2000-02-30", "is not a time"),
        ("--frame irtf", "Did you mean 'itrf'?"),
        ("--elements mean --frame itrf", "always on the true equator"),
        ("--elements mean -o out.sp3", "holds states, not elements"),
        ("-o nowhere/out.csv", "there is no folder nowhere"),
        ("-o vanguard.tle", "is also an input"),
        ("-o out.json --summary out.json", "for two results"),
        ("-o out.xlsx", "writes no .xlsx file"),
        ("--plot out.gif", "should end in one of"),
        ("--state 7e6,0,0,0,7500,0", "go together"),
    ],
)
def test_bad_usage_is_refused_before_any_work(run, vanguard, monkeypatch, options, message):
    monkeypatch.chdir(vanguard.parent)
    result = run("propagate", vanguard, *options.split(), status=2)
    assert message in result.stderr
    assert (result.stdout, [path.name for path in vanguard.parent.iterdir()]) == ("", ["vanguard.tle"])


def test_a_state_in_kilometres_is_recognised(run):
    result = run("propagate", "--state", "-7000,0,0,0,7.5,0", "--epoch", "2024-01-01", status=2)
    assert "Give metres, not km" in result.stderr
