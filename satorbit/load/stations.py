"""The laser network, from the files in the data folder."""

from collections.abc import Iterable

from satorbit.core.records.stations import StationFile
from satorbit.earth.stations import Network
from satorbit.formats.kinds import describe, formats_of
from satorbit.formats.text import PathLike, read_text
from satorbit.store.folder import read_stored
from satorbit.store.provenance import record_use

STATION_KINDS = ("station-positions", "eccentricities", "post-seismic", "data-handling", "ocean-loading")


def load_network(extra_paths: Iterable[PathLike] = ()) -> Network:
    """Of files issued on one date, the last added holds. `extra_paths` come after all that are stored."""
    files = [file for kind in STATION_KINDS for joined in reversed(read_stored(kind)) for file in joined]
    return Network(files + [file for path in extra_paths for file in _read_station_file(path)])


def _read_station_file(path: PathLike) -> list[StationFile]:
    text = read_text(path)
    for found in formats_of(text):
        if found.kind in STATION_KINDS:
            record_use(found.kind, path)
            return found.read(text)
    raise text.error(f"{describe(text)}. What is needed here is a SINEX or BLQ file of stations.")
