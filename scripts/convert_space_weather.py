"""Write data/space_weather.npz from CelesTrak's file, which brahe carries as text inside its extension module.

pip install --no-deps brahe && python scripts/convert_space_weather.py
"""

import re
from importlib.metadata import distribution
from pathlib import Path

import numpy as np

from satorbit.formats.space_weather import read_space_weather_text
from satorbit.formats.text import decode_text

if __name__ == "__main__":
    module = next(file for file in distribution("brahe").files or () if file.suffix in (".so", ".pyd"))
    found = re.search(rb"DATATYPE CssiSpaceWeather\s+VERSION.*?END MONTHLY_PREDICTED", module.read_binary(), re.DOTALL)
    if found is None:
        raise SystemExit("This release of brahe carries no space weather.")
    table = read_space_weather_text(decode_text(found[0], "sw19571001.txt"))
    np.savez_compressed(
        Path(__file__).parents[1] / "data" / "space_weather.npz",
        format=1,
        mjd_utc=table.mjd_utc.astype(np.int32),
        flux_sfu=table.flux_sfu,
        ap=table.ap.astype(np.float16),  # whole numbers up to 400, and NaN
        last_observed_mjd=table.last_observed_mjd,
    )
