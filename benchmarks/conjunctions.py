"""The figures of docs/conjunctions.md: `python benchmarks/conjunctions.py [--full] [PART...]`.

Times are CPU seconds of the whole process and its workers; memory is the largest process's peak. It needs ../shared,
and astroz for that part. Without --full the baseline runs for two hours of the day and is scaled, the largest
catalogue is left out, and the slot is watched for 16 objects, not 500.
"""

import csv
import gzip
import json
import math
import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from sgp4.api import SatrecArray

from satorbit.core.constants import EARTH_ROTATION_RAD_S
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import ElementSet
from satorbit.core.time import MJD_ZERO_JD
from satorbit.core.time_text import parse_time
from satorbit.formats.tle import tle_text
from satorbit.load.orbits import read_orbit_records
from satorbit.propagation.batch_sgp4.batch import Sgp4Batch
from satorbit.propagation.sgp4 import satrec

SHARED = Path(os.environ.get("SATORBIT_SHARED", Path(__file__).parents[2] / "shared")).resolve()
CATALOGUES = SHARED / "data" / "catalog"
WHOLE, DAY = CATALOGUES / "all_2013-10-23.tle.gz", "2013-10-24"
FULL = "--full" in sys.argv

# Alfano 2009 (AAS 09-233), as NASA CARA's tools quote it: the 2-D values, and those of 10⁸ trials.
ALFANO_2D = "0.146749549 0.006222267 0.100351176 0.049323406 0.044487386 0.004335455 0.000158147 0.036948008"
ALFANO_2D += " 0.290146291 0.290146291 0.002672026"
ALFANO_TRIALS = "0.21746714 0.01573662 0.10084642 0.07308953 0.044498913 0.0043005 0.000161462 0.03525608 0.36511606"
ALFANO_TRIALS += " 0.36295247 0.00332853"

ASTROZ = """
import datetime, sys, astroz
found = astroz.screen(astroz.Constellation(sys.argv[1]), 1440, start_time=datetime.datetime.fromisoformat(sys.argv[2]))
print(len(found.i), int((found.speed >= 0.1).sum()))
"""
# A child starts with its parent's peak memory, so a small process stands between this one and each measured one.
MEASURED = """
import os, subprocess, sys
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:]).pid, 0)
print(os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, file=sys.stderr)
"""


@dataclass(frozen=True)
class Run:
    output: str
    cpu_s: float
    wall_s: float
    memory_mb: float

    @property
    def rows(self) -> list[dict[str, str]]:
        return list(csv.DictReader(self.output.splitlines()))

    def __str__(self) -> str:
        return f"{self.cpu_s:.2f} s CPU, {self.wall_s:.2f} s wall, {self.memory_mb:.0f} MB"


def python(*arguments: object) -> Run:
    began = time.monotonic()
    command = [sys.executable, "-c", MEASURED, sys.executable, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    status, cpu_s, memory_mb = done.stderr.split()[-3:]
    if status != "0":
        sys.exit(done.stderr)
    return Run(done.stdout, float(cpu_s), time.monotonic() - began, float(memory_mb))


def screen(catalogue: Path, span: str, *options: object, start: str = DAY) -> Run:
    return python("-m", "satorbit", "conjunctions", catalogue, "--start", start, "--span", span, *options)


def whole_catalogue() -> list[ElementSet]:
    return [record for record in read_orbit_records([WHOLE]) if isinstance(record, ElementSet)]


def saved(sets: list[ElementSet], path: Path) -> Path:
    path.write_text(tle_text(sets))
    return path


def batch(_folder: Path) -> None:
    sets, times = whole_catalogue(), parse_time(DAY).shifted(np.linspace(0.0, 86_400.0, 49))
    ours, theirs = Sgp4Batch(sets), SatrecArray([satrec(elements) for elements in sets])
    order, (day, seconds) = ours.fastest_order(np.arange(len(sets))), times.day_and_seconds()
    calls = partial(ours.on_grid, order, times, True), partial(theirs.sgp4, day + MJD_ZERO_JD, seconds / 86_400.0)
    states, (errors, position_km, _) = (call() for call in calls)
    ours_ns, theirs_ns = (
        1e9 * min(timeit.repeat(call, timer=time.process_time, repeat=3, number=1)) / errors.size for call in calls
    )
    differences_m = np.linalg.norm(states[:, :3].transpose(2, 0, 1) - 1e3 * position_km[order], axis=2)
    same_failures = np.array_equal(np.isnan(differences_m), errors[order] != 0)
    print(f"  {ours_ns:.0f} ns a state against {theirs_ns:.0f} ns for the sgp4 package")
    print(f"  largest difference {1e3 * np.nanmax(differences_m):.2f} mm; the same failures: {same_failures}")


def reference(_: Path) -> None:
    for name, start, span in [(WHOLE.name, DAY, "24h"), ("active_2026-05-30.tle.gz", "2026-05-31", "6h")]:
        by_pair = defaultdict(list)
        for row in screen(CATALOGUES / name, span, start=start).rows:
            by_pair[row["norad_1"], row["norad_2"]].append(row)
        with gzip.open(SHARED / "reference" / f"conjunctions_{start}.csv.gz", "rt") as file:
            events = list(csv.DictReader(file))
        errors = []
        for event in events:
            for row in by_pair[event["id1"], event["id2"]]:
                late_ms = (np.datetime64(row["tca_utc"][:-1]) - np.datetime64(event["tca_utc"])).astype(int) / 1e3
                if abs(late_ms) < 1e3:
                    errors.append((abs(late_ms), abs(float(row["miss_m"]) - float(event["miss_m"]))))
                    row["kind"] = ""
        extra = [row for rows in by_pair.values() for row in rows if row["kind"]]
        kinds = Counter(f"{row['kind']} ({'slow' if float(row['speed_m_s']) < 100 else 'FAST'})" for row in extra)
        time_ms, miss_m = np.max(errors, axis=0)
        print(f"  {start}: {len(errors)} of {len(events)}, within {time_ms:.2f} ms and {miss_m:.3f} m")
        print(f"    extra: {dict(kinds)}")
    [row] = screen(CATALOGUES / "iridium33_cosmos2251.tle", "1d", start="2009-02-10").rows
    print(f"  Iridium 33: {row['tca_utc']}, {row['miss_m']} m, {row['speed_m_s']} m/s")


def baseline(folder: Path) -> None:
    hours = 24 if FULL else 2
    peer = python("-B", SHARED / "peers" / "screen_baseline.py", WHOLE, DAY, hours, folder / "peer.csv")
    peer_s, ours = json.loads(peer.output)["cpu_s"] * 24 / hours, screen(WHOLE, "24h")
    print(
        f"  24 h: {ours}; the baseline's search alone {peer_s:.0f} s (from {hours} h): {peer_s / ours.cpu_s:.0f} times"
    )


def astroz(folder: Path) -> None:
    sets = whole_catalogue()
    path = saved([sets[k] for k in np.linspace(0, len(sets) - 1, 10_000).astype(int)], folder / "10000.tle")
    ours, peer = screen(path, "24h"), python("-c", ASTROZ, path, f"{DAY}T00:00Z")
    fast = sum(float(row["speed_m_s"]) >= 100.0 for row in ours.rows)
    print(f"  satorbit: {ours}; {len(ours.rows)} events, {fast} of them at 100 m/s or more")
    print(f"  astroz:   {peer}; {' events, '.join(peer.output.split())} of them at 100 m/s or more")


def large(folder: Path) -> None:
    """Simulated: the real sets, copied with their nodes and phases shifted at random."""
    sets, rng = whole_catalogue(), np.random.default_rng(0)
    for count in (30_000, 100_000)[: 1 + FULL]:
        copies = [
            replace(sets[k % len(sets)], identity=Identity(100_000 + k), raan_rad=node, mean_anomaly_rad=phase)
            for k, (node, phase) in enumerate(rng.uniform(0.0, math.tau, (count - len(sets), 2)).tolist())
        ]
        run = screen(saved(sets + copies, folder / "large.tle"), "24h")
        print(f"  {count:,} objects, 24 h: {run}; {run.output.count(chr(10)) - 1:,} events")


def one(_: Path) -> None:
    for number, name in ((27386, "Envisat"), (25544, "the ISS")):
        run = screen(WHOLE, "7d", "--object", number)
        print(f"  {name} against all, 7 d: {run}; {len(run.rows)} events")


def window(_: Path) -> None:
    for span in ("10m", "1d", "10d"):
        run = screen(WHOLE, span)
        print(f"  {span}: {run}; {len(run.rows):,} events")


def slot(folder: Path) -> None:
    """The nearly circular orbits whose period is nearest to a sidereal day."""
    ring = [elements for elements in whole_catalogue() if elements.e < 0.1]
    ring.sort(key=lambda elements: abs(elements.mean_motion_rad_s - EARTH_ROTATION_RAD_S))
    path = saved(ring[: 500 : 1 if FULL else 32], folder / "ring.tle")
    screen(path, "1d", "--slot", "76E", "--object", ring[0].identity.norad)  # Compiles the propagator.
    run = screen(path, "3y", "--slot", "76E", "--distance", "110km")
    rows = run.rows
    print(f"  76° E, 3 y, {500 if FULL else 16} objects: {run}")
    print(
        f"  {len(rows)} approaches by {len({row['norad_2'] for row in rows})} objects within 110 km, "
        f"{sum(float(row['miss_m']) < 20e3 for row in rows)} within 20 km; "
        f"the fastest at {max((float(row['speed_m_s']) for row in rows), default=0):.0f} m/s"
    )


def probability(_: Path) -> None:
    run = python("-m", "satorbit", "risk", *sorted((CATALOGUES / "cdm").glob("*.cdm")), "--monte-carlo")
    real, cases = ([row for row in run.rows if ("Alfano" in row["file"]) == wanted] for wanted in (False, True))
    errors = sorted(abs(float(row["pc"]) / float(row["pc_message"]) - 1.0) for row in real)
    print(f"  {len(real)} real messages: the two largest differences are {errors[-1]:.3%} and {errors[-2]:.3%}")
    curved = [row for row in real if "curved" in row["doubts"]]
    factors = [float(row["pc_monte_carlo"]) / float(row["pc"]) for row in curved]
    agreement = max(abs(float(row["pc_curved"]) / float(row["pc_monte_carlo"]) - 1.0) for row in curved)
    print(f"  {len(curved)} are curved: trials give {min(factors):.3f} to {max(factors):.1f} times pc")
    print(f"    and pc_curved is within {agreement:.1%} of the trials")
    for number, (row, plane, trials) in enumerate(zip(cases, ALFANO_2D.split(), ALFANO_TRIALS.split(), strict=True), 1):
        ratio, sigma = (float(row[name]) / float(trials) for name in ("pc_monte_carlo", "pc_monte_carlo_sigma"))
        print(
            f"  Alfano {number:2}: pc {float(row['pc']) / float(plane) - 1.0:+.3%}; "
            f"trials {ratio:.3f} ± {sigma:.3f} of his; {row['doubts']}"
        )


PARTS = {part.__name__: part for part in (batch, reference, baseline, astroz, large, one, window, slot, probability)}


def main() -> None:
    names = [word for word in sys.argv[1:] if word != "--full"] or list(PARTS)
    if unknown := set(names) - set(PARTS):
        sys.exit(f"There is no part {unknown.pop()!r}. The parts are {', '.join(PARTS)}.")
    screen(CATALOGUES / "iridium33_cosmos2251.tle", "1h", start="epoch")  # Compiles the kernels.
    with tempfile.TemporaryDirectory() as folder:
        for name in names:
            print(name, flush=True)
            PARTS[name](Path(folder))


if __name__ == "__main__":
    main()
