"""Sightings of any format, brought to one form: unit vectors in GCRF, grouped into tracks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import erfa
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from satorbit.core.arrays import Flags, Floats, Integers
from satorbit.core.constants import ARCSECOND_RAD, SPEED_OF_LIGHT_M_S
from satorbit.core.records.angles import Axes, Sighting
from satorbit.core.time import Time
from satorbit.earth.frames import rotate, rotation_from_gcrf
from satorbit.earth.orientation import EarthOrientation
from satorbit.earth.refraction import Weather, parallactic_refraction_rad, refraction_rad
from satorbit.earth.site import Site
from satorbit.sky.solar_system import SolarSystem

DEFAULT_SIGMA_RAD = ARCSECOND_RAD
TRACK_GAP_S = 1200.0


@dataclass(frozen=True)
class Directions:
    """n sightings of one object, track by track and in time order within each. Vectors are in GCRF.

    `toward` is free of aberration and of a star's refraction. What is left depends on the range, and so on the
    orbit: light time, and the parallax of the refracted ray.
    """

    times: Time
    toward: Floats  # (n, 3)
    site_state: Floats  # (n, 6)
    up: Floats  # (n, 3), the site's vertical
    pole: Floats  # (n, 3), of the axes that the angles were given on
    ray_offset_m: Floats  # how far above the telescope the unbent ray passes
    has_light_time: Flags
    timed_at_object: Flags
    sigma_rad: Floats
    time_sigma_s: Floats  # NaN where the file states none
    site: NDArray[np.str_]
    track: Integers  # numbered from 0, in order of their starts

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, index: Any) -> Directions:
        """Some of the sightings. Their tracks keep their numbers."""
        return Directions(*(getattr(self, field.name)[index] for field in fields(self)))

    def tracks(self) -> list[Directions]:
        return [self[self.track == number] for number in np.unique(self.track)]

    def scatter_rad(self) -> float:
        """The noise on one axis, with no orbit: how far each sighting lies off a parabola through three neighbours.

        NaN if no track has four sightings.
        """
        offsets = []
        for track in self.tracks():
            if len(track) >= 4 and np.all(np.diff(seconds := track.times.seconds_since(track.times[0])) > 0.0):
                windows = sliding_window_view(np.arange(len(track)), 4)
                # A third divided difference, scaled so that it has the variance of one sighting.
                weights = 1.0 / np.prod(seconds[windows][:, :, None] - seconds[windows][:, None, :] + np.eye(4), axis=2)
                offsets.append(np.linalg.norm(np.einsum("nk,nkj->nj", unit(weights), track.toward[windows]), axis=1))
        return float(np.median(np.concatenate(offsets)) / np.sqrt(2.0 * np.log(2.0))) if offsets else np.nan

    @property
    def span_s(self) -> float:
        return float(np.ptp(self.times.seconds_since(self.times[0])))

    @property
    def middle(self) -> Time:
        return self.times.earliest().shifted(round(0.5 * self.span_s))


def directions_of(
    sightings: Sequence[Sighting], sites: Sequence[Site], earth: EarthOrientation, sky: SolarSystem
) -> Directions:
    """`sites` has one entry for each sighting."""

    def column(name: str, default: float = np.nan) -> Any:
        return np.array([default if (value := getattr(one, name)) is None else value for one in sightings])

    times, names = Time.join([one.time for one in sightings]), np.array([site.name for site in sites])
    axes, years, reduction = column("axes"), column("equinox_year"), column("reduction")
    longitude_rad, latitude_rad = column("longitude_rad"), column("latitude_rad")
    to_itrf = rotation_from_gcrf(times, "itrf", earth)
    to_local = np.array([site.itrf_to_local for site in sites]) @ to_itrf
    to_axes = to_local[:, [1, 0, 2]]  # Azimuth runs from north through east.
    for kind, year in {(one.axes, one.equinox_year) for one in sightings if one.axes != "horizon"}:
        which = (axes == kind) & (years == year)
        to_axes[which] = _to_equatorial(kind, year, times[which], earth)
    toward, up = rotate(to_axes.swapaxes(1, 2), erfa.s2c(longitude_rad, latitude_rad)), to_local[:, 2]

    site_state, ray_offset_m = np.empty((len(times), 6)), np.zeros(len(times))
    astrometric, observed = reduction == "astrometric", reduction == "observed"
    for name, site in dict(zip(names, sites, strict=True)).items():
        here, weather = names == name, Weather.standard(site.height_m)
        site_state[here] = site.states_gcrf(times[here], earth)
        if (through_air := here & (astrometric | observed)).any():
            seen_rad = airless_rad = elevation_rad(toward[through_air], up[through_air])
            for _ in range(12 * observed.any()):
                airless_rad = seen_rad - observed[through_air] * refraction_rad(airless_rad, weather)
            toward[through_air] = raised(toward[through_air], up[through_air], airless_rad - seen_rad)
            ray_offset_m[through_air] = parallactic_refraction_rad(airless_rad, weather, 1.0)

    # A satellite shares the Earth's yearly motion and so has no annual aberration; reducing it with the stars gives
    # it the opposite of theirs. The diurnal aberration it does share with them.
    toward += astrometric[:, None] * sky.earth_velocity_m_s(times) / SPEED_OF_LIGHT_M_S
    on_the_mount = observed | ((axes == "horizon") & (reduction == "light-time"))
    toward -= on_the_mount[:, None] * site_state[:, 3:] / SPEED_OF_LIGHT_M_S

    track = track_numbers(sightings, names.tolist())
    unordered = Directions(
        times,
        unit(toward),
        site_state,
        up,
        to_axes[:, 2],
        ray_offset_m,
        reduction != "geometric",
        column("timed_at_object"),
        column("sigma_rad", DEFAULT_SIGMA_RAD),
        column("time_sigma_s"),
        names,
        track,
    )
    return unordered[np.lexsort([times.seconds_since(times[0]), track])]


def unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def elevation_rad(toward: Floats, up: Floats) -> Floats:
    return np.arcsin(np.clip(np.sum(toward * up, axis=-1), -1.0, 1.0))


def raised(toward: Floats, up: Floats, angle_rad: Floats) -> Floats:
    """Unit vectors turned towards the zenith."""
    upward = up - np.sum(toward * up, axis=-1, keepdims=True) * toward
    upward /= np.maximum(np.linalg.norm(upward, axis=-1, keepdims=True), 1e-12)
    return np.cos(angle_rad)[:, None] * toward + np.sin(angle_rad)[:, None] * upward


def _to_equatorial(axes: Axes, equinox_year: float, times: Time, earth: EarthOrientation) -> Floats:
    """Old equinoxes are reached by precession alone; FK4's own errors, up to 0.7″, are left in."""
    if axes == "mean" or axes == "horizon":
        return erfa.pmat06(*(erfa.epb2jd if equinox_year < 1984.0 else erfa.epj2jd)(equinox_year))
    return rotation_from_gcrf(times, axes, earth)


def track_numbers(sightings: Sequence[Sighting], site_names: Sequence[str]) -> Integers:
    """A track is one site's sightings under one label, with no long gap among them."""
    seconds = Time.join([one.time for one in sightings]).seconds_since(sightings[0].time)
    keys = np.array([f"{name}\n{one.track}" for one, name in zip(sightings, site_names, strict=True)])
    order = np.lexsort([seconds, keys])
    starts = np.append(True, (np.diff(seconds[order]) > TRACK_GAP_S) | (keys[order][1:] != keys[order][:-1]))
    by_start = np.argsort(np.argsort(seconds[order][starts], kind="stable"))
    return by_start[np.cumsum(starts) - 1][np.argsort(order)]
