"""SP3, CPF, OEM, OPM, our own tables and the saved orbit."""

import json

import numpy as np
import pytest

from satorbit.core.elements import orbit_axes
from satorbit.core.errors import BadRecordWarning, InputError
from satorbit.core.records.identity import Identity
from satorbit.core.time_text import iso_text, iso_texts
from satorbit.formats.saved_orbit import saved_orbit_text
from satorbit.formats.text import read_text

SP3 = """#cV2020  9 17  0  0  0.00000000       3 ORBIT IGb14 FIT  XXX
%c M  cc {} ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc
%c cc cc ccc ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc
*  2020  9 17  0  0  0.00000000
PG01 -18000.000001  -9000.000000  15000.000000     35.950909
VG01  10000.000000 -20000.000000   5000.000000 999999.999999
P  2 -18000.000001-109000.000000-115000.000000999999.999999
*  2020  9 17  0 15  0.00000000
PG01      0.000000      0.000000      0.000000 999999.999999
VG01      0.000000      0.000000      0.000000 999999.999999
*  2020  9 17  0 30  0.00000000
PG01 -17000.000000  -9500.000000  16000.000000     35.950909
VG01  11000.000000 -21000.000000   6000.000000 999999.999999
EOF
"""
CPF = """H1 CPF 2 XXX 2016 12 31 00 366 01 sphere
H2 7603901 1155 8820 2016 12 31 23 55 00 2017 01 01 00 05 00 300 1 1 0 0 0 1
H5 0.2510
H9
10 0 57753 86100.000000 0 7000000.001 2.000 3.000
10 0 57754 0.000000 1 7000000.002 2.000 3.000
10 0 57754 300.000000 1 7000000.003 2.000 3.000
99
"""


def test_sp3_is_in_km_and_dm_s_and_marks_missing_positions_with_zeros(read):
    first, second = read(SP3.format("UTC"))
    assert (first.identity.sp3_id, second.identity.sp3_id, first.frame) == ("G01", "G02", "itrf")
    assert iso_texts(first.times, 0).tolist() == ["2020-09-17T00:00:00Z", "2020-09-17T00:30:00Z"]
    np.testing.assert_allclose(first.position_m[0], [-18_000_000.001, -9e6, 15e6], rtol=1e-15)
    np.testing.assert_allclose(first.velocity_m_s[0], [1000.0, -2000.0, 500.0])
    np.testing.assert_allclose(second.position_m[0], [-18_000_000.001, -109e6, -115e6], rtol=1e-15)
    assert second.velocity_m_s is None


@pytest.mark.parametrize(
    ("system", "utc"),
    [
        ("GPS", "16T23:59:42"),
        ("ccc", "16T23:59:42"),
        ("TAI", "16T23:59:23"),
        ("BDT", "16T23:59:56"),
        ("UTC", "17T00:00:00"),
        ("GLO", "17T00:00:00"),
    ],
)
def test_sp3_times_are_on_the_clock_that_its_header_names(system, utc, read):
    assert iso_text(read(SP3.format(system))[0].times[0]) == f"2020-09-{utc}Z"


def test_the_records_after_a_bad_sp3_epoch_are_not_given_to_the_one_before(read):
    with pytest.warns(BadRecordWarning, match="line 11"):
        table = read(SP3.format("UTC").replace("0 30  0.0", "0 3x  0.0"))[0]
    np.testing.assert_allclose(table.position_m[:, 2], [15e6])


@pytest.mark.parametrize("name", ["orbit.sp3", "orbit.cpf", "orbit.oem"])
@pytest.mark.parametrize("fraction", [0.7, 0.8, 0.9])
def test_a_cut_off_table_is_named_and_keeps_only_whole_records(name, fraction, read, sample):
    (whole,) = read(sample(name))
    with pytest.warns(BadRecordWarning, match="cut off"):
        (part,) = read(sample(name)[: int(fraction * len(sample(name)))])
    assert 0 < len(part.times) < len(whole.times)
    np.testing.assert_allclose(part.position_m, whole.position_m[: len(part.times)], atol=0.01, rtol=0.0)


def test_a_cpf_clock_runs_on_through_a_leap_second(read):
    (table,) = read(CPF)
    assert iso_texts(table.times, 0).tolist() == [
        "2016-12-31T23:55:00Z",
        "2016-12-31T23:59:60Z",
        "2017-01-01T00:04:59Z",
    ]
    assert (table.identity, table.centre_of_mass_m, table.points) == (Identity(8820, "sphere", "1976-039A"), 0.251, 10)


def test_a_cpf_of_the_reflectors_needs_no_offset_and_one_of_the_moon_is_refused(read):
    assert read(CPF.replace("1 1 0 0 0 1", "1 1 0 0 1 1"))[0].centre_of_mass_m == 0.0
    with pytest.raises(InputError, match="as for the Moon"):
        read(CPF.replace("10 0 ", "10 1 "))


def test_real_cpfs_of_both_versions_are_read(shared, read):
    tables = [read(read_text(path).content)[0] for path in sorted((shared / "data/slr/cpf").iterdir())]
    assert [(table.identity.name, table.identity.cospar) for table in tables] == [
        ("galileo212", "2016-069B"),
        ("jason3", "2016-002A"),
        ("lageos1", "1976-039A"),
        ("lageos2", "1992-070B"),
        ("lares", "2012-006A"),
    ]
    assert iso_text(tables[0].times[0]) == "2018-06-12T23:59:42Z"


def test_oem_in_both_notations_the_opm_and_our_tables_agree(read, sample):
    (kvn,), (opm,) = read(sample("orbit.oem")), read(sample("state.opm"))
    np.testing.assert_allclose(opm.state, [*kvn.position_m[0], *kvn.velocity_m_s[0]], atol=1e-4, rtol=0.0)
    for name in ("orbit_oem.xml", "states.csv", "states.json"):
        (table,) = read(sample(name))
        assert np.abs(table.times[:3].seconds_since(kvn.times[:3])).max() < 1e-9
        np.testing.assert_allclose(table.position_m[:3], kvn.position_m[:3], atol=1.1e-4, rtol=0.0)
        np.testing.assert_allclose(table.velocity_m_s[:3], kvn.velocity_m_s[:3], atol=1e-6, rtol=0.0)


def test_an_oem_has_a_table_a_segment_and_its_covariances_are_passed_over(read, sample):
    content = sample("orbit.oem")
    covariance = "COVARIANCE_START\nEPOCH = 2025-02-09T12:00:00\n1.0\n0.1 1.0\nCOVARIANCE_STOP\n"
    second = content[content.index("META_START") :].replace("GCRF", "ITRF-97").replace("UTC", "TT")
    first, other = read(content + covariance + second)
    assert (first.frame, other.frame, len(first.times), len(other.times)) == ("gcrf", "itrf", 12, 12)
    assert first.times[0].seconds_since(other.times[0]) == pytest.approx(69.184)


def test_an_oems_padding_is_not_used(read, sample):
    useable = "USEABLE_START_TIME = 2025-02-09T12:04:00\nUSEABLE_STOP_TIME = 2025-02-09T12:17:00\nMETA_STOP"
    (table,) = read(sample("orbit.oem").replace("META_STOP", useable))
    assert iso_texts(table.times[[0, -1]], 0).tolist() == ["2025-02-09T12:04:00Z", "2025-02-09T12:18:00Z"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("EARTH", "MARS", "about MARS"),
        ("GCRF", "MCI", "frame 'MCI'"),
        ("UTC", "MET", "'MET'"),
        ("[km]", "[m]", "kilometres and metres"),
    ],
)
def test_an_opm_that_we_would_misread_is_refused(old, new, cause, read, sample):
    with pytest.raises(InputError, match=cause):
        read(sample("state.opm").replace(old, new))


def test_an_opm_gives_its_body_its_burn_and_its_covariance(read, sample):
    (opm,) = read(sample("state.opm"))
    assert opm.model_changes["coefficients"] == {"cr": 1.1, "cd": 1.0}  # Cd is 2 on half the area
    (burn,) = opm.model_changes["manoeuvres"]
    assert (burn["time"][:19], burn["along_m_s"]) == ("2025-02-09T13:00:10", 1.0)
    axes = orbit_axes(opm.state)
    np.testing.assert_allclose(axes @ opm.covariance[:3, :3] @ axes.T, np.diag([1.0, 400.0, 9.0]), atol=1e-9)


def test_a_saved_orbit_of_version_1_opens_and_saves_to_the_same_values(read, sample):
    (orbit,) = read(sample("saved_orbit.json"))
    cr, along = orbit.model.coefficients
    assert (cr.name, cr.value, cr.start, orbit.estimated, orbit.covariance[6, 6]) == ("cr", 1.1, None, (0,), 0.01)
    assert along.end.seconds_since(along.start) == pytest.approx(600.0, abs=1e-9)
    assert (orbit.model.degree, orbit.model.satellite.mass_kg, len(orbit.model.manoeuvres)) == (8, 400.0, 1)
    again, first = (json.loads(text)["orbits"][0] for text in (saved_orbit_text(orbit), sample("saved_orbit.json")))
    assert {key: again[key] for key in first} == first


def test_a_saved_orbit_of_a_later_version_is_refused(read, sample):
    with pytest.raises(InputError, match="Upgrade satorbit"):
        read(sample("saved_orbit.json").replace('"format_version": 1', '"format_version": 99'))
