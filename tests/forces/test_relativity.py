import numpy as np
import pytest

from satorbit.core.constants import ARCSECOND_RAD, YEAR_S
from satorbit.core.time import Time
from satorbit.forces.catalogue import acceleration_m_s2
from satorbit.forces.relativity import DeSitter, LenseThirring, Schwarzschild


def turning_mas_year(force, samples, of):
    """The mean angular velocity of the orbit's normal or of its eccentricity vector, as far as that vector shows it."""
    r, v, f = samples.position_m.T, samples.velocity_m_s.T, acceleration_m_s2([force], samples).T
    vector, rate = np.cross(r, v), np.cross(r, f)
    if of == "perigee":
        rate = np.cross(f, vector) + np.cross(v, rate)
        vector = np.cross(v, vector) - force.arc.gm_m3_s2 * r / np.linalg.norm(r, axis=1)[:, None]
    return np.cross(vector[0], rate.mean(axis=0)) / (vector[0] @ vector[0]) * YEAR_S / ARCSECOND_RAD * 1e3


def test_lageos_2s_perigee_advances_by_3352_mas_a_year(ring):
    arc, samples = ring(12_163e3, 0.014, 52.65)  # Lucchesi and Peron 2010
    assert np.linalg.norm(turning_mas_year(Schwarzschild(arc), samples, "perigee")) == pytest.approx(3352, rel=1e-3)


def test_lageos_s_node_is_dragged_eastward_by_31_mas_a_year(ring):
    arc, samples = ring()  # Ciufolini and Pavlis 2004
    about_the_pole = turning_mas_year(LenseThirring(arc), samples, "normal")[2] / np.sin(np.radians(109.84)) ** 2
    assert about_the_pole == pytest.approx(30.7, abs=0.2)


def test_the_geodesic_precession_is_19_mas_a_year_about_the_pole_of_the_ecliptic(ring):
    arc, samples = ring(epoch=Time.from_calendar(2024, 4, 3))  # The Sun is at its mean distance.
    normal = np.cross(samples.position_m[:, 0], samples.velocity_m_s[:, 0])
    normal /= np.linalg.norm(normal)
    expected = 19.2 * np.array([0.0, -0.39778, 0.91748])
    seen = turning_mas_year(DeSitter(arc), samples, "normal")
    # The Coriolis force turns the velocity at twice that rate, and so the orbit at that rate.
    assert seen == pytest.approx(expected - normal * (normal @ expected), abs=0.1)
