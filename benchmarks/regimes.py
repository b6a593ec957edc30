"""The numerical-analytic method against the numerical one, with every force, over seven days in each kind of orbit.

    python benchmarks/regimes.py                       the named orbits, at tolerances from 1 cm to 1 km
    python benchmarks/regimes.py --random 100 --seed 1   seeded random orbits, dates, directions and tolerances

The truth is the numerical method at a tolerance of 0.1 mm. The last column says why, if averaging was given up.
"""

import argparse
import time
import warnings
from dataclasses import replace

import numpy as np

from satorbit.core.constants import DAY_S
from satorbit.core.elements import Elements, states_from_elements
from satorbit.core.errors import SatorbitWarning
from satorbit.core.records.identity import Identity
from satorbit.core.records.model import Coefficient, Model, Satellite
from satorbit.core.time_text import parse_time
from satorbit.load.model import load_dynamics
from satorbit.propagation.methods import propagator
from satorbit.propagation.orbit import Reentry
from satorbit.propagation.partials import sensitivities

FORCES = ("gravity", "sun", "moon", "planets", "solid-tides", "pole-tides", "relativity", "radiation", "albedo", "drag")
EQUINOX = parse_time("2024-03-20T03:00:00")  # the season of eclipses for high orbits, with the Sun near its maximum
SPAN_S = 7.0 * DAY_S

# a in km, e, inclination in degrees, area to mass in m²/kg
REGIMES = {
    "low, 250 km": (6630, 0.001, 96.5, 0.003),
    "space station": (6790, 0.0005, 51.6, 0.005),
    "sun-synchronous": (7170, 0.001, 98.6, 0.01),
    "Starlette": (7333, 0.02, 49.8, 0.001),
    "polar": (7400, 0.001, 90.0, 0.01),
    "equatorial, circular": (7500, 0.0, 0.0, 0.01),
    "retrograde, 180°": (8000, 0.01, 180.0, 0.01),
    "critical inclination": (7800, 0.05, 63.435, 0.01),
    "LAGEOS": (12270, 0.004, 109.8, 0.0007),
    "eccentric, e = 0.4": (15000, 0.4, 30.0, 0.01),
    "12-hour resonance": (26561, 0.01, 55.0, 0.02),
    "24-hour resonance": (42165, 0.0002, 0.05, 0.02),
    "light debris, 2.2 m²/kg": (42000, 0.05, 10.0, 2.2),
    "Molniya": (26560, 0.72, 63.4, 0.01),
    "transfer": (24450, 0.725, 7.0, 0.01),
}


def compare(name, epoch, elements, area_to_mass_m2_kg, span_s, tolerances_m):
    coefficients = Coefficient("cr", 1.2), Coefficient("cd", 2.2)
    model = Model(forces=FORCES, satellite=Satellite(1.0, area_to_mass_m2_kg), coefficients=coefficients)
    dynamics, times = load_dynamics(model, epoch), epoch.shifted(np.linspace(0.0, span_s, 2001))

    def run(method, tolerance_m):
        within = replace(dynamics, model=replace(model, tolerance_m=tolerance_m))
        orbit = propagator(method, Identity(), epoch, states_from_elements(elements), within, span_s)
        began = time.process_time()
        return orbit, orbit.states(times)[:, :3], time.process_time() - began

    truth, true_m, _ = run("numerical", 1e-4)
    design = sensitivities(truth, times)[:, :3].reshape(-1, 6)
    design /= np.linalg.norm(design, axis=0)
    for tolerance_m in tolerances_m:
        orbit, position_m, analytic_s = run("numerical-analytic", tolerance_m)
        _, numerical_m, numerical_s = run("numerical", tolerance_m)
        difference_m = (position_m - true_m).ravel()
        left_m = difference_m - design @ np.linalg.lstsq(design, difference_m)[0]
        largest_m = [np.linalg.norm(each - true_m, axis=1).max() for each in (position_m, numerical_m)]
        print(
            f"{name:34}{tolerance_m:9g}{largest_m[0]:10.4f}{np.sqrt(3.0 * np.mean(left_m**2)):10.4f}{analytic_s:7.2f}"
            f"{largest_m[1]:11.4f}{numerical_s:7.2f}  {'OVER ' * bool(max(largest_m) > tolerance_m)}"
            f"{orbit.handovers[0].reason if orbit.handovers else ''}",
            flush=True,
        )


def random_case(random):
    perigee_km = 6378 + 10 ** random.uniform(np.log10(350), np.log10(45000))
    e = random.choice([0.0, 10 ** random.uniform(-4, -1), random.uniform(0.1, 0.75)], p=[0.1, 0.65, 0.25])
    a_km = min(perigee_km / (1 - e), 60000)
    if random.random() < 0.2:  # on a resonance with the Earth's rotation
        a_km = 42164.2 / random.choice([1, 2, 3, 12, 13, 14, 15]) ** (2 / 3) + random.normal(0, 15)
        e = min(e, 1 - 6750 / a_km)
    i_deg = random.choice([0.0, 63.435, 90.0, 180.0, random.uniform(0, 180)], p=[0.05, 0.05, 0.05, 0.05, 0.8])
    elements = Elements(1e3 * a_km, e, np.radians(i_deg), *random.uniform(0, 2 * np.pi, 3))
    epoch = EQUINOX.shifted(random.uniform(-20 * 365, 400) * DAY_S)
    area_to_mass = 10 ** random.uniform(-3, 0.5 if a_km * (1 - e) > 10000 else -1.7)
    name = f"{a_km:.0f} km, {e:.4f}, {i_deg:.0f}°, {area_to_mass:.1g}"
    return name, epoch, elements, area_to_mass, random.choice([-1, 1]) * SPAN_S, [10.0 ** random.integers(-1, 4)]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", help="only the named orbits that begin so")
    parser.add_argument("--random", type=int, default=0, metavar="COUNT")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--tolerance", type=float, action="append", metavar="METRES")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", SatorbitWarning)
    print(f"{'':43}{'numerical-analytic':^27}{'numerical':^18}")
    print(f"{'orbit':34}{'asked, m':>9}{'largest':>10}{'fit, RMS':>10}{'CPU s':>7}{'largest':>11}{'CPU s':>7}")
    for number in range(arguments.random):
        try:
            compare(*random_case(np.random.default_rng([arguments.seed, number])))
        except Reentry:
            print("(came down)")
    for name, (a_km, e, i_deg, area_to_mass) in () if arguments.random else REGIMES.items():
        if name.startswith(tuple(arguments.names or [""])):
            elements = Elements(1e3 * a_km, e, np.radians(i_deg), 1.0, 4.5, 2.0)
            compare(name, EQUINOX, elements, area_to_mass, SPAN_S, arguments.tolerance or [0.01, 0.1, 10.0, 1000.0])


if __name__ == "__main__":
    main()
