"""The orbit that a fit saves: a state, the model that it belongs to and their covariance, as versioned JSON."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any, get_args

import numpy as np

from satorbit.core.records.model import Model
from satorbit.core.records.orbits import Frame, StateVector
from satorbit.core.time_text import iso_text
from satorbit.formats.fields import Fields, parse_json
from satorbit.formats.model import changed_model, model_values, read_identity
from satorbit.formats.states import check_earth_orbit
from satorbit.formats.text import Text

FORMAT_NAME = "satorbit-orbit"
FORMAT_VERSION = 1
_LIST_OF_NUMBERS = re.compile(r"\[\n[-+.,\deE\s]+\]")


def saved_orbit_text(orbits: StateVector | Sequence[StateVector], fit: Mapping[str, Any] | None = None) -> str:
    """`fit` is the fit's summary. It is kept for people and their scripts, and nothing is read back from it."""
    document = {
        "format": FORMAT_NAME,
        "format_version": FORMAT_VERSION,
        "orbits": [_values(orbit) for orbit in ([orbits] if isinstance(orbits, StateVector) else orbits)],
        **({"fit": fit} if fit else {}),
    }
    spread = json.dumps(document, indent=2, default=lambda value: value.tolist())
    return _LIST_OF_NUMBERS.sub(lambda numbers: f"[{' '.join(numbers[0][1:-1].split())}]", spread) + "\n"


def read_saved_orbit(text: Text) -> list[StateVector]:
    """Unknown keys are passed over, so that a release can add one without a new version."""
    orbits = []
    for document in parse_json(text):
        fields = Fields(document, text.source)
        fields.check_version("format_version", FORMAT_VERSION)
        orbits += [_orbit(entry) for entry in fields.tables("orbits")]
    if not orbits:
        raise text.error("the saved orbit has no `orbits`. Save it again from the fit.")
    return orbits


def _values(orbit: StateVector) -> dict[str, Any]:
    return {
        "object": asdict(orbit.identity),
        "epoch_utc": iso_text(orbit.epoch, 9),
        "frame": orbit.frame,
        "position_m": orbit.state[:3],
        "velocity_m_s": orbit.state[3:],
        "model": orbit.model and model_values(orbit.model),
        "estimated_pieces": list(orbit.estimated),
        "covariance": orbit.covariance,
    }


def _orbit(fields: Fields) -> StateVector:
    model = None
    if "model" in fields:
        model = changed_model(Model(fields.table("model").text("name", "saved")), fields.table("model"))
    frame: Any = fields.text("frame").strip().lower()
    if frame not in get_args(Frame):
        raise fields.error("frame", f"must be one of {', '.join(get_args(Frame))}.")
    estimated = fields.values.get("estimated_pieces", [])
    pieces = range(len(model.coefficients) if model else 0)
    if not isinstance(estimated, list) or not all(type(index) is int and index in pieces for index in estimated):
        raise fields.error("estimated_pieces", "must list places in `model.pieces`, counted from 0.")
    size = 6 + len(estimated)
    covariance = fields.array("covariance", (size, size)) if "covariance" in fields else None
    identity = read_identity(fields.table("object"))
    state = np.concatenate([fields.array("position_m", (3,)), fields.array("velocity_m_s", (3,))])
    check_earth_orbit(state[None, :3], state[None, 3:], identity, fields.source)
    return StateVector(identity, fields.time("epoch_utc"), state, frame, model, covariance, tuple(estimated))
