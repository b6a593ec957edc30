import itertools

import pytest

from satorbit.load.ranges import load_ranges, split_by_target


def crd(seconds, release=0, station=7840, target="lageos1 7603901 1155 8820", colour=532, record=11):
    return "\n".join(
        [
            f"H1 CRD 2 2024 3 1 2\nH2 NAME {station} 1 1 4 ILRS\nH3 {target} 0 1 1",
            f"H4 {record - 10} 2024 3 1 0 0 0 2024 3 1 1 0 0 {release} 0 0 0 1 0 2 0\nC0 0 {colour} std",
            *(f"{record} {second} 0.0{5 + release} std 2 120 0 0" for second in seconds),
            "H8\n",
        ]
    )


@pytest.fixture
def load(tmp_path):
    def from_texts(*contents):
        for index, content in enumerate(contents):
            (tmp_path / f"{index}.np2").write_text(content)
        return load_ranges(tmp_path / f"{index}.np2" for index in range(len(contents)))

    return from_texts


def test_a_later_release_replaces_a_pass_in_any_order(load):
    for files in itertools.permutations([crd([100, 220, 340]), crd([105, 225], release=1), crd([2000])]):
        assert load(*files).flight_time_s.tolist() == [0.06, 0.06, 0.05]


def test_a_pass_delivered_twice_or_in_part_counts_once(load):
    ranges = load(crd([100, 220]), crd([100, 220, 220, 340]), crd([100, 220, 340]))
    assert (len(ranges.passes), len(ranges)) == (1, 3)


def test_normal_points_replace_the_full_rate_data_that_they_came_from(load):
    assert [header.full_rate for header in load(crd([99, 100, 101], record=10), crd([100])).passes] == [False]


def test_other_colours_stations_and_targets_at_the_same_time_are_no_repeats(load):
    others = (crd([100], colour=1064, release=1), crd([100], station=7839), crd([100], target="lageos2 9207002 0 na"))
    ranges = load(crd([100]), *others)
    assert len(ranges) == 4
    assert [(target.cospar, len(own)) for target, own in split_by_target(ranges)] == [
        ("1976-039A", 3),
        ("1992-070B", 1),
    ]
