"""`--start`, `--span`, `--end` and `--step`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, TypeAlias

import click
from click.core import ParameterSource

from satorbit.cli.options.group import Decorator, option_group
from satorbit.cli.options.values import DURATION, TIME_OR_EPOCH
from satorbit.core.constants import DAY_S, YEAR_S
from satorbit.core.errors import InputError
from satorbit.core.limits import OUTPUT_ROWS, SPAN_YEARS

if TYPE_CHECKING:
    from satorbit.core.grid import Grid
    from satorbit.core.time import Time

Instant: TypeAlias = "Time | Literal['epoch'] | None"


@dataclass(frozen=True)
class Window:
    """At most two of start, end and span are set. The word `epoch` waits here until the orbit is known."""

    start: Instant = None
    end: Instant = None
    span_s: float | None = None
    step_s: float | None = None

    @property
    def near(self) -> Time | None:
        """The time that an element set should be near to; None if the window hangs on the epoch itself."""
        if isinstance(self.start, str) or isinstance(self.end, str):
            return None
        return self.start or self.end

    def limits(self, epoch: Time | None = None) -> tuple[Time | None, Time | None]:
        """For picking data: the earlier and the later end, None where the user set none.

        A span alone counts from `epoch`, which for a fit is its first measurement.
        """
        start, end = self._ends(epoch)
        return (end, start) if start and end and end.seconds_since(start) < 0.0 else (start, end)

    def bounds(self, epoch: Time) -> tuple[Time, Time]:
        """Start and end as given: the end is the earlier one if the span is negative."""
        start, end = self._ends(epoch)
        return start or epoch, end or start or epoch

    def completed(self, start: Time, end: Time | None = None, epoch: Time | None = None) -> Window:
        """What the user left open is taken from a table's `start` and `end`; without an end, the span is a day."""
        first = self.start or (None if self.end and self.span_s is not None else start)
        if self.end or self.span_s is not None:
            return replace(self, start=first)
        if end and end.seconds_since(epoch or start if first is None or isinstance(first, str) else first) >= 0.0:
            return replace(self, start=first, end=end)
        return replace(self, start=first, span_s=DAY_S)

    def grid(self, epoch: Time, objects: int = 1) -> Grid:
        """The output times. The table is refused if it would be too long with that many objects."""
        from satorbit.core.grid import Grid

        start, end = self.bounds(epoch)
        grid = Grid(start, end, self.step_s or _round_step_s(abs(float(end.seconds_since(start)))))
        if (rows := objects * abs(grid.span_s) / grid.step_s) > OUTPUT_ROWS:
            raise InputError(
                f"that would be {rows:,.0f} rows, and the limit is {OUTPUT_ROWS:,}. "
                "Give a longer --step or a shorter --span."
            )
        return grid

    def _ends(self, epoch: Time | None) -> tuple[Time | None, Time | None]:
        from satorbit.core.grid import on_the_clock

        if epoch is None and (isinstance(self.start, str) or isinstance(self.end, str)):
            raise InputError("there is no one orbit here for 'epoch' to refer to. Give a time.")
        start, end = (epoch if isinstance(given, str) else given for given in (self.start, self.end))
        if self.span_s is None:
            return start, end
        if end:
            return on_the_clock(end, -self.span_s), end
        start = start or epoch
        return start, start and (on_the_clock(start, self.span_s) if self.span_s else start)


def window_options(
    start: str | None = None, span: str | None = None, step: str | None = None, *, grid: bool = False
) -> Decorator:
    """Gives the command `window: Window`. The arguments are the defaults; `--step` exists with `step` or `grid`."""

    def build(
        window_start: Instant, window_end: Instant, window_span: float | None, window_step: float | None = None
    ) -> Window:
        context = click.get_current_context()
        # An end pushes out whichever of start and span came from the weaker source: a default before a typed one.
        if window_start and window_end and window_span is not None:
            ranks = {name: _rank(context, f"window_{name}") for name in ("span", "start", "end")}
            if not any(ranks.values()):
                raise click.UsageError("--start, --end and --span are one too many. Give two of them.")
            weakest = max(ranks, key=ranks.__getitem__)
            window_span = None if weakest == "span" else window_span
            window_start = None if weakest == "start" else window_start
            window_end = None if weakest == "end" else window_end
        if window_step is not None and abs(window_step) < 1e-6:
            raise click.BadParameter("it must be a microsecond or more.", param_hint="--step")
        if window_span is not None and abs(window_span) > SPAN_YEARS * YEAR_S:
            raise click.BadParameter(f"the limit is {SPAN_YEARS} years.", param_hint="--span")
        return Window(window_start, window_end, window_span, window_step and abs(window_step))

    def option(name: str, kind: click.ParamType, default: str | None, text: str) -> Decorator:  # type: ignore[type-arg]
        return click.option(f"--{name}", f"window_{name}", type=kind, default=default, show_default=True, help=text)

    options = {
        "window_start": option("start", TIME_OR_EPOCH, start, "ISO 8601 (UTC unless it has an offset), now or epoch."),
        "window_span": option("span", DURATION, span, "As in 30s, 10m, 12h, 5d or 55y; negative goes back."),
        "window_end": option("end", TIME_OR_EPOCH, None, "Instead of --span."),
    }
    if step or grid:
        automatic = "" if step else " By default 1m, and longer beyond ten days."
        options["window_step"] = option("step", DURATION, step, f"Between rows. Both ends are included.{automatic}")
    return option_group("window", build, options)


def _round_step_s(span_s: float) -> float:
    """A minute up to ten days, and longer steps as the span grows."""
    steps_s = 60.0, 600.0, 3600.0, 6 * 3600.0, DAY_S, 5 * DAY_S, 10 * DAY_S
    return next((step_s for step_s in steps_s if span_s / step_s < 15_000), 30 * DAY_S)


def _rank(context: click.Context, name: str) -> int:
    order = ParameterSource.COMMANDLINE, ParameterSource.ENVIRONMENT, ParameterSource.DEFAULT_MAP
    source = context.get_parameter_source(name)
    return order.index(source) if source in order else len(order)
