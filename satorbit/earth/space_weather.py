"""Solar and geomagnetic activity at any date: observed, then forecast, then the mean solar cycle."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from satorbit.core.arrays import Flags, Floats
from satorbit.core.records.space_weather import SpaceWeatherTable

CYCLE_DAYS = 4024  # 11.02 years: five of them lie between the minima of October 1964 and November 2019
MEAN_FLUX_SFU, MEAN_AP = 120.0, 12.0  # since 1957; for a table too short to show the cycle
_MEMORY_DAYS = 730.0  # how long the Sun stays above or below its mean cycle
_FLARE_RATIO = 1.6  # a flux this far above its neighbours' median caught a radio burst, which does not heat the air


@dataclass(frozen=True)
class Indices:
    """NRLMSIS's inputs at n times."""

    flux_sfu: Floats  # of the day before
    mean_flux_sfu: Floats  # over 81 days, centred
    ap: Floats  # (n, 7): the day's; now; 3, 6 and 9 hours ago; the means of 12 to 33 and of 36 to 57 hours ago


class SpaceWeather:
    """`activity` scales what was not observed: the flux above its quiet level, and ap. It brackets a lifetime."""

    def __init__(self, table: SpaceWeatherTable, activity: float = 1.0) -> None:
        self.table = table
        self.activity = activity
        self._scaled = {activity: self}

    def scaled(self, activity: float) -> "SpaceWeather":
        """Always the same object for one `activity`, so that the tables of the air are shared."""
        return self._scaled.setdefault(activity, SpaceWeather(self.table, activity))

    def until(self, mjd_utc: float) -> "SpaceWeather":
        """What was known at that time. A table's own forecast is dropped if it was issued later."""
        table = self.table
        if mjd_utc >= table.last_observed_mjd + 1.0:
            return self
        known = table.mjd_utc + 1.0 <= max(mjd_utc, table.mjd_utc[0] + 1.0)
        last_mjd = float(table.mjd_utc[known][-1])
        cut = SpaceWeatherTable(table.mjd_utc[known], table.flux_sfu[known], table.ap[known], last_mjd, table.source)
        return SpaceWeather(cut, self.activity)

    def indices(self, mjd_utc: Floats, smoothing_days: float = 0.0) -> Indices:
        """With `smoothing_days`, means over that span around each time, and the day's ap throughout."""
        margin = 45 + int(smoothing_days)
        days = np.arange(np.floor(mjd_utc.min()) - margin, mjd_utc.max() + margin)
        flux_sfu, ap = self.daily(days)
        at = mjd_utc - days[0]
        today = np.floor(at)
        if smoothing_days:
            half = smoothing_days / 2.0
            mean_ap = _mean_between(ap.mean(axis=1), at - half, at + half)
            return Indices(
                _mean_between(flux_sfu, at - 1.0 - half, at - 1.0 + half),
                _mean_between(flux_sfu, at - 40.5, at + 40.5),
                np.repeat(mean_ap[:, None], 7, axis=1),
            )
        slot = np.floor(8.0 * at)
        spans = [(8.0 * today, 8.0 * today + 8.0), *((slot - k, slot - k + 1.0) for k in range(4))]
        spans += [(slot - 11.0, slot - 3.0), (slot - 19.0, slot - 11.0)]
        return Indices(
            _mean_between(flux_sfu, today - 1.0, today),
            _mean_between(flux_sfu, today - 40.0, today + 41.0),
            np.column_stack([_mean_between(ap.ravel(), *span) for span in spans]),
        )

    def daily(self, mjd_utc: Floats) -> tuple[Floats, Floats]:
        """The flux (n) and ap (n, 8) of whole days."""
        table, (flux_days, table_flux_sfu) = self.table, self._flux
        mean_flux_sfu, mean_ap = self._mean_cycle
        phase = mjd_utc.astype(np.int64) % CYCLE_DAYS
        flux_sfu = np.interp(mjd_utc, flux_days, table_flux_sfu)
        flux_sfu = np.where(mjd_utc < flux_days[0], mean_flux_sfu[phase], flux_sfu)
        # Past the table, its last three months' departure from the mean cycle dies away.
        recent = flux_days > flux_days[-1] - 81.0
        departure = table_flux_sfu[recent].mean() / mean_flux_sfu[int(flux_days[recent].mean()) % CYCLE_DAYS]
        fading = np.exp(-np.maximum(mjd_utc - flux_days[-1], 0.0) / _MEMORY_DAYS)
        flux_sfu = np.where(mjd_utc > flux_days[-1], mean_flux_sfu[phase] * departure**fading, flux_sfu)

        row = np.minimum(np.searchsorted(table.mjd_utc, mjd_utc), len(table.mjd_utc) - 1)
        has_ap = (table.mjd_utc[row] == mjd_utc)[:, None] & np.isfinite(table.ap[row])
        ap = np.where(has_ap, table.ap[row], mean_ap[phase, None])

        unseen = mjd_utc > table.last_observed_mjd
        quiet_sfu = 65.0
        flux_sfu[unseen] = quiet_sfu + self.activity * np.maximum(flux_sfu[unseen] - quiet_sfu, 0.0)
        ap[unseen] = np.minimum(self.activity * ap[unseen], 400.0)
        return flux_sfu, ap

    @functools.cached_property
    def _flux(self) -> tuple[Floats, Floats]:
        """The days that have a flux, and the flux without radio bursts."""
        given = np.isfinite(self.table.flux_sfu)
        flux_sfu = self.table.flux_sfu[given]
        windows = np.lib.stride_tricks.sliding_window_view(np.pad(flux_sfu, 2, mode="edge"), 5)
        usual_sfu = np.sort(windows, axis=1)[:, 2]
        return self.table.mjd_utc[given], np.where(flux_sfu > _FLARE_RATIO * usual_sfu, usual_sfu, flux_sfu)

    @functools.cached_property
    def _mean_cycle(self) -> tuple[Floats, Floats]:
        """The observed flux and ap, folded on the cycle and smoothed over a year."""
        table, (flux_days, flux_sfu) = self.table, self._flux
        ap = table.ap.mean(axis=1)
        return (
            _folded(flux_days, flux_sfu, flux_days <= table.last_observed_mjd, MEAN_FLUX_SFU),
            _folded(table.mjd_utc, ap, (table.mjd_utc <= table.last_observed_mjd) & np.isfinite(ap), MEAN_AP),
        )


def merged(tables: Sequence[SpaceWeatherTable]) -> SpaceWeatherTable:
    """The table with the latest observations, and the others' rows before its start and after its end."""
    newest, *others = sorted(tables, key=lambda table: -table.last_observed_mjd)
    for other in others:
        outside = (other.mjd_utc < newest.mjd_utc[0]) | (other.mjd_utc > newest.mjd_utc[-1])
        order = np.argsort(np.concatenate([newest.mjd_utc, other.mjd_utc[outside]]))
        columns = (newest.mjd_utc, other.mjd_utc), (newest.flux_sfu, other.flux_sfu), (newest.ap, other.ap)
        mjd_utc, flux_sfu, ap = (np.concatenate([own, more[outside]])[order] for own, more in columns)
        newest = replace(newest, mjd_utc=mjd_utc, flux_sfu=flux_sfu, ap=ap)
    return newest


def _mean_between(steps: Floats, first: Floats, last: Floats) -> Floats:
    """Means of the step function that has the value steps[k] from k to k + 1."""
    edges, integral = np.arange(len(steps) + 1), np.concatenate([[0.0], np.cumsum(steps)])
    return (np.interp(last, edges, integral) - np.interp(first, edges, integral)) / (last - first)


def _folded(mjd_utc: Floats, values: Floats, used: Flags, otherwise: float) -> Floats:
    phase = mjd_utc[used].astype(np.int64) % CYCLE_DAYS
    middle = CYCLE_DAYS + np.arange(CYCLE_DAYS) + 0.5
    sums, counts = (
        _mean_between(np.tile(np.bincount(phase, weights, CYCLE_DAYS), 3), middle - 182.5, middle + 182.5)
        for weights in (values[used], np.ones(len(phase)))
    )
    return sums / counts if counts.min() > 0.5 else np.full(CYCLE_DAYS, otherwise)
