"""The errors that a site's or a track's sightings share: which a fit estimates, and which clocks went astray."""

import math
from collections.abc import Sequence

import numpy as np

from satorbit.core.constants import ARCSECOND_RAD
from satorbit.core.errors import InputError
from satorbit.core.time_text import iso_text
from satorbit.estimation.choice import Choice
from satorbit.estimation.solution import Solution
from satorbit.measurements.angles import Offset
from satorbit.measurements.directions import Directions
from satorbit.measurements.measurement import Parameter

OFFSET_WORDS = ("clock", "track-clock", "bias", "track-bias")

_CLOCK_SIGMA_S = 1.0
_LONE_CLOCK_SIGMA_S = 0.1  # a shutter timed by a computer
_BIAS_SIGMA_ARCSEC = 10.0


def usual_clocks(directions: Directions) -> list[str]:
    """Observers who state their timing are believed. Nothing checks a lone track's, so its errors must allow for it."""
    if np.isfinite(directions.time_sigma_s).any():
        return ["track-clock"]
    return [f"track-clock~{_LONE_CLOCK_SIGMA_S}"] if len(directions.tracks()) == 1 else []


def offsets_of(directions: Directions, choice: Choice) -> list[Offset]:
    sites = {str(site): directions.site == site for site in np.unique(directions.site)}
    tracks = {track_label(track): directions.track == track.track[0] for track in directions.tracks()}
    offsets: dict[str, Offset] = {}
    for word in (word for word in choice.words if word.name in OFFSET_WORDS):
        groups = tracks if word.name.startswith("track") else sites
        if word.detail and word.detail not in map(str.lower, sites):
            raise InputError(f"--estimate: there is no site {word.detail!r}. The sites are {'; '.join(sites)}.")
        for label, applies in groups.items():
            if word.detail not in ("", str(directions.site[applies][0]).lower()):
                continue
            if word.name.endswith("clock"):
                stated_s = directions.time_sigma_s[applies].max() if word.name == "track-clock" else math.nan
                sigma_s = word.sigma or float(np.nan_to_num(stated_s, nan=_CLOCK_SIGMA_S))
                name = f"clock_s[{label}]"
                offsets[name] = Offset(Parameter(name, 0.0, sigma_s, nuisance=word.by_default), applies)
            else:
                for axis, name in enumerate((f"east_bias_arcsec[{label}]", f"north_bias_arcsec[{label}]")):
                    offsets[name] = Offset(Parameter(name, 0.0, word.sigma or _BIAS_SIGMA_ARCSEC), applies, axis)
    return list(offsets.values())


def track_label(track: Directions) -> str:
    return f"{track.site[0]} {iso_text(track.times[0])}"


def looks_mistimed(solution: Solution, directions: Directions) -> bool:
    """Whether a track was thrown out, or the residuals are larger than the scatter within the tracks."""
    points = solution.points[0][0]
    noise_rad = np.nan_to_num(directions.scatter_rad(), nan=np.median(directions.sigma_rad))
    used = np.bincount(directions.track, points.used)
    return len(used) > 2 and bool(used.min() == 0 or points.rms * ARCSECOND_RAD > 1.2 * noise_rad)


def stray_clocks(solution: Solution, clocks: Sequence[Offset]) -> list[Offset]:
    """Of a fit with a clock for every track, those that differ from the median one. The rest then set the time."""
    names = [clock.parameter.name for clock in clocks]
    values, covariance = np.array([solution.parameters[name].value for name in names]), solution.covariance_of(names)
    usual = np.argsort(values)[len(values) // 2]
    variances = np.diag(covariance) - 2.0 * covariance[usual] + covariance[usual, usual]
    scores = (values - values[usual]) ** 2 / np.maximum(variances, 1e-18)
    return [clock for clock, score in zip(clocks, scores, strict=True) if score > max(16.0, 0.1 * scores.max())]


def is_much_better(timed: Solution, plain: Solution) -> bool:
    new, old = timed.points[0][0], plain.points[0][0]
    regained = new.used.sum() > old.used.sum() + 1 and new.rms < 1.2 * old.rms
    return timed.converged and bool(regained or (new.used.sum() >= 0.95 * old.used.sum() and new.rms < 0.8 * old.rms))
