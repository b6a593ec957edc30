"""Who publishes what, and at which address. docs/updating.md gives the source of each."""

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass
from urllib.parse import urlsplit

from satorbit.core.errors import InputError
from satorbit.formats.fields import suggestion
from satorbit.store.config import read_config


@dataclass(frozen=True)
class Service:
    roots: tuple[str, ...]  # tried in turn
    pause_s: float = 0.0  # the least time between two requests for one file; such a service is never asked twice


SERVICES = {
    "iers": Service(("https://datacenter.iers.org/data/9", "https://maia.usno.navy.mil/ser7")),
    "leap-seconds": Service(("https://hpiers.obspm.fr/iers/bul/bulc",)),
    "celestrak": Service(("https://celestrak.org",), pause_s=7200.0),
    "ilrs": Service(("https://ilrs.gsfc.nasa.gov",)),
    "itrf": Service(("https://itrf.ign.fr/ftp/pub/itrf/itrf2020",)),
    "conventions": Service(("https://iers-conventions.obspm.fr/content",)),
    "edc": Service(("https://edc.dgfi.tum.de/pub/slr",)),
}


@dataclass(frozen=True)
class Product:
    """A file to fetch. One whose name changes with each release is found by `pattern` among the links of `index`."""

    kind: str
    name: str  # of the stored copy
    service: str
    path: str = ""  # under the service's root; with an index, the release to take if the index gives none
    index: str = ""
    pattern: str = ""  # of the file's name; its first group is the release's date
    series: str = ""  # what it is one day of: some days have no file


_ILRS_PAGE = "science/dataAnalysisResources/index.html"
_STATIONS = (
    Product(
        "station-positions",
        "SLRF2020.snx",
        "ilrs",
        "docs/2025/SLRF2020_POS+VEL_2025.05.13.snx",
        _ILRS_PAGE,
        r"SLRF2020_POS\+VEL_([\d.]+)\.snx",
    ),
    Product(
        "eccentricities",
        "ILRS_eccentricities.snx",
        "ilrs",
        "docs/2026/slrecc.260527.ILRS.xyz.snx",
        _ILRS_PAGE,
        r"slrecc\.(\d+)\.ILRS\.xyz\.snx",
    ),
    Product(
        "data-handling",
        "ILRS_data_handling.snx",
        "ilrs",
        "docs/2025/ILRS_Data_Handling_File_20250513.snx",
        _ILRS_PAGE,
        r"ILRS_Data_Handling_File_([\d.-]+)\.snx",
    ),
    Product("post-seismic", "ITRF2020-psd-slr.snx", "itrf", "ITRF2020-psd-slr.snx"),
)
_TABLES = (
    Product("earth-orientation", "finals2000A.all", "iers", "finals2000A.all"),
    Product("leap-seconds", "Leap_Second.dat", "leap-seconds", "Leap_Second.dat"),
    Product("space-weather", "SW-Last5Years.csv", "celestrak", "SpaceData/SW-Last5Years.csv"),
    Product(
        "ocean-tides", "fes2004_Cnm-Snm.dat", "conventions", "chapter6/additional_info/tidemodels/fes2004_Cnm-Snm.dat"
    ),
    *_STATIONS,
)
_BY_WORD = {"tables": _TABLES, "stations": _STATIONS, "eop": _TABLES[:1]} | {one.kind: (one,) for one in _TABLES}
_EXAMPLES = {"tle": "tle:geodetic or tle:8820", "omm": "omm:active", "cpf": "cpf:lageos1", "npt": "npt:lageos1"}
_SYNONYMS = {"tles": "tle", "normal-points": "npt"}


def products(words: Iterable[str], days: int) -> list[Product]:
    """What the words of `data update` name. Normal points are those of today and the `days` before."""
    found: list[Product] = []
    for word in words:
        what, _, subjects = word.lower().replace("=", ":").partition(":")
        what = _SYNONYMS.get(what, what)
        if what in _BY_WORD and not subjects:
            found += _BY_WORD[what]
        elif what not in _EXAMPLES:
            choices = [*_BY_WORD, *(f"{prefix}:NAME" for prefix in _EXAMPLES)]
            raise InputError(f"{word!r} is nothing that can be fetched. {suggestion(word, choices)}")
        elif re.fullmatch(r"[a-z0-9][a-z0-9.-]{0,39}(,[a-z0-9][a-z0-9.-]{0,39})*", subjects):
            found += [one for subject in subjects.split(",") for one in _of_satellites(what, subject, days)]
        else:
            raise InputError(f"{word!r} needs a name or a number after a colon, as in {_EXAMPLES[what]}.")
    return list(dict.fromkeys(found))


def configured_services() -> dict[str, Service]:
    """The config's mirrors replace a service's own roots. The mirror `all` holds a folder for each service."""
    mirrors = read_config().table("mirrors")
    mirrors.allow_only("all", *SERVICES)
    roots = {}
    for key, value in mirrors.values.items():
        roots[key] = value if isinstance(value, list) else [value]
        if not roots[key] or not all(map(_is_address, roots[key])):
            # The value is not quoted: it may hold a password.
            raise mirrors.error(key, "must be an http:// or https:// address in quotes, or a list of them.")
    services = dict(SERVICES)
    for name in SERVICES:
        if chosen := roots.get(name) or [f"{root.rstrip('/')}/{name}" for root in roots.get("all", ())]:
            services[name] = Service(tuple(root.rstrip("/") for root in chosen))
    return services


def _of_satellites(what: str, subject: str, days: int) -> list[Product]:
    if what in ("tle", "omm"):
        query = f"CATNR={int(subject)}" if subject.isdigit() else f"GROUP={subject}"
        layout = "tle" if what == "tle" else "csv"
        return [Product("orbits", f"{subject}.{layout}", "celestrak", f"NORAD/elements/gp.php?{query}&FORMAT={layout}")]
    target, _, provider = subject.replace("-", "").partition(".")
    if what == "cpf":
        name = ".".join(filter(None, [target, provider, "cpf"]))
        pattern = rf"{target}_cpf_(\d{{6}})_\d+\.{re.escape(provider) or '[a-z0-9]+'}"
        return [Product("orbits", name, "edc", index="cpf_predicts_v2/current/", pattern=pattern)]
    today = datetime.datetime.now(datetime.UTC).date()
    dates = [today - datetime.timedelta(back) for back in range(days, -1, -1)]
    paths = [f"data/npt_crd_v2/{target}/{date:%Y}/{target}_{date:%Y%m%d}.np2" for date in dates]
    return [Product("ranges", path.split("/")[-1], "edc", path, series=f"normal points of {target}") for path in paths]


def _is_address(value: object) -> bool:
    try:
        parts = urlsplit(value) if isinstance(value, str) else None
        return bool(parts and parts.scheme in ("http", "https") and parts.hostname and parts.port != 0)
    except ValueError:
        return False
