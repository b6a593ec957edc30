"""Pointing and passes beside Skyfield, and against real laser ranges and precise orbits.

    python benchmarks/pointing.py [directions] [passes] [processes] [flight] [forecast]

Times are processor seconds, user and system, so other work on the machine and extra cores change them little.
"""

import datetime as dt
import gzip
import os
import subprocess
import sys
import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path

import astropy_iers_data
import numpy as np
from skyfield.api import EarthSatellite, wgs84
from skyfield.data import iers
from skyfield.timelib import Timescale

from satorbit.core.constants import ARCSECOND_RAD, DAY_S, SPEED_OF_LIGHT_M_S
from satorbit.core.records.ranges import FIRE
from satorbit.core.time_text import parse_time
from satorbit.earth.refraction import Weather
from satorbit.earth.site import Site
from satorbit.load.environment import load_sky
from satorbit.load.model import ModelChoice, load_model
from satorbit.load.observing import load_laser
from satorbit.load.orbits import load_orbits
from satorbit.load.ranges import load_ranges
from satorbit.load.sites import load_site
from satorbit.load.stations import load_network
from satorbit.pointing.directions import from_angles, separation_rad
from satorbit.pointing.ephemeris import ephemeris, look
from satorbit.pointing.observer import Observer
from satorbit.pointing.passes import batch_size, find_passes
from satorbit.pointing.ranging import flight_time_s

DATA = Path(__file__).parents[2] / "shared" / "data"
SLR = DATA / "slr"
PLACE = 56.9486, 24.0591, 31.0
SITE = ",".join(map(str, PLACE))
START = "2026-05-31"
WEEK_ENDS = [dt.date(2026, 3, 7) + dt.timedelta(weeks=week) for week in range(12)]

SKYFIELD_DAY = f"""
import sys, numpy as np
from skyfield.api import EarthSatellite, load, wgs84
ts = load.timescale()
name, one, two = open(sys.argv[1]).read().splitlines()[:3]
seen = (EarthSatellite(one, two, name, ts) - wgs84.latlon{PLACE}).at(ts.utc(2026, 5, 11, 0, 0, np.arange(86401)))
seen.altaz(), seen.radec()
"""
# A process counts the memory of the one that it was forked from, so a small one starts it.
MEASURE = """
import os, subprocess, sys
_, status, used = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
print(used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)
sys.exit(status != 0)
"""


def satorbit(*arguments: object) -> list[str]:
    return [sys.executable, "-m", "satorbit", *map(str, arguments)]


def whole_process(command: list[str], runs: int = 5) -> tuple[float, float]:
    """Seconds and megabytes of the quickest run."""
    measure = [sys.executable, "-c", MEASURE, *command]
    seconds, megabytes = min(tuple(map(float, subprocess.check_output(measure).split())) for _ in range(runs))
    return seconds, megabytes


def same_earth_orientation() -> Timescale:
    with Path(astropy_iers_data.IERS_A_FILE).open("rb") as file:
        finals = iers.parse_x_y_dut1_from_finals_all(file)
    days, delta_t, leap_dates, leap_offsets = iers.build_timescale_arrays(finals["utc_mjd"], finals["dut1"])
    timescale = Timescale((days, delta_t), leap_dates, leap_offsets)
    iers.install_polar_motion_table(timescale, finals)
    return timescale


def catalogue(folder: Path, count: int, timescale: Timescale) -> tuple[Path, list[EarthSatellite]]:
    """Objects spread evenly through the catalogue of active satellites."""
    lines = gzip.decompress((DATA / "catalog" / "active_2026-05-30.tle.gz").read_bytes()).decode().splitlines()
    sets = [lines[3 * k : 3 * k + 3] for k in np.linspace(0, len(lines) // 3 - 1, count).astype(int)]
    (path := folder / f"{count}.tle").write_text("".join(f"{line}\n" for one in sets for line in one))
    return path, [EarthSatellite(one, two, name, timescale) for name, one, two in sets]


def directions(folder: Path) -> None:
    timescale, observer = same_earth_orientation(), Observer(Site.from_geodetic(*PLACE), load_sky(), geometric=True)
    path, peers = catalogue(folder, 200, timescale)
    times = parse_time(START).shifted(np.arange(0.0, DAY_S, 5.0))
    horizontal_rad, icrs_rad = [0.0], [0.0]
    for orbit, peer in zip(load_orbits([path], method="sgp4"), peers, strict=True):
        view = ephemeris(orbit, observer, times)[1][::8]
        if len(view):
            seen = (peer - wgs84.latlon(*PLACE)).at(timescale.tt_jd(view.times.jd1, view.times.jd2))
            elevation, azimuth, _ = seen.altaz()
            horizontal_rad.extend(
                separation_rad(from_angles(azimuth.radians, elevation.radians), view.horizontal.vector)
            )
            icrs_rad.extend(separation_rad(seen.position.m, view.icrs.vector))
    print(
        f"Directions, {len(icrs_rad)} of 200 objects, largest difference from Skyfield: azimuth and elevation "
        f"{max(horizontal_rad) / ARCSECOND_RAD:.3f}″, RA and Dec {max(icrs_rad) / ARCSECOND_RAD:.3f}″"
    )


def passes(folder: Path) -> None:
    timescale, start, site = same_earth_orientation(), parse_time(START), wgs84.latlon(*PLACE)
    observer = Observer(Site.from_geodetic(*PLACE), load_sky(), geometric=True)
    path, peers = catalogue(folder, 1000, timescale)
    first = timescale.tt_jd(start.jd1, start.jd2)

    began = time.process_time()
    theirs = [peer.find_events(site, first, first + 1.0, 10.0) for peer in peers]
    skyfield_s, began = time.process_time() - began, time.process_time()
    orbits, ours = load_orbits([path], method="sgp4"), []
    for index in range(0, len(orbits), size := batch_size(DAY_S)):
        found = find_passes(orbits[index : index + size], observer, start, start.shifted(DAY_S))
        assert len(found.culmination) == len(found)
        for curve in range(len(found.tracks.orbits)):
            own = found.spans.curve == curve
            ours.append((found.spans.start_s[own & found.rises], found.spans.end_s[own & found.sets]))
    ours_s = time.process_time() - began

    differences_s, unmatched = [], []
    for peer, (times, events), own in zip(peers, theirs, ours, strict=True):
        for event, own_s in zip((0, 2), own, strict=True):
            their_s = ((times - first) * DAY_S)[events == event] if len(events) else []
            if len(their_s) == len(own_s):
                differences_s.extend(np.abs(their_s - own_s))
            else:
                unmatched.append(f"{peer.name} ({len(own_s)} against {len(their_s)})")
    command_s, megabytes = whole_process(satorbit("passes", path, "--site", SITE, "--start", START, "--geometric"), 2)
    print(
        f"Passes of 1000 objects: {len(differences_s)} rises and sets, at most {max(differences_s):.3f} s from "
        f"Skyfield's; counts that differ: {', '.join(unmatched) or 'none'}\n"
        f"  find_events {skyfield_s:.2f} s; find_passes {ours_s:.2f} s ({skyfield_s / ours_s:.1f}×); "
        f"the whole command, all columns, {command_s:.2f} s ({skyfield_s / command_s:.1f}×), {megabytes:.0f} MB"
    )


def processes(folder: Path) -> None:
    tle = SLR / "tle" / "geodetic_2026-05.tle"
    common = tle, "--object", 8820, "--site", SITE, "--start", "2026-05-11", "--span", "1d"
    skyfield_s, megabytes = whole_process([sys.executable, "-c", SKYFIELD_DAY, str(tle)], 2)
    print(f"A day at 1 s, whole process. Skyfield, writing nothing: {skyfield_s:.2f} s, {megabytes:.0f} MB")
    for title, options in {
        "sgp4, above 10°": ("--method", "sgp4"),
        "sgp4, all 86,401 rows": ("--method", "sgp4", "--min-elevation", -90),
        "numerical-analytic from the TLE, above 10°": (),
    }.items():
        seconds, megabytes = whole_process(
            satorbit("ephemeris", *common, "--step", "1s", *options, "-o", folder / "a.csv")
        )
        print(f"  {title}: {seconds:.2f} s ({skyfield_s / seconds:.1f}×), {megabytes:.0f} MB")
    print(f"One object's passes from a TLE, whole process: {whole_process(satorbit('passes', *common))[0]:.2f} s")


def precise_orbit(satellite: str, week_end: dt.date) -> Path:
    return next((SLR / "sp3" / satellite).glob(f"*.{week_end:%y%m%d}.*"))


def weeks_points(satellite: str, week_end: dt.date) -> list[Path]:
    days = (week_end - dt.timedelta(back) for back in range(6, 0, -1))
    return [path for day in days if (path := SLR / "npt" / satellite / f"{satellite}_{day:%Y%m%d}.np2").exists()]


def flight(_folder: Path) -> None:
    """Nothing is fitted, and every station with coordinates and an eccentricity counts."""
    network = load_network()
    for satellite in ("lageos1", "lageos2"):
        misses_m = []
        for week_end in WEEK_ENDS[1::2]:
            (orbit,) = load_orbits([precise_orbit(satellite, week_end)])
            offset_m = load_model(ModelChoice(), orbit.identity).satellite.centre_of_mass_m
            ranges = load_ranges(weeks_points(satellite, week_end))
            fired = ranges.times.shifted(0.5 * ranges.flight_time_s * (ranges.event - FIRE))
            for header, rows in zip(ranges.passes, ranges.pass_slices, strict=True):
                code, start = header.station, fired[rows.start]
                known = code in network.codes and network.has_eccentricity(code, float(start.mjd()))
                if known and orbit.covers(fired[rows]).all():
                    site = Site(network.position_itrf_m(code, start)[0], ilrs_code=code)
                    air = ranges.pressure_pa, ranges.temperature_k, ranges.humidity, ranges.wavelength_m
                    laser = replace(load_laser(site, Weather()), weather=Weather(*(each[rows].mean() for each in air)))
                    predicted_s = flight_time_s(look(orbit, Observer(site, load_sky()), fired[rows]), laser, offset_m)
                    misses_m.extend(0.5 * SPEED_OF_LIGHT_M_S * (ranges.flight_time_s[rows] - predicted_s))
        sizes_m = np.abs(misses_m)
        sound = sizes_m < 0.5
        print(
            f"Time of flight from SP3, {satellite}, {len(sizes_m)} normal points: {rms(sizes_m[sound]):.3f} m RMS, "
            f"without the {np.sum(~sound)} beyond 0.5 m; median {np.median(sizes_m):.3f} m"
        )


def forecast(folder: Path) -> None:
    """A fit to a week's working days, against the precise orbit in the 24 hours after the last range.

    The precise orbits' frame is loosely constrained and turns against the stations' during a week. So the distance is
    also given after a rotation, and its rate about the pole, that are found on the fitted days alone.
    """
    for satellite in ("lageos1", "lageos2"):
        for week_end in WEEK_ENDS[-4:]:
            points, saved = weeks_points(satellite, week_end), folder / "fit.json"
            fit = satorbit("fit-slr", *points, "--orbit", SLR / "tle" / "geodetic_2026-05.tle", "--save", saved)
            subprocess.run(fit, check=True, capture_output=True)
            (ours,), (truth,) = load_orbits([saved]), load_orbits([precise_orbit(satellite, week_end)])
            seconds = np.arange(-4 * DAY_S, DAY_S, 60.0)
            times = load_ranges(points).times.latest().shifted(seconds)
            seconds, times = seconds[truth.covers(times)], times[truth.covers(times)]
            position_m, after = truth.states(times, "itrf")[:, :3], seconds > 0.0
            apart_m = ours.states(times, "itrf")[:, :3] - position_m
            turns = [np.cross(axis, position_m) for axis in np.eye(3)]
            turns = np.stack([*turns, turns[2] * seconds[:, None] / DAY_S], axis=-1)
            angles = np.linalg.lstsq(turns[~after].reshape(-1, 4), apart_m[~after].ravel())[0]
            distance_m, turned_m = (np.linalg.norm(each[after], axis=1) for each in (apart_m, apart_m - turns @ angles))

            angle_rad, range_m = [], []
            for code in ("7840", "7090", "7105"):
                observer = Observer(load_site(code, times[0]), load_sky())
                view = ephemeris(truth, observer, times[after])[1]
                predicted = look(ours, observer, view.times)
                angle_rad.extend(separation_rad(view.horizontal.vector, predicted.horizontal.vector))
                range_m.extend(np.abs(view.range_m - predicted.range_m))
            print(
                f"The day after a fit, {satellite}, week to {week_end}: from three stations at most "
                f"{max(angle_rad) / ARCSECOND_RAD:.4f}″ and {max(range_m):.3f} m in range; position "
                f"{rms(distance_m):.3f} m RMS, and {rms(turned_m):.3f} m after the rotation"
            )


def rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def main() -> None:
    warnings.simplefilter("ignore")
    parts = {part.__name__: part for part in (directions, passes, processes, flight, forecast)}
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(SATORBIT_DATA_DIR=folder, PYTHONPYCACHEPREFIX=f"{folder}/bytecode")
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package does not compile itself at each run
        stations = [next((SLR / "stations").glob(name)) for name in ("SLRF2020*", "ecc_xyz*", "*.blq")]
        subprocess.run(
            satorbit("data", "add", *stations, *(SLR / "tides").glob("fes2004_Cnm*")), check=True, capture_output=True
        )
        for name in sys.argv[1:] or parts:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
