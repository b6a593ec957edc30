import json

import numpy as np
import pytest

SGP4 = "--method", "sgp4"


def test_a_known_shift_comes_out_on_its_axes_and_in_the_summary(run, tmp_path):
    """The reference moves along y at (7000 km, 0, 0), so that x is radial, y along-track and z cross-track."""
    reference = tmp_path / "reference.oem"
    run("propagate", "--state", "7e6,0,0,0,7546,0", "--epoch", "2024-01-01", "--span", "20m", "-o", reference)
    shifted = "--state", "7000001,-2,3,0,7546,0", "--epoch", "2024-01-01"
    [row] = run("compare", *shifted, reference, "--span", "0", "--summary", tmp_path / "run.json").rows
    found = [float(row[f"{name}_m"]) for name in ("radial", "along", "cross", "distance")]
    assert found == pytest.approx([1.0, -2.0, 3.0, 14**0.5], abs=0.02)
    summary = json.loads((tmp_path / "run.json").read_text())
    assert [summary["rms_along_m"], summary["max_m"]] == pytest.approx([2.0, 14**0.5], abs=0.02)
    assert (summary["method"], summary["reference_method"]) == (row["method"], "tabulated")


def test_two_tables_are_compared_where_both_reach(run, vanguard, tmp_path):
    for name, start in ("early.oem", "2000-06-28T00:00"), ("late.sp3", "2000-06-28T01:00"):
        run("propagate", vanguard, *SGP4, "--start", start, "--span", "2h", "-o", tmp_path / name)
    tables = tmp_path / "early.oem", tmp_path / "late.sp3"
    result = run("compare", *tables, "--plot", tmp_path / "errors.png")
    assert [result.rows[k]["time_utc"][11:19] for k in (0, -1)] == ["01:00:00", "02:00:00"]
    assert (result.stderr, (tmp_path / "errors.png").exists()) == ("", True)
    assert "times are left out" in run("compare", *tables, "--span", "3h", "--step", "10m").stderr
    assert "no time of the window" in run("compare", *tables, "--start", "2001-01-01", status=2).stderr


def test_only_the_objects_in_common_are_compared(run, vanguard, decaying):
    rows = run("compare", decaying, vanguard, vanguard, *SGP4, "--reference-method", "sgp4", "--span", "1m").rows
    assert [(row["norad"], row["distance_m"]) for row in rows] == [("5", "0.0000")] * 2


def test_sgp4_is_within_a_kilometre_of_the_precise_lageos_orbit(run, shared):
    """0.6 km at most over five days, measured with other programs."""
    slr = shared / "data" / "slr"
    [week] = (slr / "sp3" / "lageos1").glob("*260516*")
    rows = run("compare", slr / "tle" / "geodetic_2026-05.tle", week, *SGP4, "--start", "epoch", "--span", "5d").rows
    assert np.max([float(row["distance_m"]) for row in rows]) == pytest.approx(600.0, abs=60.0)
