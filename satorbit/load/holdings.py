"""What `data add`, `data status` and `data remove` do: check files into the data folder, and say what is at hand."""

import contextlib
import warnings
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from satorbit.core.constants import DAY_S
from satorbit.core.errors import BadRecordWarning, InputError, warn
from satorbit.core.records.eop import EopTable, LeapSeconds
from satorbit.core.records.gravity import GravityModel
from satorbit.core.records.orbits import StateTable
from satorbit.core.records.space_weather import SpaceWeatherTable
from satorbit.core.records.stations import StationFile
from satorbit.core.records.tides import OceanTideModel
from satorbit.core.time import UNIX_EPOCH_MJD, Time
from satorbit.core.time_text import iso_text, parse_time
from satorbit.formats.fields import suggestion
from satorbit.formats.jpl_kernel import is_kernel, open_kernel
from satorbit.formats.kinds import FORMATS, describe, formats_of, recognise
from satorbit.formats.text import PathLike, Text, read_text
from satorbit.load.earth_rotation import PACKAGED_EOP, PACKAGED_LEAP_SECONDS, install_leap_seconds, load_eop
from satorbit.load.environment import PACKAGED_KERNEL, load_earth, load_sky
from satorbit.store import folder
from satorbit.store.packaged import DATA

KERNEL = "jpl-kernel"
_NAMED_ON_THE_COMMAND_LINE = "orbits", "ranges", "angles", "conjunctions"
TABLE_KINDS = (*dict.fromkeys(f.kind for f in FORMATS if f.kind not in _NAMED_ON_THE_COMMAND_LINE), KERNEL)
# The kinds that age, and for how many days after its end a table still serves.
_GRACE_DAYS = {"earth-orientation": 0.0, "leap-seconds": 0.0, "space-weather": 30.0}


@dataclass(frozen=True)
class Holding:
    kind: str
    path: Path
    contents: str
    valid_until: Time | None = None  # None: it does not run out
    added: Time | None = None  # None: it came with the program


def add_files(paths: Iterable[PathLike]) -> list[Holding]:
    """Nothing is stored unless every file can be read."""
    checked: list[tuple[str, str, str | Path, Any]] = []
    for path in paths:
        if is_kernel(Path(path)):
            checked.append((KERNEL, Path(path).name, Path(path), open_kernel(Path(path))))
            continue
        text = read_text(path)
        # Pipes have no name of their own, and two of them must not replace each other.
        name = Path(path).name if Path(path).is_file() else f"piped-{zlib.crc32(text.content.encode()):08x}"
        checked += [(kind, name, text.content, records) for kind, records in _tables_in(text, name)]
    contents: dict[tuple[str, str], str | Path] = {}
    for kind, name, content, _ in checked:
        if contents.setdefault((kind, folder.stored_name(name)), content) != content:
            raise InputError(f"two different files are called {name}, and one would replace the other. Rename one.")
    added = [_holding(kind, folder.add(kind, name, content), records) for kind, name, content, records in checked]
    forget_loaded_tables()
    return added


def remove_files(names: Iterable[str]) -> list[Path]:
    """Each name is a stored file's, or a kind for all its files."""
    held = [(kind, path) for kind in folder.kinds() for path in folder.stored(kind)]
    chosen: list[Path] = []
    for name in names:
        found = [path for kind, path in held if name in (kind, path.name, str(path))]
        if not found:
            advice = suggestion(name, dict.fromkeys(path.name for _, path in held)) if held else "It is empty."
            raise InputError(f"the data folder holds nothing called {name!r}. {advice}")
        chosen += found
    for path in dict.fromkeys(chosen):
        folder.remove(path)
    forget_loaded_tables()
    return chosen


def holdings() -> list[Holding]:
    """Every table that a run can use, kind by kind: the user's, the last added first, and then the packaged ones."""
    added = [stored_holding(kind, path) for kind in folder.kinds() for path in folder.stored(kind)]
    order = {kind: place for place, kind in enumerate(TABLE_KINDS)}
    return sorted([*added, *_packaged()], key=lambda holding: order.get(holding.kind, len(order)))


def warn_of_old_tables(held: Sequence[Holding]) -> None:
    now = parse_time("now")
    for kind, grace_days in _GRACE_DAYS.items():
        ends = [holding.valid_until for holding in held if holding.kind == kind and holding.valid_until]
        if ends and now.seconds_since(end := Time.join(ends).latest()) > grace_days * DAY_S:
            warn(f"the {kind} data ends on {iso_text(end)[:10]}. `satorbit data update` renews it.")


def _tables_in(text: Text, name: str) -> list[tuple[str, Any]]:
    """Each kind in the file, with its records. A file with bad records does not replace a stored one."""
    found = [candidate for candidate in formats_of(text) if candidate.kind in TABLE_KINDS]
    if not found:
        if formats_of(text):
            raise text.error(f"{describe(text)}, which is not stored. Name it in the command that needs it.")
        raise text.error(f"{describe(text)}. These can be added: {', '.join(TABLE_KINDS).replace('-', ' ')}.")
    replaces = any(path.name == folder.stored_name(name) for one in found for path in folder.stored(one.kind))
    with warnings.catch_warnings() if replaces else contextlib.nullcontext():
        if replaces:
            warnings.simplefilter("error", BadRecordWarning)
        try:
            by_reader = {candidate.reader: candidate for candidate in found}
            records = {reader: candidate.read(text) for reader, candidate in by_reader.items()}
        except BadRecordWarning as fault:
            raise InputError(f"{fault} Nothing is added{', and the stored copy stays' * replaces}.") from None
    return [(candidate.kind, records[candidate.reader]) for candidate in found]


def stored_holding(kind: str, path: Path) -> Holding:
    try:
        return _holding(kind, path, _read(kind, path))
    except InputError as cause:
        warn(f"{cause} `satorbit data remove {path.name}` takes it out.")
        return Holding(kind, path, "damaged")


def _read(kind: str, path: Path) -> Any:
    if kind == KERNEL:
        return open_kernel(path)
    text = read_text(path)
    known = any(candidate.kind == kind for candidate in FORMATS)
    found = [recognise(text, kind)] if known else formats_of(text)
    return found[0].read(text) if found else None


def _holding(kind: str, path: Path, records: Any) -> Holding:
    days, seconds = divmod(int(path.stat().st_mtime), DAY_S)
    return Holding(kind, path, *_summary(kind, records), Time.from_mjd(UNIX_EPOCH_MJD + days, seconds))


def _packaged() -> list[Holding]:
    from satorbit.load.tables import packaged_space_weather

    files = [*(("earth-orientation", path) for path in PACKAGED_EOP), ("leap-seconds", PACKAGED_LEAP_SECONDS)]
    return [
        *(
            Holding(kind, path, *_summary(kind, _read(kind, path)))
            for kind, path in [*files, (KERNEL, PACKAGED_KERNEL)]
        ),
        *(Holding("gravity", path, path.stem) for path in sorted((DATA / "gravity").glob("*.npz"))),
        Holding("space-weather", DATA / "space_weather.npz", *_summary("space-weather", packaged_space_weather())),
    ]


def _summary(kind: str, records: Any) -> tuple[str, Time | None]:
    """A few words on the contents, and when they run out."""
    if kind == KERNEL:
        first, last = max(s.start_jd for s in records.pairs.values()), min(s.end_jd for s in records.pairs.values())
        records.close()
        return f"from the year {2000 + (first - 2_451_544.5) // 365.25:.0f}", Time.from_jd_tt(min(last, 5_373_000.5))
    match records:
        case EopTable():
            span = f"from {_date(records.mjd_utc[0])}, measured to {_date(records.last_measured_mjd)}"
            return span, Time.from_mjd(records.mjd_utc[-1])
        case LeapSeconds():
            mjd, offset_s = records.steps[-1]
            return f"TAI - UTC = {offset_s} s since {_date(mjd)}", Time.from_mjd(records.expiry_mjd)
        case SpaceWeatherTable():
            return (
                f"from {_date(records.mjd_utc[0])}, observed to {_date(records.last_observed_mjd)}",
                records.valid_until,
            )
        case GravityModel():
            variable = ", time-variable" * (records.terms is not None)
            return f"{records.static.name}, degree {records.static.degree}{variable}", None
        case OceanTideModel():
            return f"degree {records.degree}", None
        case [StationFile(), *_]:
            return _station_count(kind, records), None
        case [StateTable(), *_]:
            return f"{len(records)} table(s)", Time.join([table.times[-1] for table in records]).latest()
    return f"{len(records)} records" if hasattr(records, "__len__") else "", None


def _station_count(kind: str, files: list[StationFile]) -> str:
    if kind == "tidal-geocentre":
        return "11 waves"
    field = {"station-positions": "solutions", "data-handling": "handling", "ocean-loading": "loading"}.get(kind, kind)
    entries = [entry for file in files for entry in getattr(file, field.replace("-", "_"))]
    return f"{len({getattr(entry, 'station', None) or entry.name for entry in entries})} stations"


def _date(mjd: float) -> str:
    return iso_text(Time.from_mjd(mjd))[:10]


def forget_loaded_tables() -> None:
    for load in (install_leap_seconds, load_eop, load_earth, load_sky):
        load.cache_clear()
