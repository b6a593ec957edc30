"""The tables and the plot of a budget of perturbations."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from satorbit.core.constants import ARCSECOND_RAD, DAY_S, YEAR_S
from satorbit.report.plots import COLOURS, as_text
from satorbit.report.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from satorbit.evolution.perturbations.budget import Budget

_DEG_DAY = math.degrees(DAY_S)
_MAS_YEAR = 1e3 * YEAR_S / ARCSECOND_RAD
_MARKERS = "osD^v"

# For each table: what its rows are, and each column's value for one of them.
_TABLES: dict[str, tuple[Callable[[Budget], list[Any]], dict[str, Callable[[Any], Any]]]] = {
    "budget": (
        lambda budget: budget.effects,
        {
            "cause": lambda effect: effect.cause,
            "raan_rate_deg_day": lambda effect: effect.rates.raan_rad * _DEG_DAY + 0.0,  # which turns −0 into 0
            "argp_rate_deg_day": lambda effect: effect.rates.argp_rad * _DEG_DAY,
            "amplitude_m": lambda effect: effect.amplitude_m,
            "short_period_m": lambda effect: effect.short_period_m,
            "raan_rate_mas_year": lambda effect: round(effect.rates.raan_rad * _MAS_YEAR, 2) + 0.0,
            "a_rate_m_day": lambda effect: round(effect.rates.a_m * DAY_S, 6) + 0.0,
            "e_rate_per_day": lambda effect: round(effect.rates.e * DAY_S, 11) + 0.0,
            "i_rate_deg_day": lambda effect: round(effect.rates.i_rad * _DEG_DAY, 9) + 0.0,
        },
    ),
    "terms": (
        lambda budget: budget.terms,
        {
            "cause": lambda term: term.cause,
            "argument": lambda term: term.argument,
            "period_days": lambda term: round(term.period_s / DAY_S, 5),
            "amplitude_m": lambda term: term.amplitude_m,
            "a_m": lambda term: term.a_m,
            "e_m": lambda term: term.e_m,
            "perigee_m": lambda term: term.perigee_m,
            "i_m": lambda term: term.i_m,
            "node_m": lambda term: term.node_m,
            "along_m": lambda term: term.along_m,
        },
    ),
    "resonances": (
        lambda budget: budget.resonances,
        {
            "revolutions": lambda each: each.revolutions,
            "days": lambda each: each.days,
            "argument": lambda each: each.argument,
            "offset_m": lambda each: each.offset_m,
            "width_m": lambda each: each.width_m,
            "libration_period_days": lambda each: round(each.libration_period_s / DAY_S, 2),
            "beat_period_days": lambda each: round(each.beat_period_s / DAY_S, 4),
            "librating": lambda each: each.librating,
        },
    ),
    "special": (
        lambda budget: [budget],
        {
            "a_m": lambda budget: budget.a_m,
            "i_deg": lambda budget: math.degrees(budget.i_rad),
            "frozen_e": lambda budget: round(budget.special.frozen_e, 8),
            "frozen_argp_deg": lambda budget: math.degrees(budget.special.frozen_argp_rad),
            "sun_synchronous_i_deg": lambda budget: math.degrees(budget.special.sun_synchronous_i_rad),
            "critical_i_deg": lambda budget: math.degrees(budget.special.critical_i_rad),
            "retrograde_critical_i_deg": lambda budget: 180.0 - math.degrees(budget.special.critical_i_rad),
        },
    ),
}


def budget_rows(budget: Budget, shown: str) -> list[dict[str, Any]]:
    items, columns = _TABLES[shown]
    who = {"norad": budget.identity.norad, "name": budget.identity.name}
    return [who | {name: value(item) for name, value in columns.items()} for item in items(budget)]


def budget_table(budget: Budget, shown: str) -> Table:
    return Table.from_rows(["norad", "name", *_TABLES[shown][1]], budget_rows(budget, shown))


def draw_budget(figure: Figure, budget: Budget) -> None:
    figure.set_size_inches(11.0, 7.0)
    bars, spectrum = figure.subplots(1, 2, width_ratios=(2, 3))
    effects = budget.effects[:-1]
    names = [effect.cause for effect in effects]
    bars.barh(names, [effect.amplitude_m for effect in effects], color=COLOURS[5], label="all periods")
    bars.barh(names, [effect.short_period_m for effect in effects], 0.45, color=COLOURS[0], label="under two days")
    bars.set(xscale="log", xlabel="largest periodic displacement, m", ylim=(len(names) - 0.4, -0.6))
    bars.set_xlim(left=1e-4)
    bars.legend(loc="lower left", bbox_to_anchor=(0.0, 1.0), ncols=2)
    for index, cause in enumerate(dict.fromkeys(term.cause for term in budget.terms)):
        points = [(term.period_s / DAY_S, term.amplitude_m) for term in budget.terms if term.cause == cause]
        style = {"color": COLOURS[index % len(COLOURS)], "marker": _MARKERS[index % len(_MARKERS)]}
        spectrum.plot(*zip(*points, strict=True), linestyle="", markersize=6, label=cause, **style)
    spectrum.set(xscale="log", yscale="log", xlabel="period, days", ylabel="amplitude, m", title="The largest terms")
    if budget.terms:
        spectrum.legend(loc="upper left", bbox_to_anchor=(1.0, 1.0))
    orbit = f"a = {budget.a_m / 1e3:.0f} km, e = {budget.e:.4f}, i = {math.degrees(budget.i_rad):.2f}°"
    figure.suptitle(f"Perturbations of {as_text(budget.identity.label)}: {orbit}")
