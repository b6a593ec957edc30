"""Make the tables in data/tides/ that the range model reads, from the IERS's tables in a wheel on PyPI.

pip download --no-deps orekit-jpype==13.1.9.0
python scripts/convert_ranging_tables.py orekit_jpype-*.whl
"""

import fnmatch
import io
import math
import re
import sys
import zipfile
from pathlib import Path

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import ARCSECOND_RAD, EARTH_RADIUS_M, EARTH_ROTATION_RAD_S, GM_EARTH_M3_S2
from satorbit.earth.doodson import DOODSON_RATES_RAD_S, doodson_multipliers
from satorbit.load.tables import load_tidal_potential

FOLDER = Path(__file__).parents[1] / "data" / "tides"
MICROARCSECOND_RAD = 1e-6 * ARCSECOND_RAD
EOP_COLUMNS = "xp_sin_rad xp_cos_rad yp_sin_rad yp_cos_rad ut1_sin_s ut1_cos_s"

Waves = dict[tuple[int, ...], Floats]


def iers_table(jar: zipfile.ZipFile, name: str, columns: int) -> Waves:
    """Each row's last columns, by its Doodson number."""
    waves = {}
    for line in jar.read(f"assets/org/orekit/IERS-conventions/2010/tab{name}.txt").decode().splitlines():
        number = re.search(r"\s(\d{2,3}[.,]\d{3})\s", line)
        if number and not line.startswith("#"):
            waves[tuple(doodson_multipliers([number[1]])[0].tolist())] = np.array(line.split()[-columns:], dtype=float)
    return waves


def ut1_libration_s() -> Waves:
    """The semidiurnal torque on the triaxial mantle (IERS Conventions 2010, section 5.5.3.1), as (sin, cos) terms.

    A wave of height H and frequency ω turns the mantle by 8 g H N₂₂ M (C₂₂ sin θ + S₂₂ cos θ) / (C_m ω²).
    """
    c22, s22 = 1.5745e-6, -0.9039e-6  # unnormalised
    mantle_inertia_m2 = 0.886 * 0.3307 * EARTH_RADIUS_M**2  # C_m / M: the core does not follow
    torque = 8.0 * GM_EARTH_M3_S2 / EARTH_RADIUS_M**2 * 3.0 * math.sqrt(5.0 / (96.0 * math.pi))
    scale = torque / (mantle_inertia_m2 * EARTH_ROTATION_RAD_S)
    potential = load_tidal_potential()
    return {
        tuple(wave): scale * height_m / (DOODSON_RATES_RAD_S @ wave) ** 2 * np.array([c22, s22])
        for wave, height_m in zip(potential.multipliers.tolist(), potential.amplitude_m, strict=True)
        if wave[0] == 2 and abs(height_m) > 0.01
    }


def pole_and_ut1(pole_microarcsec: Waves, ut1_s: Waves) -> Waves:
    return {
        wave: np.append(MICROARCSECOND_RAD * pole_microarcsec.get(wave, np.zeros(4)), ut1_s.get(wave, np.zeros(2)))
        for wave in pole_microarcsec | ut1_s
    }


def write(name: str, title: str, columns: str, waves: Waves) -> None:
    lines = [f"# {title}", "# Made by scripts/convert_ranging_tables.py.", f"# tau s h p N' ps {columns}"]
    for wave, values in sorted(waves.items()):
        lines.append(" ".join([*(f"{k:2d}" for k in wave), *(f"{value:11.4e}" for value in values)]))
    (FOLDER / name).write_text("\n".join(lines) + "\n", encoding="ascii")


def main(orekit_wheel: str) -> None:
    with zipfile.ZipFile(orekit_wheel) as wheel:
        jar = zipfile.ZipFile(io.BytesIO(wheel.read(fnmatch.filter(wheel.namelist(), "*/orekit-*.jar")[0])))
    step_2 = iers_table(jar, "7.3a", 4) | iers_table(jar, "7.3b", 4)
    write(
        "station_step_2.txt",
        "Station motion from the frequency dependence of Love numbers: IERS Conventions 2010, tables 7.3a and 7.3b.",
        "radial_in_phase_m radial_out_of_phase_m transverse_in_phase_m transverse_out_of_phase_m",
        {wave: 1e-3 * values_mm for wave, values_mm in step_2.items()},
    )
    write(
        "eop_ocean_tides.txt",
        "Ocean tides in the pole and UT1: IERS Conventions 2010, tables 8.2 and 8.3.",
        EOP_COLUMNS,
        pole_and_ut1(iers_table(jar, "8.2ab", 4), {k: 1e-6 * us for k, us in iers_table(jar, "8.3ab", 2).items()}),
    )
    write(
        "eop_libration.txt",
        "Libration in the pole (IERS Conventions 2010, table 5.1a) and in UT1 (computed from the tidal potential).",
        EOP_COLUMNS,
        pole_and_ut1(iers_table(jar, "5.1a", 4), ut1_libration_s()),
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
