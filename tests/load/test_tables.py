import numpy as np
import pytest

from satorbit.core.errors import InputError
from satorbit.core.time import J2000
from satorbit.load.tables import load_gravity
from satorbit.store.folder import add

SHORT = """modelname SHORT
earth_gravity_constant 3.986004415e14
radius 6400000
max_degree 2
end_of_head
gfc 1 0 1e-9 0
gfc 2 0 -4.8e-4 0
gfc 2 2 2.4e-6 -1.4e-6
"""


@pytest.fixture
def short_field(tmp_path, monkeypatch):
    monkeypatch.setenv("SATORBIT_DATA_DIR", str(tmp_path))
    return add("gravity", "mine.gfc", SHORT)


def test_packaged_fields_have_their_published_coefficients():
    assert load_gravity("egm96", J2000).c[2, 0] == -0.484165371736e-3
    assert load_gravity("EGM2008", J2000).s[2, 2] == pytest.approx(-1.40027370e-6, abs=1e-14)


def test_the_default_figure_axis_follows_the_secular_pole():
    # IERS Conventions 2003, eq. 6.3, for a pole at 0.054″ and 0.357″. The secular pole has 0.055″ and 0.3205″.
    field = load_gravity("default", J2000)
    assert (field.c[2, 1], field.s[2, 1] * 357.0 / 320.5) == pytest.approx((-2.23e-10, 14.48e-10), abs=5e-12)


def test_a_truncated_field_is_completed_as_the_default_and_left_alone_by_name(short_field):
    packaged, default = load_gravity("ITU_GRACE16", J2000), load_gravity("default", J2000)
    assert (default.degree, default.c[2, 0], default.c[1, 0]) == (packaged.degree, -4.8e-4, 0.0)
    np.testing.assert_allclose(default.c[30] * (6400000 / packaged.radius_m) ** 30, packaged.c[30], rtol=1e-12)
    for name in ("short", "mine", str(short_field)):
        assert load_gravity(name, J2000).degree == 2


def test_an_unknown_name_lists_the_known_ones(short_field):
    with pytest.raises(InputError, match=r"EGM96.*SHORT"):
        load_gravity("EGM97", J2000)


def test_of_two_fields_with_one_name_the_longer_is_taken(short_field):
    third_degree = "".join(f"gfc 3 {m} 1e-7 0\n" for m in range(4))
    add("gravity", "whole.gfc", SHORT.replace("max_degree 2", "max_degree 3") + third_degree)
    add("gravity", "z_cut.gfc", SHORT)
    assert load_gravity("SHORT", J2000).degree == 3
