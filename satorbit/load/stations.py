"""The laser network, from the files in the data folder."""

import functools
from collections.abc import Iterable

from satorbit.core.records.stations import StationFile
from satorbit.earth.stations import Network
from satorbit.formats.kinds import describe, formats_of
from satorbit.formats.text import PathLike, Text, read_text
from satorbit.store.folder import stored
from satorbit.store.provenance import record_use

STATION_KINDS = (
    "station-positions",
    "eccentricities",
    "post-seismic",
    "data-handling",
    "ocean-loading",
    "tidal-geocentre",
)


def load_network(extra_paths: Iterable[PathLike] = ()) -> Network:
    """Of files issued on one date, the last added holds. `extra_paths` come after all that are stored."""
    files: list[StationFile] = []
    for path in [*(path for kind in STATION_KINDS for path in reversed(stored(kind))), *extra_paths]:
        for kind, joined in _read_station_file(read_text(path)):
            record_use(kind, path)
            files += joined
    return Network(files)


@functools.lru_cache(maxsize=16)
def _read_station_file(text: Text) -> list[tuple[str, list[StationFile]]]:
    by_reader = {found.reader: found for found in reversed(formats_of(text)) if found.kind in STATION_KINDS}
    if by_reader:
        return [(found.kind, found.read(text)) for found in by_reader.values()]
    raise text.error(f"{describe(text)}. What is needed here is a SINEX or BLQ file of stations.")
