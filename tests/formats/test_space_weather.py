import numpy as np
import pytest

from satorbit.core.errors import BadRecordWarning, InputError
from satorbit.formats.kinds import read_as
from satorbit.formats.text import Text

# Made-up indices in CelesTrak's two layouts.
NAMES = ["DATE", "BSRN", *(f"AP{k}" for k in range(1, 9)), "F10.7_OBS", "F10.7_ADJ", "F10.7_DATA_TYPE"]
CSV = f"""{",".join(NAMES)}
2030-01-01,1,1,2,3,4,5,6,7,400,150.5,145.0,OBS
2030-01-02,1,9,9,9,9,9,9,9,9,140.0,135.0,PRD
2030-02-01,1,,,,,,,,,130.0,125.0,PRM
"""


def fixed(date, ap, flux):
    return date.ljust(46) + "".join(f"{value:>4}" for value in ap).ljust(66) + f"{flux:6.1f} 100.0 100.0"


TEXT = f"""DATATYPE CssiSpaceWeather
BEGIN OBSERVED
{fixed("2030 01 01", [1, 2, 3, 4, 5, 6, 7, 400], 150.5)}
END OBSERVED
BEGIN DAILY_PREDICTED
{fixed("2030 01 02", [9] * 8, 140.0)}
BEGIN MONTHLY_PREDICTED
{fixed("2030 02 01", [], 130.0)}
"""


@pytest.mark.parametrize("content", [CSV, CSV.replace(",", ";").replace("150.5", "150,5"), TEXT])
def test_each_layout_gives_the_observed_flux_and_the_end_of_the_observations(content):
    table = read_as(Text("sw", content), "space-weather")
    assert table.mjd_utc.tolist() == [62502, 62503, 62533]
    assert table.flux_sfu.tolist() == [150.5, 140.0, 130.0]
    assert table.ap[0].tolist() == [1, 2, 3, 4, 5, 6, 7, 400]
    assert np.isnan(table.ap[2]).all()
    assert table.last_observed_mjd == 62502


def test_a_cut_row_is_skipped_by_its_line_number():
    with pytest.warns(BadRecordWarning, match="line 4: the row is cut short"):
        assert len(read_as(Text("sw", CSV[:-12]), "space-weather").mjd_utc) == 2


def test_a_file_with_no_observation_is_refused():
    with pytest.raises(InputError, match="no observed day"):
        read_as(Text("sw", CSV.replace(",OBS", ",PRD")), "space-weather")
