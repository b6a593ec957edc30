import pytest


def elements(run, *arguments):
    [row] = run("tle-to-elements", *arguments).rows
    return {name: float(value) for name, value in row.items() if name.endswith(("_m", "_deg")) or name == "e"}


def test_the_tle_kind_gives_the_printed_numbers(run, vanguard):
    found = elements(run, vanguard, "--kind", "tle")
    printed = {
        "e": 0.1859667,
        "i_deg": 34.2682,
        "raan_deg": 348.7242,
        "argp_deg": 331.7664,
        "mean_anomaly_deg": 19.3264,
    }
    assert {name: found[name] for name in printed} == pytest.approx(printed, abs=1e-9)


def test_osculating_elements_match_skyfields_on_the_true_equator(run, vanguard):
    from skyfield.api import EarthSatellite
    from skyfield.elementslib import osculating_elements_of

    satellite = EarthSatellite(*vanguard.read_text().splitlines()[1:])
    theirs = osculating_elements_of(satellite.at(satellite.epoch), satellite.epoch.M)
    found = elements(run, vanguard, "--kind", "osculating")
    assert found["a_m"] == pytest.approx(theirs.semi_major_axis.m, abs=0.5)
    assert found["raan_deg"] == pytest.approx(theirs.longitude_of_ascending_node.degrees, abs=1e-5)
    assert found["argp_deg"] == pytest.approx(theirs.argument_of_periapsis.degrees, abs=1e-4)


@pytest.mark.parametrize(("kind", "method"), [("mean", "numerical-analytic"), ("intermediate", "intermediate")])
def test_mean_elements_hold_still_while_osculating_ones_swing(run, vanguard, kind, method):
    at_epoch = elements(run, vanguard, "--kind", kind)
    axes_m = {
        shown: [float(row["a_m"]) for row in run("propagate", vanguard, "--method", method, "--elements", shown).rows]
        for shown in ("mean", "osculating")
    }
    assert max(abs(axis_m - at_epoch["a_m"]) for axis_m in axes_m["mean"]) < 200.0
    assert max(axes_m["osculating"]) - min(axes_m["osculating"]) > 5000.0
    assert at_epoch["i_deg"] == pytest.approx(34.2682, abs=0.05)


def test_every_set_of_a_history_gets_its_row(run, shared, tmp_path):
    history = shared / "data" / "histories" / "SARAL.tle.gz"
    rows = run("tle-to-elements", history, "--plot", tmp_path / "history.png").rows
    assert len(rows) > 1000
    assert {row["method"] for row in rows} == {"sgp4"}
    assert all(98.4 < float(row["i_deg"]) < 98.7 for row in rows)  # 98.55°, as ISRO states it
