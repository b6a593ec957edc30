"""The table and the plot of the air's density, from decay and from the model."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from satorbit.core.constants import DAY_S
from satorbit.evolution.air_density import Densities
from satorbit.report.plots import as_text, dates
from satorbit.report.table import Column, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def density_table(found: Densities) -> Table:
    return Table(
        norad=found.identity.norad,
        name=found.identity.name,
        from_utc=Column(found.start, 0),
        to_utc=Column(found.end, 0),
        sets=found.sets,
        height_m=Column(found.height_m, 0),
        a_rate_m_day=Column(found.a_rate_m_s * DAY_S, 4),
        density_kg_m3=found.kg_m3,
        sigma_kg_m3=found.sigma_kg_m3,
        model_density_kg_m3=found.model_kg_m3,
        ratio=Column(found.kg_m3 / found.model_kg_m3, 3),
        ballistic_m2_kg=found.ballistic_m2_kg,
    )


def draw_densities(figure: Figure, objects: Sequence[Densities]) -> None:
    density, ratio = figure.subplots(2, 1, sharex=True, height_ratios=(2, 1))
    for found in objects:
        middles = dates(found.start.shifted(0.5 * found.end.seconds_since(found.start)))
        height_km = 1e-3 * found.height_m.mean()
        label = f"from the decay of {as_text(found.identity.label)}, near {height_km:.0f} km"
        (points,) = density.semilogy(middles, found.kg_m3, "o", label=label, nonpositive="mask")
        density.plot(middles, found.model_kg_m3, color="black", linewidth=0.8)
        errors = found.sigma_kg_m3 / found.model_kg_m3
        ratio.errorbar(middles, found.kg_m3 / found.model_kg_m3, errors, fmt="o", color=points.get_color(), lw=0.5)
    density.plot([], [], color="black", linewidth=0.8, label="NRLMSIS 2.1")
    density.set_ylabel("density, kg/m³")
    figure.legend(loc="outside upper center", ncols=2)
    usual = [float(np.median(found.kg_m3 / found.model_kg_m3)) for found in objects]
    ratio.axhline(1.0, color="black", linewidth=0.8)
    ratio.set(ylabel="decay over model", ylim=(0.0, 2.5 * max(1.0, *usual)))
