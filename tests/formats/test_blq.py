import numpy as np
import pytest

from satorbit.core.errors import BadRecordWarning
from satorbit.formats.blq import read_blq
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
