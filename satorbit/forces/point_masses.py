"""The anomalous gravity field as the pull of buried point masses (Marchenko 1988), for `--gravity point-masses`."""

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.compiled import kernel
from satorbit.core.lanes import LANES, lanes_at, sqrt
from satorbit.core.vectors import column, dot
from satorbit.forces.arc import Arc
from satorbit.forces.force import Force, Samples


class PointMasses(Force):
    character = "turning"

    def __init__(self, arc: Arc) -> None:
        super().__init__(arc)
        field, n = arc.dynamics.gravity, np.arange(2, 71)
        depth = np.linalg.norm(field.masses.position_itrf_m, axis=0).max() / field.radius_m if field.masses else 0.0
        # Kaula's rule, up to the degree that so many masses can hold; beyond it their spectrum dies away with depth.
        held = np.sqrt(len(field.masses.gm_m3_s2)) if field.masses else 0.0
        size = 1e-5 * np.sqrt(2 * n + 1) / n**2 * depth ** np.maximum(n - held, 0.0)
        strength_m_s2 = (n + 1) * size * (field.radius_m / arc.perigee_m) ** n * arc.gm_m3_s2 / arc.perigee_m**2
        self.strength_m_s2 = np.append([0.0, 0.0], strength_m_s2[strength_m_s2 > arc.negligible_m_s2()])
        self.order = len(self.strength_m_s2) - 1

    def add(self, samples: Samples, acceleration_m_s2: Floats) -> None:
        if masses := self.arc.dynamics.gravity.masses:
            _add_pulls(masses.gm_m3_s2, masses.position_itrf_m, samples.position_m, samples.to_itrf, acceleration_m_s2)


@kernel
def _add_pulls(gm_m3_s2: Floats, masses_m: Floats, position_m: Floats, to_itrf: Floats, out_m_s2: Floats) -> None:
    for start in range(0, position_m.shape[1], LANES):
        i = lanes_at(start)
        r = column(position_m, i)
        x, y, z = dot(column(to_itrf[0], i), r), dot(column(to_itrf[1], i), r), dot(column(to_itrf[2], i), r)
        ax, ay, az = 0.0, 0.0, 0.0
        for k in range(len(gm_m3_s2)):
            towards = masses_m[0, k] - x, masses_m[1, k] - y, masses_m[2, k] - z
            squared = dot(towards, towards)
            size = gm_m3_s2[k] / (squared * sqrt(squared))
            ax, ay, az = ax + size * towards[0], ay + size * towards[1], az + size * towards[2]
        for axis in range(3):
            out_m_s2[axis, i] += to_itrf[0, axis, i] * ax + to_itrf[1, axis, i] * ay + to_itrf[2, axis, i] * az
