"""Sightings from files, each once, and the sites that they were made from."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from satorbit.core.errors import InputError, note
from satorbit.core.records.angles import Sighting
from satorbit.core.time import Time
from satorbit.core.time_text import iso_text
from satorbit.earth.site import Site
from satorbit.formats.kinds import read_as
from satorbit.formats.site_list import read_site_list
from satorbit.formats.text import PathLike, read_text
from satorbit.load.presets import identify
from satorbit.load.sites import configured_site, load_site

_ANY = ""


def load_sightings(paths: Iterable[PathLike]) -> list[Sighting]:
    """TDM, IOD, MPC or CSV files, in any order and with any overlap. The sightings come out in order of time."""
    found: dict[object, Sighting] = {}
    count = 0
    for text in map(read_text, paths):
        sightings = read_as(text, "angles")
        if not sightings:
            raise text.error("there are no angles in it.")
        count += len(sightings)
        known = {identity: identify(identity) for identity in {one.identity for one in sightings}}
        for one in sightings:
            instant_us = round(float(one.time.days_since_j2000) * 86_400e6)
            key = one.site, instant_us, round(one.longitude_rad, 9), round(one.latitude_rad, 9)
            found[key] = replace(one, identity=known[one.identity])
    if len(found) < count:
        note(f"{count - len(found)} sightings are repeats.")
    return sorted(found.values(), key=lambda one: (float(one.time.jd1), float(one.time.jd2)))


def sightings_between(sightings: Sequence[Sighting], start: Time | None, end: Time | None) -> list[Sighting]:
    inside = [one for one in sightings if one.time.between(start, end)]
    if not inside:
        raise InputError(
            f"no sighting lies in the window. They run from {iso_text(sightings[0].time)} to "
            f"{iso_text(sightings[-1].time)}. Change --start or --span."
        )
    return inside


def site_places(words: Sequence[str], lists: Iterable[PathLike] = ()) -> dict[str, str]:
    """What the user says of the sites, by code: each word is CODE=SITE, or a SITE for the one code that is left."""
    places = {code.casefold(): place for path in lists for code, place in read_site_list(read_text(path)).items()}
    if sum("=" not in word for word in words) > 1:
        raise InputError("several sites need their codes, as in --site 4171=52.83,6.38,10 --site 4172=52.37,5.26,-3.")
    return places | {code.strip().casefold(): place for code, _, place in (word.rpartition("=") for word in words)}


def locate(sightings: Sequence[Sighting], places: Mapping[str, str]) -> list[Site]:
    """A site for each sighting: from the user's word, the file, the config, or the MPC's and the ILRS's lists."""
    examples = {(one.site, one.place): one for one in sightings}
    unnamed = [key for key, one in examples.items() if one.site.casefold() not in places or not one.site]
    given = places.get(_ANY)
    sites: dict[object, Site | None] = {}
    for key, one in examples.items():
        place = places.get(one.site.casefold()) if key not in unnamed else given if len(unnamed) == 1 else None
        sites[key] = _named(load_site(place, one.time), one.site) if place else _listed(one)
    missing = [one for key, one in examples.items() if sites[key] is None]
    if given and len(missing) == 1:
        sites[missing[0].site, missing[0].place] = _named(load_site(given, missing[0].time), missing[0].site)
    elif len(missing) == 1:
        called = f"the site {missing[0].site!r} is" if missing[0].site else "the angles were measured"
        raise InputError(f"it does not say where {called}. Give --site LAT,LON,HEIGHT.", missing[0].source)
    elif missing:
        codes = [one.site or "(none)" for one in missing]
        raise InputError(
            f"the sites {', '.join(codes[:10])} have no coordinates. Give each as --site {codes[0]}=LAT,LON,HEIGHT, "
            "or list them in a file for --sites, or in the config."
        )
    return [site for one in sightings if (site := sites[one.site, one.place])]


def _named(site: Site, code: str) -> Site:
    return replace(site, name=code or site.name)


def _listed(one: Sighting) -> Site | None:
    if one.place:
        return load_site(",".join(map(str, one.place)))
    # An amateur's station number may also be the code of a laser station on another continent.
    if (configured := configured_site(one.site, one.time)) or one.site_list == "cospar" or not one.site:
        return configured
    try:
        return load_site(one.site, one.time)
    except InputError:
        return None
