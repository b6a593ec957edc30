import csv
import io
import json

import numpy as np
import pytest

from satorbit.core.time_text import parse_time
from satorbit.report.aligned import Screen
from satorbit.report.table import Column, Table
from satorbit.report.writers import aligned_bytes, csv_bytes, json_bytes


def written(writer, *tables):
    return b"".join(writer(tables)).decode()


def csv_rows(*tables):
    return list(csv.DictReader(io.StringIO(written(csv_bytes, *tables), newline="")))


@pytest.mark.parametrize("decimals", range(13))
def test_numbers_have_the_digits_that_printf_gives(decimals):
    random = np.random.default_rng(decimals)
    units = np.rint(random.choice([-1, 1], 5000) * 10 ** random.uniform(0, 14, 5000))
    values = np.append(units, [0, 1, 9999, 10_000, 10**8, -(10**12)]) / 10**decimals
    texts = [row["x"] for row in csv_rows(Table(x=Column(values, decimals)))]
    assert texts == [f"{value:.{decimals}f}" for value in values]


def test_numbers_at_the_edges_keep_their_value():
    rows = csv_rows(Table(x_m=[-1e-9, 0.99996, -2.5], far_m=[1e20, np.nan, -np.inf], pc=[1.25e-30, 0.0, 1.0]))
    assert [list(row.values()) for row in rows] == [
        ["0.0000", "1e+20", "1.25e-30"],
        ["1.0000", "", "0"],
        ["-2.5000", "", "1"],
    ]


def test_json_has_the_types_and_nulls():
    time = parse_time("2016-12-31T23:59:60.5")
    rows = [{"norad": 5, "name": 'Ø "1"\n', "rise_utc": time, "x_m": -1.5, "sunlit": True}, {"name": "=1"}]
    assert json.loads(written(json_bytes, Table.from_rows(rows[0], rows))) == [
        {**rows[0], "rise_utc": "2016-12-31T23:59:60.500000Z"},
        {"norad": None, "name": "=1", "rise_utc": None, "x_m": None, "sunlit": None},
    ]


def test_names_stay_text_in_a_spreadsheet():
    formulas = ["=1+1", "+1", "-A", "@SUM(A1)", " =1", "\t=1"]
    ordinary = ["ISS (ZARYA)", 'A, "B"', "two\nlines", "Космос;1"]
    assert [row["name"] for row in csv_rows(Table(name=formulas + ordinary))] == [f"'{f}" for f in formulas] + ordinary


def test_pieces_make_the_same_file_as_one_table():
    whole = Table(norad=8820, x_m=np.linspace(-1e7, 1e7, 10_000))
    pieces = whole.rows(slice(0, 0)), whole.rows(slice(0, 1)), whole.rows(slice(1, None))
    for writer in csv_bytes, json_bytes:
        assert written(writer, *pieces) == written(writer, whole)


def test_a_table_without_rows_keeps_its_header():
    empty = Table.from_rows(["norad", "x_m"], [])
    assert written(csv_bytes, empty) == "norad,x_m\n"
    assert json.loads(written(json_bytes, empty)) == []
    assert written(aligned_bytes, empty).split()[:2] == ["norad", "x_m"]


def test_a_long_table_for_people_stays_aligned_and_shows_names_as_they_are():
    lines = written(aligned_bytes, Table(name="[bold]X\x1b", x_m=np.arange(300.0) ** 3)).splitlines()
    assert len(lines) == 302
    assert len({len(line) for line in lines}) == 1
    assert lines[2].split() == ["[bold]X", "0.0000"]


def test_on_a_narrow_screen_what_does_not_change_moves_into_a_caption():
    pieces = [
        Table(norad=norad, name=name, x_m=np.arange(2000.0), frame="gcrf") for norad, name in ((5, "A"), (6, "B"))
    ]
    lines = b"".join(aligned_bytes(pieces, Screen(columns=20))).decode().splitlines()
    assert [line.split() for line in lines[:2]] == [["norad", "5,", "name", "A,", "frame", "gcrf"], ["x_m"]]
    assert [line.strip() for line in lines[2002:2005]] == ["1999.000", "norad 6, name B, frame gcrf", "0.000"]


def test_one_row_too_wide_for_the_screen_stands_upright():
    text = b"".join(aligned_bytes([Table(miss_m=21.5, pc=1e-4, name="ISS")], Screen(columns=10))).decode()
    assert [line.split() for line in text.splitlines()[2:]] == [
        ["miss_m", "21.5000"],
        ["pc", "0.0001"],
        ["name", "ISS"],
    ]
