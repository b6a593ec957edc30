"""The presets in configs/: which one suits a satellite, and the other names of the satellites that they list."""

import functools
import re
from dataclasses import replace
from fnmatch import fnmatchcase

from satorbit.core.records.identity import Identity
from satorbit.formats.model import ModelFile, read_model_file
from satorbit.formats.text import read_text
from satorbit.store.packaged import CONFIGS

DEFAULT = "default"


@functools.cache
def presets() -> dict[str, ModelFile]:
    return {path.stem: read_model_file(read_text(path)) for path in sorted(CONFIGS.glob("*.toml"))}


def preset_for(identity: Identity) -> str:
    may_be_listed = any(key in _listed() for key in _keys(identity))  # spares a catalogue the search
    for name, preset in presets().items():
        if may_be_listed and any(same_object(identity, listed) for listed, _ in preset.objects):
            return name
    for name, preset in presets().items():
        for pattern in preset.patterns:
            if any(fnmatchcase(word.upper(), pattern.upper()) for word in (identity.name, identity.sp3_id) if word):
                return name
    return DEFAULT


def identify(identity: Identity) -> Identity:
    """The identity with the names that it lacks filled in, if a preset lists the satellite."""
    listed = next((known for key in _keys(identity) if (known := _listed().get(key))), None)
    return merged(identity, listed) if listed and same_object(identity, listed) else identity


def sic_of(identity: Identity) -> int | None:
    """The ILRS's satellite identification code, by which some stations' software files a prediction."""
    entries = (own for preset in presets().values() for listed, own in preset.objects if same_object(identity, listed))
    return next((own.integer("sic", high=9999) for own in entries if "sic" in own), None)


def merged(identity: Identity, other: Identity) -> Identity:
    return replace(other, **{key: value for key, value in vars(identity).items() if value not in (None, "")})


def same_object(one: Identity, other: Identity) -> bool:
    """Decided by the surest name that both have: catalogue number, COSPAR id, SP3 id, then the name itself."""
    theirs = dict(_keys(other))
    return next((value == theirs[kind] for kind, value in _keys(one) if kind in theirs), False)


def plain_name(name: str) -> str:
    """LAGEOS 1, Lageos-1 and lageos1 are one name."""
    return re.sub(r"[\W_]", "", name.casefold())


def _keys(identity: Identity) -> list[tuple[str, object]]:
    keys = ("norad", identity.norad), ("cospar", identity.cospar), ("sp3", identity.sp3_id)
    return [(kind, value) for kind, value in (*keys, ("name", plain_name(identity.name))) if value]


@functools.cache
def _listed() -> dict[tuple[str, object], Identity]:
    return {key: listed for preset in presets().values() for listed, _ in preset.objects for key in _keys(listed)}
