"""The speed of the readers, its growth with size, and the error of interpolated tables: `python benchmarks/files.py`.

Times are CPU seconds, the best of three. The catalogue is the real one of 2026-05-30, repeated to 30,000 sets.
"""

import os
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from sgp4.api import Satrec

from satorbit.core.records.orbits import StateTable
from satorbit.formats.kinds import formats_of
from satorbit.formats.omm import omm_text
from satorbit.formats.text import decode_text, read_text
from satorbit.formats.tle import tle_text
from satorbit.load.environment import load_earth
from satorbit.load.export import orbits_text
from satorbit.load.holdings import forget_loaded_tables
from satorbit.load.model import ModelChoice
from satorbit.load.orbits import load_orbits, read_orbit_records
from satorbit.propagation.orbit import Orbit
from satorbit.propagation.tabulated import TabulatedOrbit

DATA = Path(os.environ.get("SATORBIT_SHARED", Path(__file__).parents[2] / "shared")) / "data"
SLR = DATA / "slr"


def best_s(job: Callable[[], object], repeats: int = 3) -> float:
    def once_s() -> float:
        started_s = time.process_time()
        job()
        return time.process_time() - started_s

    return min(once_s() for _ in range(repeats))


def reading(content: str) -> Callable[[], object]:
    data, found = content.encode(), formats_of(decode_text(content.encode(), "file"))[0]
    return lambda: found.read(decode_text(data, "file"))


def peak_mb(job: Callable[[], object]) -> float:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def catalogues() -> None:
    sets = (3 * read_orbit_records([DATA / "catalog/active_2026-05-30.tle.gz"]))[:30_000]
    three_lines = tle_text(sets)
    lines = three_lines.splitlines()
    peer_s = best_s(lambda: list(map(Satrec.twoline2rv, lines[1::3], lines[2::3])))
    print(f"30,000 sets: TLE {best_s(reading(three_lines)):.2f} s (the sgp4 package, with no checks: {peer_s:.2f} s)")
    for notation in ("json", "csv", "kvn", "xml"):
        print(f"             OMM {notation} {best_s(reading(omm_text(sets, notation))):.2f} s")


def earth_orientation() -> None:
    def fresh() -> None:
        forget_loaded_tables()
        load_earth()

    print(f"Earth orientation: {best_s(fresh, 1):.2f} s the first time, then {1e3 * best_s(fresh):.0f} ms")


def growth() -> None:
    (orbit,) = load_orbits([SLR / "sp3/lageos1/nsgf.orb.lageos1.260418.v80.sp3.gz"])
    times = orbit.epoch.shifted(120.0 * np.arange(3000))
    usual = {
        "TLE": read_text(DATA / "catalog/active_2026-05-30.tle.gz").content,
        **{name.upper(): orbits_text(name, [orbit], times) for name in ("sp3", "oem", "cpf")},
        "CRD": "".join(read_text(path).content for path in sorted(SLR.glob("npt/lageos1/*_2026041[2-8].np2"))),
        "SINEX": read_text(SLR / "stations/SLRF2020_POS+VEL_2025.05.13.snx.gz").content,
        "TDM": read_text(DATA / "optical/gps_03005A_2020-09-17.tdm").content,
    }
    print("A usual file, and ten of them joined:")
    for name, content in usual.items():
        one, ten = reading(content), reading(10 * content)
        print(
            f"  {name:6}{len(content) / 1e6:5.2f} MB  {best_s(one):.3f} s -> {best_s(ten, 1):.3f} s"
            f"  {peak_mb(one):5.1f} MB -> {peak_mb(ten):5.1f} MB"
        )


def interpolation() -> None:
    """A day of the full force model, rounded as SP3 is, against the model itself between the rows."""
    print("Interpolation, RMS in 3-D (rounding alone gives 0.5 mm): inside a table, and in its first step")
    cases = {"lageos1": (120, 300), "etalon1": (900,), "ajisai": (240,), "starlette": (60, 180)}
    for name, steps_s in cases.items():
        choice = ModelChoice(tolerance_m=1e-3)
        (orbit,) = load_orbits([SLR / "tle/geodetic_2026-05.tle"], [name], "numerical", choice, span_s=172_800.0)
        for step_s in steps_s:
            print(f"  {name:10}{step_s:4d} s", *(f"{error:7.2f} mm" for error in interpolation_mm(orbit, step_s)))


def interpolation_mm(orbit: Orbit, step_s: float) -> list[float]:
    times = orbit.epoch.shifted(np.arange(0.0, 86_401.0, step_s))
    table = StateTable(orbit.identity, times, orbit.states(times, "itrf")[:, :3].round(3), frame="itrf")
    between = times[:-1].shifted(0.4 * step_s)
    truth_m = orbit.states(between, "itrf")[:, :3]

    def errors_m(first_row: int, rows: slice) -> np.ndarray:
        part = TabulatedOrbit(table.rows(slice(first_row, None)), orbit.earth)
        return part.states(between[rows], "itrf")[:, :3] - truth_m[rows]

    inside, at_start = errors_m(0, slice(10, -10)), np.vstack([errors_m(k, slice(k, k + 1)) for k in range(70)])
    return [1e3 * np.sqrt(np.mean(np.sum(errors**2, axis=1))) for errors in (inside, at_start)]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["SATORBIT_DATA_DIR"] = scratch
        interpolation()
        os.environ["SATORBIT_CACHE_DIR"] = scratch
        for part in (earth_orientation, catalogues, growth):
            part()
