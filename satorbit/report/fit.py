"""What every fit reports: its summary's keys, the parameters that it could not determine, and the saved orbit."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from satorbit.core.errors import JobError, warn
from satorbit.estimation.solution import Solution
from satorbit.formats.saved_orbit import saved_orbit_text
from satorbit.report.output import Output
from satorbit.store.atomic import write_text

_NAMES_SHOWN = 6


def report_fit(output: Output, solution: Solution, **keys: Any) -> None:
    """Fills the summary, with the command's own `keys` (`rms_m` or `rms_arcsec` among them), and warns."""
    used = np.concatenate([points.used for arc in solution.points for points in arc])
    output.summary.update(
        converged=solution.converged,
        iterations=solution.iterations,
        points=len(used),
        points_used=int(used.sum()),
        **keys,
        parameters={name: {"value": one.value, "sigma": one.sigma} for name, one in solution.parameters.items()},
        inseparable=solution.inseparable,
        undetermined=solution.undetermined,
    )
    if not solution.converged:
        return
    for group in solution.inseparable:
        warn(f"the data cannot tell these apart: {_listed(group)}. The orbit is sound, but not their single values.")
    if solution.undetermined:
        warn(f"the data say next to nothing of {_listed(solution.undetermined)}, which keep their a-priori values.")


def finish_fit(output: Output, solution: Solution, save_path: Path | None, remedy: str = "") -> None:
    """The last step, after the tables and the plot, which help most when the fit has failed.

    Of a satellite's several arcs the last is saved, being the one to predict from.
    """
    if not solution.converged:
        kept = f" {save_path} is not written." if save_path else ""
        raise JobError(f"the fit did not converge in {solution.iterations} iterations.{kept} {remedy}".strip())
    if save_path:
        last = {arc.orbit.identity: index for index, arc in enumerate(solution.arcs)}
        shown = ("method", "points", "points_used", "rms_m", "rms_arcsec", "start_utc", "end_utc", "parameters")
        summary = {key: output.summary[key] for key in shown if key in output.summary}
        write_text(save_path, saved_orbit_text([solution.state_vector(index) for index in last.values()], summary))


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")
