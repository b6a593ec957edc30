"""Predictions from one TLE against precise orbits, beside SGP4 and the thesis's table 8; and COMSTAR 4 over 55 years.

python benchmarks/from_tle.py. Errors are the largest distances, in metres, over the days that the SP3 files cover.
"""

import warnings
from pathlib import Path

import numpy as np

from satorbit.core.constants import DAY_S, YEAR_S
from satorbit.core.errors import SatorbitWarning
from satorbit.core.time_text import parse_time
from satorbit.evolution.elements import mean_longitude_rad
from satorbit.load.orbits import load_orbits

DATA = Path(__file__).parents[2] / "shared" / "data"
# The thesis's errors after 5 and 15 days.
TABLE_8_M = {
    "lageos1": (1200, 1900),
    "lageos2": (1200, 1900),
    "starlette": (2400, 5000),
    "ajisai": (1000, 1500),
    "etalon1": (1600, 2400),
}


def against_precise_orbits():
    print(f"{'satellite':12}{'days':>6}{'ours':>8}{'SGP4':>8}{'thesis':>8}")
    for name, limits_m in TABLE_8_M.items():
        (precise,) = load_orbits(sorted((DATA / "slr/sp3" / name).iterdir()))
        sets = [DATA / "slr/tle/geodetic_2026-05.tle"]
        orbits = [load_orbits(sets, [name], method, span_s=15 * DAY_S)[0] for method in (None, "sgp4")]
        for direction in (1, -1):
            for days, limit_m in zip((5, 15), limits_m, strict=True):
                times = orbits[0].epoch.shifted(direction * np.linspace(0.0, days * DAY_S, 1500))
                if len(times := times[precise.covers(times)]):
                    true_m = precise.states(times)[:, :3]
                    ours, sgp4 = (np.linalg.norm(each.states(times)[:, :3] - true_m, axis=1).max() for each in orbits)
                    reach = times[-1].seconds_since(orbits[0].epoch) / DAY_S
                    print(f"{name:12}{reach:+6.0f}{ours:8.0f}{sgp4:8.0f}{limit_m:8}")


def comstar():
    (orbit,) = load_orbits([DATA / "catalog/comstar4.tle"], span_s=55 * YEAR_S)
    times = orbit.epoch.shifted(np.arange(0.0, 55 * YEAR_S, 10 * DAY_S))
    longitude_deg = np.degrees(mean_longitude_rad(orbit.mean_elements(times), times, orbit.earth))
    i_deg = np.degrees(orbit.mean_elements(parse_time("2025-07-04")).i_rad[0])
    print(f"COMSTAR 4: inclination {i_deg:.3f}° on 2025-07-04 (its TLE: 9.369°)")
    print(f"           mean longitude {longitude_deg.min():.1f}° to {longitude_deg.max():.1f}° E over 55 years")


if __name__ == "__main__":
    warnings.simplefilter("ignore", SatorbitWarning)
    against_precise_orbits()
    comstar()
