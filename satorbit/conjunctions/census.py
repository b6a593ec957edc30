"""Who takes part in a screening, for how long, and why the others do not."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from satorbit.conjunctions.criteria import Criteria
from satorbit.conjunctions.fleet import Fleet
from satorbit.conjunctions.sieve import FIRST, SECOND
from satorbit.core.arrays import Flags, Floats
from satorbit.core.constants import EARTH_RADIUS_M, YEAR_S
from satorbit.core.errors import warn
from satorbit.core.records.orbits import ElementSet
from satorbit.core.time_text import iso_text
from satorbit.propagation.tabulated import TabulatedOrbit

SCREENED = "screened"
FAULTS = {
    "stale": "the element set is older than --max-age",
    "decayed": "SGP4 has it down before the window",
    "diverging": "SGP4 breaks down, or flings it beyond 1.5 times its apogee",
    "not covered": "its table lies outside the window",
    "failed": "its propagator gave no state",
}
OUT_OF_REACH = "out of reach"  # of the band or of the first side, by its range of heights alone

_DIVERGENCE = 1.5
_SAMPLES_SINCE_EPOCH = 24
_MOST_SAMPLES = 2000
_SHORT_PERIOD_M = 30e3  # J2 moves a radius by up to 10 km from what the mean elements give, the Moon by more
_TOP_OF_AIR_M = EARTH_RADIUS_M + 1000e3
_SWING_M = 130e3  # that, and what resonance and sunlight do to a geostationary orbit over years


@dataclass(frozen=True)
class Census:
    """By member. Times are seconds from the window's start."""

    status: NDArray[np.object_]  # SCREENED, OUT_OF_REACH, or a key of FAULTS
    since_s: Floats
    until_s: Floats
    apsides_m: Floats  # (members, 2), radii at epoch

    @property
    def screened(self) -> Flags:
        return self.status == SCREENED

    @property
    def faulty(self) -> Flags:
        return ~self.screened & (self.status != OUT_OF_REACH)

    def crossing(self, criteria: Criteria) -> Flags:
        """Whether the orbit reaches into the band, at its epoch."""
        return (self.apsides_m[:, 0] <= criteria.radii_m[1]) & (self.apsides_m[:, 1] >= criteria.radii_m[0])


def take_census(fleet: Fleet, sides: NDArray[np.uint8], criteria: Criteria) -> Census:
    count = len(fleet)
    census = Census(
        np.full(count, SCREENED, object), np.zeros(count), np.full(count, criteria.span_s), fleet.apsides_m()
    )
    reach_s = criteria.span_s + np.abs(fleet.epochs.seconds_since(criteria.start))
    drift_m = _possible_drift_m(census.apsides_m, reach_s)
    perigee_m, apogee_m = census.apsides_m.T
    # The Sun and Moon leave the semi-major axis alone, so the apogee rises only as far as the perigee can fall.
    lowest_m = perigee_m - drift_m - _SWING_M
    highest_m = apogee_m + np.minimum(drift_m, np.abs(perigee_m - EARTH_RADIUS_M)) + _SWING_M
    _follow_batch(fleet, criteria, census, lowest_m, highest_m)
    # The batch has been sampled, but how far drag takes the others down is not known before they are propagated.
    lowest_m[~fleet.in_batch & (lowest_m < _TOP_OF_AIR_M)] = 0.0
    _mark_stale(fleet, sides, criteria, census)
    _clip_tables(fleet, criteria, census)

    if np.any(first := census.screened & (sides & FIRST > 0)):
        gap_m = np.maximum(lowest_m - highest_m[first].max(), lowest_m[first].min() - highest_m)
        census.status[census.screened & (sides == SECOND) & (gap_m > criteria.distance_m)] = OUT_OF_REACH
    low_m, high_m = criteria.radii_m
    census.status[census.screened & (np.maximum(low_m - highest_m, lowest_m - high_m) > criteria.distance_m)] = (
        OUT_OF_REACH
    )
    return census


def _possible_drift_m(apsides_m: Floats, span_s: Floats) -> Floats:
    """A generous guess at how far the Sun and Moon move the apsides, which goes with the eccentricity."""
    years, eccentric_m = span_s / YEAR_S, 0.5 * (apsides_m[:, 1] - apsides_m[:, 0])
    return eccentric_m * np.minimum(0.02 + 0.1 * years, 1.0)


def _follow_batch(fleet: Fleet, criteria: Criteria, census: Census, lowest_m: Floats, highest_m: Floats) -> None:
    """Sample SGP4 from each epoch to the window's end: long after a decay it gives plausible numbers again."""
    members = np.flatnonzero(fleet.in_batch)
    if not len(members):
        return
    batch, limit_m = fleet.batch, _DIVERGENCE * fleet.batch.apogee_m
    rows = batch.fastest_order(np.arange(len(batch)))
    members, limit_m = members[rows], limit_m[rows]
    for fraction in np.linspace(0.0, 1.0, _SAMPLES_SINCE_EPOCH):
        radius_m = np.linalg.norm(batch.on_the_way(rows, criteria.start, fraction), axis=0)
        for row in np.flatnonzero(~(radius_m < limit_m)):
            if census.status[member := members[row]] == SCREENED:
                elements = fleet.members[member]
                assert isinstance(elements, ElementSet)
                dragged = elements.bstar_per_earth_radius * criteria.start.seconds_since(elements.epoch) >= 0.0
                census.status[member] = "decayed" if dragged and np.isnan(radius_m[row]) else "diverging"

    seconds = np.linspace(0.0, criteria.span_s, 2 + min(int(criteria.span_s / 3600.0), _MOST_SAMPLES))
    for chunk_s in np.array_split(seconds, 1 + len(seconds) * len(rows) // 500_000):
        radii_m = np.linalg.norm(batch.on_grid(rows, criteria.start.shifted(chunk_s)), axis=1)
        lost_s = np.where(radii_m < limit_m, criteria.span_s, chunk_s[:, None]).min(axis=0)
        census.until_s[members] = np.minimum(census.until_s[members], lost_s)
        # Drag can take an object far below its elements' perigee, and a stale set anywhere.
        lowest_m[members] = np.fmin(lowest_m[members], np.fmin.reduce(radii_m) - _SHORT_PERIOD_M)
        highest_m[members] = np.fmax(highest_m[members], np.fmax.reduce(radii_m) + _SHORT_PERIOD_M)
    lowest_m[census.until_s < criteria.span_s] = 0.0


def _mark_stale(fleet: Fleet, sides: NDArray[np.uint8], criteria: Criteria, census: Census) -> None:
    """An object picked by name is the user's own choice, and is screened at any age."""
    age_s = np.maximum(criteria.start.seconds_since(fleet.epochs), fleet.epochs.seconds_since(criteria.end))
    census.status[fleet.is_element_set & (age_s > criteria.max_age_s) & ~picked(sides)] = "stale"


def picked(sides: NDArray[np.uint8]) -> Flags:
    """The first side, unless that is everyone."""
    return (sides & FIRST > 0) & np.any(sides & FIRST == 0)


def _clip_tables(fleet: Fleet, criteria: Criteria, census: Census) -> None:
    for member, method in enumerate(fleet.methods):
        if method == TabulatedOrbit.method and isinstance(table := fleet.orbit(member), TabulatedOrbit):
            census.since_s[member] = max(0.0, float(table.start.seconds_since(criteria.start)))
            census.until_s[member] = min(criteria.span_s, float(table.end.seconds_since(criteria.start)))
            if census.until_s[member] <= census.since_s[member]:
                census.status[member] = "not covered"
            rows = table.table.times
            middles = rows[:-1].shifted(0.5 * rows[1:].seconds_since(rows[:-1]))
            gaps = ~table.covers(middles) & (rows[1:].seconds_since(criteria.start) > 0.0)
            for row in np.flatnonzero(gaps & (rows[:-1].seconds_since(criteria.end) < 0.0))[:3]:
                ends = f"from {iso_text(rows[row])} to {iso_text(rows[row + 1])}"
                warn(f"{table.identity.label} is not screened {ends}, where its table has a gap.")
