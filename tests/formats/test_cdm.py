import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from satorbit.core.errors import InputError
from satorbit.core.records.conjunctions import ConjunctionMessage, Field, MessageObject
from satorbit.core.records.identity import Identity
from satorbit.core.time import Time
from satorbit.formats.cdm import read_cdm
from satorbit.formats.cdm_writer import cdm_text, message_name
from satorbit.formats.text import Text, read_text


def simulated(seed=0, name="A & B <1>"):
    rng = np.random.default_rng(seed)
    objects = tuple(
        MessageObject(
            Identity(number, name, "1999-025A"),
            np.array([7e6, 0, 0, 0, 5e3, 5e3]) + rng.normal(0, 300, 6),
            str(rng.choice(["gcrf", "eme2000", "itrf"])),
            np.cov(rng.normal(size=(6, 9))),
            fields=(Field("COMMENT", "simulated"), Field("OBJECT", ""), Field("MASS", "251.6", "kg")),
        )
        for number in (5, 270_000_001)
    )
    return ConjunctionMessage(Time.from_calendar(2016, 12, 31, 86400.25), objects, 12.5, 3e-7)


def read(content):
    [message] = read_cdm(Text("event.cdm", content))
    return message


def assert_same(ours, theirs):
    assert ours.tca.seconds_since(theirs.tca) == pytest.approx(0.0, abs=1e-6)
    assert (ours.radius_m, ours.probability) == (theirs.radius_m, theirs.probability)
    for one, other in zip(ours.objects, theirs.objects, strict=True):
        assert (one.identity, one.frame) == (other.identity, other.frame)
        np.testing.assert_allclose(one.state, other.state, rtol=1e-15)
        np.testing.assert_allclose(one.covariance_rtn, other.covariance_rtn, rtol=1e-15)


@pytest.mark.parametrize("xml", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_a_message_survives_writing_and_reading_and_is_then_written_the_same(seed, xml):
    content = cdm_text(simulated(seed), xml)
    assert_same(read(content), simulated(seed))
    assert cdm_text(read(content), xml) == content


def test_xml_has_the_standards_nesting():
    root = ElementTree.fromstring(cdm_text(simulated(), xml=True))
    assert root.find("body/relativeMetadataData/relativeStateVector/RELATIVE_VELOCITY_N").get("units") == "m/s"
    assert [name.text for name in root.findall("body/segment/metadata/OBJECT_NAME")] == ["A & B <1>"] * 2
    assert [part.tag for part in root.find("body/segment/data")] == [
        "additionalParameters",
        "stateVector",
        "covarianceMatrix",
    ]


def test_a_name_stays_text_in_the_message_and_its_file_name():
    message = simulated(name="../x\nTCA = 1999-01-01")
    assert read(cdm_text(message)).objects[0].identity.name == "../x TCA = 1999-01-01"
    nameless = [replace(one, identity=Identity(name=one.identity.name)) for one in message.objects]
    assert re.fullmatch(r"\w+", message_name(replace(message, objects=nameless)))


def test_units_may_be_left_out():
    assert_same(read(re.sub(r" \[.*\]", "", cdm_text(simulated()))), simulated())


@pytest.mark.parametrize("comment", ["HBR = 20 [m]", "HBR=20", "hbr   = 0.02 [km]", "Hard body radius: 20 m"])
def test_the_radius_is_read_from_a_comment(comment):
    assert read(cdm_text(simulated()).replace("HBR = 12.5 [m]", comment)).radius_m == 20.0


@pytest.mark.parametrize("replacement", ["", r"\1 = 0.0", r"\1 = NaN"])
def test_a_covariance_that_is_absent_or_zero_is_none(replacement):
    content = re.sub(r"^(C[RTN](?:DOT)?_[RTN](?:DOT)?) .*", replacement, cdm_text(simulated()), flags=re.M)
    assert [one.covariance_rtn for one in read(content).objects] == [None, None]


@pytest.mark.parametrize(
    ("pattern", "replacement", "complaint"),
    [
        (r"(?s)OBJECT +=( OBJECT2).*", "", "line .*has 1 object"),
        (r"(?s)(OBJECT2.*)CN_R.*", r"\1", "no CN_R"),
        (r"(?s)(OBJECT2.*?)CR_R.*", r"\1", "cut off"),
        (r"(?m)^CT_T .*", "CT_T = -4", "line .*CT_T is -4"),
        (r"(?m)^X .*", "X = 7,000", "line .*not a number"),
        (r"(?m)^TCA .*", "TCA = soon", "line .*TCA"),
        (r"(?m)^REF_FRAME .*", "REF_FRAME = MCI", "frame 'MCI'"),
        ("HBR = 12.5", "HBR = -1", "above zero"),
    ],
)
def test_a_damaged_message_is_refused_with_its_line(pattern, replacement, complaint):
    with pytest.raises(InputError, match=complaint):
        read(re.sub(pattern, replacement, cdm_text(simulated())))


def test_real_messages_lose_no_keyword_or_comment_through_xml(shared):
    def texts(message):
        fields = [*message.fields, *message.objects[0].fields, *message.objects[1].fields]
        return sorted(
            " ".join(f.value.split()) if f.key == "COMMENT" else f.key
            for f in fields
            if f.value != "NaN" and "HBR" not in f.value
        )

    paths = sorted((shared / "data/catalog/cdm").glob("*.cdm"))
    assert paths
    for path in paths:
        [message] = read_cdm(read_text(path))
        again = read(cdm_text(read(cdm_text(message, xml=True))))
        assert_same(again, message)
        assert texts(again) == texts(message)
