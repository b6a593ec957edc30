"""Force models in TOML: the presets and the user's own. A saved orbit holds the same keys as JSON."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from satorbit.core import limits
from satorbit.core.records.identity import Identity
from satorbit.core.records.model import Coefficient, Manoeuvre, Model, Satellite
from satorbit.core.time_text import iso_text
from satorbit.core.units import parse_distance_m
from satorbit.formats.designators import parse_cospar
from satorbit.formats.fields import Fields, parse_toml
from satorbit.formats.text import Text

FORMAT_VERSION = 1
_MODEL_KEYS = "name", "forces", "gravity", "degree", "order", "tolerance", "tolerance_m"
_MODEL_TABLES = "satellite", "coefficients", "pieces", "manoeuvres"
_DELTA_V_KEYS = "radial_m_s", "along_m_s", "cross_m_s"


@dataclass(frozen=True)
class ModelFile:
    """Changes to a model: what the file leaves out stays as it was."""

    fields: Fields
    extends: str  # the preset that the changes apply to, if the file names one
    objects: tuple[tuple[Identity, Fields], ...]  # whom a preset is for, and what differs for each
    patterns: tuple[str, ...]  # it is also for every name or SP3 id that matches one of these
    fit: Fields  # the defaults of a fit


def read_model_file(text: Text) -> ModelFile:
    fields = parse_toml(text)
    fields.check_version("format", FORMAT_VERSION)
    fields.allow_only("format", "extends", "objects", "matches", "fit", *_MODEL_KEYS, *_MODEL_TABLES)
    objects = []
    for entry in fields.tables("objects"):
        entry.allow_only("norad", "name", "cospar", "sp3_id", "sic", "satellite", "coefficients")
        objects.append((read_identity(entry), entry))
    return ModelFile(fields, fields.text("extends", ""), tuple(objects), fields.texts("matches"), fields.table("fit"))


def read_identity(fields: Fields) -> Identity:
    return Identity(
        fields.integer("norad") if "norad" in fields else None,
        fields.text("name", ""),
        parse_cospar(fields.text("cospar", "")),
        fields.text("sp3_id", "").upper(),
    )


def changed_model(base: Model, fields: Fields) -> Model:
    """A coefficient replaces all the base's of its name; pieces and manoeuvres are added to the base's."""
    constants = fields.table("coefficients")
    coefficients = [coefficient for coefficient in base.coefficients if coefficient.name not in constants]
    coefficients += [Coefficient(name, constants.number(name)) for name in constants.values]
    coefficients += [_piece(piece) for piece in fields.tables("pieces")]
    manoeuvres = [*base.manoeuvres, *map(_manoeuvre, fields.tables("manoeuvres"))]
    return replace(
        base,
        forces=fields.texts("forces") if "forces" in fields else base.forces,
        gravity=fields.text("gravity", base.gravity),
        degree=fields.integer("degree", high=limits.GRAVITY_DEGREE) if "degree" in fields else base.degree,
        order=fields.integer("order", high=limits.GRAVITY_DEGREE) if "order" in fields else base.order,
        tolerance_m=_tolerance_m(fields, base.tolerance_m),
        satellite=_satellite(fields.table("satellite"), base.satellite),
        coefficients=tuple(coefficients),
        manoeuvres=tuple(sorted(manoeuvres, key=lambda manoeuvre: float(manoeuvre.time.days_since_j2000))),
    )


def model_values(model: Model) -> dict[str, Any]:
    """What `changed_model` reads back. Every coefficient is a piece, so that their order is kept."""
    return {
        "name": model.name,
        "forces": list(model.forces),
        "gravity": model.gravity,
        "degree": model.degree,
        "order": model.order,
        "tolerance_m": model.tolerance_m,
        "satellite": asdict(model.satellite),
        "pieces": [
            {"name": piece.name, "value": float(piece.value)}
            | {key: iso_text(time, 9) for key, time in (("start", piece.start), ("end", piece.end)) if time}
            for piece in model.coefficients
        ],
        "manoeuvres": [
            {"time": iso_text(burn.time, 9)} | dict(zip(_DELTA_V_KEYS, map(float, burn.delta_v_m_s), strict=True))
            for burn in model.manoeuvres
        ],
    }


def _tolerance_m(fields: Fields, default: float | None) -> float | None:
    if "tolerance" in fields:
        tolerance_m = fields.parsed("tolerance", parse_distance_m)
        if tolerance_m <= 0.0:
            raise fields.error("tolerance", "must be more than zero.")
        return tolerance_m
    return fields.number("tolerance_m", low=1e-9) if "tolerance_m" in fields else default


def _satellite(fields: Fields, base: Satellite) -> Satellite:
    fields.allow_only(*asdict(base))
    return Satellite(
        fields.number("mass_kg", base.mass_kg, low=1e-9),
        fields.number("area_m2", base.area_m2, low=0.0),
        fields.number("centre_of_mass_m", base.centre_of_mass_m, low=-100.0, high=100.0),
    )


def _piece(fields: Fields) -> Coefficient:
    fields.allow_only("name", "value", "start", "end")
    start, end = (fields.time(key) if key in fields else None for key in ("start", "end"))
    if start and end and end.seconds_since(start) <= 0.0:
        raise fields.error("end", "must be later than `start`.")
    return Coefficient(fields.text("name"), fields.number("value"), start, end)


def _manoeuvre(fields: Fields) -> Manoeuvre:
    fields.allow_only("time", *_DELTA_V_KEYS)
    radial, along, cross = (fields.number(key, 0.0, low=-2e4, high=2e4) for key in _DELTA_V_KEYS)
    return Manoeuvre(fields.time("time"), (radial, along, cross))
