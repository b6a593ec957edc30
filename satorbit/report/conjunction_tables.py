"""A screening as tables, a summary and messages."""

import collections
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satorbit.conjunctions.census import FAULTS, OUT_OF_REACH, picked
from satorbit.conjunctions.distances import Separations
from satorbit.conjunctions.events import Conjunctions
from satorbit.conjunctions.fleet import Fleet
from satorbit.conjunctions.full_model import Refined
from satorbit.conjunctions.probability import highest_probability
from satorbit.conjunctions.screening import Screening
from satorbit.core.arrays import Floats, Integers
from satorbit.core.constants import WGS84_RADIUS_M
from satorbit.core.errors import note, warn
from satorbit.core.time_text import iso_text
from satorbit.report.table import Table

_NAMED = 3  # picked objects that get a warning of their own


def conjunctions_table(found: Conjunctions, radius_m: float | None = None, refined: Refined | None = None) -> Table:
    methods = np.array(found.fleet.methods)[found.pairs]
    columns = {
        "tca_utc": found.times,
        **_names(found.fleet, found.pairs[:, 0], "_1"),
        **_names(found.fleet, found.pairs[:, 1], "_2"),
        "miss_m": found.miss_m,
        "speed_m_s": found.speed_m_s,
        **_offsets(found.offset_m),
        "height_m": found.height_m,
        "kind": found.kinds.astype(str),
        "method": np.where(methods[:, 0] == methods[:, 1], methods[:, 0], methods[:, 0] + "/" + methods[:, 1]),
    }
    if radius_m:
        columns["pc_max"] = highest_probability(found.miss_m, radius_m)
    if refined:
        columns |= {"refined_tca_utc": refined.times, "refined_miss_m": refined.miss_m}
    return Table(columns)


def distances_table(fleet: Fleet, piece: Separations, limit_m: float | None) -> Table:
    first, second = (fleet.members[member].identity for member in piece.pair)
    table = Table(
        {"time_utc": piece.times, "norad_1": first.norad, "name_1": first.name},
        norad_2=second.norad,
        name_2=second.name,
        distance_m=piece.distance_m,
        **_offsets(piece.offset_m),
        method="/".join(dict.fromkeys(fleet.methods[member] for member in piece.pair)),
    )
    return table if limit_m is None else table.rows(piece.distance_m <= limit_m)


def census_table(found: Conjunctions) -> Table:
    """With a band, only the objects that cross it."""
    census, members = found.census, np.flatnonzero(found.census.crossing(found.criteria))
    ends_s = np.where(census.screened, [census.since_s, census.until_s], np.nan)[:, members]
    with np.errstate(invalid="ignore"):
        since, until = (found.criteria.start.shifted(seconds) for seconds in ends_s)
    return Table(
        _names(found.fleet, members),
        perigee_m=census.apsides_m[members, 0] - WGS84_RADIUS_M,
        apogee_m=census.apsides_m[members, 1] - WGS84_RADIUS_M,
        status=census.status[members].astype(str),
        reason=[found.failures.get(member) or FAULTS.get(census.status[member], "") for member in members.tolist()],
        from_utc=since,
        to_utc=until,
    )


def _names(fleet: Fleet, members: Integers, suffix: str = "") -> dict[str, NDArray[Any]]:
    distinct, rows = np.unique(members, return_inverse=True)
    identities = [fleet.members[member].identity for member in distinct]
    numbers = np.array([identity.norad for identity in identities])
    names = np.array([identity.name or ("" if identity.norad else identity.label) for identity in identities], str)
    return {f"norad{suffix}": numbers[rows], f"name{suffix}": names[rows]}


def _offsets(offset_m: Floats) -> dict[str, Floats]:
    return {"radial_m": offset_m[:, 0], "along_m": offset_m[:, 1], "cross_m": offset_m[:, 2]}


def screening_summary(screening: Screening, found: Conjunctions) -> dict[str, Any]:
    census, criteria = found.census, found.criteria

    def listed(members: Integers) -> list[dict[str, Any]]:
        identities = [found.fleet.members[member].identity for member in members]
        return [{"norad": identity.norad, "name": identity.name} for identity in identities]

    return {
        "start_utc": criteria.start,
        "end_utc": criteria.end,
        "distance_m": criteria.distance_m,
        "min_speed_m_s": criteria.min_speed_m_s,
        "band_m": criteria.band_m,
        "step_s": screening.step_s,
        "windows": len(screening.windows),
        "windows_resumed": screening.resumed,
        "objects": len(found.fleet),
        "objects_screened": int(census.screened.sum()),
        "objects_out_of_reach": int(np.sum(census.status == OUT_OF_REACH)),
        "objects_crossing_band": int(census.crossing(criteria).sum()) if criteria.band_m else None,
        "objects_left_out": collections.Counter(census.status[census.faulty]),
        "left_out": {fault: listed(rows) for fault in FAULTS if len(rows := np.flatnonzero(census.status == fault))},
        "screened_in_part": listed(np.flatnonzero(_in_part(found))),
        "events": len(found),
        "events_by_kind": collections.Counter(found.kinds),
        "least_miss_m": found.miss_m[found.closest(1)].min(initial=np.inf),
    }


def _in_part(found: Conjunctions) -> NDArray[np.bool_]:
    return found.census.screened & (found.census.until_s - found.census.since_s < found.criteria.span_s - 1e-3)


def tell_screening(screening: Screening, found: Conjunctions) -> None:
    """What was not screened is a warning, since its silence in the table is no all-clear."""
    census, start = found.census, found.criteria.start
    counts = collections.Counter(census.status)
    if faults := [f"{counts[fault]} {fault} ({cause})" for fault, cause in FAULTS.items() if counts[fault]]:
        warn(f"objects left out: {'; '.join(faults)}. --census FILE lists them.")
    own = ~found.fleet.in_batch | picked(screening.sides)
    named = np.flatnonzero(own & (_in_part(found) | census.faulty))[:_NAMED]
    for member in named:
        since, until = (iso_text(start.shifted(seconds[member])) for seconds in (census.since_s, census.until_s))
        extent = f"screened only from {since} to {until}" if census.screened[member] else "not screened"
        cause = found.failures.get(member) or FAULTS.get(census.status[member], "its orbit reaches no further") + "."
        warn(f"{found.fleet.members[member].identity.label} is {extent}: {cause}")
    if others := int(_in_part(found).sum() - _in_part(found)[named].sum()):
        note(f"{others} objects come down or end within the window, and are screened until then.")
    if screening.resumed:
        note(f"{screening.resumed} of {len(screening.windows)} windows were done by an earlier run.")
    kinds = ", ".join(f"{count:,} {kind}" for kind, count in collections.Counter(found.kinds).most_common())
    note(
        f"{np.sum(~census.faulty):,} objects from {iso_text(start)} to {iso_text(found.criteria.end)}, "
        f"within {found.criteria.distance_m / 1e3:g} km: {kinds or 'nothing'}."
    )
