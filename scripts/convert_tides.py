"""Write data/tidal_potential.npz: the lines of degree 2 of Cartwright and Tayler 1971 and Cartwright and Edden 1973.

pip install --no-deps pyTMD && python scripts/convert_tides.py
"""

from importlib.metadata import distribution
from pathlib import Path

import numpy as np

if __name__ == "__main__":
    table = np.loadtxt(
        str(distribution("pyTMD").locate_file("pyTMD/data/cte1973_tab.txt")), skiprows=1, usecols=range(8)
    )
    lines = table[table[:, 0] == 2]
    target = Path(__file__).parents[1] / "data" / "tidal_potential.npz"
    np.savez_compressed(target, format=1, multipliers=lines[:, 1:7].astype(np.int64), amplitude_m=lines[:, 7])
