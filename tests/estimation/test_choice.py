import pytest

from satorbit.core.errors import InputError
from satorbit.core.time_text import parse_time
from satorbit.estimation.choice import Choice

START, END = parse_time("2026-01-01"), parse_time("2026-01-04")
DEFAULT = ["state", "cr~0.1", "along:1d", "range-bias"]
OTHERS = ("range-bias", "pole")


def names(*texts):
    return [word.name for word in Choice.parse(texts, DEFAULT, OTHERS).words]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", ["state", "cr", "along", "range-bias"]),
        ("state,cd", ["state", "cd"]),
        ("pole", ["state", "cr", "along", "range-bias", "pole"]),
        ("c20", ["state", "cr", "along", "range-bias", "c20"]),
        ("+cd", ["state", "cr", "along", "range-bias", "cd"]),
        ("-range-bias, -CR", ["state", "along"]),
        ("none", []),
        ("none,range_bias", ["range-bias"]),
    ],
)
def test_a_list_replaces_the_default_only_if_it_names_the_orbit(text, expected):
    assert names(text) == expected


def test_pieces_tile_the_arc_and_leave_the_mean_unbounded():
    cr, mean, *pieces = Choice.parse([], DEFAULT).coefficients(START, END)
    assert (cr.name, cr.sigma, mean.start, mean.end) == ("cr", 0.1, None, None)
    assert [float(piece.start.seconds_since(START)) for piece in pieces] == pytest.approx([0, 86400, 172800])
    assert [float(piece.end.seconds_since(START)) for piece in pieces] == pytest.approx([86400, 172800, 259200])


def test_a_walk_acts_backwards_so_that_the_mean_is_the_last_value():
    mean, *steps = Choice.parse(["along:1d:walk~2e-12"], []).coefficients(START, END)
    assert mean.end is None
    assert [(step.start, step.sigma) for step in steps] == 3 * [(None, pytest.approx(2e-12))]
    assert [float(step.end.seconds_since(START)) for step in steps] == pytest.approx([86400, 172800, 259200])


def test_c20_displaces_the_default_s_cross_track_sine_but_not_the_user_s():
    def free(text):
        return {one.name for one in Choice.parse([text], ["cross-1rev:1d"]).coefficients(START, END)}

    assert free("c20") == {"c20", "cross_cos"}
    assert free("c20,cross-1rev") == {"c20", "cross_cos", "cross_sin"}


def test_gravity_to_a_degree_frees_each_harmonic_once_for_all_arcs():
    free = Choice.parse(["state,gravity:4,c20"], []).coefficients(START, END)
    assert len(free) == 5 + 7 + 9
    assert all(one.shared for one in free)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("drag", "not something to estimate"),
        ("s20", "not something to estimate"),
        ("cr~-1", "positive number"),
        ("cr~nan", "positive number"),
        ("none,cr", "holds the orbit"),
        ("-state", "always estimated"),
        ("cd:1s", "too short"),
        ("cd:often", "not a duration"),
        ("gravity:40", "from 2 to 6"),
    ],
)
def test_a_bad_word_is_explained(text, message):
    with pytest.raises(InputError, match=message):
        Choice.parse([text], DEFAULT, OTHERS).coefficients(START, END)
