"""`satorbit perturbations`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from satorbit.cli.options import Choice, ModelOptions, OrbitOptions, model_options, orbit_options, output_options

if TYPE_CHECKING:
    from satorbit.report.output import Output

_TABLES = ("budget", "terms", "resonances", "special")


@click.command()
@orbit_options()
@click.option("--show", type=Choice(*_TABLES), default="budget", show_default=True, help="Which table.")
@click.option("--terms", type=click.IntRange(1, 10_000), default=30, show_default=True, metavar="N", help="How many.")
@model_options()
@output_options(plot="the budget and the spectrum of the first object")
def command(orbits: OrbitOptions, show: str, terms: int, model: ModelOptions, output: Output) -> None:
    """Why an orbit moves as it does.

    The budget gives each force's secular rates and its largest periodic displacement. The other tables are the largest
    periodic terms, the resonances nearby, and the special orbits: frozen, sun-synchronous and critically inclined.
    For one object --summary holds all four.

    \b
    Examples:
      satorbit perturbations geodetic.tle --object 8820 --plot budget.png
      satorbit perturbations geo.tle --show resonances
    """
    from satorbit.cli.catalogue import results_of_all
    from satorbit.evolution.perturbations.budget import Budget, budget
    from satorbit.load.model import model_for
    from satorbit.load.perturbations import load_perturbed_orbit
    from satorbit.report.perturbations import budget_rows, budget_table, draw_budget

    records = orbits.records()
    first: list[Budget] = []
    budgets = results_of_all(
        records, lambda record: budget(load_perturbed_orbit(record, model.method, model.choice), terms), first, 1
    )
    output.write(budget_table(each, show) for each in budgets)
    output.report_method("numerical-analytic", model_for(records[0], model.choice) if len(records) == 1 else None)
    if len(records) == 1:
        output.summary.update({name: budget_rows(first[0], name) for name in _TABLES})
    output.draw(lambda figure: draw_budget(figure, first[0]))
