"""Keplerian motion, for the minutes around an encounter."""

from dataclasses import replace

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import GM_EARTH_M3_S2
from satorbit.core.elements import elements_from_states, states_from_elements


def coasted(states: Floats, seconds: Floats | float) -> Floats:
    """States (..., 6) that many seconds later."""
    elements = elements_from_states(states)
    turned_rad = np.sqrt(GM_EARTH_M3_S2 / elements.a_m**3) * seconds
    return states_from_elements(replace(elements, mean_anomaly_rad=elements.mean_anomaly_rad + turned_rad))


def gravity_m_s2(position_m: Floats) -> Floats:
    return -GM_EARTH_M3_S2 * position_m / np.linalg.norm(position_m, axis=-1, keepdims=True) ** 3
