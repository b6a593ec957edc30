"""`fit-optical` on simulated angles, made by the pointing code from a known orbit, and on real ones."""

import json
from dataclasses import replace

import numpy as np
import pytest

from satorbit.core.constants import ARCSECOND_RAD, DAY_S
from satorbit.core.elements import Elements, states_from_elements
from satorbit.core.records.identity import Identity
from satorbit.core.records.model import Coefficient, Model, Satellite
from satorbit.core.records.orbits import StateVector
from satorbit.core.time_text import iso_texts, parse_time
from satorbit.formats.crd_writer import crd_text
from satorbit.formats.tle import tle_text
from satorbit.load.environment import load_sky
from satorbit.load.orbits import load_orbits, orbit_from_record, read_orbit_records
from satorbit.load.simulated_ranges import simulated_ranges
from satorbit.load.sites import load_site
from satorbit.load.stations import load_network
from satorbit.pointing.ephemeris import look
from satorbit.pointing.observer import Observer
from satorbit.store.packaged import DATA

START = parse_time("2025-03-03")
SITES = {"north": "43.27,42.5,3127", "south": "-23.3,16.4,1800"}
FORCES = "gravity", "sun", "moon", "radiation"
QUICK = "--method", "numerical", "--forces", ",".join(FORCES), "--degree", "4"
LAGEOS = DATA / "demo" / "simulated_lageos.tle"


def orbit_of(a_m, e, i_deg, area_to_mass_m2_kg=0.01, phase_rad=3.5):
    state = states_from_elements(Elements(a_m, e, np.radians(i_deg), 0.3, -1.2, phase_rad + 0.9))
    body = {"satellite": Satellite(1.0, area_to_mass_m2_kg), "coefficients": (Coefficient("cr", 1.0),)}
    record = StateVector(Identity(), START, state, model=Model(forces=FORCES, degree=4, **body))
    return orbit_from_record(record, "numerical")


def track(orbit, site, day, seconds, points=8, clock_s=0.0, horizontal=False):
    """CSV rows of a track from the first time that the object is high on that day, with 1″ of noise."""
    observer, grid = Observer(load_site(SITES[site]), load_sky()), START.shifted(DAY_S * day + 60.0 * np.arange(1440))
    first = grid[np.flatnonzero(look(orbit, observer, grid).elevation_rad > 0.3)[0]]
    times = first.shifted(np.linspace(0.0, seconds, points))
    seen = look(orbit, observer, times)
    angles = (seen.azimuth_rad, seen.elevation_rad) if horizontal else (seen.icrs.longitude_rad, seen.icrs.latitude_rad)
    noise = np.random.default_rng([int(10 * day), len(site), points]).normal(0.0, ARCSECOND_RAD, (2, points))
    angles_deg = np.degrees([(angles[0] + noise[0] / np.cos(angles[1])) % (2 * np.pi), angles[1] + noise[1]])
    return [
        f"{t},{site},{a:.8f},{b:.8f}" for t, a, b in zip(iso_texts(times.shifted(clock_s)), *angles_deg, strict=True)
    ]


@pytest.fixture
def fit(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def fitted(rows, *options, header="time_utc,site,ra_deg,dec_deg", status=0):
        (tmp_path / "angles.csv").write_text("\n".join([header, *rows]))
        sites = [word for name, place in SITES.items() for word in ("--site", f"{name}={place}")]
        outputs = "--summary", "fit.json", "--save", "orbit.json"
        result = run("fit-optical", "angles.csv", *sites, *QUICK, *outputs, *options, status=status)
        result.summary = json.loads((tmp_path / "fit.json").read_text()) if status == 0 else None
        return result

    return fitted


def sigmas_off(truth):
    (found,) = read_orbit_records(["orbit.json"])
    return np.abs((found.state - truth.states(found.epoch)[0]) / np.sqrt(np.diag(found.covariance)[:6])).max()


def test_a_light_object_gives_its_area_to_mass_ratio_from_no_orbit(fit, tmp_path):
    truth = orbit_of(4.17e7, 0.03, 14.0, 2.2)
    rows = [row for day in range(4) for row in track(truth, "north", day, 9000.0, 12)]
    result = fit(rows, "--plot", "fit.png", "--residuals", "points.csv")
    found = result.summary["parameters"]["area_to_mass_m2_kg"]
    assert abs(found["value"] - 2.2) < 3.0 * found["sigma"] < 0.3
    assert sigmas_off(truth) < 3.5 and result.summary["rms_arcsec"] == pytest.approx(1.0, abs=0.2)
    assert [row["points"] for row in result.rows] == ["12"] * 4
    assert len((tmp_path / "points.csv").read_text().splitlines()) == 49


@pytest.mark.parametrize(
    ("a_m", "e", "i_deg", "seconds", "points", "days"),
    [
        pytest.param(7.3e6, 0.005, 82.0, 40.0, 6, (0, 1, 3), id="low, short tracks"),
        pytest.param(2.66e7, 0.72, 63.4, 600.0, 8, (0, 1, 3), id="Molniya"),
        pytest.param(4.22e7, 0.002, 5.0, 60.0, 3, (0, 0.2, 1.1, 3), id="geostationary survey"),
    ],
)
def test_tracks_of_different_nights_are_linked_from_no_orbit(fit, a_m, e, i_deg, seconds, points, days):
    truth = orbit_of(a_m, e, i_deg)
    summary = fit([row for day in days for row in track(truth, "north", day, seconds, points)]).summary
    assert summary["points_used"] >= summary["points"] - 1 and summary["rms_arcsec"] < 1.3
    assert sigmas_off(truth) < 4.0


def test_azimuths_and_elevations_give_the_same_orbit(fit):
    truth = orbit_of(2.66e7, 0.01, 55.0)
    rows = [row for site in SITES for row in track(truth, site, 0, 3000.0, horizontal=True)]
    assert fit(rows, header="time_utc,site,az_deg,el_deg").summary["rms_arcsec"] < 1.3
    assert sigmas_off(truth) < 3.5


@pytest.mark.parametrize("options", [(), ("--estimate", "clock:south")])
def test_a_bad_clock_is_found_and_does_not_spoil_the_orbit(fit, options):
    truth = orbit_of(1.2e7, 0.01, 60.0)
    rows = [row for day in (0, 0.5, 1, 1.5) for row in track(truth, "north", day, 600.0)]
    result = fit(rows + track(truth, "south", 1, 600.0, clock_s=0.4), *options)
    (south,) = [row for row in result.rows if row["site"] == "south"]
    assert abs(float(south["clock_s"]) - 0.4) < 3.0 * float(south["clock_sigma_s"]) < 0.3
    assert result.summary["points_used"] >= 39 and sigmas_off(truth) < 3.5


def test_a_catalogue_says_whose_each_track_is(fit, tmp_path):
    (one,) = read_orbit_records([LAGEOS])
    sets = [
        replace(one, identity=Identity(90_000 + k), mean_anomaly_rad=one.mean_anomaly_rad + 0.05 * k) for k in range(99)
    ]
    (tmp_path / "all.tle").write_text(tle_text(sets))
    late = [
        orbit_from_record(replace(sets[k], mean_anomaly_rad=sets[k].mean_anomaly_rad - 3e-4), "sgp4") for k in (7, 40)
    ]
    rows = track(late[0], "north", 0, 60.0) + track(late[1], "south", 0, 60.0)
    result = fit(rows + track(orbit_of(4.2e7, 0.0, 1.0), "north", 1, 900.0), "--catalogue", "all.tle")
    assert {(row["site"], row["norad"]) for row in result.rows} == {
        ("north", "90007"),
        ("south", "90040"),
        ("north", ""),
    }
    assert "no object of the catalogue matches" in result.stderr
    assert len(read_orbit_records(["orbit.json"])) == 3, result.stderr


def test_a_few_ranges_sharpen_an_orbit_from_angles(fit, run, tmp_path, monkeypatch):
    monkeypatch.setenv("SATORBIT_DATA_DIR", str(tmp_path / "data"))
    run("data", "add", DATA / "demo" / "simulated_stations.snx")
    (tle,) = load_orbits([LAGEOS], method="sgp4")
    model = Model(forces=FORCES[:3], degree=4)
    truth = orbit_from_record(StateVector(tle.identity, START, tle.states(START)[0], model=model), "numerical")
    ranges = simulated_ranges(truth, load_network(), START, 0.25 * DAY_S, 0.245, step_s=300.0, noise_m=0.01)
    (tmp_path / "ranges.np2").write_text(crd_text(ranges))
    rows, options = track(truth, "north", 0, 600.0), ("--orbit", LAGEOS, "--forces", "gravity,sun,moon")
    alone = fit(rows, *options).summary
    both = fit(rows, *options, "--ranges", "ranges.np2").summary
    assert both["rms_m"] < 0.03 and both["rms_arcsec"] < 1.3
    assert both["parameters"]["x_m"]["sigma"] < 1e-3 * alone["parameters"]["x_m"]["sigma"]


def test_what_cannot_be_fitted_gets_one_message(fit, run, tmp_path):
    rows = track(orbit_of(2.66e7, 0.01, 55.0), "north", 0, 600.0)
    assert "three directions" in fit(rows[:2], status=2).stderr
    assert "no site 'west'" in fit(rows, "--estimate", "clock:west", status=2).stderr
    assert "--site LAT,LON,HEIGHT" in run("fit-optical", "angles.csv", status=2).stderr
    assert "below the horizon" in run("fit-optical", "angles.csv", "--site", "-43.27,-137.5,0", status=2).stderr
    assert not (tmp_path / "orbit.json").exists()


def test_ten_real_minutes_of_a_gps_satellite_give_an_orbit_with_honest_errors(shared, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    angles, precise = (
        shared / "data/optical" / name for name in ("gps_03005A_2020-09-17.tdm", "gnss_2020-09-17.sp3.gz")
    )
    site = "--site", "32.90306,-105.52956,2225"
    (row,) = run("fit-optical", angles, *site, "--save", "orbit.json").rows
    assert float(row["rms_arcsec"]) < 1.2 and int(row["used"]) > 55
    assert sigmas_off(load_orbits([precise], ["G16"])[0]) < 3.0
    assert run("fit-optical", angles, *site, "--catalogue", precise, "--estimate", "none").rows[0]["name"] == "G16"


def test_the_amateurs_positions_of_noss_fit_from_an_old_tle(shared, run):
    folder = shared / "data/optical"
    start = "--sites", folder / "README.md", "--orbit", folder / "noss_37386.tle", "--method", "numerical"
    rows = run("fit-optical", folder / "noss_37386.iod", *start).rows
    used, rms = np.array([(int(row["used"]), float(row["rms_arcsec"])) for row in rows]).T
    assert used.sum() >= 27 and np.sqrt(np.average(rms**2, weights=used)) < 60.0


def test_what_ephemeris_writes_is_read_back_down_to_the_horizon(shared, run, tmp_path):
    precise, site = shared / "data/optical/gnss_2020-09-17.sp3.gz", ("--site", "33,-105,2000")
    window = "--start", "2020-09-17T03:00", "--span", "5h", "--step", "5m", "--min-elevation", "2"
    lines = run("ephemeris", precise, "--object", "G16", *site, *window, "--refraction").stdout.splitlines()
    (tmp_path / "mount.csv").write_text("\n".join(",".join(line.split(",")[:5]) for line in lines))
    held = "--orbit", precise, "--estimate", "none", "--reject", "none"
    (row,) = run("fit-optical", tmp_path / "mount.csv", *site, "--reduction", "observed", *held).rows
    assert float(row["rms_arcsec"]) < 0.05
