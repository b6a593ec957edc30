"""Every format that can be read, and how each is recognised by its content. A new format is one more line here."""

import gc
import importlib
import re
from dataclasses import dataclass
from typing import Any

from satorbit.formats.text import Text

_GLANCE_CHARACTERS, _HEAD_CHARACTERS = 3000, 200_000  # a glance is nearly always enough, and far quicker


@dataclass(frozen=True)
class Format:
    title: str
    kind: str  # what it holds: orbits, ranges, angles, or a kind of the data folder
    reader: str  # "module.function" in this package, from a Text to records
    signature: str  # a regular expression, sought in the file's head, line by line and in either case

    def matches(self, text: Text, characters: int = _HEAD_CHARACTERS) -> bool:
        signature = re.compile(self.signature, re.MULTILINE | re.IGNORECASE)
        return signature.search(text.content, 0, characters) is not None

    def read(self, text: Text) -> Any:
        module, function = self.reader.split(".")
        read = getattr(importlib.import_module(f"satorbit.formats.{module}"), function)
        # Readers make millions of objects and no cycles. Collecting among them costs a third of the time.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return read(text)
        finally:
            if was_collecting:
                gc.enable()


def _column(name: str) -> str:
    """The signature of a CSV file with a column of this name."""
    cell = rf"[ \"']{{0,9}}{name}[ \"']*"
    return rf"(?:^|[,;|\t]){cell}[,;|\t](?![ \t]*=)|[,;|\t]{cell}$"


# The first match wins, so a format that can quote another stands before it. A blank is `[ \t]`: `\s` spans lines.
# fmt: off
FORMATS = (
    Format("saved orbit", "orbits", "saved_orbit.read_saved_orbit", r'"format"\s*:\s*"satorbit-orbit"'),
    Format("SP3", "orbits", "sp3.read_sp3", r"^[ \t]*#[a-d][PV ][ \t]*\d{4}[ \t]"),
    Format("CPF", "orbits", "cpf.read_cpf", r"^[ \t]*H1[ \t]+CPF[ \t]"),
    Format("OEM", "orbits", "oem.read_oem", r"CCSDS_OEM_VERS"),
    Format("OPM", "orbits", "opm.read_opm", r"CCSDS_OPM_VERS"),
    Format("OMM", "orbits", "omm.read_omm_json", r'"MEAN_MOTION"\s*:'),
    Format("OMM", "orbits", "omm.read_omm_csv", _column("MEAN[_ ]MOTION")),
    Format("OMM", "orbits", "omm.read_omm", r"CCSDS_OMM_VERS"),
    Format("a table of states", "orbits", "state_rows.read_state_json", r'"x_m"\s*:'),
    Format("a table of states", "orbits", "state_rows.read_state_csv", _column("x[_ ]m")),
    Format("TLE", "orbits", "tle.read_tle", r"^[> \t]*1[ \t]+\w{1,5} ?[UCS]?[ \t].{0,12}\d\d[ \d]{3}\.\d{4}"),
    Format("finals2000A", "earth-orientation", "eop.read_finals", r"^[ \t\d]{3,9}[ \t]\d{5}\.00[ \t]+[IP][ \t]"),
    Format("C04", "earth-orientation", "eop.read_c04", r"^[ \t]*\d{4}([ \t]+\d\d?){2,3}[ \t]+\d{5}(\.00)?[ \t]+-?\d\."),
    Format("CelesTrak CSV", "earth-orientation", "eop.read_eop_csv", _column("UT1-UTC")),
    Format("Leap_Second.dat", "leap-seconds", "leap_seconds.read_leap_seconds", r"^[ \t]*(41317\.0\s+1\s|2272060800)"),
    Format("CDM", "conjunctions", "cdm.read_cdm", r"CCSDS_CDM_VERS"),
    Format("ICGEM", "gravity", "icgem.read_icgem", r"^[ \t]*(earth_)?gravity_constant[ \t]+[\d.]"),
    Format("FES2004 Stokes", "ocean-tides", "ocean_tides.read_ocean_tides", r"^[ \t]*Doodson[ \t]+Darw.*DelC\+"),
    Format("CelesTrak CSV", "space-weather", "space_weather.read_space_weather_csv", _column(r"F10\.7_OBS")),
    Format("CSSI", "space-weather", "space_weather.read_space_weather_text", r"^DATATYPE CssiSpaceWeather"),
    Format("TDM", "angles", "tdm.read_tdm", r"CCSDS_TDM_VERS"),
    Format("IOD", "angles", "iod.read_iod", r"^.{5,30} (19|20)\d{10}[ \d]{5} .. [1-7]. \d[ \d]{6}[+-]\d"),
    Format("MPC", "angles", "mpc.read_mpc", r"^.{15}((19|20)\d\d \d\d \d\d\..{6}|[JK]\d{6}:.{9})\d\d .{9}[+-]\d"),
    Format("CSV", "angles", "angle_csv.read_angle_csv", _column("(ra|az|azimuth)([_ ]deg)?")),
    Format("CRD", "ranges", "crd.read_crd", r"^[ \t]*h1[ \t]+crd[ \t]"),
    Format("Quick-Look", "ranges", "quick_look.read_quick_look", r"^[ \t]*(99999|88888)\s+\d{16}"),
    Format("SINEX", "station-positions", "sinex.read_sinex", r"^[ \t]*\d+[ \t]+STAX[ \t]"),
    Format("SINEX", "eccentricities", "sinex.read_sinex", r"^[ \t]*\+SITE/ECCENTRICITY"),
    Format("SINEX", "post-seismic", "sinex.read_sinex", r"^[ \t]*\d+[ \t]+A(EXP|LOG)_[ENHU][ \t]"),
    Format("SINEX", "data-handling", "sinex.read_sinex", r"^[ \t]*\+(SOLUTION/DATA_HANDLING|MODEL/\w+_BIAS)"),
    Format("BLQ", "ocean-loading", "blq.read_blq", r"^[ \t]*(0?\.\d{5}[ \t]+){10}0?\.\d{5}[ \t]*$"),
    Format("CMC", "tidal-geocentre", "blq.read_cmc", r"\bM2[ \t]+\S+([ \t]+-?\d\.\d+e[-+]0\d){6}"),
)
# fmt: on


def formats_of(text: Text) -> list[Format]:
    """One format for each kind of data in the file: a SINEX file can hold several kinds."""
    found: dict[str, Format] = {}
    for candidate in FORMATS:
        if candidate.kind not in found and candidate.matches(text):
            found[candidate.kind] = candidate
    return list(found.values())


def recognise(text: Text, kind: str) -> Format:
    """The file's format among those of one kind, or an error that says what the file is instead."""
    candidates = [candidate for candidate in FORMATS if candidate.kind == kind]
    for characters in (_GLANCE_CHARACTERS, _HEAD_CHARACTERS):
        for candidate in candidates:
            if candidate.matches(text, characters):
                return candidate
    titles = ", ".join(dict.fromkeys(candidate.title for candidate in candidates))
    raise text.error(f"{describe(text)}. What is needed here is {kind.replace('-', ' ')}: {titles}.")


def read_as(text: Text, kind: str) -> Any:
    return recognise(text, kind).read(text)


def describe(text: Text) -> str:
    """What an unwanted file is. A server's refusal, such as "No GP data found", is quoted."""
    if found := formats_of(text):
        return f"this file holds {found[0].kind.replace('-', ' ')} ({found[0].title})"
    opening = " ".join(text.content[:2000].split())
    if len(text.content) < 400:
        return f"the file holds no data, only {opening!r}"
    return f"the format is unknown; the file begins {opening[:60]!r}"
