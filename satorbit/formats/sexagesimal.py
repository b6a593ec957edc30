"""Angles written in sixtieths."""

import re

from satorbit.formats.text import finite


def sexagesimal(text: str) -> float:
    """Hours or degrees from `-05 30 36.0`, `5:30.6` or `5h30m36s`. Raises ValueError."""
    parts = [finite(part) for part in re.split(r"[\s:hdms°'′\"″]+", text.strip().lstrip("+-")) if part]
    if not 1 <= len(parts) <= 3 or min(parts) < 0.0 or any(part > 60.0 for part in parts[1:]):
        raise ValueError(f"{text.strip()!r} is not an angle like 05 30 36.0")
    value = sum(part / 60.0**place for place, part in enumerate(parts))
    return -value if text.strip().startswith("-") else value
