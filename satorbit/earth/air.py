"""The density of the upper air: NRLMSIS 2.1 (Emmert et al. 2021, 2022), through a table that fills as it is used.

The model costs 14 µs a point and is rough in its seventh digit. So its logarithm is kept at nodes in time and height,
each a series in latitude and local time. That is a hundred times faster, smooth in position, and continuous in time.
"""

import functools
import math
import threading

import numpy as np

from satorbit.core.arrays import Floats, Integers
from satorbit.core.compiled import kernel
from satorbit.core.constants import WGS84_FLATTENING, WGS84_RADIUS_M
from satorbit.core.errors import note
from satorbit.core.records.space_weather import SpaceWeatherTable
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text
from satorbit.earth.space_weather import SpaceWeather

THREE_HOURS_DAYS = 0.125
TOP_M = 2_500e3  # The density is faded out over the last tenth.

_J2000_MJD = 51_544.5
_BOTTOM_M, _HEIGHT_STEP = 50e3, 0.06  # Heights go in steps of 6 %, as the scale height grows with them.
_HEIGHTS = math.ceil(math.log(TOP_M / _BOTTOM_M) / _HEIGHT_STEP) + 3
_SLOTS = 512  # times held at once: node k lives in slot k mod 512
_DEGREE, _ORDER = 7, 3
_TERMS = sum((2 if m else 1) * (_DEGREE + 1 - m) for m in range(_ORDER + 1))
_EMPTY = np.iinfo(np.int64).min


class Air:
    """With nodes more than three hours apart it gives the air averaged over the Earth's turning and the weather."""

    def __init__(self, weather: SpaceWeather, step_days: float = THREE_HOURS_DAYS) -> None:
        self.weather = weather
        self.step_days = step_days
        self._series = np.zeros((_SLOTS, _HEIGHTS, _TERMS))
        self._nodes = np.full((_SLOTS, _HEIGHTS), _EMPTY)
        self._lock = threading.Lock()

    def density_at_kg_m3(self, times: Time, position_itrf_m: Floats) -> Floats:
        """At n times and (n, 3) positions."""
        times = times.as_array()
        turned = (position_itrf_m[:, 0] + 1j * position_itrf_m[:, 1]) * np.exp(1j * math.tau * (times.mjd() % 1.0))
        return self.density_kg_m3(times.days_since_j2000, np.array([turned.real, turned.imag, position_itrf_m[:, 2]]))

    def density_kg_m3(self, days_since_j2000: Floats, position_m: Floats) -> Floats:
        """`position_m` is (3, n), with z along the pole and x towards mean local midnight."""
        node = (days_since_j2000 + 0.5) / self.step_days - 0.5  # Nodes lie in the middle of the three-hour indices.
        density_kg_m3, row = np.full(len(node), np.nan), np.empty(len(node), dtype=np.int64)
        with self._lock:
            while _interpolate(self._series, self._nodes, node, position_m, density_kg_m3, row):
                missing = np.isnan(density_kg_m3)
                self._fill(np.floor(node[missing]).astype(np.int64), row[missing])
        return density_kg_m3

    def node_days(self, first_days: float, last_days: float) -> Floats:
        """The times of the table's nodes in a span, in days since J2000. Between them the logarithm is linear."""
        first, last = ((days + 0.5) / self.step_days - 0.5 for days in (first_days, last_days))
        return (np.arange(math.ceil(first), last, dtype=float) + 0.5) * self.step_days - 0.5

    def _fill(self, nodes: Integers, rows: Integers) -> None:
        """A further height at one place costs a fifteenth of the first, so some are computed ahead of need."""
        nodes = np.unique(np.concatenate([nodes, nodes + 1]))
        nodes = nodes[nodes < nodes[0] + _SLOTS][:64]
        rows = np.arange(max(rows.min() - 1, 0), min(rows.max() + 5, _HEIGHTS))
        nodes = nodes[(self._nodes[np.ix_(nodes % _SLOTS, rows)] != nodes[:, None]).any(axis=1)]
        mjd = _J2000_MJD - 0.5 + (nodes + 0.5) * self.step_days
        if mjd.max() > self.weather.table.last_observed_mjd + 2.0:
            _tell_of_forecast(self.weather.table)
        latitude_rad, local_time_rad, projection = _grid()
        longitude_rad = local_time_rad - math.tau * (mjd[:, None] % 1.0)
        height_m = _BOTTOM_M * np.exp(_HEIGHT_STEP * (rows - 1.0))
        smoothing_days = self.step_days if self.step_days > THREE_HOURS_DAYS else 0.0
        density = nrlmsis_kg_m3(self.weather, mjd, latitude_rad, longitude_rad, height_m, smoothing_days)
        self._series[np.ix_(nodes % _SLOTS, rows)] = np.log(density).swapaxes(1, 2) @ projection
        self._nodes[np.ix_(nodes % _SLOTS, rows)] = nodes[:, None]


def nrlmsis_kg_m3(
    weather: SpaceWeather,
    mjd_utc: Floats,
    latitude_rad: Floats,
    longitude_rad: Floats,
    height_m: Floats,
    smoothing_days: float = 0.0,
) -> Floats:
    """The model itself, [time, place, height], with anomalous oxygen. Places are (places,) or (times, places)."""
    import pymsis

    indices = weather.indices(mjd_utc, smoothing_days)
    shape = (len(mjd_utc), np.shape(longitude_rad)[-1], len(height_m))
    time = np.repeat(np.arange(shape[0]), shape[1] * shape[2])
    dates = np.datetime64("1858-11-17") + np.round(mjd_utc * 86_400.0).astype("timedelta64[s]")
    columns = (np.degrees(longitude_rad)[..., None] % 360.0, np.degrees(latitude_rad)[..., None], height_m / 1e3)
    output = pymsis.calculate(
        dates[time],
        *(np.broadcast_to(column, shape).ravel() for column in columns),
        indices.flux_sfu[time],
        indices.mean_flux_sfu[time],
        indices.ap[time],
        version=2.1,
        geomagnetic_activity=1 if smoothing_days else -1,
        all_ut_effects=0 if smoothing_days else 1,
    )
    # At indices beyond all that it was fitted to, the model can return NaN.
    return np.nan_to_num(output[..., 0].astype(float), nan=0.0).clip(1e-20, 2.0).reshape(shape)


@functools.lru_cache(maxsize=1)
def _tell_of_forecast(table: SpaceWeatherTable) -> None:
    observed, forecast = (iso_text(Time.from_mjd(mjd))[:10] for mjd in (table.last_observed_mjd, table.mjd_utc[-1]))
    between = f", forecast to {forecast}" if forecast != observed else ""
    note(f"Space weather is observed to {observed}{between}, and the mean solar cycle after that.")


@functools.cache
def _grid() -> tuple[Floats, Floats, Floats]:
    """Latitudes and local times, and the matrix that takes values there to the terms of the series."""
    sines, weights = np.polynomial.legendre.leggauss(_DEGREE + 1)
    hours = 2 * _ORDER + 2
    z, local_time_rad = np.repeat(sines, hours), np.tile(np.arange(hours) * math.tau / hours, len(sines))
    equatorial = np.sqrt(1.0 - z * z) * np.exp(1j * local_time_rad)
    basis = np.empty((len(z), _TERMS))
    for point in range(len(z)):
        _basis(equatorial[point].real, equatorial[point].imag, z[point], basis[point])
    root = np.sqrt(np.repeat(weights, hours))
    geodetic_rad = np.arcsin(z) + WGS84_FLATTENING * np.sin(2.0 * np.arcsin(z))
    return geodetic_rad, local_time_rad, (np.linalg.pinv(root[:, None] * basis) * root).T


@kernel
def _basis(x: float, y: float, z: float, out: Floats) -> None:
    """The polynomials zᵏ (x + iy)ᵐ, which span the spherical harmonics."""
    real, imaginary, term = 1.0, 0.0, 0
    for m in range(_ORDER + 1):
        power = 1.0
        for _ in range(_DEGREE + 1 - m):
            out[term] = power * real
            if m:
                out[term + 1] = power * imaginary
            term += 2 if m else 1
            power *= z
        real, imaginary = real * x - imaginary * y, real * y + imaginary * x


@kernel
def _interpolate(
    series: Floats, nodes: Integers, node: Floats, position_m: Floats, density_kg_m3: Floats, row: Integers
) -> int:
    """Fill in the densities that are NaN. Returns how many still are, for want of a node at or above `row`."""
    basis, blend, missing = np.empty(_TERMS), np.empty(_TERMS), 0
    for i in range(len(node)):
        if not math.isnan(density_kg_m3[i]):
            continue
        x, y, z = position_m[0, i], position_m[1, i], position_m[2, i]
        r = math.sqrt(x * x + y * y + z * z)
        flattened = WGS84_FLATTENING * (z / r) ** 2
        height_m = r - WGS84_RADIUS_M * (1.0 - flattened * (1.0 + 1.5 * (WGS84_FLATTENING - flattened)))
        if not (height_m < TOP_M and math.isfinite(node[i])):
            density_kg_m3[i] = 0.0
            continue
        level = math.log(max(height_m, _BOTTOM_M) / _BOTTOM_M) / _HEIGHT_STEP
        k, before = int(level), math.floor(node[i])
        early, late = before % _SLOTS, (before + 1) % _SLOTS
        row[i], held = k, True
        for j in range(k, k + 4):
            held &= nodes[early, j] == before and nodes[late, j] == before + 1
        if not held:
            missing += 1
            continue
        # Linear in time, and a Catmull-Rom spline in height.
        t, u = node[i] - before, level - k
        w0, w1 = 0.5 * u * (u * (2.0 - u) - 1.0), 0.5 * (u * u * (3.0 * u - 5.0) + 2.0)
        w2, w3 = 0.5 * u * (u * (4.0 - 3.0 * u) + 1.0), 0.5 * u * u * (u - 1.0)
        _basis(x / r, y / r, z / r, basis)
        a, b = series[early], series[late]
        for j in range(_TERMS):
            first = w0 * a[k, j] + w1 * a[k + 1, j] + w2 * a[k + 2, j] + w3 * a[k + 3, j]
            second = w0 * b[k, j] + w1 * b[k + 1, j] + w2 * b[k + 2, j] + w3 * b[k + 3, j]
            blend[j] = (first + t * (second - first)) * basis[j]
        logarithm = 0.0
        for j in range(_TERMS):
            logarithm += blend[j]
        fade = min(10.0 * (1.0 - height_m / TOP_M), 1.0)
        density_kg_m3[i] = math.exp(logarithm) * fade * fade * (3.0 - 2.0 * fade)
    return missing
