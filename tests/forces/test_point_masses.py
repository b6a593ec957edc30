import numpy as np

from satorbit.forces.catalogue import acceleration_m_s2, build_forces


def test_at_lageos_the_masses_stand_in_for_the_harmonics(ring):
    pulls = {}
    for name, degree in ("point-masses", None), ("default", 30), ("default", 2):
        arc, samples = ring(forces=("gravity",), gravity=name, degree=degree, count=200)
        pulls[degree] = acceleration_m_s2(build_forces(arc), samples)
    assert np.std(pulls[None] - pulls[30]) < 1e-4 * np.std(pulls[30] - pulls[2])
