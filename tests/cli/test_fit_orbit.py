"""`fit-orbit` on simulated positions and element sets, and on real ones."""

import json

import numpy as np
import pytest

from satorbit.core.constants import DAY_S
from satorbit.core.elements import Elements, states_from_elements
from satorbit.core.records.identity import Identity
from satorbit.core.records.model import Coefficient, Manoeuvre, Model
from satorbit.core.records.orbits import StateVector
from satorbit.core.time_text import iso_texts, parse_time
from satorbit.estimation.tle_fit import fitted_element_set
from satorbit.formats.tle import tle_text
from satorbit.load.orbits import load_orbits, orbit_from_record, read_orbit_records

START = parse_time("2025-03-03")
QUICK = "--method", "numerical", "--degree", "4"


def simulated(elements, **model):
    record = StateVector(Identity(90001), START, states_from_elements(elements), model=Model(degree=4, **model))
    return orbit_from_record(record, "numerical")


def distance_m(one, other, times):
    return np.linalg.norm(one.states(times)[:, :3] - other.states(times)[:, :3], axis=1).max()


def test_noisy_earth_fixed_positions_give_back_the_orbit_and_its_cr(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    forces = "gravity", "sun", "moon", "radiation"
    truth = simulated(Elements(2.4e7, 0.6, 0.4, 1.0, 2.0, 3.0), forces=forces, coefficients=(Coefficient("cr", 4.0),))
    times = START.shifted(600.0 * np.arange(288))
    positions_m = truth.states(times, "itrf")[:, :3] + np.random.default_rng(0).normal(0.0, 1.0, (288, 3))
    positions_m[100] += 5e3
    rows = (f"{time},{x},{y},{z}\n" for time, (x, y, z) in zip(iso_texts(times), positions_m, strict=True))
    (tmp_path / "positions.csv").write_text("time_utc,x_m,y_m,z_m\n" + "".join(rows))
    options = "--frame", "itrf", "--forces", ",".join(forces), "--estimate", "cr", "--summary", "fit.json"
    days = run("fit-orbit", "positions.csv", *QUICK, *options, "--save", "orbit.json", "--plot", "fit.png").rows
    summary = json.loads((tmp_path / "fit.json").read_text())
    assert [(day["points"], day["used"]) for day in days] == [("144", "143"), ("144", "144")]
    assert summary["rms_m"] == pytest.approx(np.sqrt(3.0), rel=0.1)
    assert summary["parameters"]["cr"]["value"] == pytest.approx(4.0, abs=0.02)
    assert distance_m(load_orbits(["orbit.json"], method="numerical")[0], truth, times) < 1.0


def test_a_history_is_fitted_from_its_last_manoeuvre_and_beats_its_last_set(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    burn = Manoeuvre(START.shifted(12.5 * DAY_S), (0.0, 0.5, 0.0))
    truth = simulated(Elements(8.0e6, 0.01, 1.2, 1.0, 2.0, 3.0), manoeuvres=(burn,))
    sets = [fitted_element_set(truth, START.shifted(day * DAY_S), -0.4 * DAY_S)[0] for day in range(1, 23)]
    (tmp_path / "history.tle").write_text(tle_text(sets))
    outputs = "--save", "orbit.json", "--tle", "better.tle"
    result = run("fit-orbit", "history.tle", *QUICK, "--forces", "gravity,sun,moon", *outputs)
    assert "manoeuvred about 2025-03-15" in result.stderr
    ahead = START.shifted(DAY_S * np.linspace(26.0, 26.1, 20))
    last_m = distance_m(orbit_from_record(sets[-1], "sgp4"), truth, ahead)
    assert distance_m(load_orbits(["orbit.json"], method="numerical")[0], truth, ahead) < 0.3 * last_m
    assert distance_m(load_orbits(["better.tle"], method="sgp4")[0], truth, ahead) < 0.3 * last_m


@pytest.mark.parametrize("name", ["comstar4.tle", "molniya3-39.tle", "iridium33_cosmos2251.tle"])
def test_an_element_set_is_recovered_from_its_own_positions(shared, name):
    original = orbit_from_record(read_orbit_records([shared / "data/catalog" / name])[0], "sgp4")
    assert fitted_element_set(original, original.epoch, 2.0 * DAY_S)[1] < 1.0


def test_a_day_of_gnss_positions_fits_to_a_few_centimetres(shared, run):
    picked = "--object", "G16", "--object", "R03", "--object", "E18"
    rows = run("fit-orbit", shared / "data/optical/gnss_2020-09-17.sp3.gz", *picked).rows
    assert [row["used"] for row in rows] == ["96"] * 3
    assert max(float(row["rms_m"]) for row in rows) < 0.1
