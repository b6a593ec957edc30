"""`satorbit risk`."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING

import click

from satorbit.cli.options import DISTANCE, INPUT, output_options
from satorbit.cli.options.encounters import exit_when_found, lengths_m, signal_found
from satorbit.cli.options.values import Parsed
from satorbit.core.errors import InputError, skip_record

if TYPE_CHECKING:
    from satorbit.conjunctions.risk import Risk
    from satorbit.report.output import Output

_TRIALS = 40_000


def _sigmas_m(text: str) -> tuple[float, ...]:
    sigmas_m = tuple(lengths_m(text, "m"))
    if len(sigmas_m) != 3 or min(sigmas_m) <= 0.0:
        raise InputError(f"{text!r} is not three errors. Give radial, along-track and cross-track: 100m,1km,100m.")
    return sigmas_m


@click.command()
@click.argument("paths", type=INPUT, nargs=-1, required=True, metavar="CDM...")
@click.option("--radius", type=DISTANCE, help="Of the two bodies together. By default the message's, or else 20m.")
@click.option("--sigma", type=Parsed("r,t,n", _sigmas_m), help="Errors to assume where a covariance is missing.")
@click.option("--monte-carlo", is_flag=True, help="Check each probability by trials on curved orbits.")
@click.option("--trials", type=click.IntRange(100, 10**9), metavar="N", help=f"How many; by default {_TRIALS:,}.")
@click.option(
    "--cdm",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="FOLDER",
    help="Write the messages there, with this probability.",
)
@click.option("--xml", is_flag=True, help="Write them in XML, not KVN.")
@click.option("--alert", type=click.FloatRange(0, 1), metavar="PC", help="Exit with 3 if a probability may reach this.")
@exit_when_found
@output_options(plot="the encounter plane of the riskiest messages")
def command(
    paths: tuple[str, ...],
    radius: float | None,
    sigma: tuple[float, float, float] | None,
    monte_carlo: bool,
    trials: int | None,
    cdm: Path | None,
    xml: bool,
    alert: float | None,
    output: Output,
) -> None:
    """The probability of collision of CCSDS conjunction data messages, in KVN or XML.

    `pc` is the usual two-dimensional integral, and `doubts` says where its assumptions fail. Without a covariance
    there is no `pc`, only the highest that it could be, `pc_max`.

    \b
    Examples:
      satorbit risk inbox/*.cdm --alert 1e-4
      satorbit risk event.cdm --radius 12m --monte-carlo --plot plane.png
    """
    from satorbit.conjunctions.risk import assess, restated
    from satorbit.core.parallel import parallel_map
    from satorbit.load.conjunction_messages import load_messages, write_messages
    from satorbit.load.environment import load_earth
    from satorbit.report.progress import track
    from satorbit.report.risk import draw_planes, risk_table, tell_risks

    if radius == 0.0:
        raise click.BadParameter("points never collide. Try 20m.", param_hint="--radius")
    if alert is not None and math.isnan(alert):
        raise click.BadParameter("it must be a probability, as in 1e-4.", param_hint="--alert")
    messages, earth = load_messages(paths), load_earth()

    def assessed(row: int) -> Risk | None:
        try:
            return assess(messages[row][1], earth, radius, sigma, trials or _TRIALS * monte_carlo)
        except InputError as fault:
            if len(messages) == 1:
                raise InputError(str(fault), messages[row][0]) from None
            skip_record(str(fault), messages[row][0])
            return None

    results = track(parallel_map(assessed, range(len(messages))), "Assessing", len(messages))
    risks = [(name, risk) for (name, _), risk in zip(messages, results, strict=True) if risk]
    output.write(risk_table(risks, with_trials=bool(monte_carlo or trials)))
    tell_risks(risks)
    worst = max((risk.worst_estimate for _, risk in risks), default=0.0)
    output.summary.update(method="two-dimensional integral", messages=len(risks), highest_estimate=worst)
    if cdm:
        write_messages([restated(risk) for _, risk in risks], cdm, xml)
    output.draw(lambda figure: draw_planes(figure, [risk for _, risk in risks]))
    if alert is not None and worst >= alert:
        signal_found()
