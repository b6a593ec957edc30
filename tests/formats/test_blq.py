from pathlib import Path

import numpy as np
import pytest

from satorbit.core.errors import BadRecordWarning, InputError
from satorbit.formats.blq import read_blq, read_cmc
from satorbit.formats.kinds import formats_of
from satorbit.formats.text import Text, read_text

AMPLITUDES = "  .00491 .00170 .00103 .00046 .00176 .00090 .00055 .00004 .00046 .00024 .00018\n"
PHASES = "   -90.0  -42.2  -88.6  -44.6  -67.4  -97.0  -68.8 -141.9    8.7    4.1    0.9\n"
SITE = "  7000\n$$ 7000, RADI TANG  lon/lat:  180.0000  -45.0000  539.385\n" + 3 * AMPLITUDES + 3 * PHASES
SAMPLE = "$$ Made-up ocean loading\n$$ END HEADER\n" + SITE + SITE.replace("7000", "OTHER") + "$$ END TABLE\n"


def test_a_mailed_answer_of_the_loading_service_is_read():
    text = Text("loading.blq", "From: loading\nSubject: results\n\n" + SAMPLE + "Errors:\nWarnings:\n")
    assert [found.kind for found in formats_of(text)] == ["ocean-loading"]
    first, second = read_blq(text)[0].loading
    assert (first.name, second.name) == ("7000", "OTHER")
    assert (first.amplitude_m[2, 0], first.phase_rad[0, 0]) == (0.00491, -np.pi / 2.0)
    assert first.longitude_latitude_rad == (np.pi, -np.pi / 4.0)


def test_a_cut_entry_is_named_and_skipped():
    with pytest.warns(BadRecordWarning, match="line 11: the entry of 'OTHER'.*cut off"):
        assert len(read_blq(Text("loading.blq", SAMPLE[:-35]))[0].loading) == 1


@pytest.mark.filterwarnings("error")
def test_the_real_file_is_read_whole(shared):
    text = read_text(shared / "data/slr/stations/ilrsStations_TPXO72.blq")
    assert len(read_blq(text)[0].loading) == text.content.count("lon/lat:")


def test_centre_of_mass_coefficients_are_read_from_their_own_file_or_a_header():
    own = read_text(Path(__file__).with_name("samples") / "geocentre.cmc")
    header = "".join(f"$$ CMC frequ : {line}\n" for line in own.content.splitlines()[1:])
    both = Text("loading.blq", "$$ CMC:  YES  (corr.tide centre of mass)\n" + header + SAMPLE)
    assert [found.kind for found in formats_of(both)] == ["ocean-loading", "tidal-geocentre"]
    assert [read_blq(text)[0].loading[0].with_geocentre for text in (both, Text("", SAMPLE))] == [True, False]
    for text in (own, both):
        tides = read_cmc(text)[0].geocentre
        m2_mm = 1e3 * tides.amplitude_m[:, 0] * np.exp(1j * tides.phase_rad[:, 0])
        assert m2_mm == pytest.approx([-2.0, 1.0 + 1.0j, 4.0j])
    with pytest.raises(InputError, match="lack Mm, Ssa"):
        read_cmc(Text("cut.cmc", own.content[: own.content.index("Mm")]))
