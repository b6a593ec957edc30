import io
import json
from dataclasses import replace

import pytest
from sgp4 import omm as peer_omm
from sgp4.api import Satrec
from sgp4.exporter import export_omm

from satorbit.core.errors import BadRecordWarning, InputError
from satorbit.core.records.identity import Identity
from satorbit.formats.element_sets import published
from satorbit.formats.omm import omm_text


@pytest.fixture
def row(sample):
    """The first sample set, as the sgp4 package writes its OMM."""
    return export_omm(Satrec.twoline2rv(*sample("sets.tle").splitlines()[1:3]), "SPHERE 1")


def assert_same(one, other):
    assert one.identity == other.identity
    assert abs(one.epoch.seconds_since(other.epoch)) < 2e-6
    assert published(one) == pytest.approx(published(other), rel=1e-12)


@pytest.mark.parametrize("quoted", [False, True], ids=["CelesTrak", "Space-Track"])
@pytest.mark.parametrize(
    "epoch", ["2025-02-09T12:00:00.000000", "2025-02-09T12:00:00Z", "2025-040T12:00:00", "2025-02-09 12:00:00"]
)
def test_json_gives_what_the_tle_gives(quoted, epoch, row, read, sample):
    values = {key: str(value) if quoted else value for key, value in row.items()} | {"EPOCH": epoch}
    assert_same(read(json.dumps([values]))[0], read(sample("sets.tle"))[0])


@pytest.mark.parametrize("notation", ["json", "csv", "xml", "kvn"])
@pytest.mark.parametrize("name", ['=1+2, "A" & <B> [C]', "Спутник-1"])
def test_nine_digit_numbers_and_odd_names_come_back(notation, name, read, sample):
    sets = [replace(one, identity=Identity(799_500_001, name, "2024-900A")) for one in read(sample("sets.tle"))]
    written = omm_text(sets, notation)
    for given, back in zip(sets, read(written), strict=True):
        assert_same(given, back)
    assert notation != "csv" or not any(line.lstrip('"').startswith("=") for line in written.splitlines())


@pytest.mark.parametrize(("notation", "parse"), [("csv", peer_omm.parse_csv), ("xml", peer_omm.parse_xml)])
def test_the_sgp4_package_reads_what_we_write(notation, parse, read, sample):
    from_omm, from_tle = Satrec(), Satrec.twoline2rv(*sample("sets.tle").splitlines()[4:6])
    peer_omm.initialize(from_omm, list(parse(io.StringIO(omm_text(read(sample("sets.tle")), notation))))[1])
    assert from_omm.sgp4(2460717.5, 0.0)[1] == pytest.approx(from_tle.sgp4(2460717.5, 0.0)[1], abs=1e-5)


def test_kvn_may_carry_units(read, sample):
    with_units = sample("omm.kvn").replace("= 109.84\n", "= 109.84 [deg]\n")
    assert "[deg]" in with_units
    assert_same(read(with_units)[0], read(sample("sets.tle"))[0])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"EPHEMERIS_TYPE": "4"}, "SGP4-XP"),
        ({"MEAN_ELEMENT_THEORY": "SGP4-XP"}, "SGP4-XP"),
        ({"MEAN_ELEMENT_THEORY": "DSST"}, "theory DSST"),
        ({"REF_FRAME": "EME2000"}, "need TEME"),
        ({"EPOCH": "2/19/2025 12:00"}, "lost its seconds"),
        ({"EPOCH": "45697.5"}, "spreadsheet's day number"),
        ({"EPOCH": "02/09/2025 12:00:00"}, "either number could be the month"),
        ({"ECCENTRICITY": 1.2}, "eccentricity, 1.2,"),
        ({"BSTAR": None}, "BSTAR"),
    ],
)
def test_what_sgp4_cannot_use_is_refused_by_name(change, cause, row, read):
    with pytest.raises(InputError, match=cause):
        read(json.dumps([row | change]))
    with pytest.warns(BadRecordWarning, match=f"element set 1.*{cause}"):
        assert len(read(json.dumps([row | change, row]))) == 1
