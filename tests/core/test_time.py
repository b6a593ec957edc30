import numpy as np
import pytest

from satorbit.core.errors import InputError
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text, iso_texts, parse_time


def test_scales_match_vallados_example_3_7():
    time = parse_time("2004-05-14T16:43:00")
    assert iso_text(time, 3, "tai") == "2004-05-14T16:43:32.000"
    assert iso_text(time, 3, "gps") == "2004-05-14T16:43:13.000"
    assert iso_text(time, 3, "tt") == "2004-05-14T16:44:04.184"


def test_a_leap_second_is_counted_and_printed():
    times = parse_time("2016-12-31T23:59:59").shifted([0.0, 1.0, 1.5, 1.9999999, 2.0])
    assert [text[11:] for text in iso_texts(times, 1)] == [
        "23:59:59.0Z",
        "23:59:60.0Z",
        "23:59:60.5Z",
        "00:00:00.0Z",
        "00:00:00.0Z",
    ]
    assert parse_time("2016-12-31T23:59:60.5").seconds_since(times[0]) == pytest.approx(1.5, abs=1e-9)


@pytest.mark.parametrize(
    "text",
    [
        "2026-05-10T18:00:00Z",
        "2026-05-10 18:00",
        "2026-130T18:00:00",
        "20260510T180000",
        "2026-05-11T03:30:00+09:30",
        "2026-05-10T13:00-05",
        "61170.75",
        "MJD 61170.75",
        "2461171.25",
    ],
)
def test_spellings_of_one_instant_agree(text):
    assert iso_text(parse_time(text), 6) == "2026-05-10T18:00:00.000000Z"


@pytest.mark.parametrize("text", ["2026-02-30", "2026-366", "2026-05-10T23:59:60", "2026-05-10T25:00", "tonight", ""])
def test_impossible_times_are_refused(text):
    with pytest.raises(InputError, match="is not a time"):
        parse_time(text)


@pytest.mark.parametrize("scale", ["utc", "tai", "tt", "gps"])
def test_clock_readings_survive_a_round_trip(scale):
    random = np.random.default_rng(1)
    day, seconds = random.integers(38000, 70000, 2000), random.uniform(0.001, 86399.999, 2000)
    back_day, back_seconds = Time.from_mjd(day, seconds, scale).day_and_seconds(scale)
    assert np.array_equal(back_day, day)
    assert np.abs(back_seconds - seconds)[day > 41317].max() < 1e-10
    assert np.abs(back_seconds - seconds).max() < 1e-6
