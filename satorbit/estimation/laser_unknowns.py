"""From the words of `--estimate` to the unknowns of the stations and of the Earth's rotation."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from satorbit.core.errors import InputError, warn
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text
from satorbit.estimation.choice import Choice
from satorbit.measurements.laser_measurements import LaserUnknowns
from satorbit.measurements.laser_range import RangeModel

# word: the a-priori sigma. Only the range bias's is a real constraint: a station in good order has a bias within
# 2 cm or so, and one that sends a single pass should not be able to hide any error in it.
_SIGMAS = {
    "range-bias": 0.02,  # m
    "time-bias": 1e-3,  # s
    "pole": 30.0,  # mas
    "lod": 2.0,  # ms
    "stations": 10.0,  # m
    "velocities": 1.0,  # m a year
}
_ALIASES = {"station": "stations", "velocity": "velocities"}
LASER_WORDS = (*_SIGMAS, *_ALIASES)

SUSPECT_BIAS_M = 10.0
_FEWEST_PASSES_FOR_POSITION = 3
_FEWEST_STATIONS_FOR_POLE = 3


def laser_unknowns(choice: Choice, model: RangeModel, together: Sequence[RangeModel]) -> LaserUnknowns:
    """For the arc of `model`, in a solution with all the arcs `together`."""
    passes = Counter(header.station for one in together for header in one.ranges.passes)
    times = Time.join([one.times for one in together])
    well_seen = [code for code, count in passes.items() if count >= _FEWEST_PASSES_FOR_POSITION]
    velocities = _by_station(choice, "velocities", well_seen, list(passes))
    positions = dict.fromkeys(velocities, _SIGMAS["stations"]) | _by_station(choice, "stations", well_seen, [*passes])
    range_biases = _by_station(choice, "range-bias", list(passes), list(passes))
    range_biases |= {code: SUSPECT_BIAS_M for code in range_biases if code in model.suspect_stations}
    # A missing eccentricity is a shift, not a bias. It can be estimated while the other stations hold the frame.
    network, last_mjd = model.network, float(times.latest().mjd())
    adrift = [code for code in well_seen if code in range_biases and not network.has_eccentricity(code, last_mjd)]
    if 2 * sum(passes[code] for code in adrift) < passes.total():
        positions = dict.fromkeys(adrift, _SIGMAS["stations"]) | positions
    first, last = times.earliest(), times.latest()
    days = range(int(first.mjd()), int(last.mjd()) + 1)
    return LaserUnknowns(
        range_biases,
        _by_station(choice, "time-bias", list(passes), list(passes)),
        positions,
        velocities,
        {day: word.sigma or _SIGMAS["pole"] for word in choice.named("pole") for day in _pole_days(together)},
        {day: word.sigma or _SIGMAS["lod"] for word in choice.named("lod") for day in days},
        first.shifted(0.5 * last.seconds_since(first)),
    )


def frees_network(choice: Choice, name: str) -> bool:
    """Whether a word frees all stations, which leaves the frame to a datum constraint."""
    return any(_ALIASES.get(word.name, word.name) == name and not word.detail for word in choice.words)


def _by_station(choice: Choice, name: str, usual: Sequence[int], present: Sequence[int]) -> dict[int, float]:
    sigmas: dict[int, float] = {}
    for word in choice.words:
        if _ALIASES.get(word.name, word.name) != name:
            continue
        if not word.detail:
            sigmas |= dict.fromkeys(usual, word.sigma or _SIGMAS[name])
        elif word.detail in map(str, present):
            # Who names a station doubts it.
            sigmas[int(word.detail)] = word.sigma or (SUSPECT_BIAS_M if name == "range-bias" else _SIGMAS[name])
        else:
            codes = ", ".join(map(str, sorted(present)))
            raise InputError(f"--estimate: there are no ranges from station {word.detail}. The data have {codes}.")
    return sigmas


def _pole_days(together: Sequence[RangeModel]) -> list[int]:
    visits = np.vstack([np.column_stack([one.times.day_and_seconds()[0], one.ranges.station]) for one in together])
    days, stations = np.unique(np.unique(visits, axis=0)[:, 0], return_counts=True)
    if thin := days[stations < _FEWEST_STATIONS_FOR_POLE].tolist():
        dates = ", ".join(iso_text(Time.from_mjd(day))[:10] for day in thin)
        warn(f"the pole is not estimated on {dates}: fewer than {_FEWEST_STATIONS_FOR_POLE} stations ranged.")
    return days[stations >= _FEWEST_STATIONS_FOR_POLE].tolist()
