"""The terms of gravity and drag that SGP4 computes once for an element set. Letters as in Spacetrack Report 3."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Flags, Floats
from satorbit.core.records.orbits import ElementSet
from satorbit.propagation.batch_sgp4.constants import J2, J3, J4, KE, RADIUS_KM

_DEEP_SPACE_PERIOD_MIN = 225.0


@dataclass(frozen=True)
class EpochElements:
    """Brouwer's mean elements at each set's epoch, in radians, Earth radii and minutes."""

    n: Floats
    e: Floats
    i: Floats
    node: Floats
    argp: Floats
    anomaly: Floats
    bstar: Floats

    @staticmethod
    def of(sets: Sequence[ElementSet]) -> "EpochElements":
        rows = [
            (s.mean_motion_rad_s, s.e, s.i_rad, s.raan_rad, s.argp_rad, s.mean_anomaly_rad, s.bstar_per_earth_radius)
            for s in sets
        ]
        kozai_rad_s, e, i, *others = np.array(rows, dtype=float).reshape(-1, 7).T
        return EpochElements(_brouwer_mean_motion(60.0 * kozai_rad_s, e, i), e, i, *others)

    @property
    def a(self) -> Floats:
        return (KE / self.n) ** (2.0 / 3.0)

    @property
    def deep_space(self) -> Flags:
        return 2.0 * np.pi / self.n >= _DEEP_SPACE_PERIOD_MIN


def _brouwer_mean_motion(kozai: Floats, e: Floats, i: Floats) -> Floats:
    oblateness = 0.75 * J2 * (3.0 * np.cos(i) ** 2 - 1.0) / (1.0 - e**2) ** 1.5
    a1 = (KE / kozai) ** (2.0 / 3.0)
    delta1 = oblateness / a1**2
    a0 = a1 * (1.0 - delta1 / 3.0 - delta1**2 - 134.0 / 81.0 * delta1**3)
    return kozai / (1.0 + oblateness / a0**2)


def gravity_rates(elements: EpochElements) -> tuple[Floats, Floats, Floats]:
    """Secular rates of the mean anomaly, the perigee and the node under J2, J2² and J4."""
    n, theta, beta2 = elements.n, np.cos(elements.i), 1.0 - elements.e**2
    theta2, p2 = theta**2, (elements.a * beta2) ** 2
    first, second, fourth = 0.75 * J2 / p2, 3.0 / 64.0 * (J2 / p2) ** 2, -15.0 / 32.0 * J4 / p2**2
    anomaly = first * (3.0 * theta2 - 1.0) + second * (13.0 - 78.0 * theta2 + 137.0 * theta2**2)
    argp = (
        first * (5.0 * theta2 - 1.0)
        + second * (7.0 - 114.0 * theta2 + 395.0 * theta2**2)
        + fourth * (3.0 - 36.0 * theta2 + 49.0 * theta2**2)
    )
    node = -2.0 * first + 8.0 * second * (4.0 - 19.0 * theta2) + 2.0 * fourth * (3.0 - 7.0 * theta2)
    return n + n * np.sqrt(beta2) * anomaly, n * argp, n * theta * node


def drag_terms(elements: EpochElements) -> dict[str, Floats]:
    """The power-law atmosphere's terms, by their names in `layout.COEFFICIENTS`."""
    n, a, e, bstar, theta = elements.n, elements.a, elements.e, elements.bstar, np.cos(elements.i)
    perigee_km = (a * (1.0 - e) - 1.0) * RADIUS_KM
    s_km = np.clip(perigee_km - 78.0, 20.0, 78.0)
    s, beta2, legendre = 1.0 + s_km / RADIUS_KM, 1.0 - e**2, 3.0 * theta**2 - 1.0
    xi = 1.0 / (a - s)
    eta = a * e * xi
    eta2, e_eta = eta**2, e * eta
    psi2 = np.abs(1.0 - eta2)
    density = ((120.0 - s_km) / RADIUS_KM * xi) ** 4
    scale = bstar * density / psi2**3.5

    # B* is taken into C1, C4 and C5.
    c1_oblate = 0.375 * J2 * xi / psi2 * legendre * (8.0 + 24.0 * eta2 + 3.0 * eta2**2)
    c1 = scale * n * (a * (1.0 + 1.5 * eta2 + 4.0 * e_eta + e_eta * eta2) + c1_oblate)
    c4_perigee = 0.75 * (1.0 - theta**2) * (2.0 * eta2 - e_eta - e_eta * eta2) * np.cos(2.0 * elements.argp)
    c4_oblate = J2 * xi / (a * psi2) * (c4_perigee - 3.0 * legendre * (1.0 + 1.5 * eta2 - e_eta * (2.0 + 0.5 * eta2)))
    c4 = 2.0 * n * scale * a * beta2 * (2.0 * eta * (1.0 + e_eta) + 0.5 * e + 0.5 * eta**3 - c4_oblate)
    c5 = 2.0 * scale * a * beta2 * (1.0 + 2.75 * (eta2 + e_eta) + e_eta * eta2)

    # Very low and deep-space orbits keep only the leading terms.
    full = (perigee_km >= 220.0) & ~elements.deep_space
    d2 = full * 4.0 * a * xi * c1**2
    d3 = full * 4.0 / 3.0 * a * xi**2 * (17.0 * a + s) * c1**3
    d4 = full * 2.0 / 3.0 * a**2 * xi**3 * (221.0 * a + 31.0 * s) * c1**4
    l3 = full * (d2 + 2.0 * c1**2)
    l4 = full * (3.0 * d3 + 12.0 * c1 * d2 + 10.0 * c1**3) / 4.0
    l5 = full * (3.0 * d4 + 12.0 * c1 * d3 + 6.0 * d2**2 + 30.0 * c1**2 * d2 + 15.0 * c1**4) / 5.0
    twist = (full & (e > 1e-4)) * bstar * density / np.maximum(e, 1e-4)
    return {
        "axis_drag": np.stack([c1, d2, d3, d4], axis=1),
        "anomaly_drag": n[:, None] * np.stack([1.5 * c1, l3, l4, l5], axis=1),
        "node_drag": -5.25 * n * J2 * theta * c1 / (a**2 * beta2),
        "e_rate": -c4,
        "c5": full * c5,
        "sin_anomaly": np.sin(elements.anomaly),
        "twist_rate": -2.0 * twist * xi * J3 / J2 * n * np.sin(elements.i) * np.cos(elements.argp),
        "twist": -2.0 / 3.0 * twist / np.where(eta == 0.0, 1.0, eta),
        "eta": eta,
        "epoch_cube": (1.0 + eta * np.cos(elements.anomaly)) ** 3,
    }
