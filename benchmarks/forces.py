"""The figures of docs/models.md: `python benchmarks/forces.py`. The ocean tides and the SP3 orbits are in ../shared."""

import os
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from unittest import mock

import erfa
import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S
from satorbit.core.records.model import Model
from satorbit.core.time import Time
from satorbit.earth.air import Air, nrlmsis_kg_m3
from satorbit.forces import ocean_tides
from satorbit.forces.catalogue import acceleration_m_s2, named_forces
from satorbit.load.model import load_dynamics
from satorbit.load.orbits import load_orbits
from satorbit.load.tables import load_space_weather
from satorbit.propagation.dynamic import DynamicOrbit
from satorbit.propagation.from_positions import fit_to_positions
from satorbit.propagation.methods import propagator
from satorbit.store.folder import read_table

SLR = Path(os.environ.get("SATORBIT_SHARED", Path(__file__).parents[2] / "shared")) / "data" / "slr"
WEEK_S = 7.0 * DAY_S


def cpu_s(job: Callable[[], object]) -> float:
    """The best of five, after a warm-up."""
    job()
    starts = [time.process_time()]
    for _ in range(5):
        job()
        starts.append(time.process_time())
    return float(np.diff(starts).min())


def sphere(name: str) -> DynamicOrbit:
    """With its preset and FES2004, from a precise orbit."""
    (orbit,) = load_orbits([min((SLR / "sp3" / name).iterdir())], method="numerical", span_s=WEEK_S)
    assert isinstance(orbit, DynamicOrbit)
    tides = read_table(SLR / "tides" / "fes2004_Cnm-Snm.dat.gz", "ocean-tides")
    dynamics = replace(orbit.dynamics, ocean_tides=lambda: tides)
    return propagator("numerical", orbit.identity, orbit.epoch, orbit.state, dynamics, WEEK_S)


def apart_cm(orbit: DynamicOrbit, other: DynamicOrbit, span_s: float) -> tuple[float, float]:
    """RMS and largest distance, after the state of `other` is fitted to `orbit`."""
    times = orbit.epoch.shifted(np.linspace(0.0, span_s, 1500))
    fitted = fit_to_positions(other, orbit, times, orbit.arc.tolerance_m)
    distance_cm = 100.0 * np.linalg.norm((fitted.states(times) - orbit.states(times))[:, :3], axis=1)
    return float(np.sqrt(np.mean(distance_cm**2))), float(distance_cm.max())


def costs_ns(orbit: DynamicOrbit, name: str) -> tuple[float, float]:
    """A force's RMS size in m/s², and its cost for each of a day's samples, in batches of 1000."""
    seconds = np.linspace(0.0, DAY_S, 1000)
    states = orbit.states(orbit.epoch.shifted(seconds)).T
    samples, forces = orbit.arc.samples(seconds, states[:3], states[3:]), named_forces(name, orbit.arc)
    size_m_s2 = np.sqrt(np.mean(np.sum(acceleration_m_s2(forces, samples) ** 2, axis=0)))
    return float(size_m_s2), 1e5 * cpu_s(lambda: [acceleration_m_s2(forces, samples) for _ in range(10)])


def forces(orbits: dict[str, DynamicOrbit]) -> None:
    print("force: RMS m/s² and ns a sample, for", " and ".join(orbits))
    for name in dict.fromkeys(name for orbit in orbits.values() for name in orbit.dynamics.model.forces):
        print(f"  {name:12}", *("{:8.0e} {:5.0f}".format(*costs_ns(orbit, name)) for orbit in orbits.values()))


def tide_degree(name: str, orbit: DynamicOrbit) -> None:
    with mock.patch.multiple(ocean_tides, DEGREE_LIMIT=50, _MARGIN=0.0):
        whole = orbit.changed()
        whole.states(orbit.epoch.shifted(WEEK_S))
    degree = ocean_tides.OceanTides(orbit.arc).degree
    print(
        f"{name}: ocean tides to degree {degree} against 50, in a week: {apart_cm(whole, orbit, WEEK_S)[0]:.2f} cm RMS"
    )


def point_masses(name: str, orbit: DynamicOrbit) -> None:
    def under(gravity: str, degree: int | None = None) -> DynamicOrbit:
        dynamics = load_dynamics(Model(forces=("gravity",), gravity=gravity, degree=degree), orbit.epoch)
        return propagator("numerical", orbit.identity, orbit.epoch, orbit.state, dynamics, 5.0 * DAY_S)

    for label, other in ("109 point masses", under("point-masses")), ("20 x 20", under("default", 20)):
        rms_cm, most_cm = apart_cm(under("default"), other, 5.0 * DAY_S)
        cost = f"{costs_ns(other, 'gravity')[1]:.0f} ns a sample"
        print(f"{name}: {label} against all degrees, 5 days: {rms_cm:.1f} cm RMS, {most_cm:.1f} most; {cost}")


def air(label: str, first_mjd: float) -> None:
    rng, weather, count = np.random.default_rng(0), load_space_weather(), 3000
    mjd = first_mjd + np.sort(rng.uniform(0.0, 3.0, count))
    longitude_rad, latitude_rad = rng.uniform(0.0, 2.0 * np.pi, count), np.arcsin(rng.uniform(-1.0, 1.0, count))
    table, errors = Air(weather), []

    def model(height_m: float) -> Floats:
        return nrlmsis_kg_m3(weather, mjd, latitude_rad[:, None], longitude_rad[:, None], np.array([height_m])).ravel()

    for height_m in 200e3, 400e3, 800e3:
        position_m = erfa.gd2gc(1, longitude_rad, latitude_rad, height_m)
        error = 100.0 * (table.density_at_kg_m3(Time.from_mjd(mjd), position_m) / model(height_m) - 1.0)
        errors.append(f"{height_m / 1e3:.0f} km {error.mean():+.1f} ± {error.std():.1f} %")
    print(
        f"air's table against NRLMSIS, {label}:",
        "; ".join(errors),
        f"(NRLMSIS: {1e9 * cpu_s(lambda: model(4e5)) / count:.0f} ns)",
    )


if __name__ == "__main__":
    spheres = {name: sphere(name) for name in ("lageos1", "starlette")}
    forces(spheres)
    for each in spheres.items():
        tide_degree(*each)
        point_masses(*each)
    air("April 2026", 61_150.0)
    air("the storm of May 2024", 60_440.0)
