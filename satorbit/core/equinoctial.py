"""Equinoctial elements (Broucke and Cefola 1972), regular for circular and equatorial orbits. They run along axis 0."""

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.elements import Elements, elements_from_states, states_from_elements


def equinoctial_from_states(states: Floats) -> Floats:
    """a, k, h, q, p and the mean longitude, which lies in (−π, π]."""
    kepler = elements_from_states(states)
    perigee = kepler.raan_rad + kepler.argp_rad
    eccentricity = kepler.e * np.exp(1j * perigee)
    tilt = np.tan(kepler.i_rad / 2.0) * np.exp(1j * kepler.raan_rad)
    longitude = np.angle(np.exp(1j * (perigee + kepler.mean_anomaly_rad)))
    return np.array([kepler.a_m, eccentricity.real, eccentricity.imag, tilt.real, tilt.imag, longitude])


def states_from_equinoctial(elements: Floats) -> Floats:
    a, k, h, q, p, longitude = elements
    node, perigee = np.arctan2(p, q), np.arctan2(h, k)
    inclination = 2.0 * np.arctan(np.hypot(q, p))
    return states_from_elements(Elements(a, np.hypot(k, h), inclination, node, perigee - node, longitude - perigee))
