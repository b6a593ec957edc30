import numpy as np
import pytest

from satorbit.load.orbits import read_orbit_records
from satorbit.load.ranges import load_range_model, load_ranges
from satorbit.load.stations import load_network
from satorbit.propagation.tabulated import TabulatedOrbit

PASS = """\
99999
7603901993057110041153200009703600001600387307100580511
021502028191051419271661000005908187288204200450000047
022218028201050225271646000006508187288204202770000045
"""


def test_quick_look_goes_to_crd_and_back_through_pipes(run):
    crd = run("convert", "-", input=PASS).stdout
    assert "\n11 2150.2028191000 0.0514192716610 std1 2 120.0 45 59.0 " in crd
    assert run("convert", "-", "--to", "quick-look", input=crd).stdout.splitlines()[2:] == PASS.splitlines()[2:]


def test_points_are_picked_by_target_station_and_time(run):
    picks = ("--object", "1976-039A", "--station", "7110", "--start", "1999-11-01T00:36")
    assert run("convert", "-", *picks, input=PASS).stdout.count("\n11 ") == 1
    assert "The files hold 7110" in run("convert", "-", "--station", "7840", input=PASS, status=2).stderr
    assert "no range is to 'ajisai'" in run("convert", "-", "--object", "ajisai", input=PASS, status=2).stderr


def test_strict_stops_at_a_bad_record_and_writes_nothing(run, tmp_path):
    result = run("convert", "-", "--strict", "-o", tmp_path / "out.np2", input=PASS[:-2] + "6\n", status=2)
    assert "line 4" in result.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.filterwarnings("ignore::satorbit.core.errors.SatorbitWarning")
@pytest.mark.parametrize(("name", "tolerance_m"), [("day.np2", 2e-5), ("day.qld", 5e-4)])
def test_real_ranges_keep_their_residuals_in_either_format(run, shared, earth, tmp_path, name, tolerance_m):
    folder = shared / "data/slr"
    original = folder / "npt/lageos1/lageos1_20260414.np2"
    run("convert", original, "-o", tmp_path / name)
    orbit = TabulatedOrbit(read_orbit_records(folder.glob("sp3/lageos1/*260418*"))[0], earth)
    network = load_network(folder.glob("stations/*"))
    before, after = (load_range_model(load_ranges([p]), 0.245, network=network) for p in (original, tmp_path / name))
    assert after.observed_m == pytest.approx(before.observed_m, abs=1e-4, rel=0.0)
    assert np.abs(after.compute(orbit).range_m - before.compute(orbit).range_m).max() < tolerance_m


def test_the_same_points_give_the_same_fit_from_crd_and_from_quick_look(run, shared, tmp_path, monkeypatch):
    folder = shared / "data/slr"
    monkeypatch.setenv("SATORBIT_DATA_DIR", str(tmp_path / "data"))
    run("data", "add", *folder.glob("stations/SLRF2020*"), *folder.glob("stations/ecc_xyz*"))
    run("convert", *folder.glob("npt/lageos2/*_2026040[67].np2"), "-o", tmp_path / "points.qld")
    run("convert", tmp_path / "points.qld", "-o", tmp_path / "points.np2")
    from_quick_look, from_crd = (
        run("fit-slr", tmp_path / name, "--orbit", folder / "tle/geodetic_2026-05.tle", "--estimate", "state").rows
        for name in ("points.qld", "points.np2")
    )
    assert len(from_crd) > 30
    assert from_quick_look == from_crd
