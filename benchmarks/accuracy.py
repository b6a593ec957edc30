"""The figures of docs/accuracy.md, from real ranges: `python benchmarks/accuracy.py [PART...]`.

Every fit is the `fit-slr` command with its defaults, unless a line says what was added. It needs ../shared/data/slr.
"""

import csv
import json
import math
import os
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from click.testing import CliRunner

from satorbit.cli.main import main as satorbit_main
from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S, SPEED_OF_LIGHT_M_S
from satorbit.core.parallel import parallel_map
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text, parse_time
from satorbit.earth.site import Site
from satorbit.formats.crd_writer import crd_text
from satorbit.load.laser_arcs import ranges_between
from satorbit.load.model import ModelChoice, load_model
from satorbit.load.orbits import load_orbits, read_orbit_records
from satorbit.load.ranges import load_ranges
from satorbit.load.stations import load_network

SLR = Path(os.environ.get("SATORBIT_SHARED", Path(__file__).parents[2] / "shared")) / "data" / "slr"
TLE = SLR / "tle" / "geodetic_2026-05.tle"
STATION_FILES = ["SLRF2020_POS+VEL_2025.05.13.snx.gz", "ecc_xyz_230314.snx.gz", "ilrsStations_TPXO72.blq"]
STATIONS = [SLR / "stations" / name for name in STATION_FILES]
TIDES, GRAVITY = SLR / "tides" / "fes2004_Cnm-Snm.dat.gz", SLR / "gravity" / "eigen-6s.gfc.gz"
LAGEOS = ("lageos1", "lageos2")
SPHERES = {"etalon1": 2, "lares": 3, "starlette": 3, "ajisai": 4, "larets": 6}  # and the RMS aimed at, in cm


@dataclass(frozen=True)
class Week:
    satellite: str
    sp3: Path

    @property
    def start(self) -> Time:
        """The file's name has the week's last day."""
        return parse_time(f"20{self.sp3.name.split('.')[3]}").shifted(-6.0 * DAY_S)


@dataclass(frozen=True)
class Fit:
    summary: dict[str, Any]
    folder: Path
    cpu_s: float

    @property
    def rms_cm(self) -> float:
        return 100.0 * self.summary["rms_m"]

    @property
    def kept(self) -> float:
        return 100.0 * self.summary["points_used"] / self.summary["points"]

    def table(self, name: str) -> list[dict[str, str]]:
        return list(csv.DictReader((self.folder / name).read_text(encoding="utf-8").splitlines()))


def weeks(*satellites: str) -> list[Week]:
    return [Week(name, path) for name in satellites for path in sorted((SLR / "sp3" / name).iterdir())]


def satorbit(*arguments: object) -> None:
    result = CliRunner().invoke(satorbit_main, [str(argument) for argument in arguments])
    if result.exit_code:
        raise RuntimeError(f"{arguments[0]} ... {arguments[-12:]}: {result.stderr}") from result.exception


@contextmanager
def data_folder(*files: Path) -> Iterator[None]:
    before = os.environ.get("SATORBIT_DATA_DIR", "")
    os.environ["SATORBIT_DATA_DIR"] = tempfile.mkdtemp()
    satorbit("data", "add", *files)
    yield
    os.environ["SATORBIT_DATA_DIR"] = before


def range_files(satellite: str, start: Time, days: int) -> list[Path]:
    dates = [iso_text(start.shifted(day * DAY_S))[:10].replace("-", "") for day in range(-1, days + 2)]
    return [path for date in dates if (path := SLR / "npt" / satellite / f"{satellite}_{date}.np2").exists()]


def fit(satellites: str, start: Time, days: int, *options: object, points: Path | None = None) -> Fit:
    """From the TLE of May. LARES and Larets have none, and start from a state out of an SP3 file."""
    folder, names = Path(tempfile.mkdtemp()), satellites.split()
    files = [points] if points else [path for name in names for path in range_files(name, start, days)]
    nearest = min(weeks(names[0]), key=lambda week: abs(week.start.seconds_since(start)))
    orbit = [] if "--orbit" in options else ["--orbit", nearest.sp3 if names[0] in ("lares", "larets") else TLE]
    outputs = ["--summary", folder / "fit.json", "-o", folder / "passes.csv", "--residuals", folder / "points.csv"]
    outputs += [] if any(str(word).startswith("none") for word in options) else ["--save", folder / "orbit.json"]
    outputs += ["--pole-table", folder / "pole.csv"] if "pole" in options else []
    began = time.process_time()
    satorbit("fit-slr", *files, *outputs, *orbit, "--start", iso_text(start), "--span", f"{days}d", *options)
    return Fit(json.loads((folder / "fit.json").read_text(encoding="utf-8")), folder, time.process_time() - began)


def from_sp3_m(result: Fit, sp3s: list[Path], start: Time, end: Time) -> tuple[Floats, Floats, Floats]:
    """Distances as they are, after one rotation for the whole span, and after one a day.

    An analysis centre's frame is only loosely tied to the ITRF, and turns with the daily pole and length of day that
    it estimates. The ILRS, too, turns each solution before it compares them.
    """
    (orbit,) = load_orbits([result.folder / "orbit.json"])
    raw, turned, daily = [], [], []
    for table in read_orbit_records(sp3s):
        inside = (table.times.seconds_since(start) >= 0.0) & (table.times.seconds_since(end) <= 0.0)
        if inside.any():
            theirs_m = table.position_m[inside]
            difference_m = orbit.states(table.times[inside], "itrf")[:, :3] - theirs_m
            days = table.times[inside].day_and_seconds()[0]
            raw.append(difference_m)
            turned.append(after_rotation_m(difference_m, theirs_m))
            daily += [after_rotation_m(difference_m[days == day], theirs_m[days == day]) for day in np.unique(days)]
    raw_m, turned_m, daily_m = (np.linalg.norm(np.vstack(each), axis=1) for each in (raw, turned, daily))
    return raw_m, turned_m, daily_m


def after_rotation_m(difference_m: Floats, position_m: Floats) -> Floats:
    design = np.cross(np.eye(3), position_m[:, None]).swapaxes(1, 2)
    return difference_m - design @ np.linalg.lstsq(design.reshape(-1, 3), difference_m.ravel())[0]


def rms(values: Any) -> float:
    return math.sqrt(np.mean(np.square(values)))


def weekly(week: Week, *options: object) -> dict[str, float]:
    result = fit(week.satellite, week.start, 7, *options)
    data_span = (parse_time(result.summary[key]) for key in ("start_utc", "end_utc"))
    raw_m, turned_m, daily_m = from_sp3_m(result, [week.sp3], *data_span)
    held = fit(week.satellite, week.start, 7, "--orbit", week.sp3, "--estimate", "none,range-bias")
    return {
        "points": result.summary["points"],
        "kept %": result.kept,
        "RMS cm": result.rms_cm,
        "SP3's RMS": held.rms_cm,
        "to SP3 cm": 100.0 * rms(raw_m),
        "turned": 100.0 * rms(turned_m),
        "each day": 100.0 * rms(daily_m),
        "CPU s": result.cpu_s,
    }


def show(title: str, labels: list[str], rows: Any, median: bool = True) -> None:
    print(f"\n{title}", flush=True)
    seen: list[dict[str, float]] = []

    def line(label: str, cells: Any) -> None:
        print(f"  {label:<34}" + "".join(f"{cell:>12}" for cell in cells), flush=True)

    for label, row in zip(labels, rows, strict=True):
        if not seen:
            line("", row)
        line(label, [f"{value:.2f}" if isinstance(value, float) else value for value in row.values()])
        seen.append(row)
    if median:
        line("median", [f"{np.median([row[key] for row in seen]):.2f}" for key in seen[0]])


def show_weeks(title: str, chosen: list[Week], row: Callable[[Week], dict[str, float]]) -> None:
    labels = [f"{week.satellite} {iso_text(week.start)[:10]}" for week in chosen]
    show(title, labels, parallel_map(lambda index: row(chosen[index]), range(len(chosen))))


def part_lageos() -> None:
    show_weeks("LAGEOS, 7 days (aim: RMS 1.2 cm; 3 cm from SP3)", weeks(*LAGEOS), weekly)


def part_spheres() -> None:
    for name, aim_cm in SPHERES.items():
        show_weeks(f"{name}, 7 days (aim: RMS {aim_cm} cm)", weeks(name), weekly)


def part_halves() -> None:
    """Two orbits from passes that have none in common differ by twice the error of one from all of them."""

    def row(week: Week) -> dict[str, float]:
        ranges, orbits = load_ranges(range_files(week.satellite, week.start, 7)), []
        hours = ranges.by_point([ranges.times[part.start].mjd() * 24.0 // 1.0 for part in ranges.pass_slices])
        for half in (0, 1):
            path = Path(tempfile.mkdtemp()) / "half.np2"
            path.write_text(crd_text(ranges.select((hours + ranges.station) % 2 == half)), encoding="ascii")
            orbits += load_orbits([fit(week.satellite, week.start, 7, points=path).folder / "orbit.json"])
        times = week.start.shifted(np.arange(1.0, 6.0, 0.01) * DAY_S)
        apart_m = np.linalg.norm((orbits[0].states(times) - orbits[1].states(times))[:, :3], axis=1)
        return {"apart cm": 100.0 * rms(apart_m)}

    show_weeks("LAGEOS from two halves of the passes, Monday to Friday", weeks(*LAGEOS)[::2], row)


def part_stations_only() -> None:
    with data_folder(*STATIONS):
        chosen = [weeks(name)[-2] for name in (*LAGEOS, *SPHERES)]
        show_weeks("With the station files only: no ocean tides, and the packaged gravity field", chosen, weekly)


def part_methods() -> None:
    def row(week: Week) -> dict[str, float]:
        both = [fit(week.satellite, week.start, 7, "--method", name) for name in ("numerical-analytic", "numerical")]
        return {
            "n-a cm": both[0].rms_cm,
            "num cm": both[1].rms_cm,
            "apart %": 100.0 * (both[0].rms_cm / both[1].rms_cm - 1.0),
            "n-a CPU s": both[0].cpu_s,
            "num CPU s": both[1].cpu_s,
        }

    show_weeks("Both methods (aim: within 10 %)", [weeks(name)[-2] for name in (*LAGEOS, *SPHERES)], row)


def part_predictions() -> None:
    def five_days(week: Week) -> dict[str, float]:
        result, end = fit(week.satellite, week.start, 7), week.start.shifted(7.0 * DAY_S)
        later = [other.sp3 for other in weeks(week.satellite) if abs(other.start.seconds_since(end)) < DAY_S]
        raw_m = from_sp3_m(result, later, end, end.shifted(5.0 * DAY_S))[0]
        return {"RMS m": rms(raw_m), "largest m": raw_m.max()}

    def thirty_days(week: Week) -> dict[str, float]:
        result, end = fit(week.satellite, week.start, 30), week.start.shifted(30.0 * DAY_S)
        held = fit(week.satellite, end, 30, "--orbit", result.folder / "orbit.json", "--estimate", "none")
        # Which points are good is for a fit to those days to say, not for the prediction that is on trial.
        good = [point["used"].lower() == "true" for point in fit(week.satellite, end, 30).table("points.csv")]
        errors_m = np.array([float(point["residual_m"]) for point in held.table("points.csv")])[good]
        return {"kept %": result.kept, "RMS cm": result.rms_cm, "largest m": np.abs(errors_m).max()}

    all_but_last = [week for name in LAGEOS for week in weeks(name)[:-1]]
    show_weeks("5 days after a 7-day fit, against SP3 (aim: 0.5 m)", all_but_last, five_days)
    months = [week for name in LAGEOS for week in weeks(name)[:4]]
    show_weeks("30 days after a 30-day fit, in range (aim: RMS 3 cm, then 3 m)", months, thirty_days)


def part_pole() -> None:
    def row(week: Week) -> dict[str, float]:
        days = fit(" ".join(LAGEOS), week.start, 7, "--estimate", "pole").table("pole.csv")
        dx, dy = ([float(day[key]) for day in days] for key in ("dxp_mas", "dyp_mas"))
        return {"days": len(days), "x mas": rms(dx), "y mas": rms(dy)}

    show_weeks("The daily pole from both LAGEOS, against the IERS (aim: 0.3 mas)", weeks("lageos1"), row)


def part_station() -> None:
    start, true_network = parse_time("2026-04-05"), load_network()

    def row(code: int, word: str) -> dict[str, float]:
        true_m = true_network.marker_itrf_m(code, start)[0]
        solution, wrong_m = true_network.solution(code, float(start.mjd())), true_m + np.array([0.6, -0.64, 0.48])
        lines = [
            f" {index} STA{axis} {code} {solution.point} 1 26:095:00000 m 2 {value_m:.4f} 0.001"
            for index, (axis, value_m) in enumerate(zip("XYZ", wrong_m, strict=True), 1)
        ]
        site = ["+SITE/ID", f" {code}  {solution.point} {solution.domes} L {solution.name}", "-SITE/ID"]
        sinex = Path(tempfile.mkdtemp()) / "moved.snx"
        sinex.write_text("\n".join([*site, "+SOLUTION/ESTIMATE", *lines, "-SOLUTION/ESTIMATE\n"]), encoding="utf-8")
        with data_folder(*STATIONS, TIDES, GRAVITY, sinex):
            stations = fit(" ".join(LAGEOS), start, 30, "--estimate", word).summary["stations"]
        found = next(station for station in stations if station["station"] == code)
        true_m = true_network.marker_itrf_m(code, parse_time(found["epoch_utc"]))[0]
        off_cm = 100.0 * Site(true_m).itrf_to_local @ ([found[key] for key in ("x_m", "y_m", "z_m")] - true_m)
        return dict(zip(("east cm", "north cm", "up cm", "3-D cm"), (*off_cm, np.linalg.norm(off_cm)), strict=True))

    cases = [*((code, f"station:{code}") for code in (7090, 7840, 7839, 7941)), (7840, "stations")]
    rows = parallel_map(lambda index: row(*cases[index]), range(len(cases)))
    show("A station started 1 m off, 30 days of both LAGEOS (aim: 1.5 cm)", [f"{c}, {w}" for c, w in cases], rows)


def part_biases() -> None:
    week = weeks("lageos1")[-3]
    ranges = load_ranges(range_files(week.satellite, week.start, 7))
    ranges = ranges_between(ranges, week.start, week.start.shifted(7.0 * DAY_S))
    clean = fit(week.satellite, week.start, 7).table("passes.csv")
    sizes = np.bincount(ranges.pass_index)

    def row(code: int) -> dict[str, float]:
        longest = np.argmax(sizes * [header.station == code for header in ranges.passes])
        hit = ranges.pass_index == longest
        times, longer_s = ranges.times.shifted(20e-6 * hit), hit * 2.0 * 0.05 / SPEED_OF_LIGHT_M_S
        path = Path(tempfile.mkdtemp()) / "biased.np2"
        biased = replace(ranges, times=times, flight_time_s=ranges.flight_time_s + longer_s)
        path.write_text(crd_text(biased), encoding="ascii")
        key = (str(code), iso_text(times[hit][0]))
        before, after = (
            next(one for one in passes if (one["station"], one["start_utc"]) == key)
            for passes in (clean, fit(week.satellite, week.start, 7, points=path).table("passes.csv"))
        )
        return {
            "bias cm": 100.0 * float(after["range_bias_m"]),
            "it had cm": 100.0 * float(before["range_bias_m"]),
            "time µs": 1e6 * float(after["time_bias_s"]),
            "it had µs": 1e6 * float(before["time_bias_s"]),
        }

    codes = [7090, 7840, 7839, 7941]
    title = "5 cm and 20 µs put into a station's longest pass (aim: to 1 cm and 5 µs)"
    show(title, [str(code) for code in codes], map(row, codes))


def part_worth() -> None:
    chosen = [weeks(name)[-2] for name in ("lageos1", "starlette")]
    forces = [load_model(ModelChoice(), read_orbit_records([week.sp3])[0].identity).forces for week in chosen]
    cases: dict[str, list[list[str]]] = {"the whole model": [[], []]}
    for force in ("planets", "solid-tides", "ocean-tides", "pole-tides", "relativity", "radiation", "albedo", "drag"):
        cases[f"no {force}"] = [["--forces", ",".join(name for name in own if name != force)] for own in forces]
    for correction in ("solid-tide", "ocean-loading", "pole-tide", "subdaily-eop", "shapiro"):
        cases[f"--without {correction}"] = 2 * [["--without", correction]]
    for option in ("--troposphere marini-murray", "--gravity EGM2008", "--gravity EGM96", "--estimate=-range-bias"):
        cases[option] = 2 * [option.split()]
    cases["--estimate=-gravity"] = 2 * [["--estimate=-gravity"]]
    cases["--estimate state,range-bias"] = 2 * [["--estimate", "state,range-bias"]]

    def row(index: int) -> dict[str, float]:
        cells = {}
        for week, options in zip(chosen, list(cases.values())[index], strict=True):
            result = fit(week.satellite, week.start, 7, "--method", "numerical", *options)
            cells |= {f"{week.satellite[:7]} cm": result.rms_cm, f"{week.satellite[:1]} kept %": result.kept}
        return cells

    show(
        "What each model is worth, by the numerical method",
        list(cases),
        parallel_map(row, range(len(cases))),
        median=False,
    )


def main(names: list[str]) -> None:
    parts = {name[5:].replace("_", "-"): part for name, part in globals().items() if name.startswith("part_")}
    if not SLR.is_dir() or not set(names) <= set(parts):
        sys.exit(f"This needs the laser data in {SLR}. Its parts are {', '.join(parts)}.")
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as tempfile.tempdir, data_folder(*STATIONS, TIDES, GRAVITY):
        for name in names or parts:
            parts[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
