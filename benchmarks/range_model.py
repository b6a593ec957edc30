"""Real LAGEOS ranges against NSGF's precise orbits: the range model alone, with none of our dynamics.

    python benchmarks/range_model.py

Each weekly orbit is in a loosely constrained frame of its own, so three angles are fitted for each week or day, besides
a bias for each station and week.
"""

import time
import warnings
from pathlib import Path

import numpy as np

from satorbit.core.arrays import Flags, Floats
from satorbit.core.records.ranges import Ranges
from satorbit.earth.stations import Network
from satorbit.load.environment import load_earth
from satorbit.load.orbits import read_orbit_records
from satorbit.load.ranges import load_range_model, load_ranges
from satorbit.load.stations import load_network
from satorbit.measurements.laser_range import RangeOptions
from satorbit.propagation.tabulated import TabulatedOrbit

SLR = Path(__file__).parents[2] / "shared" / "data" / "slr"
CENTRE_OF_MASS_M = 0.245
CORE_STATIONS = (7090, 7105, 7110, 7501, 7810, 7839, 7840, 7845, 7941, 8834)
WITHOUT = ("troposphere", "solid-tide", "ocean-loading", "pole-tide", "shapiro")


def residuals_m(
    ranges: Ranges, orbit: TabulatedOrbit, network: Network, options: RangeOptions, frame: str, used: Flags
) -> Floats:
    model = load_range_model(ranges, CENTRE_OF_MASS_M, options, network)
    computed = model.compute(orbit)
    angles = np.column_stack([computed.by_pole / 1e7, computed.by_ut1 / 1e3])
    days = np.floor(ranges.times.mjd())
    spans = {"as given": [], "weekly": [days > 0], "daily": [days == day for day in np.unique(days)]}[frame]
    biases = ranges.station[:, None] == np.unique(ranges.station)
    design = np.column_stack([biases, *(angles * span[:, None] for span in spans)]).astype(float)
    misfit_m = model.observed_m - computed.range_m
    return misfit_m - design @ np.linalg.lstsq(design[used], misfit_m[used])[0]


def main() -> None:
    warnings.simplefilter("ignore")
    network = load_network(SLR.glob("stations/*"))
    cases = {f"whole model, frame {frame}": (RangeOptions(), frame) for frame in ("as given", "weekly", "daily")}
    cases["Marini-Murray"] = (RangeOptions("marini-murray"), "daily")
    cases |= {f"without {name}": (RangeOptions(without=frozenset([name])), "daily") for name in WITHOUT}
    print(f"{'RMS in mm, median of the weeks':34}  LAGEOS-1  LAGEOS-2")
    rms_mm: dict[str, list[list[float]]] = {name: [[], []] for name in cases}
    kept = []
    for column, satellite in enumerate(("lageos1", "lageos2")):
        every = load_ranges(SLR.glob(f"npt/{satellite}/*"))
        every = every.select(np.isin(every.station, CORE_STATIONS))
        for path in sorted(SLR.glob(f"sp3/{satellite}/*")):
            orbit = TabulatedOrbit(read_orbit_records([path])[0], load_earth())  # type: ignore[arg-type]
            ranges = every.select(orbit.covers(every.bounce_times))
            used = np.ones(len(ranges), dtype=bool)
            for _ in range(4):
                misfit_m = np.abs(residuals_m(ranges, orbit, network, RangeOptions(), "daily", used))
                used = misfit_m < 4.0 * 1.4826 * np.median(misfit_m)
            kept.append(used)
            for name, (options, frame) in cases.items():
                rms_mm[name][column].append(1e3 * residuals_m(ranges, orbit, network, options, frame, used)[used].std())
    for name, (first, second) in rms_mm.items():
        print(f"{name:34}{np.median(first):10.1f}{np.median(second):10.1f}")
    print(f"{np.concatenate(kept).mean():.1%} of {sum(map(len, kept))} points kept")

    start_s = time.process_time()
    model = load_range_model(ranges, CENTRE_OF_MASS_M, network=network)
    built_s = time.process_time()
    model.compute(orbit)
    set_up_ms, each_ms = 1e3 * (built_s - start_s), 1e3 * (time.process_time() - built_s)
    print(f"{len(ranges)} points: {set_up_ms:.0f} ms to set up, {each_ms:.0f} ms for each orbit")


if __name__ == "__main__":
    main()
