import math

import pytest

from satorbit.core.constants import YEAR_S
from satorbit.core.errors import BadRecordWarning, InputError
from satorbit.formats.kinds import formats_of
from satorbit.formats.sinex import read_sinex
from satorbit.formats.text import Text

# Made-up entries in the layouts of the ILRS's and the ITRF's files.
SAMPLE = """\
%=SNX 2.02 XXX 25:001:43200 XXX 79:329:00000 00:000:00000 C 00010 2 S
+SITE/ID
*CODE PT __DOMES__ T _STATION DESCRIPTION__ APPROX_LON_ APPROX_LAT_ _APP_H_
 7000  A 12345M001 L New Town   MOBLAS-5      0  0  0.0   0  0  0.0     0.0
-SITE/ID
+SOLUTION/EPOCHS
 7000  A    2 C 99:001:00000 00:000:00000 02:007:23100
-SOLUTION/EPOCHS
+SOLUTION/ESTIMATE
     1 STAX   7000  A    2 15:001:00000 m    2 0.637813700000000E+07 0.70000E-03
     2 STAY   7000  A    2 15:001:00000 m    2 -.100000000000000E+01 0.90000E-03
     3 STAZ   7000  A    2 15:001:00000 m    2 0.200000000000000D+01 0.70000E-03
     4 VELX   7000  A    2 15:001:00000 m/y  2 -.400000000000000E-01 0.50000E-04
     5 VELY   7000  A    2 15:001:00000 m/y  2 0.000000000000000E+00 0.50000E-04
     6 VELZ   7000  A    2 15:001:00000 m/y  2 0.000000000000000E+00 0.50000E-04
     7 STAX   WTZR  A    1 15:001:00000 m    2 0.407558000000000E+07 0.70000E-03
     8 AEXP_H 7000  A ---- 10:094:43200 m    2 -.100000000000000E-01 0.10000E-02
     9 TEXP_H 7000  A ---- 10:094:43200 y    2 0.500000000000000E+00 0.10000E-01
    10 AEXP_H 7000  A ---- 10:094:43200 m    2 0.300000000000000E-01 0.10000E-02
    11 TEXP_H 7000  A ---- 10:094:43200 y    2 0.400000000000000E+01 0.10000E-01
-SOLUTION/ESTIMATE
+SITE/ECCENTRICITY
 7000  A    1 L 14:080:00000 00:000:00000 UNE   3.1827-100.0064-200.0194        70000513
-SITE/ECCENTRICITY
+MODEL/RANGE_BIAS
 7000 51 1001 A 19:153:00000 00:000:00000 R          2.4     0.3             mm
-MODEL/RANGE_BIAS
+MODEL/TIME_BIAS
 7000 --  501 A 20:001:00000 20:011:00000 T       -2.000            0.2500   us
-MODEL/TIME_BIAS
+SOLUTION/DATA_HANDLING
 7000 -- ---- A 00:000:00000 94:001:00000 X
 7000 LC mB   A 95:065:00000 96:026:00000 P        -2.10                    mail 12
-SOLUTION/DATA_HANDLING
%ENDSNX
"""


def read(content):
    return read_sinex(Text("frame.snx", content))


def test_a_solution_has_its_span_velocity_and_names():
    (file,) = read(SAMPLE)
    (solution,) = file.solutions
    assert file.issued_mjd == 60_676.5
    assert solution.position_itrf_m == (6_378_137.0, -1.0, 2.0)
    assert solution.velocity_itrf_m_s[0] * YEAR_S == pytest.approx(-0.04)
    assert (solution.epoch_mjd, solution.start_mjd, solution.end_mjd) == (57_023, 51_179, math.inf)
    assert (solution.name, solution.domes, solution.sigma_m) == ("New Town", "12345M001", 0.0009)


def test_eccentricities_that_fill_their_columns_are_told_apart():
    (entry,) = read(SAMPLE)[0].eccentricities
    assert (entry.offset_m, entry.axes) == ((3.1827, -100.0064, -200.0194), "une")


def test_two_post_seismic_terms_of_one_shape_keep_their_own_times():
    terms = [(term.axis, term.amplitude_m, term.relaxation_s / YEAR_S) for term in read(SAMPLE)[0].post_seismic]
    assert terms == [("up", -0.01, 0.5), ("up", 0.03, 4.0)]


def test_handling_rules_of_both_layouts_come_out_in_si():
    rules = [(r.action, r.satellite, r.colour_nm, r.value, r.rate_per_day) for r in read(SAMPLE)[0].handling]
    assert rules == [
        ("delete", "", None, 0.0, 0.0),
        ("pressure-bias", "L51", None, pytest.approx(-210.0), 0.0),
        ("pressure-bias", "L52", None, pytest.approx(-210.0), 0.0),
        ("range-bias", "L51", 1000, pytest.approx(0.0024), 0.0),
        ("time-bias", "", 500, pytest.approx(-2e-6), pytest.approx(0.25e-6)),
    ]


def test_every_kind_in_the_file_is_recognised():
    kinds = {found.kind for found in formats_of(Text("", SAMPLE))}
    assert kinds == {"station-positions", "eccentricities", "post-seismic", "data-handling"}


def test_joined_files_keep_their_own_dates():
    files = read("Subject: frames\n\n" + SAMPLE + SAMPLE.replace("25:001", "20:001").lower())
    assert [file.issued_mjd for file in files] == [60_676.5, 58_849.5]
    assert files[0].solutions[0].position_itrf_m == files[1].solutions[0].position_itrf_m


def test_a_cut_file_is_refused():
    with pytest.raises(InputError, match="line 9: the block SOLUTION/ESTIMATE has no end"):
        read(SAMPLE[: SAMPLE.index("     4 VELX")])


def test_coordinates_in_kilometres_are_not_taken_for_metres():
    with pytest.warns(BadRecordWarning, match="not on the ground"):
        assert not read(SAMPLE.replace("0.637813700000000E+07", "0.637813700000000E+04"))[0].solutions
