"""A horizon mask: a line for each point, with azimuth and elevation in degrees, as planetarium programs keep them."""

import re

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.formats.text import Text, finite


def read_horizon_deg(text: Text) -> Floats:
    """Rows of azimuth and elevation. Headings and comments are passed over."""
    points: list[list[float]] = []
    faults: list[tuple[int | None, str]] = []
    order = 1
    for number, line in text.numbered_lines():
        line = line.partition("#")[0].replace('"', " ").strip()
        if not re.match(r"[-+]?\.?\d", line):
            order = -1 if re.match(r"(?:el|alt)\w*\W+az", line, re.IGNORECASE) else order
            continue
        # A spreadsheet that parts its cells with semicolons or tabs writes decimal commas.
        has_decimal_commas = ";" in line or re.fullmatch(r"[-+]?\d+(?:,\d+)? +[-+]?\d+(?:,\d+)?", line)
        words = re.split(r"[\s,;|]+", line.replace(",", ".") if has_decimal_commas else line)
        words = words[:2] + [word for word in words[2:] if not word[:1].isalpha()]  # a remark may follow
        try:
            points.append(checked_point([finite(word) for word in words if word][::order]))
        except ValueError as cause:
            faults.append((number, f"{cause}. Give an azimuth and an elevation in degrees, as in 135 12.5."))
    text.report_faults(faults, len(points))
    if not points:
        raise text.error("there is no point of a horizon here. Give an azimuth and an elevation on each line.")
    return np.array(points)


def checked_point(point_deg: list[float]) -> list[float]:
    if len(point_deg) != 2:
        raise ValueError(f"a point of the horizon has two numbers, not {len(point_deg)}")
    if not (-360.0 <= point_deg[0] <= 360.0 and -90.0 <= point_deg[1] <= 90.0):
        raise ValueError(f"azimuth {point_deg[0]:g}° and elevation {point_deg[1]:g}° are not on the sky")
    return point_deg
