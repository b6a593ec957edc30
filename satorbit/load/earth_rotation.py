"""Leap seconds and Earth orientation: the user's files and astropy-iers-data's, joined into the best for each day."""

import functools
from collections.abc import Sequence
from pathlib import Path

import astropy_iers_data
import erfa
import numpy as np

from satorbit.core.arrays import Flags, Floats, Integers
from satorbit.core.errors import warn
from satorbit.core.records.eop import EopTable, LeapSeconds
from satorbit.core.time import Time, tai_minus_utc_s
from satorbit.core.time_text import iso_text, parse_time
from satorbit.formats.kinds import read_as
from satorbit.formats.leap_seconds import read_leap_seconds
from satorbit.formats.text import read_text
from satorbit.formats.times import calendar_time
from satorbit.store.cache import cached
from satorbit.store.folder import stored
from satorbit.store.provenance import record_use

PACKAGED_EOP = Path(astropy_iers_data.IERS_B_FILE), Path(astropy_iers_data.IERS_A_FILE)  # C04, then finals2000A
PACKAGED_LEAP_SECONDS = Path(astropy_iers_data.IERS_LEAP_SECOND_FILE)
_CACHE_VERSION = 1
_EQUATOR_M_S = 465.0


@functools.cache
def install_leap_seconds() -> Path:
    """Bring ERFA's table, which every `Time` uses, up to date from the list that expires last. Returns its path."""
    paths = [*stored("leap-seconds"), PACKAGED_LEAP_SECONDS]
    lists: dict[Path, LeapSeconds] = {path: read_leap_seconds(read_text(path)) for path in paths}
    best = max(paths, key=lambda path: (len(lists[path].steps), lists[path].expiry_mjd))
    known = erfa.leap_seconds.get()
    dated = [(calendar_time(mjd, 0.0), offset_s) for mjd, offset_s in lists[best].steps]
    steps = [(date.year, date.month, offset_s) for date, offset_s in dated]
    if newer := [step for step in steps if step[:2] > tuple(known[-1])[:2]]:
        erfa.leap_seconds.set(np.concatenate([known, np.array(newer, dtype=known.dtype)]))
    record_use("leap-seconds", best)
    return best


@functools.cache
def load_eop() -> EopTable:
    leap_seconds = install_leap_seconds()
    paths = [*stored("earth-orientation"), *PACKAGED_EOP]

    def compute() -> Floats:
        return best_of([read_as(read_text(path), "earth-orientation") for path in paths])

    mjd, xp_rad, yp_rad, ut1_s, dx_rad, dy_rad, measured, origin = cached(
        "earth-orientation", _CACHE_VERSION, [*paths, leap_seconds], compute
    )
    used = [path for number, path in enumerate(paths) if np.any(origin == number)]
    for path in used:
        record_use("earth-orientation", path)
    names = ", ".join(path.name for path in used)
    gaps_mjd = tuple(mjd[origin < 0].tolist())
    return EopTable(mjd, xp_rad, yp_rad, ut1_s, dx_rad, dy_rad, float(mjd[measured > 0][-1]), names, gaps_mjd)


def best_of(tables: Sequence[EopTable]) -> Floats:
    """Rows of MJD, the five quantities, a flag for measured, and the number of the table (-1: none, interpolated).

    A measurement beats a prediction. Of measurements the first table's holds; of predictions, the latest made.
    """
    mjd = np.arange(min(table.mjd_utc[0] for table in tables), max(table.mjd_utc[-1] for table in tables) + 1.0)
    best = np.vstack([mjd, np.zeros((6, len(mjd))), np.full(len(mjd), -1.0)])
    last_first = list(enumerate(tables))[::-1]
    by_age = sorted(last_first, key=lambda numbered: numbered[1].last_measured_mjd)
    for measured, ordered in ((False, by_age), (True, last_first)):
        for number, table in ordered:
            rows = (table.mjd_utc <= table.last_measured_mjd) == measured
            days = (table.mjd_utc[rows] - mjd[0]).astype(int)
            values = np.array([table.xp_rad, table.yp_rad, table.ut1_minus_utc_s, table.dx_rad, table.dy_rad])
            best[1:6, days], best[6, days], best[7, days] = values[:, rows], measured, number
    given, leaps_s = best[7] >= 0, tai_minus_utc_s(mjd)
    best[3] -= leaps_s  # UT1 − TAI is smooth
    _mend_unknown_leaps(best[3], np.flatnonzero(given), best[6] > 0, mjd)
    for row in best[1:6]:
        row[~given] = np.interp(mjd[~given], mjd[given], row[given])
    best[3] += leaps_s
    return best


def warn_if_eop_too_old(time: Time, accuracy_m: float) -> None:
    """For a job at `time` that needs the Earth's surface to `accuracy_m`. The future is not the table's fault."""
    table = load_eop()
    mjd = min(float(time.mjd()), float(parse_time("now").mjd()))
    days = mjd - table.last_measured_mjd
    # IERS Bulletin A's own estimate of its predictions' error in UT1, which outweighs the pole's.
    error_m = _EQUATOR_M_S * 0.00025 * max(days, 0.0) ** 0.75
    if error_m > accuracy_m and mjd <= table.mjd_utc[-1]:  # past the end, `EarthOrientation` has worse to say
        warn(
            f"Earth orientation is measured only up to {iso_text(Time.from_mjd(table.last_measured_mjd))[:10]}. "
            f"Predicted {days:.0f} days on, it can move a site by {error_m:.2g} m. `satorbit data update` renews it."
        )
    elif mjd // 1.0 in table.gaps_mjd:
        warn(f"no Earth-orientation file covers {iso_text(time)[:10]}, so it is interpolated. Add finals2000A.all.")


def _mend_unknown_leaps(ut1_minus_tai_s: Floats, given: Integers, measured: Flags, mjd: Floats) -> None:
    """A prediction made before a leap second was announced is a second off after it. A measurement cannot be."""
    for place in np.flatnonzero(np.abs(np.diff(ut1_minus_tai_s[given])) > 0.7):
        before, after = given[place], given[place + 1]
        if after - before == 1 and measured[after]:
            warn(
                f"UT1 − UTC jumps on {iso_text(Time.from_mjd(mjd[after]))[:10]}, where no leap second is listed. "
                "Times after it may be a second off: add a current Leap_Second.dat."
            )
        elif after - before == 1:
            ut1_minus_tai_s[after:] -= np.rint(ut1_minus_tai_s[after] - ut1_minus_tai_s[before])
