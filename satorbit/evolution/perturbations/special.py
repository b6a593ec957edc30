"""The orbits near a given one on which the zonal harmonics hold something still."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from satorbit.evolution.perturbations.causes import zonal_part
from satorbit.evolution.perturbations.reference import Reference
from satorbit.evolution.perturbations.series import Rates, secular, unperturbed
from satorbit.evolution.perturbations.torus import SUN_RAD_S, Torus, rate_spectrum
from satorbit.forces.gravity import Gravity

_ROUND = 1e-4
_LARGEST_FROZEN_E = 0.05  # The theory is linear in e, and fails by the critical inclination.


@dataclass(frozen=True)
class SpecialOrbits:
    """The frozen orbit has the given a and i; the inclinations are for the given a and e. NaN where there is none."""

    frozen_e: float
    frozen_argp_rad: float
    sun_synchronous_i_rad: float
    critical_i_rad: float  # and its supplement


def special_orbits(reference: Reference) -> SpecialOrbits:
    arc = reference.arc
    if "gravity" not in arc.model.forces or (degree := Gravity(arc).degree) < 2:
        return SpecialOrbits(math.nan, math.nan, math.nan, math.nan)
    zonals = zonal_part(arc, range(2, degree + 1))

    def rates(**changes: float) -> Rates:
        near = replace(reference, **changes)  # type: ignore[arg-type]
        spectrum = rate_spectrum(near, [zonals], Torus.for_degree(near.e, degree), less_centres=True)
        return Rates.of(near, unperturbed(near) + secular(spectrum))

    # A retrograde orbit's node moves as its mirror image's does, reversed.
    westward_rad = _root(lambda i: rates(i_rad=i).raan_rad * reference.centres.handedness + SUN_RAD_S, 0.1, 90.0)
    critical_rad = _root(lambda i: rates(i_rad=i).argp_rad, 55.0, 70.0)

    # The odd zonals give ė = C cos g, so e sin g circles about C/ġ. Aksenov 1977, eq. 5.14.3.
    circle = replace(reference, e=_ROUND, perigee_rad=0.0)
    spectrum = rate_spectrum(circle, [zonal_part(arc, range(3, degree + 1, 2))], Torus.for_degree(_ROUND, degree))
    centre = float(2.0 * spectrum[1, 0, 0, 0, 1, 0].real / rates(e=_ROUND).argp_rad)
    frozen = (abs(centre), math.pi - math.copysign(0.5 * math.pi, centre))
    return SpecialOrbits(
        *(frozen if abs(centre) < _LARGEST_FROZEN_E else (math.nan,) * 2), math.pi - westward_rad, critical_rad
    )


def _root(function: Callable[[float], float], low_deg: float, high_deg: float) -> float:
    low, high = np.radians([low_deg, high_deg])
    return float(brentq(function, low, high, xtol=1e-9)) if function(low) * function(high) < 0.0 else math.nan
