"""The figures of docs/debris.md: `python benchmarks/debris.py [PART...]`.

Every result comes from a command with its defaults. The parts on real data need ../shared/data.
"""

import csv
import io
import json
import os
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
from click.testing import CliRunner
from scipy.stats import chi2

from satorbit.cli.main import main as satorbit_main
from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S
from satorbit.core.elements import Elements, states_from_elements
from satorbit.core.parallel import parallel_map
from satorbit.core.records.identity import Identity
from satorbit.core.records.model import Coefficient, Model, Satellite
from satorbit.core.records.orbits import ElementSet, StateVector
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text, iso_texts, parse_time
from satorbit.earth.frames import convert_states
from satorbit.load.environment import load_earth, load_sky
from satorbit.load.model import load_dynamics
from satorbit.load.orbits import load_orbits, read_orbit_records
from satorbit.load.sites import load_site
from satorbit.pointing.ephemeris import look
from satorbit.pointing.observer import Observer
from satorbit.propagation.dynamic import DynamicOrbit
from satorbit.propagation.methods import propagator
from satorbit.propagation.sgp4 import Sgp4Orbit

DATA = Path(os.environ.get("SATORBIT_SHARED", Path(__file__).parents[2] / "shared")) / "data"
OPTICAL, HISTORIES = DATA / "optical", DATA / "histories"
SP3 = OPTICAL / "gnss_2020-09-17.sp3.gz"
TERSKOL = "43.2747,42.4994,3127"
AREA_TO_MASS_M2_KG = 2.2206  # the thesis's table 22
LOW = "Jason-2", "CryoSat-2", "Sentinel-3A", "SARAL", "Haiyang-2A"
MATCH_DAYS = 2.0


def satorbit(*arguments: object) -> tuple[list[dict[str, str]], dict]:
    """A command's rows and its summary."""
    with tempfile.TemporaryDirectory() as folder:
        summary = Path(folder, "summary.json")
        result = CliRunner().invoke(satorbit_main, [*map(str, arguments), "--summary", str(summary)])
        assert result.exit_code == 0, (result.output, result.exception)
        return list(csv.DictReader(io.StringIO(result.stdout))), json.loads(summary.read_text())


def misses(saved: Path, truth: Floats) -> tuple[Floats, float, float]:
    """The state's errors in formal sigmas, and the χ² of the position and of the whole state."""
    (fit,) = read_orbit_records([saved])
    assert isinstance(fit, StateVector) and fit.covariance is not None
    error, covariance = fit.state - truth, fit.covariance[:6, :6]
    position, whole = (error[:n] @ np.linalg.solve(covariance[:n, :n], error[:n]) for n in (3, 6))
    return error / np.sqrt(np.diag(covariance)), position, whole


def angles(folder: Path) -> None:
    gps = "fit-optical", OPTICAL / "gps_03005A_2020-09-17.tdm", "--site", "32.90306,-105.52956,2225"
    _, summary = satorbit(*gps, "--save", folder / "gps.json")
    (precise,) = load_orbits([SP3], ["G16"])
    sigmas, position, whole = misses(folder / "gps.json", precise.states(parse_time(summary["epoch_utc"]))[0])
    a_m = summary["elements"]["a_m"]
    print(
        f"GPS, no orbit given: {summary['rms_arcsec']:.2f}″ RMS, {summary['points_used']} of {summary['points']} used"
    )
    print(
        f"  a = {a_m['value'] / 1e3:.0f} ± {a_m['sigma'] / 1e3:.0f} km; "
        f"SP3 is within {np.abs(sigmas).max():.2f} σ on each axis"
    )
    print(f"  χ² of the position {position:.1f} (3 degrees), of the state {whole:.0f} (6)")
    (row,), _ = satorbit(*gps, "--orbit", SP3, "--object", "G16", "--estimate", "none,clock")
    print(
        f"  against SP3 itself: {float(row['rms_arcsec']):.2f}″ RMS, "
        f"with a clock error of {float(row['clock_s']):.3f} s"
    )
    noss = "fit-optical", OPTICAL / "noss_37386.iod", "--sites", OPTICAL / "README.md"
    for title, start in (("from the old TLE", ("--orbit", OPTICAL / "noss_37386.tle")), ("no orbit given", ())):
        rows, summary = satorbit(*noss, *start)
        by_track = " ".join(f"{float(row['rms_arcsec']):.0f}" for row in rows)
        print(
            f"NOSS, {title}: {summary['rms_arcsec']:.1f}″ RMS, {summary['points_used']} of 29 used; tracks {by_track}"
        )


def thesis_object(span_s: float) -> DynamicOrbit:
    """Table 22, for the numerical integrator; the fits use the numerical-analytic propagator."""
    epoch = parse_time("2009-10-16")
    elements = Elements(41_715_137.0, 0.029916301, *np.radians([14.005113, 347.868781, 163.477533, 307.308140]))
    state = convert_states(states_from_elements(elements)[None], epoch.as_array(), "tod", "gcrf", load_earth())[0]
    forces = "gravity", "sun", "moon", "radiation"
    model = Model(forces=forces, satellite=Satellite(1.0, AREA_TO_MASS_M2_KG), coefficients=(Coefficient("cr", 1.0),))
    return propagator("numerical", Identity(), epoch, state, load_dynamics(model, epoch), span_s)


def simulated_nights(truth: DynamicOrbit, nights: int, points: int, seed: int, path: Path) -> Path:
    """Four evening hours a night from Terskol, with 1″ of noise on each axis."""
    seconds = DAY_S * np.arange(nights)[:, None] + 3600.0 * np.linspace(16.0, 20.0, points)
    times = truth.epoch.shifted(seconds.ravel())
    seen = look(truth, Observer(load_site(TERSKOL), load_sky()), times)
    ra_deg, dec_deg = np.degrees([seen.icrs.longitude_rad, seen.icrs.latitude_rad])
    noise_deg = np.random.default_rng(seed).normal(0.0, 1.0 / 3600.0, (2, len(times)))
    rows = zip(
        iso_texts(times),
        (ra_deg + noise_deg[0] / np.cos(np.radians(dec_deg))) % 360.0,
        dec_deg + noise_deg[1],
        strict=True,
    )
    path.write_text("time_utc,ra_deg,dec_deg\n" + "".join(f"{t},{ra:.8f},{dec:.8f}\n" for t, ra, dec in rows))
    return path


def sail(folder: Path) -> None:
    path = simulated_nights(thesis_object(6 * DAY_S), 6, 116, 0, folder / "sail.csv")
    _, summary = satorbit("fit-optical", path, "--site", TERSKOL, "--save", folder / "sail.json")
    found = summary["parameters"]["area_to_mass_m2_kg"]
    print(f"simulated, six nights, no orbit given: A/m {found['value']:.4f} ± {found['sigma']:.4f} m²/kg")
    print(f"  off by {100 * (found['value'] / AREA_TO_MASS_M2_KG - 1):.2f} %; {summary['rms_arcsec']:.2f}″ RMS")
    for kind, step in (("mean", "1d"), ("osculating", "5h")):
        window = "--start", "2009-10-16", "--span", "3y", "--step", step
        rows, _ = satorbit("propagate", folder / "sail.json", *window, "--elements", kind)
        a_km, e = np.array([(float(row["a_m"]) / 1e3, float(row["e"])) for row in rows]).T
        padded = np.abs(np.fft.rfft((e - e.mean()) * np.hanning(len(e)), 64 * len(e)))
        period_years = 3.0 * 64 / np.argmax(padded)
        print(
            f"  three years, {kind}: a {a_km.min():.1f} to {a_km.max():.1f} km, e {e.min():.4f} to {e.max():.4f},",
            end=" ",
        )
        print(f"with a period of {period_years:.2f} years")


def coverage(folder: Path, runs: int = 100) -> None:
    truth = thesis_object(3 * DAY_S)

    def one(seed: int) -> list[float]:
        path, saved = simulated_nights(truth, 3, 15, seed, folder / f"{seed}.csv"), folder / f"{seed}.json"
        _, summary = satorbit("fit-optical", path, "--site", TERSKOL, "--save", saved, "--method", "numerical")
        sigmas, _, whole = misses(saved, truth.states(parse_time(summary["epoch_utc"]))[0])
        found = summary["parameters"]["area_to_mass_m2_kg"]
        return [*sigmas, (found["value"] - AREA_TO_MASS_M2_KG) / found["sigma"], whole]

    results = np.array(list(parallel_map(one, range(runs))))
    sizes, whole = np.abs(results[:, :7]), results[:, 7]
    print(f"{runs} simulations of three nights, each from no orbit; the state and A/m lie inside")
    print("  " + ", ".join(f"{k} σ: {np.mean(sizes < k):.1%} (due {chi2.cdf(k * k, 1):.1%})" for k in (1, 2, 3)))
    print(
        f"  the 95 % ellipsoid holds the state in {np.mean(whole < chi2.ppf(0.95, 6)):.0%}; "
        f"mean χ² {whole.mean():.2f} (due 6)"
    )


def gnss(folder: Path) -> None:
    rows, _ = satorbit("fit-orbit", SP3)
    for letter, system in zip("GRE", ("GPS", "GLONASS", "Galileo"), strict=True):
        rms_cm = np.array([100.0 * float(row["rms_m"]) for row in rows if row["name"][0] == letter])
        print(f"{system}: {len(rms_cm)} satellites, median {np.median(rms_cm):.1f} cm RMS, worst {rms_cm.max():.1f} cm")
    print(f"  {sum(int(row['points']) - int(row['used']) for row in rows)} positions rejected")


def logged_mjd(name: str) -> Floats:
    lines = (HISTORIES / f"manoeuvres_{name}.yaml").read_text().splitlines()
    return np.sort([parse_time(line[2:]).mjd() for line in lines if line.startswith("- ")])


def history(folder: Path) -> None:
    """Every other stretch of 45 days without a burn, starting a week after one."""
    path, logged = HISTORIES / "Jason-2.tle.gz", logged_mjd("Jason-2")
    sets = [one for one in read_orbit_records([path]) if isinstance(one, ElementSet)]
    epochs_mjd = Time.join([one.epoch for one in sets]).mjd()
    starts = [day for one, following in pairwise(logged) for day in np.arange(one + 6, following - 47, 46)]

    def errors_m(start_mjd: float) -> list[float]:
        saved, tle = folder / f"{start_mjd}.json", folder / f"{start_mjd}.tle"
        window = "--start", iso_text(Time.from_mjd(start_mjd)), "--span", "30d"
        satorbit("fit-orbit", path, *window, "--save", saved, "--tle", tle)
        last = sets[np.searchsorted(epochs_mjd, start_mjd + 30.0) - 1]
        later = sets[np.argmin(np.abs(epochs_mjd - last.epoch.mjd() - 15.0))]
        times = later.epoch.shifted(np.linspace(-3400.0, 3400.0, 25))
        orbits = Sgp4Orbit(last, load_earth()), *load_orbits([saved]), *load_orbits([tle], method="sgp4")
        reference_m = Sgp4Orbit(later, load_earth()).states(times)[:, :3]
        return [np.sqrt(np.sum((one.states(times)[:, :3] - reference_m) ** 2) / len(times)) for one in orbits]

    errors = np.array(list(parallel_map(errors_m, starts[::2])))
    last_m, fitted_m, tle_m = np.median(errors, axis=0)
    print(f"Jason-2, {len(errors)} fits to 30 days, 15 days ahead, median RMS over a revolution of a later TLE:")
    print(f"  the last TLE {last_m:.0f} m, the fit {fitted_m:.0f} m ({fitted_m / last_m:.2f}), its --tle {tle_m:.0f} m")


def manoeuvres(folder: Path) -> None:
    """A burn is found if it lies within two days of a row's span. One to one, a row can claim only one burn."""
    for name in (*LOW, "Fengyun-2F", "Fengyun-4A"):
        path = HISTORIES / f"{name}.tle.gz"
        rows, _ = satorbit("manoeuvres", path)
        first, last, best = np.array(
            [[parse_time(row[f"{key}_utc"]).mjd() for row in rows] for key in ("from", "to", "time")]
        )
        epochs = Time.join([one.epoch for one in read_orbit_records([path]) if isinstance(one, ElementSet)]).mjd()
        logged = logged_mjd(name)
        logged = logged[(logged > epochs.min()) & (logged < epochs.max())]
        near = (logged > first[:, None] - MATCH_DAYS) & (logged < last[:, None] + MATCH_DAYS)
        precision, recall = near.any(axis=1).mean(), near.any(axis=0).mean()
        claimed: set[int] = set()
        for candidates in near:
            claimed.update([burn for burn in np.flatnonzero(candidates) if burn not in claimed][:1])
        alone = near.sum(axis=1) == 1
        late_h = 24.0 * (logged[near[alone].argmax(axis=1)] - best[alone])
        print(
            f"{name:12} {len(logged):3} logged, {len(rows):3} found: precision {precision:.2f}, recall {recall:.2f}, "
            f"F1 {2 * precision * recall / (precision + recall):.2f}, "
            f"one to one {2 * len(claimed) / sum(near.shape):.2f}; "
            f"log less ours {np.median(late_h):.1f} h ± {np.median(np.abs(late_h - np.median(late_h))):.1f}"
        )


def density(folder: Path) -> None:
    for name in ("Sentinel-3A", "SARAL"):
        rows, _ = satorbit("air-density", HISTORIES / f"{name}.tle.gz", "--start", "2017-01-01")
        found, model = (np.array([float(row[key]) for row in rows]) for key in ("density_kg_m3", "model_density_kg_m3"))
        low, high = np.percentile(found / model, [16, 84])
        print(f"{name}: {len(rows)} intervals, correlation {np.corrcoef(found, model)[0, 1]:.2f},", end=" ")
        print(f"two thirds of the ratios in {low:.2f} to {high:.2f}")


PARTS = {part.__name__: part for part in (angles, sail, coverage, gnss, history, manoeuvres, density)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        began = time.perf_counter()
        with tempfile.TemporaryDirectory() as scratch:
            PARTS[name](Path(scratch))
        print(f"  [{name}: {time.perf_counter() - began:.0f} s]", flush=True)
