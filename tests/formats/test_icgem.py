import numpy as np
import pytest

from satorbit.core.errors import InputError
from satorbit.core.time import Time
from satorbit.earth.gravity_model import field_at
from satorbit.formats.icgem import read_icgem
from satorbit.formats.kinds import read_as
from satorbit.formats.text import Text, decode_text, read_text

HEAD = """The radius of a made-up field is below.
modelname TOY
earth_gravity_constant 0.3986004415D+15
radius 6378136.3
max_degree 2
{}
end_of_head ====
"""
STATIC = "gfc 0 0 1.0 0.0\ngfc 2 1 0.0 0.0\ngfc 2 2 2.4D-06 -1.4D-06\n"
VERSION_1 = """gfct 2 0 -4.8e-4 0 1e-13 0 20050101
trnd 2 0 1e-11 0 1e-14 0
acos 2 0 3e-11 0 1e-14 0 1.0
asin 2 0 5e-11 0 1e-14 0 1.0
"""
VERSION_2 = """gfct 2 0 -4.8e-4 0 0 0 20000101.1200 20040101.1200
trnd 2 0 1e-11 0 0 0 20000101.1200 20040101.1200
gfct 2 0 -4.9e-4 0 0 0 20040101.1200 20080101.1160
trnd 2 0 2e-11 0 0 0 20040101.1200 20080101.1160
"""


def toy(body, header=""):
    return read_icgem(Text("toy.gfc", HEAD.format(header) + STATIC + body))


def c20(model, year):
    return field_at(model, Time.from_jd_tt(2451545.0 + 365.25 * (year - 2000.0))).c[2, 0]


def test_version_1_counts_trend_and_seasons_from_the_reference_date():
    assert c20(toy(VERSION_1), 2007.25) + 4.8e-4 == pytest.approx(2.25e-11 + 5e-11, abs=3e-13)


def test_a_trend_is_held_after_ten_years_and_the_seasons_go_on():
    assert c20(toy(VERSION_1), 2045.0) + 4.8e-4 == pytest.approx(10e-11 + 3e-11, abs=3e-13)


@pytest.mark.parametrize(
    ("year", "expected"), [(1990, -4.8e-4), (2003, -4.8e-4 + 3e-11), (2005, -4.9e-4 + 2e-11), (2030, -4.9e-4 + 8e-11)]
)
def test_version_2_uses_the_interval_of_the_date_or_the_nearest(year, expected):
    assert c20(toy(VERSION_2, "format icgem2.0"), year) == pytest.approx(expected, abs=1e-15)


def test_unnormalised_j2_becomes_the_familiar_c20():
    assert toy("gfc 2 0 -1.08262668e-3 0\n", "norm unnormalized").static.c[2, 0] == pytest.approx(
        -4.8416537e-4, rel=1e-8
    )


def test_a_mean_tide_field_is_brought_to_zero_tide():
    field = toy("gfc 2 0 -4.8e-4 0\n", "tide_system mean_tide").static
    assert (field.tide_system, field.c[2, 0]) == ("zero_tide", pytest.approx(-4.8e-4 + 1.39e-8, abs=2e-11))
    assert toy("gfc 2 0 -4.8e-4 0\n", "tide_system zero tide").static.tide_system == "zero_tide"


def test_a_file_saved_on_windows_reads_the_same():
    content = HEAD.format("") + STATIC + VERSION_1
    saved = decode_text(content.replace("\n", "\r\n").replace(" ", "\t").encode("utf-16"), "toy.gfc")
    assert c20(read_as(saved, "gravity"), 2010) == c20(toy(VERSION_1), 2010)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("", "degree 2 and order 0 is missing"),
        ("gfc 2 0 nan 0\n", "line 11: this `gfc` record"),
        ("gfc 2 0 -4.8e-4\n", "line 11"),
        ("gfc 2 3 1e-9 0\n", "line 11"),
        ("trnd 2 0 1e-11 0 0 0\n", "line 11: this `trnd` record"),
    ],
)
def test_a_damaged_field_is_refused(body, message):
    with pytest.raises(InputError, match=message):
        toy(body)


@pytest.mark.parametrize("by_order", [False, True])
def test_a_file_cut_at_any_line_is_refused(by_order):
    terms = sorted(zip(*np.tril_indices(6), strict=True), key=lambda term: term[::-1] if by_order else term)
    lines = [f"gfc {n} {m} 1e-7 0\n" for n, m in terms]
    head = HEAD.format("").replace("max_degree 2", "max_degree 5")
    assert read_icgem(Text("whole", head + "".join(lines))).static.degree == 5
    for kept in range(len(lines)):
        with pytest.raises(InputError, match="is missing"):
            read_icgem(Text("cut", head + "".join(lines[:kept])))


def test_two_releases_of_eigen_agree_inside_their_data(shared):
    names = ("EIGEN-6S4-v2-truncated.gfc", "eigen-6s-truncated.gfc")
    epoch = Time.from_calendar(2006, 4, 1)
    new, old = (field_at(read_icgem(read_text(shared / "data/slr/gravity" / name)), epoch) for name in names)
    assert np.abs(new.c[2:] - old.c[2:4, :4]).max() < 1.5e-10
    assert np.abs(new.s[2:] - old.s[2:4, :4]).max() < 1.5e-10
