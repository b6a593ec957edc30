import math
import random
import warnings

import pytest

from satorbit.core.errors import BadRecordWarning, InputError, SatorbitWarning
from satorbit.core.records.identity import Identity
from satorbit.core.time_text import iso_text
from satorbit.formats.kinds import read_as
from satorbit.formats.site_list import read_site_list
from satorbit.formats.text import Text, decode_text

# One made-up direction in each format: 10h 30m, −5° 15′, at 21:36 on 1 May 2019.
IOD = "12345 98 067AB  4171 G 20190501213600000 17 25 1030000-051500 37 S\n"
MPC = "   1998-067A  C2019 05 01.90000010 30 00.000-05 15 00.00         18.0 V      B18\n"
CSV = "time_utc,norad,ra_deg,dec_deg\n2019-05-01T21:36:00Z,12345,157.5,-5.25\n"
TDM = """CCSDS_TDM_VERS = 2.0
META_START
TIME_SYSTEM = UTC
PARTICIPANT_1 = Terskol
PARTICIPANT_2 = 1998-067A
PATH = 2,1
ANGLE_TYPE = RADEC
REFERENCE_FRAME = ICRF
META_STOP
DATA_START
ANGLE_1 = 2019-121T21:36:00 157.5
ANGLE_2 = 2019-121T21:36:00 -5.25
DATA_STOP
"""
TDM_XML = """<?xml version="1.0"?>
<tdm id="CCSDS_TDM_VERS" version="2.0"><body><segment><metadata>
<TIME_SYSTEM>UTC</TIME_SYSTEM><PARTICIPANT_1>Terskol</PARTICIPANT_1><PARTICIPANT_2>1998-067A</PARTICIPANT_2>
<ANGLE_TYPE>RADEC</ANGLE_TYPE></metadata><data>
<observation><EPOCH>2019-05-01T21:36:00</EPOCH><ANGLE_1>157.5</ANGLE_1></observation>
<observation><EPOCH>2019-05-01T21:36:00</EPOCH><ANGLE_2>-5.25</ANGLE_2></observation>
</data></segment></body></tdm>
"""
SPREADSHEET = "My night\nUTC;RA;Dec\n01.05.2019 21:36:00;10:30:00;-5,25\n"
ALL = IOD, MPC, CSV, TDM, TDM_XML, SPREADSHEET


def read(content):
    return read_as(Text("night", content), "angles")


def degrees(sighting):
    return math.degrees(sighting.longitude_rad), math.degrees(sighting.latitude_rad)


@pytest.mark.parametrize("content", ALL)
def test_every_format_gives_the_same_direction_however_it_was_saved(content):
    (clean,) = read(content)
    assert degrees(clean) == pytest.approx((157.5, -5.25), abs=1e-9)
    assert iso_text(clean.time, 3) == "2019-05-01T21:36:00.000Z"
    (saved,) = read_as(decode_text(content.replace("\n", " \r\n").encode("utf-16"), "night"), "angles")
    assert degrees(saved) == degrees(clean)


@pytest.mark.parametrize(
    ("field", "first_deg", "second_deg", "sigma_arcsec"),
    [
        ("15 1122334+112233 39", 15 * (11 + 22 / 60 + 33.4 / 3600), 11 + 22 / 60 + 33 / 3600, 30),
        ("25 1122   +1122   28", 15 * (11 + 22 / 60), 11 + 22 / 60, 120),
        ("35 11223  +112    27", 15 * (11 + 22.3 / 60), 11.2, 720),
        ("4  3502233+112233 39", 350 + 22 / 60 + 33 / 3600, 11 + 22 / 60 + 33 / 3600, 30),
        ("5  3502233+112233 28", 350 + 22.33 / 60, 11 + 22.33 / 60, 120),
        ("6  3502233+112233 16", 350.2233, 11.2233, 36),
        ("75 1122334-002222 36", 15 * (11 + 22 / 60 + 33.4 / 3600), -0.2222, 108),
    ],
)
def test_the_seven_iod_layouts(field, first_deg, second_deg, sigma_arcsec):
    (one,) = read(f"12345 98 123A   2007 G 200811221122334   56 {field} S\n")
    assert degrees(one) == pytest.approx((first_deg, second_deg), abs=1e-9)
    assert math.degrees(one.sigma_rad) * 3600 == pytest.approx(sigma_arcsec)
    assert (one.axes == "horizon") == (field[0] in "456")
    assert one.time_sigma_s == pytest.approx(0.05)
    assert one.identity == Identity(12345, cospar="1998-123A")


def test_iod_lines_are_found_in_a_mail():
    mail = f"Clear at last.\n> {' '.join(IOD.split())}\n                4171 O 20190502\nRegards\n"
    with warnings.catch_warnings(action="error"):
        assert [degrees(one) for one in read(mail)] == [degrees(read(IOD)[0])]


def test_a_bad_line_among_good_ones_is_skipped_and_named():
    with pytest.warns(BadRecordWarning, match="night, line 2.*60 minutes"):
        assert len(read(IOD + IOD.replace("1030000", "1075000"))) == 1


def test_a_roving_observer_brings_his_place():
    first = MPC[:14] + "V" + MPC[15:77] + "247\n"
    second = MPC[:14] + "v" + MPC[15:32] + "1 237.760960 +38.113850     6".ljust(45) + "247\n"
    assert read(first + second)[0].place == (38.11385, 237.76096, 6.0)


def test_a_tdm_says_who_saw_whom_and_what_is_still_to_correct():
    one = read(TDM.replace("META_STOP", "CORRECTION_ANGLE_2 = 0.25\nCORRECTIONS_APPLIED = NO\nMETA_STOP"))[0]
    assert (one.site, one.identity.cospar, one.reduction) == ("Terskol", "1998-067A", "astrometric")
    assert degrees(one)[1] == pytest.approx(-5.0)
    done = "CORRECTION_ANGLE_2 = 0.25\nCORRECTION_ABERRATION_YEARLY = 0.005\nCORRECTIONS_APPLIED = YES\nMETA_STOP"
    one = read(TDM.replace("META_STOP", done).replace("= UTC", "= GPS"))[0]
    assert (one.reduction, degrees(one)[1], iso_text(one.time)[11:]) == (
        "light-time",
        pytest.approx(-5.25),
        "21:35:42Z",
    )
    with pytest.raises(InputError, match=r"line 2.*XEYN"):
        read(TDM.replace("RADEC", "XEYN"))


def test_a_list_of_sites_may_be_the_amateurs_or_a_plain_table():
    content = "# No ID Lat Lon Elev\n4171 CB 52.8344 6.3785 10 Someone\ncode,lat,lon,h\nhome,-33.5,151,40\n"
    assert read_site_list(Text("sites", content)) == {"4171": "52.8344,6.3785,10", "home": "-33.5,151,40"}


@pytest.mark.parametrize("content", ALL)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(content):
    chance, refused = random.Random(1), 0
    for _ in range(300):
        at = chance.randrange(len(content))
        damaged = content[:at] + chance.choice(["", "9", " ", "x", "-", "\n", "nan", "99"]) + content[at + 1 :]
        try:
            with warnings.catch_warnings(action="ignore", category=SatorbitWarning):
                assert all(math.isfinite(one.longitude_rad + one.latitude_rad) for one in read(damaged))
        except InputError:
            refused += 1
    assert 0 < refused < 300
