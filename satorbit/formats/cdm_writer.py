"""Writing conjunction data messages (CCSDS 508.0-B-1), in KVN or XML, with the keywords in the standard's order."""

from collections.abc import Iterator
from html import escape
from typing import NamedTuple

import numpy as np

from satorbit.core.elements import orbit_axes
from satorbit.core.records.conjunctions import ConjunctionMessage, Field, MessageObject
from satorbit.core.time_text import iso_text
from satorbit.formats.cdm import AXES, RADIUS_COMMENT
from satorbit.formats.odm import FRAME_NAMES, STATE_KEYS, UNKNOWN, header_values, one_line

_ALL_AXES = (*AXES, "DRG", "SRP", "THR")
_RELATIVE_STATE = [f"RELATIVE_{part}_{axis}" for part in ("POSITION", "VELOCITY") for axis in "RTN"]
# Each XML element that holds keywords, and those keywords. KVN has the same order, and no elements.
_HEAD = {
    "header": "CREATION_DATE ORIGINATOR MESSAGE_FOR MESSAGE_ID",
    "relativeMetadataData": f"""TCA MISS_DISTANCE RELATIVE_SPEED {" ".join(_RELATIVE_STATE)} START_SCREEN_PERIOD
        STOP_SCREEN_PERIOD SCREEN_VOLUME_FRAME SCREEN_VOLUME_SHAPE SCREEN_VOLUME_X SCREEN_VOLUME_Y SCREEN_VOLUME_Z
        SCREEN_ENTRY_TIME SCREEN_EXIT_TIME COLLISION_PROBABILITY COLLISION_PROBABILITY_METHOD""",
}
_OBJECT = {
    "metadata": """OBJECT OBJECT_DESIGNATOR CATALOG_NAME OBJECT_NAME INTERNATIONAL_DESIGNATOR OBJECT_TYPE
        OPERATOR_CONTACT_POSITION OPERATOR_ORGANIZATION OPERATOR_PHONE OPERATOR_EMAIL EPHEMERIS_NAME COVARIANCE_METHOD
        MANEUVERABLE ORBIT_CENTER REF_FRAME GRAVITY_MODEL ATMOSPHERIC_MODEL N_BODY_PERTURBATIONS SOLAR_RAD_PRESSURE
        EARTH_TIDES INTRACK_THRUST""",
    "odParameters": """TIME_LASTOB_START TIME_LASTOB_END RECOMMENDED_OD_SPAN ACTUAL_OD_SPAN OBS_AVAILABLE OBS_USED
        TRACKS_AVAILABLE TRACKS_USED RESIDUALS_ACCEPTED WEIGHTED_RMS""",
    "additionalParameters": """AREA_PC AREA_DRG AREA_SRP MASS CD_AREA_OVER_MASS CR_AREA_OVER_MASS THRUST_ACCELERATION
        SEDR""",
    "stateVector": " ".join(STATE_KEYS),
    "covarianceMatrix": " ".join(f"C{one}_{other}" for k, one in enumerate(_ALL_AXES) for other in _ALL_AXES[: k + 1]),
}


class _Group(NamedTuple):
    element: str
    fields: list[Field]


def cdm_text(message: ConjunctionMessage, xml: bool = False) -> str:
    """The message's own states, covariances, radius and probability take the place of what its `fields` say."""
    kept = [field for field in message.fields if not _is_radius(field) and field.key != "CCSDS_CDM_VERS"]
    head = _grouped(_HEAD, _head_defaults(message), kept, _head_values(message))
    objects = [
        _grouped(_OBJECT, _object_defaults(one), [f for f in one.fields if not _is_radius(f)], _object_values(one, k))
        for k, one in enumerate(message.objects, 1)
    ]
    lines = _xml_lines(head, objects) if xml else _kvn_lines([*head, *objects[0], *objects[1]])
    return "\n".join(lines) + "\n"


def _is_radius(field: Field) -> bool:
    return field.key == "HBR" or (field.key == "COMMENT" and RADIUS_COMMENT.fullmatch(field.value) is not None)


def _grouped(layout: dict[str, str], *sources: list[Field]) -> list[_Group]:
    """A later source's keyword wins. Comments open the group of the keyword that follows, as the standard wants.

    A keyword that version 1.0 does not have becomes a comment.
    """
    element_of = {key: element for element, keys in layout.items() for key in keys.split()}
    comments: dict[str, list[Field]] = {element: [] for element in layout}
    values: dict[str, Field] = {}
    for source in sources:
        element = list(layout)[-1]
        placed = []
        for field in reversed(source):
            if field.key in element_of:
                element, values[field.key] = element_of[field.key], field
            else:
                text = field.value if field.key == "COMMENT" else f"{field.key} = {_with_unit(field)}"
                placed.append((element, Field("COMMENT", text)))
        for element, comment in reversed(placed):
            comments[element].append(comment)
    known = {key: field for key, field in values.items() if field.value.upper() != "NAN"}
    return [
        _Group(element, comments[element] + [known[key] for key in keys.split() if key in known])
        for element, keys in layout.items()
    ]


def _head_defaults(message: ConjunctionMessage) -> list[Field]:
    first, second = (one.state for one in message.objects)
    relative = (second - first).reshape(2, 3) @ orbit_axes(first).T
    miss_m, speed_m_s = np.linalg.norm(relative, axis=1)
    units = ["m"] * 3 + ["m/s"] * 3
    return [
        *(Field(key, value) for key, value in header_values().items()),
        Field("MESSAGE_ID", message_name(message)),
        Field("MISS_DISTANCE", f"{miss_m:.4f}", "m"),
        Field("RELATIVE_SPEED", f"{speed_m_s:.7f}", "m/s"),
        *(Field(key, f"{x:.7f}", unit) for key, x, unit in zip(_RELATIVE_STATE, relative.flat, units, strict=True)),
    ]


def _head_values(message: ConjunctionMessage) -> list[Field]:
    fields = [] if message.radius_m is None else [Field("COMMENT", f"HBR = {message.radius_m:.10g} [m]")]
    fields.append(Field("TCA", iso_text(message.tca, 6).removesuffix("Z")))
    if message.probability is not None:
        fields.append(Field("COLLISION_PROBABILITY", f"{message.probability:.6e}"))
    # Some originators label these in metres.
    speeds = [field for field in message.fields if field.key.startswith("RELATIVE_VELOCITY") and field.unit == "m"]
    return fields + [field._replace(unit="m/s") for field in speeds]


def message_name(message: ConjunctionMessage) -> str:
    """Safe in a file's name, whatever the objects are called."""
    names = (str(one.identity.norad or one.identity.label) for one in message.objects)
    parts = (*names, iso_text(message.tca).removesuffix("Z"))
    return "_".join("".join(letter for letter in part if letter.isascii() and letter.isalnum())[:40] for part in parts)


def _object_defaults(one: MessageObject) -> list[Field]:
    identity = one.identity
    values = {
        "OBJECT_DESIGNATOR": str(identity.norad or UNKNOWN),
        "CATALOG_NAME": "SATCAT",
        "OBJECT_NAME": identity.name or UNKNOWN,
        "INTERNATIONAL_DESIGNATOR": identity.cospar or UNKNOWN,
        "EPHEMERIS_NAME": "NONE",
        "COVARIANCE_METHOD": "DEFAULT" if one.covariance_rtn is None else "CALCULATED",
        "MANEUVERABLE": "N/A",
        "REF_FRAME": "ITRF" if one.frame == "itrf" else FRAME_NAMES[one.frame],
    }
    return [Field(key, value) for key, value in values.items()]


def _object_values(one: MessageObject, number: int) -> list[Field]:
    fields = [Field("OBJECT", f"OBJECT{number}")]
    if one.area_m2 is not None:
        fields.append(Field("AREA_PC", f"{one.area_m2:.10g}", "m**2"))
    for key, value in zip(STATE_KEYS, one.state, strict=True):
        fields.append(Field(key, repr(float(value) / 1e3), "km/s" if "DOT" in key else "km"))
    unknown = Field("COMMENT", "No covariance is known. The zeros only fill the obligatory keywords.")
    if one.covariance_rtn is None and unknown not in one.fields:
        fields.append(unknown)
    for row, column in zip(*np.tril_indices(6), strict=True):
        value = 0.0 if one.covariance_rtn is None else float(one.covariance_rtn[row, column])
        unit = ("m**2", "m**2/s", "m**2/s**2")[row // 3 + column // 3]
        fields.append(Field(f"C{AXES[row]}_{AXES[column]}", repr(value), unit))
    return fields


def _with_unit(field: Field) -> str:
    return f"{field.value} [{field.unit}]" if field.unit else field.value


def _kvn_lines(groups: list[_Group]) -> Iterator[str]:
    yield f"{'CCSDS_CDM_VERS':<28} = 1.0"
    for group in groups:
        for field in group.fields:
            yield ("COMMENT " if field.key == "COMMENT" else f"{field.key:<28} = ") + one_line(_with_unit(field))


def _xml_lines(head: list[_Group], objects: list[list[_Group]]) -> Iterator[str]:
    def element(name: str, *inner: list[str]) -> list[str]:
        return [f"<{name}>", *(f"  {line}" for lines in inner for line in lines), f"</{name}>"]

    def leaf(field: Field) -> list[str]:
        units = f' units="{escape(one_line(field.unit))}"' if field.unit else ""
        return [f"<{field.key}{units}>{escape(one_line(field.value), quote=False)}</{field.key}>"]

    def block(group: _Group) -> list[str]:
        inner = [leaf(field) for field in group.fields]
        if nested := [k for k, field in enumerate(group.fields) if field.key in _RELATIVE_STATE]:
            inner[nested[0] : nested[-1] + 1] = [element("relativeStateVector", *(inner[k] for k in nested))]
        return element(group.element, *inner) if inner else []

    segments = [element("segment", block(metadata), element("data", *map(block, data))) for metadata, *data in objects]
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<cdm id="CCSDS_CDM_VERS" version="1.0">'
    yield from element("cdm", block(head[0]), element("body", block(head[1]), *segments))[1:]
