import json

import pytest


def test_the_lageos_budget_has_the_known_node_rate_and_frame_dragging(run, shared, tmp_path):
    outputs = "--summary", tmp_path / "budget.json", "--plot", tmp_path / "budget.png"
    rows = run("perturbations", shared / "data/slr/tle/geodetic_2026-05.tle", "--object", 8820, *outputs).rows
    rates = {row["cause"]: float(row["raan_rate_deg_day"]) for row in rows}
    assert rates["total"] == pytest.approx(0.343, abs=0.001)
    assert round(rates["relativity-lense-thirring"] * 365.25 * 3.6e6) == 31
    assert rates.pop("total") == pytest.approx(sum(rates.values()), rel=1e-8)
    summary = json.loads((tmp_path / "budget.json").read_text())
    assert summary["terms"][0]["period_days"] == pytest.approx(1050, abs=2)  # one turn of the node
    assert summary["resonances"][0]["revolutions"] == 6
    assert (tmp_path / "budget.png").stat().st_size > 10_000


def test_a_circular_equatorial_orbit_has_finite_figures(run):
    start = "--state", "7000000,0,0,0,7551.1,0", "--epoch", "2020-01-01", "--degree", 4, "--forces", "gravity,sun"
    rows = run("perturbations", *start).rows
    assert [row["cause"] for row in rows] == ["J2", "J3", "J4", "tesserals", "sun", "total"]
    assert all(0.0 < float(row["amplitude_m"]) < 1e5 for row in rows)


def test_an_orbit_to_the_moon_is_refused(run):
    assert "Moon" in run("perturbations", "--state", "3e8,0,0,0,1100,0", "--epoch", "2020-01-01", status=1).stderr


def test_an_orbit_that_is_coming_down_is_refused(run):
    result = run("perturbations", "--state", "6470000,0,0,0,7850,0", "--epoch", "2020-01-01", status=1)
    assert "no mean orbit" in result.stderr
