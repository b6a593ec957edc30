import logging
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from satorbit.core.errors import InputError, JobError, SatorbitWarning
from satorbit.core.records.identity import Identity
from satorbit.core.records.model import Model
from satorbit.core.time_text import parse_time
from satorbit.load.export import orbits_text, write_orbits
from satorbit.load.model import ModelChoice, identify, load_model, model_for
from satorbit.load.orbits import load_orbits, nearest_records, orbit_over, read_orbit_records, select_objects
from satorbit.propagation.sgp4 import Sgp4Orbit

SAMPLES = Path(__file__).parents[1] / "formats" / "samples"
LAGEOS = Identity(sp3_id="L51")


@pytest.fixture(scope="module")
def sets():
    return read_orbit_records([SAMPLES / "sets.tle"])


@pytest.mark.parametrize("word", ["270002", "T0002", "2024-900BC", "24900bc", "1kuns toy", "1K*"])
def test_an_object_is_picked_by_any_of_its_names(word, sets):
    assert select_objects(sets, [word]) == [sets[1]]


def test_a_presets_names_find_a_set_that_has_only_a_number(sets):
    lageos = replace(sets[0], identity=Identity(8820))
    assert select_objects([*sets, lageos], ["lageos-1", "L51"]) == [lageos]
    assert identify(LAGEOS).cospar == "1976-039A"
    assert identify(Identity(1, "LAGEOS 1")) == Identity(1, "LAGEOS 1")


def test_an_unknown_object_is_answered_with_what_there_is(sets):
    with pytest.raises(InputError, match=r"no object 'ISS'.*SPHERE 1"):
        select_objects(sets, ["ISS"])


def test_of_many_sets_the_nearest_is_used_and_named(sets, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("satorbit"), "handlers", [caplog.handler])
    days = 3, 0, 9, 3, 6
    history = [
        replace(sets[0], epoch=sets[0].epoch.shifted(day * 86_400.0), revolution=n) for n, day in enumerate(days)
    ]
    with caplog.at_level(logging.INFO, "satorbit"):
        assert nearest_records(history, parse_time("2025-02-13"))[0].revolution == 3
    assert "that of 2025-02-12T12:00:00Z" in caplog.text
    assert nearest_records(history)[0].revolution == 2


def test_a_stale_set_gets_a_warning(sets):
    with pytest.warns(SatorbitWarning, match="SPHERE 1 is 100 days from the time asked"):
        nearest_records(sets[:1], sets[0].epoch.shifted(100 * 86_400.0))


def test_a_users_model_changes_the_satellites_preset_and_options_change_both():
    preset = load_model(ModelChoice(), LAGEOS)
    own = load_model(ModelChoice(str(SAMPLES / "model.toml"), tolerance_m=0.5), LAGEOS)
    assert preset.satellite.mass_kg == pytest.approx(407.0, abs=0.1)
    assert own.satellite == replace(preset.satellite, mass_kg=400.0, area_m2=0.3)
    assert (own.degree, own.tolerance_m, own.manoeuvres[0].delta_v_m_s) == (12, 0.5, (0.0, 1.0, 0.0))
    assert [one.value for one in own.coefficients if one.name == "cr"] == [1.1]


def test_a_saved_model_is_kept_unless_a_preset_is_named():
    saved = Model("fitted", degree=7)
    assert load_model(ModelChoice(), LAGEOS, saved) == saved
    assert load_model(ModelChoice("default"), LAGEOS, saved) == load_model(ModelChoice("default"), LAGEOS) != saved


def test_an_opms_body_and_burn_enter_the_model():
    model = model_for(read_orbit_records([SAMPLES / "state.opm"])[0], ModelChoice())
    assert (model.name, model.satellite.mass_kg, len(model.manoeuvres)) == ("default", 400.0, 1)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("degre = 4", "Did you mean 'degree'"),
        ("format = 2", "Upgrade satorbit"),
        ("degree = 5000", "between 0 and 360"),
        ("[satellite]\nmass_kg = 0", "`satellite.mass_kg` must lie"),
        ('tolerance = "1 furlong"', "not a distance"),
        ('extends = "lagoes"', "Did you mean 'lageos'"),
        ("forces = [", "not valid TOML"),
    ],
)
def test_a_wrong_model_file_is_explained(content, cause, tmp_path):
    (tmp_path / "own.toml").write_text(content)
    with pytest.raises(InputError, match=f"own.toml: .*{cause}"):
        load_model(ModelChoice(str(tmp_path / "own.toml")), LAGEOS)


@pytest.mark.parametrize("start", ["2025-02-09T12:00:00", "2016-12-31T23:00:00"], ids=["plain", "leap second"])
@pytest.mark.parametrize("suffix", ["sp3", "oem", "cpf"])
def test_a_written_orbit_reads_back_to_the_millimetre(suffix, start, sets, earth, tmp_path):
    orbit = Sgp4Orbit(replace(sets[0], epoch=parse_time(start)), earth)
    if start.startswith("2016"):  # SGP4 itself stands still in a leap second
        orbit = load_orbits([SAMPLES / "orbit.oem"])[0]
        orbit = type(orbit)(
            replace(orbit.table, times=parse_time("2016-12-31T23:50:00").shifted(120.0 * np.arange(12))), earth
        )
    write_orbits(tmp_path / f"orbit.{suffix}", [orbit], orbit.epoch.shifted(60.0 * np.arange(23)))
    (back,), between = load_orbits([tmp_path / f"orbit.{suffix}"]), orbit.epoch.shifted(np.linspace(240.0, 1080.0, 30))
    assert (back.identity.norad, back.identity.cospar) == (90001, "2024-900A")
    np.testing.assert_allclose(back.states(between)[:, :3], orbit.states(between)[:, :3], atol=1e-3, rtol=0.0)


def test_a_table_is_carried_on_for_some_days_with_a_warning(shared):
    week, next_week = (read_orbit_records(shared.glob(f"data/slr/sp3/lageos1/*{day}*"))[0] for day in ("0307", "0314"))
    truth = next_week.rows(slice(0, 1440, 60))
    orbit = orbit_over(week, week.times[0], truth.times[-1])
    with pytest.warns(SatorbitWarning, match="ends at 2026-03-08T00:04:00Z"):
        assert np.abs(orbit.states(truth.times, "itrf")[:, :3] - truth.position_m).max() < 0.5
    np.testing.assert_allclose(orbit.states(week.times[:9], "itrf")[:, :3], week.position_m[:9], atol=1e-6, rtol=0.0)
    with pytest.raises(JobError, match="runs from"):
        orbit.states(week.times[-1].shifted(11 * 86_400.0))


def test_a_cpf_names_lageos_as_the_ilrs_does(sets, earth):
    lageos = Sgp4Orbit(replace(sets[0], identity=LAGEOS), earth)
    assert "\nH2 7603901 1155 8820 2025 02 09 12 00 00 " in orbits_text(
        "cpf", [lageos], lageos.epoch.shifted([0.0, 60.0])
    )


def test_several_objects_share_an_sp3_but_not_a_cpf(sets, earth, tmp_path):
    orbits, times = [Sgp4Orbit(one, earth) for one in sets], sets[0].epoch.shifted(60.0 * np.arange(3))
    write_orbits(tmp_path / "both.sp3", orbits, times)
    assert [one.identity.name for one in read_orbit_records([tmp_path / "both.sp3"])] == ["SPHERE 1", "1KUNS-TOY"]
    with pytest.raises(InputError, match="--object"):
        write_orbits(tmp_path / "both.cpf", orbits, times)
