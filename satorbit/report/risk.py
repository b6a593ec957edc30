"""The risk of conjunction messages: the table, the warnings and the encounter plane."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from satorbit.conjunctions.closest import speed_m_s
from satorbit.conjunctions.risk import DEFAULT_RADIUS_M, DOUBTS, Risk
from satorbit.core.errors import warn
from satorbit.core.time_text import iso_text
from satorbit.report.plots import COLOURS, as_text
from satorbit.report.table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLUMNS = "file tca_utc norad_1 name_1 norad_2 name_2 miss_m speed_m_s pc pc_max pc_curved pc_message doubts"
_COLUMNS += " covariance diluted radius_m radius_source"
_MOST_PLANES = 4


def risk_table(risks: Sequence[tuple[str, Risk]], with_trials: bool) -> Table:
    names = _COLUMNS.split() + ["pc_monte_carlo", "pc_monte_carlo_sigma"] * with_trials
    return Table.from_rows(names, (_row(name, risk) for name, risk in risks))


def _row(name: str, risk: Risk) -> dict[str, Any]:
    first, second = (one.identity for one in risk.message.objects)
    return {
        "file": name,
        "tca_utc": risk.message.tca,
        "norad_1": first.norad,
        "name_1": first.name,
        "norad_2": second.norad,
        "name_2": second.name,
        "miss_m": float(risk.encounter.plane.miss_m[0]),
        "speed_m_s": float(speed_m_s(risk.encounter.states)),
        "pc": risk.probability,
        "pc_max": risk.highest,
        "pc_curved": risk.curved,
        "pc_message": risk.message.probability,
        "doubts": " ".join(risk.doubts),
        "covariance": risk.covariance,
        "diluted": risk.diluted,
        "radius_m": risk.encounter.radius_m,
        "radius_source": risk.radius_source,
        "pc_monte_carlo": risk.trials and risk.trials.probability,
        "pc_monte_carlo_sigma": risk.trials and risk.trials.sigma,
    }


def tell_risks(risks: Sequence[tuple[str, Risk]]) -> None:
    """One warning for each kind of caveat, however many messages have it."""
    named: dict[str, list[str]] = {}
    for name, risk in risks:
        for caveat in _caveats(risk):
            named.setdefault(caveat, []).append(name)
    for caveat, names in named.items():
        warn(f"{names[0]}{f' and {len(names) - 1} more' if len(names) > 1 else ''}: {caveat}")


def _caveats(risk: Risk) -> list[str]:
    advice = {"curved": " Go by pc_curved.", "repaired": ""}
    check = " Go by pc_monte_carlo." if risk.trials else " Check it with --monte-carlo."
    caveats = [
        f"{'pc is doubtful' if doubt == 'repaired' else 'the 2-D assumptions fail'}: {DOUBTS[doubt]}."
        + advice.get(doubt, check)
        for doubt in risk.doubts
    ]
    if risk.covariance == "assumed":
        caveats.append("pc rests on the errors assumed with --sigma, not on a measured covariance.")
    elif risk.covariance != "message":
        caveats.append("a covariance is missing, so there is no pc. pc_max is the highest that it could be.")
    if risk.radius_source == "default":
        caveats.append(f"no hard-body radius is given, so {DEFAULT_RADIUS_M:g} m is taken. Set it with --radius.")
    return caveats


def draw_planes(figure: Figure, risks: Sequence[Risk]) -> None:
    """For each, the whole ellipse and a close view of the hard body."""
    shown = sorted(risks, key=lambda risk: -risk.worst_estimate)[:_MOST_PLANES]
    figure.set_size_inches(10.0, 4.6 * max(len(shown), 1))
    for part, risk in zip(figure.subfigures(max(len(shown), 1), squeeze=False).flat, shown, strict=False):
        part.suptitle(_title(risk), fontsize=10.5)
        whole, close = part.subplots(1, 2)
        for axes in (whole, close):
            _draw_plane(axes, risk)
        half_m = _close_view_m(risk)
        close.set(xlim=(-half_m, half_m), ylim=(-half_m, half_m), aspect="equal")
        whole.set_aspect("equal", adjustable="datalim")
        whole.legend(loc="best", fontsize=8.5)


def _close_view_m(risk: Risk) -> float:
    """Wide enough for the hard body and the ellipse's narrow side."""
    plane = risk.encounter.plane
    sigmas_m, directions = plane.principal
    across_m = abs(plane.miss_m @ directions[:, 0]) + 3.5 * sigmas_m[0]
    return 3.0 * plane.radius_m + (0.0 if risk.covariance == "none" else float(across_m))


def _title(risk: Risk) -> str:
    first, second = (as_text(one.identity.label) for one in risk.message.objects)
    if math.isnan(risk.probability):
        verdict = f"covariance missing: Pc is at most {risk.highest:.2e}"
    else:
        verdict = f"Pc = {risk.probability:.2e}" + " from ASSUMED errors" * (risk.covariance == "assumed")
    doubts = f" (doubts: {', '.join(risk.doubts)})" if risk.doubts else ""
    miss_m = risk.encounter.plane.miss_m[0]
    return f"{first} and {second}, {iso_text(risk.message.tca, 3)}\nmiss {miss_m:,.1f} m; {verdict}{doubts}"


def _draw_plane(axes: Axes, risk: Risk) -> None:
    plane, angle = risk.encounter.plane, np.linspace(0.0, math.tau, 2001)
    circle = np.array([np.cos(angle), np.sin(angle)])
    if risk.covariance != "none":
        sigmas_m, directions = plane.principal
        label = "1, 2 and 3 σ" + " of the one known object" * (risk.covariance == "partial")
        for level in (3, 2, 1):
            outline = plane.miss_m[:, None] + level * (directions * sigmas_m) @ circle
            axes.fill(*outline, facecolor=(COLOURS[0], 0.13), edgecolor=COLOURS[0], lw=0.7, label=label * (level == 1))
    axes.fill(*plane.radius_m * circle, color=COLOURS[1], label=f"hard body, radius {plane.radius_m:.3g} m")
    axes.plot(0.0, 0.0, ".", color=COLOURS[1])
    axes.plot(*plane.miss_m, "k+", markersize=9, label="second object")
    axes.set(xlabel="towards the second object (m)", ylabel="across (m)")
