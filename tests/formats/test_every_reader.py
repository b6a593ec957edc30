"""What holds for every format: however a file was saved it reads the same, and no damage makes a reader crash."""

import bz2
import gzip
import io
import lzma
import re
import warnings
import zipfile

import pytest

from benchmarks.fuzz_readers import SAMPLES, UNREGISTERED, fault_on, faults, leaves, reader_of
from satorbit.core.errors import InputError, SatorbitWarning
from satorbit.formats.kinds import FORMATS, formats_of
from satorbit.formats.text import decode_text, read_text

every_sample = pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
MAIL_HEAD = """From: Station <station@example.org>
Date: Mon, 10 Feb 2025 08:00:00 +0000
Subject: tonight's file

Here is the file that you asked for:

"""
SIGNATURE = "\n-- \nSent from the observatory, 10 km from town.\n"


def zipped(data):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("folder/", "")
        file.writestr("folder/data", data)
    return archive.getvalue()


def with_tabs(line):
    """As `unexpand -a` does: blanks up to a tab stop become a tab."""
    return (
        "".join(re.sub(r" {2,}$", "\t", line[at : at + 8]) for at in range(0, len(line) // 8 * 8, 8))
        + line[len(line) // 8 * 8 :]
    )


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines()).encode()


WAYS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "DOS end mark": lambda text: text.encode() + b"\x1a",
    "no last line end": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip twice": lambda text: gzip.compress(gzip.compress(text.encode())),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "zip": lambda text: zipped(text),
    "non-breaking blanks": lambda text: text.replace(" ", "\u00a0").encode(),
    "non-breaking blanks in Windows-1252": lambda text: text.replace(" ", "\u00a0").encode("cp1252"),
    "blanks added": each_line(lambda line: line + "   "),
    "blanks stripped": each_line(str.rstrip),
    "blank lines": each_line(lambda line: "\n" + line + "\n "),
    "tabs": each_line(with_tabs),
}
PROSE = {
    "mail": lambda text: (MAIL_HEAD + text + SIGNATURE).encode(),
    "title": lambda text: ("Data of week 7\n\n" + text).encode(),
}
CASE_MATTERS = "saved_orbit.json", "model.toml"


def result_of(sample, data):
    text = decode_text(data, "file")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        if sample.name not in UNREGISTERED:
            assert formats_of(text) == formats_of(read_text(sample))
        result = reader_of(sample)(text)
    return [repr(value).lower() for name, value in leaves(result) if name not in ("source", "line")]


def ways_that_differ(sample, ways):
    def outcome(way):
        try:
            return "" if result_of(sample, way(sample.read_text())) == clean else "another result"
        except (InputError, SatorbitWarning, AssertionError) as error:
            return str(error)[:150] or "not recognised"

    clean = result_of(sample, sample.read_bytes())
    assert len(clean) > 3
    return {name: fault for name, way in ways.items() if (fault := outcome(way))}


def test_every_registered_format_has_a_sample():
    assert set(FORMATS) == {found for sample in SAMPLES for found in formats_of(read_text(sample))}


@every_sample
def test_however_a_file_is_saved_it_reads_the_same(sample):
    ways = WAYS | (PROSE if sample.suffix != ".toml" else {})
    if sample.name not in CASE_MATTERS:
        ways["lower case"] = lambda text: text.lower().encode()
    assert ways_that_differ(sample, ways) == {}


@pytest.mark.parametrize("sample", [path for path in SAMPLES if path.suffix == ".csv"], ids=lambda path: path.name)
def test_csv_reads_the_same_from_any_spreadsheet(sample):
    def decimal_commas(text):
        return re.sub(r"(?m)((?:^|;)-?\d+)\.", r"\1,", text.replace(",", ";"))

    ways = {
        "semicolons": lambda text: text.replace(",", ";").encode(),
        "decimal commas": lambda text: decimal_commas(text).encode(),
        "tabs": lambda text: text.replace(",", "\t").encode(),
        "blanks after commas": lambda text: text.replace(",", ", ").encode(),
        "a hint of the separator": lambda text: f"sep=,\n{text}".encode(),
        "empty rows": lambda text: text.replace("\n", "\n,,,\n").encode(),
        "an empty column": each_line(lambda line: line + ","),
        "all quoted": each_line(lambda line: '"' + line.replace(",", '","') + '"'),
        "columns reversed": each_line(lambda line: ",".join(reversed(line.split(",")))),
        "dotted dates": lambda text: re.sub(
            r"(\d{4})-(\d\d)-(\d\d)(T?)", lambda date: f"{date[3]}.{date[2]}.{date[1]}{' ' * len(date[4])}", text
        ).encode(),
    }
    assert ways_that_differ(sample, ways) == {}


@pytest.mark.parametrize("sample", [path for path in SAMPLES if path.suffix != ".toml"], ids=lambda path: path.name)
def test_a_file_joined_to_itself_holds_nothing_else(sample):
    once = result_of(sample, sample.read_bytes())
    twice = result_of(sample, 2 * sample.read_text().encode("utf-8-sig"))
    counters = {repr(number) for number in range(10)}
    assert set(twice) - counters == set(once) - counters
    assert len(twice) == len(once) or (len(twice) >= 2 * len(once) - 1)


@every_sample
def test_no_damage_gives_a_traceback_or_a_nan(sample):
    assert list(faults(sample, 120)) == []


@pytest.mark.parametrize(("result", "fault"), [(lambda: [float("nan")], "nan"), (lambda: [][0], "IndexError")])
def test_the_fuzzer_sees_a_faulty_reader(result, fault):
    assert fault_on(b"text", lambda text: result()).startswith(fault)
