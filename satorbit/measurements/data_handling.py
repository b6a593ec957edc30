"""The ILRS data-handling rules, applied to ranges: known biases are taken off and condemned data is dropped."""

from dataclasses import replace

import numpy as np

from satorbit.core.arrays import Flags
from satorbit.core.constants import SPEED_OF_LIGHT_M_S
from satorbit.core.errors import warn
from satorbit.core.records.ranges import Ranges
from satorbit.earth.stations import Network


def handled(ranges: Ranges, network: Network) -> tuple[Ranges, list[int]]:
    """The corrected ranges, and the stations for which the rules ask that a range bias be estimated."""
    mjd, stations = ranges.times.mjd(), ranges.station
    satellites = ranges.by_point([header.target.sp3_id for header in ranges.passes])
    colours_nm = np.floor(ranges.wavelength_m * 1e7 + 1e-6) * 100
    biases = {name: np.zeros(len(ranges)) for name in ("range-bias", "time-bias", "pressure-bias", "humidity-bias")}
    marks: dict[str, Flags] = {name: np.zeros(len(ranges), dtype=bool) for name in ("delete", "estimate-bias")}
    first_mjd, last_mjd = mjd.min(), mjd.max()
    for rule in (rule for code in np.unique(stations) for rule in network.handling(code)):
        if rule.end_mjd <= first_mjd or rule.start_mjd > last_mjd:
            continue
        hit = (stations == rule.station) & (mjd >= rule.start_mjd) & (mjd < rule.end_mjd)
        if rule.satellite:
            hit &= satellites == rule.satellite
        if rule.colour_nm:
            hit &= colours_nm == rule.colour_nm
        if rule.action in marks:
            marks[rule.action] |= hit
        else:
            middle_mjd = 0.5 * (rule.start_mjd + rule.end_mjd)
            drift = rule.rate_per_day * (mjd[hit] - middle_mjd) if np.isfinite(middle_mjd) else 0.0
            biases[rule.action][hit] += rule.value + drift
    if marks["delete"].any():
        codes = ", ".join(map(str, np.unique(stations[marks["delete"]])))
        warn(f"the data-handling file rules out {marks['delete'].sum()} ranges of {codes}; they are skipped.")
    corrected = replace(
        ranges,
        times=ranges.times.shifted(-biases["time-bias"]),
        flight_time_s=ranges.flight_time_s - 2.0 * biases["range-bias"] / SPEED_OF_LIGHT_M_S,
        pressure_pa=ranges.pressure_pa - biases["pressure-bias"],
        humidity=ranges.humidity - biases["humidity-bias"],
    )
    return corrected.select(~marks["delete"]), np.unique(stations[marks["estimate-bias"] & ~marks["delete"]]).tolist()
