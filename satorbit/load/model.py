"""From the user's choices and the satellite's preset to a force model, and from that to its tables."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from satorbit.core import limits
from satorbit.core.errors import InputError
from satorbit.core.records.identity import Identity
from satorbit.core.records.model import Model
from satorbit.core.records.orbits import OrbitRecord, StateVector
from satorbit.core.time import Time
from satorbit.formats.fields import Fields, suggestion
from satorbit.formats.model import ModelFile, changed_model, read_model_file
from satorbit.formats.text import read_text
from satorbit.load.environment import load_earth, load_sky
from satorbit.load.presets import DEFAULT, identify, preset_for, presets, same_object

if TYPE_CHECKING:
    from satorbit.forces.dynamics import Dynamics

__all__ = ["ModelChoice", "fit_defaults", "identify", "load_dynamics", "load_model", "model_for"]


@dataclass(frozen=True)
class ModelChoice:
    """`--model` and its overrides. None leaves the choice to the saved orbit or the satellite's preset."""

    name: str | None = None  # a preset or a TOML file
    forces: tuple[str, ...] | None = None
    gravity: str | None = None
    degree: int | None = None
    tolerance_m: float | None = None


def model_for(record: OrbitRecord, choice: ModelChoice) -> Model:
    """The model to propagate a record with, including what the record itself says."""
    if isinstance(record, StateVector):
        return load_model(choice, record.identity, record.model, record.model_changes)
    return load_model(choice, record.identity)


def load_model(
    choice: ModelChoice, identity: Identity, base: Model | None = None, changes: dict[str, Any] | None = None
) -> Model:
    """A preset replaces `base`, the model of a saved orbit. A user's file changes it, unless it extends a preset.

    `changes`, an OPM's, apply after the presets and before the user's file.
    """
    identity = identify(identity)
    layers, keeps_base = _layers(choice.name, identity, base is not None)
    model = base if base and keeps_base else Model()
    if changes:
        stated = Fields(changes, f"the orbit of {identity.label}")
        place = sum(layer is presets().get(name) for name, layer in layers)
        layers.insert(place, ("", ModelFile(stated, "", (), (), stated.table("fit"))))
    for name, layer in layers:
        model = replace(changed_model(model, layer.fields), name=layer.fields.text("name", name) or model.name)
        for listed, own_values in layer.objects:
            if same_object(identity, listed):
                model = changed_model(model, own_values)
    if choice.degree is not None and not 0 <= choice.degree <= limits.GRAVITY_DEGREE:
        raise InputError(f"the degree must lie between 0 and {limits.GRAVITY_DEGREE}, not at {choice.degree}.")
    if choice.forces:
        from satorbit.load.tables import warn_if_no_ocean_tides

        warn_if_no_ocean_tides(choice.forces)
    model = replace(
        model,
        forces=model.forces if choice.forces is None else tuple(choice.forces),
        gravity=choice.gravity or model.gravity,
        degree=model.degree if choice.degree is None else choice.degree,
        order=model.order if choice.degree is None else None,
        tolerance_m=choice.tolerance_m or model.tolerance_m,
    )
    # A saved orbit must find its gravity file from any folder.
    return replace(model, gravity=str(Path(model.gravity).resolve())) if _is_file(model.gravity) else model


def fit_defaults(choice: ModelChoice, identity: Identity) -> Fields:
    """The `[fit]` table of the chosen model, over those of the presets that it extends."""
    layers, _ = _layers(choice.name, identify(identity), has_base=False)
    values = {key: value for _, layer in layers for key, value in layer.fit.values.items()}
    return Fields(values, layers[-1][1].fit.source, "fit.")


def load_dynamics(model: Model, epoch: Time) -> Dynamics:
    from satorbit.forces.dynamics import Dynamics
    from satorbit.load.tables import load_gravity, load_ocean_tides, load_space_weather, load_tidal_potential

    gravity = load_gravity(model.gravity, epoch)
    return Dynamics(
        model, load_earth(), load_sky(), gravity, load_tidal_potential, load_ocean_tides, load_space_weather
    )


def _layers(name: str | None, identity: Identity, has_base: bool) -> tuple[list[tuple[str, ModelFile]], bool]:
    """The files to apply, most general first, and whether they apply to the saved orbit's model."""
    if name and name.lower() in presets():
        return _preset_layers(name.lower()), False
    own = [(Path(name).stem, _read_own(name))] if name else []
    if own and own[0][1].extends:
        return _preset_layers(own[0][1].extends, name) + own, False
    return (own, True) if has_base else (_preset_layers(preset_for(identity)) + own, False)


def _preset_layers(name: str, source: str | None = None) -> list[tuple[str, ModelFile]]:
    if name not in presets():
        raise InputError(f"there is no preset {name!r} to extend. {suggestion(name, presets())}", source)
    preset = presets()[name]
    return ([] if name == DEFAULT else _preset_layers(preset.extends or DEFAULT)) + [(name, preset)]


def _read_own(name: str) -> ModelFile:
    if not _is_file(name) and not Path(name).suffix:
        raise InputError(f"{name!r} is neither a preset nor a file. {suggestion(name, presets())}")
    layer = read_model_file(read_text(name))
    gravity_file = Path(name).parent / layer.fields.text("gravity", "")
    if _is_file(str(gravity_file)):
        layer.fields.values["gravity"] = str(gravity_file)
    return layer


def _is_file(name: str) -> bool:
    try:
        return Path(name).is_file()
    except OSError:
        return False
