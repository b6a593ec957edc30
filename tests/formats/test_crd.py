import numpy as np
import pytest

from satorbit.core.errors import BadRecordWarning, InputError
from satorbit.core.records.identity import Identity
from satorbit.core.time_text import iso_texts
from satorbit.formats.crd import read_crd
from satorbit.formats.crd_writer import crd_text
from satorbit.formats.text import Text, read_text

# Made-up passes: version 2 in two colours across midnight, then version 1 at full rate.
TWO_COLOURS = """\
H1 CRD 2 2024 3 1 2
H2 ZIML 7810 68 1 7 EUROLAS
H3 lageos1 7603901 1155 8820 0 1 1
H4 1 2024 2 29 23 58 0 2024 3 1 0 4 0 0 0 0 0 1 0 2 0
C0 0 846.000 red
C0 0 423.000 blue
20 86280.0 900.00 280.00 50 0
11 86340.25 0.050000000001 red 2 120 30 70.0 na na na na 0 na
11 60.5 0.049000000002 blue 1 120 na -1 na na na na 0 na
20 120.0 902.40 na 60 0
H8
"""
FULL_RATE = """\
h1 crd  1 2017 09 26 04
h2 MT STROMLO 7825 90 01  4
h3 champ       0003902 8002       -1 0 1
h4  0 2017 09 26 03 55 41   -1 -1 -1 -1 -1 -1  1 1 1 0 1 0 2 0
c0 0 532.10 IDAA
10 14487.5 0.0036 IDAA 0 2 0 0 0
10 14488.5 0.0099 IDAA 0 1 0 0 0
h8
h9
"""
SAMPLE = TWO_COLOURS + FULL_RATE


def read(content):
    return read_crd(Text("week.npt", content))


def assert_same(one, other):
    assert np.abs(one.times.seconds_since(other.times)).max() < 1e-9
    for name in ("event", "wavelength_m", "pass_index", "window_s", "returns"):
        np.testing.assert_allclose(getattr(one, name), getattr(other, name), rtol=1e-12)
    for name, tolerance in (("flight_time_s", 1e-13), ("pressure_pa", 0.51), ("temperature_k", 0.0051)):
        np.testing.assert_allclose(getattr(one, name), getattr(other, name), rtol=0.0, atol=tolerance)
    for first, second in zip(one.passes, other.passes, strict=True):
        for name in ("station", "release", "full_rate", "troposphere_applied", "centre_of_mass_applied"):
            assert getattr(first, name) == getattr(second, name)
        assert (first.target.cospar, first.target.norad) == (second.target.cospar, second.target.norad)


def test_seconds_roll_over_at_midnight_and_the_epoch_event_places_the_bounce():
    assert iso_texts(read(SAMPLE).bounce_times, 4).tolist() == [
        "2024-02-29T23:59:00.2750Z",
        "2024-03-01T00:01:00.5000Z",
        "2017-09-26T04:01:27.4982Z",
    ]


def test_each_point_has_its_own_colour_and_missing_numbers_are_nan():
    ranges = read(SAMPLE)
    assert ranges.wavelength_m == pytest.approx([846e-9, 423e-9, 532.1e-9], rel=1e-12, abs=0.0)
    assert ranges.returns[0] == 30
    assert np.isnan([ranges.returns[1], ranges.scatter_s[1], ranges.pressure_pa[2]]).all()


def test_weather_is_interpolated_between_records_on_either_side_of_midnight():
    ranges = read(TWO_COLOURS)
    assert ranges.pressure_pa == pytest.approx([90_060.25, 90_180.5])
    assert ranges.temperature_k.tolist() == [280.0, 280.0]


def test_headers_of_both_versions_are_read_and_noise_is_dropped():
    ranges = read(SAMPLE)
    first, second = ranges.passes
    assert (first.station, first.target) == (7810, Identity(8820, "lageos1", "1976-039A"))
    assert (second.station, second.station_name) == (7825, "MT STROMLO")
    assert second.target == Identity(None, "champ", "2000-039B")
    assert (second.release, second.full_rate, second.troposphere_applied) == (1, True, True)
    assert ranges.pass_index.tolist() == [0, 0, 1]


def test_a_pass_runs_through_a_leap_second():
    content = TWO_COLOURS.replace("2024 2 29", "2016 12 31").replace("2024 3 1 0", "2017 1 1 0")
    assert np.diff(read(content).times.seconds_since(read(content).times[0])) == pytest.approx([121.25])


@pytest.mark.parametrize(
    "content",
    [
        "From: station\nSubject: 11 passes of 20 March\n\n10 more to come\n" + SAMPLE,
        SAMPLE.upper().replace(" ", "\t"),
        SAMPLE.replace("H8\n", ""),
        SAMPLE.replace("H8\nh1", "H8\nH9h1"),
        SAMPLE.replace("H2 ZIML", "H1 CRD 2 2024 3 1 2\nH2 ZIML"),
    ],
    ids=["mail", "case and tabs", "no H8", "joined without a line end", "repeated header"],
)
def test_files_as_they_arrive_give_the_clean_result(content):
    assert_same(read(content), read(SAMPLE))


@pytest.mark.parametrize(
    ("old", "new", "message", "points"),
    [
        ("0.049000000002", "O.049", "line 9: record 11 is bad: 'O.049' is not a number", 2),
        ("11 60.5", "1l 60.5", "line 9: '1l' is not the name of a record", 2),
        ("blue 1", "blue 4", "line 9: .*epoch event 4", 2),
        ("2024 2 29", "2023 2 29", "line 4: record H4 is bad", 1),
        ("0 1 0 2 0\nC0", "0 1 0 1 0\nC0", "only two-way", 1),
        ("423.000 blue", "423.000 violet", "no C0 record gives the wavelength of configuration 'blue'", 1),
        ("h8\nh9\n", "", "line 15: the file ends inside the pass", 2),
        ("H8\n", "H8\n11 60.5 0.049 red 2 120\n", "line 12: a range record comes before any session header", 3),
    ],
)
def test_a_bad_record_among_good_ones_is_named_and_skipped(old, new, message, points):
    with pytest.warns(BadRecordWarning, match=message) as caught:
        assert len(read(SAMPLE.replace(old, new))) == points
    assert len(caught) == 1


def test_a_file_with_nothing_good_is_an_error():
    with pytest.raises(InputError, match=r"week\.npt, line 4: the file ends inside"):
        read(TWO_COLOURS[:-30])


def test_what_is_written_reads_back_the_same():
    assert_same(read(crd_text(read(SAMPLE))), read(SAMPLE))


@pytest.mark.filterwarnings("error")
def test_every_real_sample_is_read_whole_and_survives_writing(shared):
    paths = sorted((shared / "data/slr/format_samples").iterdir())
    assert paths
    for path in paths:
        text = read_text(path)
        records = [line.split() for line in text.content.splitlines() if line[:3] in ("10 ", "11 ")]
        ranges = read_crd(text)
        assert sorted(ranges.flight_time_s) == sorted(float(r[2]) for r in records if r[0] == "11" or r[5] != "1")
        assert all(np.ptp(ranges.times[part].days_since_j2000) < 0.15 for part in ranges.pass_slices)
        assert_same(read(crd_text(ranges)), ranges)
