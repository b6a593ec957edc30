import numpy as np

from satorbit.core.records.model import Coefficient
from satorbit.earth.frames import convert_states
from satorbit.forces.catalogue import acceleration_m_s2
from satorbit.forces.drag import Drag, as_free_molecules


def test_drag_opposes_the_earth_fixed_velocity_with_the_density_of_that_place(ring, earth):
    arc, samples = ring(a_m=6_800e3, i_deg=51.6, coefficients=(Coefficient("cd", 2.5),))
    times, drag = arc.epoch.shifted(samples.seconds), Drag(arc)
    fixed = convert_states(np.vstack([samples.position_m, samples.velocity_m_s]).T, times, "gcrf", "itrf", earth)
    density = drag.air.density_at_kg_m3(times, fixed[:, :3])
    expected = -0.5 * 2.5 * 0.01 * density * np.linalg.norm(fixed[:, 3:], axis=1) * fixed[:, 3:].T
    actual = np.einsum("ijn,jn->in", samples.to_itrf, acceleration_m_s2([drag], samples))
    np.testing.assert_allclose(actual, expected, rtol=0.0, atol=1e-4 * np.abs(expected).max())
    np.testing.assert_allclose(2.5 * drag.per_unit_m_s2("cd", samples), acceleration_m_s2([drag], samples), rtol=1e-12)


def test_the_air_is_densest_in_the_afternoon(ring):
    arc, samples = ring(a_m=6_800e3, e=0.0, i_deg=0.0, count=96)
    x, y, _ = samples.position_m[:, np.argmax(Drag(arc).density_kg_m3(samples))]
    after_noon_h = np.angle((x + 1j * y) / complex(*samples.sun_m[:2, 0])) * 12.0 / np.pi
    assert 1.0 < after_noon_h < 4.5  # Jacchia 1977 has the bulge at 14 to 15 h.


def test_a_spheres_cd_falls_from_free_molecules_to_the_continuum():
    density_kg_m3 = np.array([0.0, 2.5e-10, 5.6e-7, 3.1e-4])  # US Standard Atmosphere at 200, 100 and 60 km
    felt_kg_m3 = as_free_molecules(density_kg_m3, 1.0)
    np.testing.assert_allclose(felt_kg_m3, density_kg_m3 * np.array([2.2, 2.2, 1.64, 0.92]) / 2.2, rtol=0.01)
