"""Full-rate laser ranges, pass by pass, and what to hold them against."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from satorbit.core.errors import InputError
from satorbit.core.records.identity import Identity
from satorbit.core.records.orbits import OrbitRecord
from satorbit.core.records.ranges import Ranges
from satorbit.earth.site import Site
from satorbit.formats.kinds import read_as
from satorbit.formats.text import PathLike, read_text
from satorbit.load.observing import lone_station
from satorbit.load.presets import identify, same_object
from satorbit.load.ranges import load_range_model
from satorbit.measurements.laser_range import RangeModel, RangeOptions

# Known biases must stay in the normal points, and the trend takes up the slow centimetres of ocean loading.
_OPTIONS = RangeOptions(without=frozenset({"data-handling", "ocean-loading"}))


def load_full_rate(paths: Iterable[PathLike]) -> list[Ranges]:
    """Each pass in each colour by itself. Nothing is dropped as a repeat: one shot may have several stops."""
    passes = []
    for path in paths:
        ranges: Ranges = read_as(text := read_text(path), "ranges")
        if not any(header.full_rate for header in ranges.passes):
            raise text.error("these are normal points already. Give full-rate ranges (CRD records 10).")
        ranges = replace(ranges, passes=tuple(replace(one, target=identify(one.target)) for one in ranges.passes))
        for header, points in zip(ranges.passes, ranges.pass_slices, strict=True):
            colours_m = ranges.wavelength_m[points]
            for colour_m in np.unique(colours_m) if header.full_rate else ():
                passes.append(ranges.select(points.start + np.flatnonzero(colours_m == colour_m)))
    return passes


def records_of(target: Identity, records: Sequence[OrbitRecord]) -> list[OrbitRecord]:
    """An orbit that names no object, such as `--state`, is taken to be the target's."""
    own = [record for record in records if same_object(record.identity, target) or record.identity == Identity()]
    if not own:
        raise InputError(f"the orbit files do not hold {target.label}. Add its orbit, or leave --orbit out.")
    return own


def load_pass_model(ranges: Ranges, centre_of_mass_m: float, site: Site | None) -> RangeModel:
    network = lone_station(site, ranges.passes[0].station) if site else None
    return load_range_model(ranges, centre_of_mass_m, _OPTIONS, network)
