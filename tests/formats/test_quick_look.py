from dataclasses import replace

import numpy as np
import pytest

from satorbit.core.errors import BadRecordWarning, InputError
from satorbit.core.records.ranges import RECEIVE
from satorbit.core.time_text import iso_text
from satorbit.formats.quick_look import read_quick_look
from satorbit.formats.quick_look_writer import quick_look_pieces
from satorbit.formats.text import Text

# A real pass, of LAGEOS from Monument Peak on 1 November 1999, as the thesis prints and explains it.
PASS = """\
99999
7603901993057110041153200009703600001600387307100580511
021502028191051419271661000005908187288204200450000047
022218028201050225271646000006508187288204202770000045
022944028253049064925368000005708187288204200630000068
"""


def read(content):
    return read_quick_look(Text("pass.qld", content))


def test_the_fields_are_those_that_the_thesis_reads_out():
    ranges = read(PASS)
    assert (ranges.passes[0].station, ranges.passes[0].target.cospar) == (7110, "1976-039A")
    assert iso_text(ranges.times[0], 7) == "1999-11-01T00:35:50.2028191Z"
    assert ranges.flight_time_s[0] == 0.051419271661
    found = [getattr(ranges, name)[0] for name in ("pressure_pa", "temperature_k", "humidity", "returns", "window_s")]
    assert found == pytest.approx([81_870.0, 288.2, 0.42, 45, 120.0])
    assert (1e9 * ranges.wavelength_m[0], 1e12 * ranges.scatter_s[0]) == pytest.approx((532.0, 59.0))


def test_the_points_are_written_digit_for_digit():
    assert "".join(quick_look_pieces(read(PASS))).splitlines()[2:] == PASS.splitlines()[2:]


def test_a_wrong_checksum_costs_its_point_only():
    with pytest.warns(BadRecordWarning, match="line 4: .*checksum is 45, but its digits give 46"):
        assert len(read(PASS.replace("022218028201", "022218028202"))) == 2


def test_a_cut_line_is_named():
    with pytest.warns(BadRecordWarning, match="line 5: .*54 or 55 digits"):
        assert len(read("".join(PASS[:-20]))) == 2


def test_receive_times_infrared_midnight_and_many_returns_survive_writing():
    ranges = read(PASS)
    ranges = replace(
        ranges,
        times=ranges.times.shifted(-2200.0),
        event=np.full(3, RECEIVE),
        wavelength_m=np.full(3, 1064e-9),
        returns=np.full(3, 123_000.0),
    )
    again = read("".join(quick_look_pieces(ranges)))
    assert np.abs(again.bounce_times.seconds_since(ranges.bounce_times)).max() < 0.51e-7
    assert (1e9 * again.wavelength_m[0], again.returns[0]) == pytest.approx((1064.0, 123_000.0))


def test_a_corrected_pass_is_not_written_as_if_it_were_raw():
    ranges = read(PASS)
    ranges = replace(ranges, passes=(replace(ranges.passes[0], troposphere_applied=True),))
    with pytest.warns(BadRecordWarning, match="already applied"), pytest.raises(InputError, match="Write CRD"):
        list(quick_look_pieces(ranges))
