import gzip
import io
import zipfile

import pytest

from satorbit.core import limits
from satorbit.core.errors import BadRecordWarning, InputError
from satorbit.formats.text import Text, decode_text, finite, read_text


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (b"<!DOCTYPE html>\n<html><title>403 Forbidden</title>", r"HTML page \('403 Forbidden'\)"),
        (gzip.compress(bytes(range(32, 127)) * 99)[:-20], "cut off or damaged"),
        (b"\x1f\x9d\x90", "gzip -d"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary file"),
        (b"ok\n" + b"x" * 30_000, "line 2: the line is longer"),
    ],
    ids=range(7),
)
def test_what_is_no_data_file_is_named(data, cause):
    with pytest.raises(InputError, match=f"^download.*{cause}"):
        decode_text(data, "download")


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)


def test_a_spreadsheet_is_named():
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as file:
        file.writestr("[Content_Types].xml", "<Types/>")
    with pytest.raises(InputError, match="Save it as CSV"):
        decode_text(archive.getvalue(), "sets.xlsx")


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_size_limit_holds_for_the_unpacked_file_too(pack, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 2**20)
    path = tmp_path / "large"
    path.write_bytes(pack(b"1\n" * 2**19))
    assert len(read_text(path).content) == 2**20
    path.write_bytes(pack(b"1\n" * 2**19 + b"1"))
    with pytest.raises(InputError, match="more than 1 MiB"):
        read_text(path)


@pytest.mark.parametrize("content", ["No GP data found", "You've violated your query rate limit."])
def test_a_servers_refusal_is_quoted(content, read):
    with pytest.raises(InputError, match=content):
        read(content)


def test_a_file_of_another_kind_is_named(read, sample):
    with pytest.raises(InputError, match=r"holds ranges \(CRD\).*needed here is orbits"):
        read(sample("ranges.crd"))


def test_line_numbers_are_the_files_own():
    assert list(decode_text(b"a \r\n\r\n\tb\r\n", "").numbered_lines()) == [(1, "a"), (3, "        b")]


def test_dashes_outside_a_mail_are_no_signature():
    assert decode_text(b"a\n--\nb\n", "").content == "a\n--\nb\n"


def test_many_bad_records_make_few_warnings():
    with pytest.warns(BadRecordWarning) as caught:
        Text("file", "").report_faults([(line, "bad") for line in range(1, 501)], good_records=1)
    assert len(caught) == 11
    assert "490 more" in str(caught[-1].message)


def test_numbers_are_finite():
    assert finite("1.5D+02") == 150.0
    for word in ("nan", "-inf", "1e300", ""):
        with pytest.raises(ValueError, match="number"):
            finite(word)


@pytest.mark.parametrize("name", ["omm.xml", "orbit_oem.xml"])
def test_xml_entities_and_deep_nesting_are_refused(name, read, sample):
    head, rest = sample(name).split("\n", 1)
    with pytest.raises(InputError, match="entities"):
        read(f'{head}\n<!DOCTYPE a [<!ENTITY b "c">]>\n{rest}')
    with pytest.raises(InputError, match="nested more than"):
        read(f"{head}\n{rest}{'<a>' * 100}{'</a>' * 100}")
    with pytest.raises(InputError, match=r"line \d+: the XML is cut off"):
        read(sample(name)[:-60])


def test_deeply_nested_json_is_refused(read):
    with pytest.raises(InputError, match="nested too deeply"):
        read('[{"MEAN_MOTION": ' + "[" * 100_000)
