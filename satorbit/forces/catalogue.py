"""The forces by name. A new force is one file and one line here."""

import importlib
import itertools
from collections.abc import Iterable

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.errors import InputError
from satorbit.core.suggestions import did_you_mean
from satorbit.forces.arc import Arc
from satorbit.forces.ecom import Ecom
from satorbit.forces.empirical import Empirical
from satorbit.forces.force import Force, Samples

# Each name stands for one or more classes, as module.Class; a module is imported only when its force is used.
FORCES: dict[str, tuple[str, ...]] = {
    "gravity": ("gravity.Gravity",),
    "sun": ("third_body.Sun",),
    "moon": ("third_body.Moon",),
    "planets": ("third_body.Planets",),
    "indirect-j2": ("third_body.IndirectJ2",),
    "solid-tides": ("solid_tides.SolidTides",),
    "ocean-tides": ("ocean_tides.OceanTides",),
    "pole-tides": ("pole_tides.PoleTides",),
    "relativity": ("relativity.Schwarzschild", "relativity.LenseThirring", "relativity.DeSitter"),
    "radiation": ("radiation.Radiation",),
    "albedo": ("albedo.Albedo",),
    "thermal": ("thermal.Thermal",),
    "ecom": ("ecom.Ecom",),
    "drag": ("drag.Drag",),
}


def build_forces(arc: Arc) -> list[Force]:
    """The model's forces. Empirical accelerations, ECOM's too, act whenever the model has coefficients for them."""
    has_ecom = any(coefficient.name in Ecom.coefficient_names for coefficient in arc.model.coefficients)
    names = dict.fromkeys((*arc.model.forces, *["ecom"] * has_ecom))
    forces = [force for name in names for force in named_forces(name, arc)]
    if any(coefficient.name in Empirical.coefficient_names for coefficient in arc.model.coefficients):
        forces.append(Empirical(arc))
    return forces


def named_forces(name: str, arc: Arc) -> list[Force]:
    if name not in FORCES:
        hint = did_you_mean(name, FORCES) or f" The forces are {', '.join(FORCES)}."
        raise InputError(f"there is no force named {name!r}.{hint}")
    masses = ("point_masses.PointMasses",) if name == "gravity" and arc.dynamics.gravity.masses else ()
    places = (place.split(".") for place in FORCES[name] + masses)
    return [getattr(importlib.import_module(f"satorbit.forces.{module}"), kind)(arc) for module, kind in places]


def field_strength_m_s2(forces: Iterable[Force]) -> Floats:
    """What each degree of the Earth's field adds to the acceleration at perigee."""
    by_degree = itertools.zip_longest(np.zeros(1), *(force.strength_m_s2 for force in forces), fillvalue=0.0)
    return np.sum(list(by_degree), axis=1)


def acceleration_m_s2(forces: Iterable[Force], samples: Samples) -> Floats:
    """The forces' sum, (3, n): everything but the Earth's central pull."""
    total_m_s2 = np.zeros(samples.position_m.shape)
    for force in forces:
        force.add(samples, total_m_s2)
    return total_m_s2
