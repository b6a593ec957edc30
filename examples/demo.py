"""A laser station's morning, offline: `make demo`, or `python examples/demo.py FOLDER`.

No package ships real normal points, so this simulates a week of them, from stations that do not exist. Everything
after that is done by the commands that a station would type, and they are shown as they run.
"""

import json
import os
import shlex
import shutil
import subprocess
import sys
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from satorbit.core.constants import DAY_S, SPEED_OF_LIGHT_M_S
from satorbit.core.elements import orbit_axes
from satorbit.core.errors import SatorbitWarning
from satorbit.core.records.orbits import StateVector
from satorbit.core.time_text import parse_time
from satorbit.estimation.orbit_update import corrected_state
from satorbit.formats.crd_writer import crd_text
from satorbit.formats.saved_orbit import saved_orbit_text
from satorbit.load.model import ModelChoice, load_model
from satorbit.load.orbits import load_orbits, orbit_from_record
from satorbit.load.simulated_ranges import simulated_ranges
from satorbit.load.stations import load_network
from satorbit.store.packaged import DATA

WEEK_START, TONIGHT = "2025-03-03T00:00:00", "2025-03-10T18:00:00"
TLE_ERROR_M = (0.0, 3000.0, 500.0)  # radial, along-track, cross-track
BAD_PASS, BAD_PASS_M = 40, 0.25
# No ocean tide or loading model comes with the program, and the demo fetches nothing.
FORCES = "gravity,sun,moon,planets,solid-tides,pole-tides,relativity,radiation,albedo"


def simulate() -> None:
    """A true orbit that is kilometres from a three-week-old TLE, and ranges to it with one bad pass."""
    start = parse_time(WEEK_START)
    (tle,) = load_orbits(["simulated_lageos.tle"], method="sgp4")
    state = tle.states(start)[0]
    error_m = TLE_ERROR_M @ orbit_axes(state)
    turn_rad = np.cross(state[:3], error_m) / (state[:3] @ state[:3])
    state = corrected_state(state, np.concatenate([error_m, np.cross(turn_rad, state[3:])]))
    model = load_model(ModelChoice(forces=tuple(FORCES.split(","))), tle.identity)
    truth = StateVector(tle.identity, start, state, model=model)
    Path("simulated_truth.json").write_text(saved_orbit_text(truth), encoding="utf-8")

    network, offset_m = load_network(["simulated_stations.snx"]), model.satellite.centre_of_mass_m
    ranges = simulated_ranges(orbit_from_record(truth), network, start, 7.0 * DAY_S, offset_m)
    fault_s = (ranges.pass_index == BAD_PASS) * 2.0 * BAD_PASS_M / SPEED_OF_LIGHT_M_S
    ranges = replace(ranges, flight_time_s=ranges.flight_time_s + fault_s)
    Path("simulated_lageos.np2").write_text(crd_text(ranges), encoding="ascii")
    print(f"{len(ranges)} simulated normal points with 5 mm of noise; one pass is {BAD_PASS_M} m too long.")


def satorbit(arguments: str, show: str | None = None) -> None:
    """Runs a command, and shows the first rows of the table that it wrote to `show`."""
    print(f"\n$ satorbit {arguments}", flush=True)
    subprocess.run([sys.executable, "-m", "satorbit", *shlex.split(arguments)], check=True)
    if show:
        print("\n".join(Path(show).read_text(encoding="utf-8").splitlines()[:6]))


def main(folder: Path) -> None:
    shutil.copytree(DATA / "demo", folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
    os.chdir(folder)
    # Stations that do not exist must stay out of the user's own data folder.
    os.environ["SATORBIT_DATA_DIR"] = str(Path("data").resolve())
    warnings.simplefilter("error", SatorbitWarning)

    print("1. Simulate a week of ranges to LAGEOS. The first run also compiles the propagator.", flush=True)
    simulate()

    print("\n2. Fit an orbit to them, and point the telescope.")
    satorbit("data add simulated_stations.snx")
    satorbit(
        f"fit-slr simulated_lageos.np2 --orbit simulated_lageos.tle --forces {FORCES} --without ocean-loading "
        "--save lageos.json --summary fit.json --plot fit.png -o passes.csv"
    )
    fit = json.loads(Path("fit.json").read_text(encoding="utf-8"))
    print(f"RMS {1e3 * fit['rms_m']:.1f} mm over {fit['points_used']} of {fit['points']} points.")
    for rejected in fit["rejected_passes"]:
        print(f"Station {rejected['station']} at {rejected['start_utc'][:16]}, {rejected['reason']}")
    satorbit(f"ephemeris lageos.json --site 9002 --start {TONIGHT} --span 12h --step 1s -o tonight.csv", "tonight.csv")

    print("\n3. See how far tonight's prediction is from the simulated truth.")
    satorbit(f"compare lageos.json simulated_truth.json --start {TONIGHT} --span 12h --step 6h")

    print("\n4. Read real data: a TLE of Stella from 2004, and a LAGEOS pass from Monument Peak in 1999.")
    satorbit("tle-to-elements stella_2004.tle --model default")
    satorbit("convert monument_peak_1999.ql -o monument_peak_1999.np2", "monument_peak_1999.np2")
    print(f"\nIn {folder}: the orbit is lageos.json, its residuals fit.png, and the pointing table tonight.csv.")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "demo-output"))
