import math
import random
import re
from dataclasses import replace
from importlib.resources import files

import pytest
from sgp4.api import Satrec
from sgp4.exporter import export_tle

from satorbit.core.errors import BadRecordWarning, InputError
from satorbit.core.records.identity import Identity
from satorbit.core.time_text import iso_text
from satorbit.formats.designators import cospar_from_ilrs, ilrs_from_cospar
from satorbit.formats.element_sets import published
from satorbit.formats.text import read_text
from satorbit.formats.tle import read_tle, tle_lines, tle_text
from satorbit.formats.tle_lines import checksum

# The example of Vallado et al. 2006.
ONE = "1 00005U 58002B   00179.78495062  .00000023  00000-0  28098-4 0  4753"
TWO = "2 00005  34.2682 348.7242 1859667 331.7664  19.3264 10.82419157413667"


def edited(line, column, new):
    line = line[: column - 1] + new + line[column - 1 + len(new) : 68]
    return line + checksum(line)


def renumbered(number):
    return f"{edited(ONE, 3, number)}\n{edited(TWO, 3, number)}\n"


def values(elements):
    return elements.identity, iso_text(elements.epoch, 6), published(elements)


def assert_as_the_sgp4_package(elements, first, second):
    peer = Satrec.twoline2rv(first, second)
    ours = elements.mean_motion_rad_s * 60, elements.e, elements.i_rad, elements.raan_rad, elements.argp_rad
    assert ours == pytest.approx((peer.no_kozai, peer.ecco, peer.inclo, peer.nodeo, peer.argpo), rel=1e-14)
    assert (elements.mean_anomaly_rad, elements.bstar_per_earth_radius) == pytest.approx((peer.mo, peer.bstar), 1e-14)
    day, seconds = elements.epoch.day_and_seconds()
    assert (day + 2400000.5 - peer.jdsatepoch) + seconds / 86400 == pytest.approx(peer.jdsatepochF, abs=1e-11)
    assert (elements.identity.norad, elements.revolution) == (peer.satnum, peer.revnum)


@pytest.mark.filterwarnings("ignore::satorbit.core.errors.BadRecordWarning")  # some are wrong on purpose
def test_vallados_verification_sets_read_as_in_the_sgp4_package():
    text = read_text(str(files("sgp4") / "SGP4-VER.TLE"))
    lines = {line[:7]: line[:69] for _, line in text.numbered_lines()}
    sets = read_tle(text)
    assert len(sets) >= 29
    for elements in sets:
        assert_as_the_sgp4_package(elements, *(lines[f"{place} {elements.identity.norad:05d}"] for place in "12"))


@pytest.mark.parametrize("name", ["active_2026-05-30", "all_2013-10-23"])
def test_real_catalogues_read_as_in_the_sgp4_package(name, shared):
    text = read_text(shared / f"data/catalog/{name}.tle.gz")
    lines = [line for _, line in text.numbered_lines() if len(line) == 69]
    sets = read_tle(text)
    assert len(sets) == len(lines) // 2
    for index in range(0, len(sets), 29):
        assert_as_the_sgp4_package(sets[index], *lines[2 * index : 2 * index + 2])


def test_names_may_be_absent_mixed_prefixed_or_start_with_a_digit(read):
    names = ["0 VANGUARD 1", "", "1KUNS-PF", "2021-050D", "", "2 U CUBE", "ISS (ZARYA)             "]
    sets = read("".join(f"{name}\n{ONE}\n{TWO}\n" for name in names))
    assert [one.identity.name for one in sets] == [
        "VANGUARD 1",
        "",
        "1KUNS-PF",
        "2021-050D",
        "",
        "2 U CUBE",
        "ISS (ZARYA)",
    ]


@pytest.mark.parametrize(("written", "number"), [("    5", 5), ("A0001", 100001), ("J2931", 182931), ("Z9999", 339999)])
def test_catalogue_numbers_may_be_padded_or_alpha_5(written, number, read):
    (elements,) = read(renumbered(written))
    assert elements.identity.norad == number
    assert tle_lines(elements)[0][2:7] == written.replace(" ", "0")


@pytest.mark.parametrize(
    "change",
    [
        lambda line: re.sub(" +", " ", line),
        lambda line: re.sub(" +", "\t", line),
        lambda line: "> " + line,
        lambda line: "    " + line,
        lambda line: line[:68],
        lambda line: line + "   0.0  1440.0  120.0",
        lambda line: line.replace("  .0", " +.0").replace("  00000-0  2", " +00000-0 +2"),
    ],
    ids=["collapsed", "tabs", "quoted", "indented", "no checksum", "more columns", "plus signs"],
)
def test_a_set_survives_what_mail_does_to_it(change, read):
    assert values(read(f"{change(ONE)}\n{change(TWO)}")[0]) == values(read(f"{ONE}\n{TWO}")[0])


@pytest.mark.parametrize("collapse", [False, True])
@pytest.mark.parametrize("zero", [" 00000+0", " 00000-0", " 00000 0"])
def test_a_blank_designator_and_every_spelling_of_no_drag(zero, collapse, read):
    content = f"{edited(edited(edited(ONE, 54, zero), 45, zero), 10, ' ' * 8)}\n{TWO}"
    (elements,) = read(re.sub(" +", " ", content) if collapse else content)
    assert (elements.identity, elements.bstar_per_earth_radius, elements.element_number) == (Identity(5), 0.0, 475)
    assert iso_text(elements.epoch, 3) == "2000-06-27T18:50:19.734Z"


@pytest.mark.parametrize(("digits", "year"), [("57", "1957"), ("99", "1999"), ("56", "2056")])
def test_years_from_57_are_the_1900s(digits, year, read):
    assert iso_text(read(f"{edited(ONE, 19, digits)}\n{TWO}")[0].epoch)[:4] == year


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (f"{ONE}\n{TWO[:-1]}0\n", "line 2 .* checksum 0, but its digits give 7"),
        (f"{ONE}\n{edited(TWO, 3, '00011')}\n", "line 1 is of object 00005 and line 2 of object 00011"),
        (f"{edited(ONE, 63, '4')}\n{TWO}\n", "SGP4-XP"),
        (renumbered("I0001"), "no I or O"),
        (f"{ONE}\n{TWO[:50]}\n", "cut off"),
        (f"{ONE}\n", "has no line 2"),
        (f"{ONE}\n{edited(TWO, 53, '00.00000000')}\n", "not an Earth orbit"),
    ],
    ids=range(7),
)
def test_a_bad_set_is_skipped_among_good_ones_and_an_error_alone(bad, cause, read):
    with pytest.raises(InputError, match=f"file, line 1: .*{cause}"):
        read(bad)
    with pytest.warns(BadRecordWarning, match=f"file, line 3: .*{cause}"):
        assert [one.identity.norad for one in read(renumbered("00001") + bad + renumbered("00002"))] == [1, 2]


def test_random_sets_are_written_as_the_sgp4_package_writes_them_and_read_back(read):
    rng, (base,) = random.Random(1), read(f"{ONE}\n{TWO}")
    sets = [
        replace(
            base,
            identity=Identity(rng.randrange(1, 340_000), f"OBJECT {index}", "2024-001ABC"),
            epoch=base.epoch.shifted(rng.uniform(-1e9, 1e9)),
            mean_motion_rad_s=rng.uniform(2e-5, 1.1e-3),
            e=rng.random() ** 4,
            i_rad=rng.uniform(0, math.pi),
            raan_rad=rng.uniform(-7, 7),
            bstar_per_earth_radius=rng.uniform(-1, 1) * 10 ** rng.uniform(-8, -1),
            half_ndot_rev_day2=rng.uniform(-1e-3, 1e-3),
        )
        for index in range(200)
    ]
    for given, back in zip(sets, read(tle_text(sets)), strict=True):
        assert back.identity == given.identity
        assert abs(back.epoch.seconds_since(given.epoch)) < 0.000433
        assert published(back)[:6] == pytest.approx(published(given)[:6], abs=5.1e-5)
        assert back.bstar_per_earth_radius == pytest.approx(given.bstar_per_earth_radius, rel=5.1e-5, abs=1e-14)
        first, second = tle_lines(back)
        peer_first, peer_second = export_tle(Satrec.twoline2rv(first, second))
        assert (first[:44], first[52:68], second) == (peer_first[:44], peer_first[52:68], peer_second)


def test_a_number_too_large_for_a_tle_is_refused(read):
    with pytest.raises(InputError, match="Write an OMM"):
        tle_lines(replace(read(f"{ONE}\n{TWO}")[0], identity=Identity(340_000)))


@pytest.mark.parametrize(("cospar", "ilrs"), [("1976-039A", 7603901), ("1989-001C", 8900103), ("2003-042J", 304209)])
def test_ilrs_identifiers(cospar, ilrs):
    assert (cospar_from_ilrs(ilrs), ilrs_from_cospar(cospar)) == (cospar, ilrs)
