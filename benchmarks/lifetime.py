"""The figures on lifetimes in docs/evolution.md: `python benchmarks/lifetime.py`. It needs ../shared/data."""

import os
import time
import warnings
from pathlib import Path

import numpy as np

from satorbit.core.constants import DAY_S
from satorbit.core.parallel import parallel_map
from satorbit.core.records.orbits import ElementSet
from satorbit.core.time_text import iso_text, parse_time
from satorbit.evolution.history import history_of
from satorbit.evolution.lifetime import Decay
from satorbit.load.lifetime import load_lifetime
from satorbit.load.orbits import read_orbit_records

CATALOGUES = Path(os.environ.get("SATORBIT_SHARED", Path(__file__).parents[2] / "shared")) / "data" / "catalog"
# Satellites in both catalogues, below 700 km, that have no engine: Hubble, SWAS, Odin, TIMED, SORCE, SCISAT, Swift,
# LAPAN-TUBSAT, RASAT, NuSTAR and IRIS.
UNPROPELLED = (20580, 25560, 26702, 26998, 27651, 27858, 28485, 29709, 37791, 38358, 39197)


def sets_of(name: str) -> dict[int | None, ElementSet]:
    return {one.identity.norad: one for one in read_orbit_records([CATALOGUES / name]) if isinstance(one, ElementSet)}


def known_reentry(label: str, elements: ElementSet, real: str) -> None:
    began = time.process_time()
    found = load_lifetime([elements], until=elements.epoch)
    dates = [iso_text(each)[:13] if each else "-" for each in (found.reentry, found.earliest, found.latest)]
    assert found.reentry
    off_days = found.reentry.seconds_since(parse_time(real)) / DAY_S
    print(f"{label}: {dates[0]}, window {dates[1]} to {dates[2]}; real {real}, off by {off_days:+.1f} d", end="")
    print(f"; drag: {found.ballistic.source}; {time.process_time() - began:.1f} s")


def losses_km(old: ElementSet, new: ElementSet) -> tuple[float, ...]:
    """Of mean height between two sets: the real one, and those of the slow, the likely and the quick decay."""

    def lost_km(decay: Decay) -> float:
        height_km = 0.5e-3 * (decay.perigee_height_m + decay.apogee_height_m)
        return height_km[0] - (0.0 if decay.reentry else height_km[-1])

    span_s = float(new.epoch.seconds_since(old.epoch))
    found = load_lifetime([old], horizon_s=span_s)
    # With no re-entry ahead no slow decay is computed, so it is asked for by its coefficient.
    slow = load_lifetime([old], ballistic_m2_kg=found.ballistic.m2_kg / found.ballistic.spread, horizon_s=span_s).likely
    return -1e-3 * float(np.diff(history_of([old, new]).a_m)[0]), *map(lost_km, (slow, found.likely, found.quick))


def twelve_years(old: dict[int | None, ElementSet], new: dict[int | None, ElementSet]) -> None:
    print("Height lost from October 2013 to May 2026, km: real; predicted from one set of 2013 (least, likely, most)")
    rows = np.array(list(parallel_map(lambda norad: losses_km(old[norad], new[norad]), UNPROPELLED)))
    for norad, row in zip(UNPROPELLED, rows, strict=True):
        print(f"  {new[norad].identity.name:20}", *(f"{loss_km:6.1f}" for loss_km in row))
    real, least, likely, most = rows.T
    inside = np.count_nonzero((least <= real) & (real <= most))
    print(f"{inside} of {len(rows)} inside the window; real over likely: median {np.median(real / likely):.2f}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    of_2013 = sets_of("all_2013-10-23.tle.gz")
    known_reentry("Molniya 3-39", sets_of("molniya3-39.tle")[20813], "2009-07-08T18:00")
    known_reentry("GOCE", of_2013[34602], "2013-11-11T00:16")
    twelve_years(of_2013, sets_of("active_2026-05-30.tle.gz"))
