"""A model's forces, parted into the rows of a budget, each with the angles that it depends on."""

import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import WGS84_RADIUS_M
from satorbit.earth.air import TOP_M
from satorbit.evolution.perturbations.reference import Reference
from satorbit.evolution.perturbations.torus import HELD, MONTH, YEAR, YEARS_AND_MONTHS, Torus
from satorbit.forces.arc import Arc
from satorbit.forces.catalogue import named_forces
from satorbit.forces.force import Force
from satorbit.forces.gravity import Gravity
from satorbit.forces.ocean_tides import OceanTides

_SINGLE_ZONALS = 20
_OCEAN_DEGREE = 6  # The long-period terms, which are the large ones, come from below it.
_MOST_POINTS = 600_000


@dataclass(frozen=True)
class Cause:
    name: str
    forces: list[Force]
    torus: Torus
    against_the_sun: bool = False  # whether its node is counted from the Sun, which is then held


def causes(reference: Reference) -> Iterator[Cause]:
    """The planets, a ten-thousandth of the Sun, and empirical accelerations are left out."""
    arc, e = reference.arc, reference.e
    if "gravity" in arc.model.forces:
        yield from _gravity(reference)
    tori = {
        "sun": Torus.for_degree(e, 3, YEAR, node_points=7),
        "moon": Torus.for_degree(e, 4, MONTH, node_points=9),
        "solid-tides": Torus.for_degree(e, 3, YEARS_AND_MONTHS, node_points=5),
        "pole-tides": Torus.for_degree(e, 2, earth_points=3),
        # The penumbra must be resolved, or the error of its edges passes for a slow change of A.
        "radiation": Torus.for_degree(e, 4, YEAR, node_points=7, orbit_points=1215),
        "albedo": Torus.for_degree(e, 4, YEAR, node_points=7, orbit_points=243),
    }
    for name in dict.fromkeys(arc.model.forces):
        forces = named_forces(name, arc)
        if name in tori:
            yield Cause(name, forces, tori[name])
        elif name == "relativity":
            for part, force in zip(("schwarzschild", "lense-thirring", "de-sitter"), forces, strict=True):
                solar = part == "de-sitter"
                yield Cause(
                    f"{name}-{part}", [force], Torus.for_degree(e, 2, YEAR if solar else HELD, 3 if solar else 1)
                )
        elif name == "drag" and reference.a_m * (1.0 - e) < WGS84_RADIUS_M + TOP_M:
            # The air is thick within a scale height, 7 km at the least, of the perigee.
            points = 2 * int(32.0 + 3.0 * math.sqrt(reference.a_m * e / 7e3) / (1.0 - e)) + 1
            yield Cause(name, forces, Torus.for_degree(e, 7, node_points=7, orbit_points=points), against_the_sun=True)
        elif isinstance(tides := forces[0], OceanTides) and tides.degree >= 2:
            tides.degree = min(tides.degree, _OCEAN_DEGREE if e < 0.2 else 2)
            yield Cause(name, forces, Torus.for_degree(e, tides.degree, YEARS_AND_MONTHS, 5, tides.degree // 2 * 2 + 5))


def zonal_part(arc: Arc, degrees: range) -> Gravity:
    kept = np.zeros(arc.dynamics.gravity.c.shape)
    kept[degrees.start : degrees.stop : degrees.step, 0] = 1.0
    return Gravity(_with_terms(arc, kept), degree=degrees.stop - 1, order=0)


def _gravity(reference: Reference) -> Iterator[Cause]:
    arc, e = reference.arc, reference.e
    degree = Gravity(arc).degree
    for n in range(2, min(degree, _SINGLE_ZONALS) + 1):
        yield Cause(f"J{n}", [zonal_part(arc, range(n, n + 1))], Torus.for_degree(e, n))
    if degree > _SINGLE_ZONALS:
        higher = range(_SINGLE_ZONALS + 1, degree + 1)
        yield Cause(f"J{higher[0]}-J{degree}", [zonal_part(arc, higher)], Torus.for_degree(e, degree))

    masses = named_forces("gravity", arc)[1:]
    degree = max(degree, 20 if masses else 0)
    while math.prod((torus := Torus.for_degree(e, degree, earth_points=2 * degree + 1)).shape) > _MOST_POINTS:
        degree -= 1
    kept = np.ones(arc.dynamics.gravity.c.shape)
    kept[:, 0] = 0.0
    if (tesserals := Gravity(_with_terms(arc, kept), degree=degree)).order:
        yield Cause("tesserals", [tesserals, *masses], torus)


def _with_terms(arc: Arc, kept: Floats) -> Arc:
    """The arc with only some of the field's coefficients, and without a fit's corrections to them."""
    field, part = arc.dynamics.gravity, copy.copy(arc)
    part.dynamics = replace(arc.dynamics, gravity=replace(field, c=kept * field.c, s=kept * field.s))
    part.model = replace(arc.model, coefficients=())
    return part
