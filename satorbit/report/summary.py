"""One JSON object about a run."""

import dataclasses
import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from satorbit.core.time import Time
from satorbit.core.time_text import iso_texts
from satorbit.store.atomic import replacing

FORMAT_VERSION = 1


def write_summary(path: Path, summary: Mapping[str, Any]) -> None:
    text = json.dumps(_plain({"format_version": FORMAT_VERSION, **summary}), indent=2, allow_nan=False)
    with replacing(path) as file:
        file.write(text.encode() + b"\n")


def _plain(value: Any) -> Any:
    """Times become ISO 8601, arrays lists, dataclasses objects, and NaN null."""
    if isinstance(value, Time):
        return iso_texts(value).reshape(value.shape).tolist()
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if dataclasses.is_dataclass(value):
        return _plain(vars(value))
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, Path) else value
