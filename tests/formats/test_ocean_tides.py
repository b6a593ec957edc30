import pytest

from satorbit.core.errors import InputError
from satorbit.formats.kinds import read_as
from satorbit.formats.text import Text

# Made-up amplitudes.
TOY = """Coefficients (unit = 10^-12)
Doodson Darw  l   m    DelC+     DelS+       DelC-     DelS-
 55.565 Om1   2   0  -1.0   0.0    0.0  0.0
255.555 M2    3   2   1.0   2.0    3.0  4.0
"""


def test_amplitudes_take_the_unit_of_the_header_and_the_signs_of_eq_6_15():
    model = read_as(Text("toy", TOY), "ocean-tides")
    assert (model.doodson_numbers, model.degree) == (("55.565", "255.555"), 3)
    assert 1e12 * model.prograde[1, 3, 2] == pytest.approx(1.0 - 2.0j)
    assert 1e12 * model.retrograde[1, 3, 2] == pytest.approx(3.0 + 4.0j)


@pytest.mark.parametrize(
    ("content", "message"),
    [(TOY[:-6], "line 4"), (TOY.replace("unit", "scale"), "unit"), (TOY.replace("255.555", "145.555"), "no M2")],
)
def test_a_damaged_model_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        read_as(Text("toy", content), "ocean-tides")
