"""Write data/point_masses.npz: 109 buried masses that stand in for ITU_GRACE16 at the height of LAGEOS.

This is the scheme of Marchenko's ML-109D (Kinematika i Fizika Nebesnykh Tel 4, 1988), whose masses were not printed.
Ours are fitted to the field's coefficients, not to ranges. Degree 2, C30 and C40 stay harmonics.

python scripts/fit_point_masses.py
"""

from pathlib import Path

import numpy as np
from scipy.special import sph_harm_y_all

from satorbit.core.arrays import Floats
from satorbit.core.time import J2000
from satorbit.load.tables import load_gravity

MASSES, DEGREE, ORBIT_RADII = 109, 30, 12_270.0 / 6_378.0
DEGREES, ORDERS = np.tril_indices(DEGREE + 1)
# A zonal term acts on every revolution alike, and a degree below 3 must stay empty, so both count for more.
WEIGHTS = (
    1e9 * (2 * DEGREES + 1) * ORBIT_RADII ** -DEGREES.astype(float) * np.where((ORDERS == 0) | (DEGREES < 3), 30, 1)
)


def weighted(c: Floats, s: Floats) -> Floats:
    return np.concatenate([c.T * WEIGHTS, s.T * WEIGHTS], axis=-1).T


def unit_fields(positions: Floats) -> Floats:
    """The coefficients of a unit mass at each of the (3, masses) positions, in Earth radii."""
    r = np.linalg.norm(positions, axis=0)
    harmonics = sph_harm_y_all(DEGREE, DEGREE, np.arccos(positions[2] / r), np.arctan2(positions[1], positions[0]))
    geodetic = (-1.0) ** ORDERS * np.sqrt(4.0 * np.pi * np.where(ORDERS, 2, 1)) / (2 * DEGREES + 1)
    terms = harmonics[DEGREES, ORDERS] * geodetic[:, None] * r ** DEGREES[:, None]
    return weighted(terms.real, terms.imag)


def best_masses(positions: Floats, target: Floats) -> tuple[Floats, Floats, Floats]:
    basis, triangle = np.linalg.qr(unit_fields(positions))
    return np.linalg.solve(triangle, basis.T @ target), target - basis @ (basis.T @ target), basis


def fit(target: Floats) -> tuple[Floats, Floats]:
    """Levenberg-Marquardt on the positions, with the masses projected out (Kaufman 1975)."""
    k = np.arange(MASSES) + 0.5
    z, longitude = 1.0 - 2.0 * k / MASSES, np.pi * (1.0 + np.sqrt(5.0)) * k
    positions = 0.7 * np.array([np.sqrt(1.0 - z * z) * np.cos(longitude), np.sqrt(1.0 - z * z) * np.sin(longitude), z])
    masses, misfit, basis = best_masses(positions, target)
    damping = 1e3
    for _ in range(400):
        steps = 1e-6 * np.eye(3)[:, :, None]
        slopes = np.hstack([(unit_fields(positions + h) - unit_fields(positions - h)) * masses / 2e-6 for h in steps])
        slopes -= basis @ (basis.T @ slopes)
        normal, gradient = slopes.T @ slopes, slopes.T @ misfit
        while damping < 1e12:
            trial = positions + np.linalg.solve(normal + damping * np.eye(len(normal)), gradient).reshape(3, -1)
            result = best_masses(trial, target)
            if np.linalg.norm(trial, axis=0).max() < 0.95 and result[1] @ result[1] < misfit @ misfit:
                positions, (masses, misfit, basis), damping = trial, result, damping / 3.0
                break
            damping *= 4.0
    print(f"The masses leave {np.linalg.norm(misfit) / np.linalg.norm(target):.1e} of the field that they replace.")
    return positions, masses


if __name__ == "__main__":
    field = load_gravity("ITU_GRACE16", J2000)
    c, s = field.c.copy(), field.s.copy()
    c[:3], s[:3], c[3:5, 0] = 0.0, 0.0, 0.0
    positions, masses = fit(weighted(c[DEGREES, ORDERS], s[DEGREES, ORDERS]))
    target = Path(__file__).parents[1] / "data" / "point_masses.npz"
    np.savez(target, format=1, position_m=positions * field.radius_m, gm_m3_s2=masses * field.gm_m3_s2)
