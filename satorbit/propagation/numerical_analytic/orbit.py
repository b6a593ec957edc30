"""The numerical-analytic method as an orbit: segments end to end, and the numerical integrator where averaging fails.

Each segment starts from the osculating state at the end of the last, so it can choose its own axes and resonances.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.errors import warn
from satorbit.core.time_text import iso_text
from satorbit.forces.catalogue import field_strength_m_s2
from satorbit.propagation.dynamic import DynamicOrbit, Handover
from satorbit.propagation.intermediate.centres import Centres
from satorbit.propagation.numerical.integrator import Integrator
from satorbit.propagation.numerical_analytic.parts import AIRLESS_M, Parts
from satorbit.propagation.numerical_analytic.plan import (
    NoConvergenceError,
    NotAveragedError,
    Shape,
    longest_s,
    make_plan,
)
from satorbit.propagation.numerical_analytic.segment import Segment
from satorbit.propagation.numerical_analytic.solver import Solver
from satorbit.propagation.numerical_analytic.stage import Stage
from satorbit.propagation.pieces import Piece

_DRAG_PRECISION = 0.01  # of its effect along the track: what smoothing the weather leaves
_FEWEST_DEGREES = 8  # the odd zonal terms steer the eccentricity, and with it the lifetime
_PERIGEE_DROP = 0.03  # of its height, in one segment under drag
_LOWEST_PERIGEE_M = 100e3


@dataclass(frozen=True)
class _Lessons:
    """What the pieces so far tell the next."""

    longest_s: float = math.inf
    decay_m_s: float = 0.0
    failures: int = 0
    numerical_pieces: int = 0  # to go before averaging is tried again
    reason: str = ""


class NumericalAnalyticOrbit(DynamicOrbit):
    method = "numerical-analytic"

    def _advance(self, start_s: float, state: Floats, limit_s: float, plan: _Lessons | None) -> tuple[Piece, _Lessons]:
        lessons = plan or _Lessons()
        if not lessons.numerical_pieces:
            try:
                with np.errstate(all="ignore"):  # A segment that diverges is caught by its result.
                    return self._segment(start_s, state, limit_s, lessons)
            except NotAveragedError as failure:
                wait = 2 ** min(lessons.failures + 1, 6)
                lessons = replace(lessons, failures=lessons.failures + 1, numerical_pieces=wait, reason=str(failure))
        piece = self._integrator.advance(start_s, state, limit_s)
        self._record_handover(piece, lessons.reason)
        return piece, replace(lessons, numerical_pieces=lessons.numerical_pieces - 1)

    @cached_property
    def _integrator(self) -> Integrator:
        return Integrator(self.arc, self.forces)

    @cached_property
    def _parts_by_degree(self) -> Callable[[int | None], Parts]:
        return cache(partial(Parts.of, self.arc, self.forces))

    def _segment(self, start_s: float, state: Floats, limit_s: float, lessons: _Lessons) -> tuple[Segment, _Lessons]:
        arc, centres = self.arc, Centres.of_date(self.arc, start_s, state)
        elements = centres.elements(state[:, None])
        shape = Shape.of(centres, elements)
        height_m = shape.a_m * (1.0 - shape.e) - self.dynamics.gravity.radius_m
        if not (height_m > _LOWEST_PERIGEE_M and shape.e < 1.0):
            raise NotAveragedError("the perigee is too low")
        parts, tolerance_m = self._parts(shape, lessons.decay_m_s)

        # Equal segments up to the span's end or the next manoeuvre, and after that as long as they may be.
        ahead_s = min(abs(limit_s), 1.002 * arc.span_s) - abs(start_s)
        ahead_s = ahead_s if ahead_s > 1e-3 * arc.span_s else min(abs(limit_s - start_s), arc.span_s)
        length_s = ahead_s / math.ceil(ahead_s / min(longest_s(shape), lessons.longest_s))
        while True:
            plan = make_plan(arc, shape, parts, length_s, tolerance_m)
            stage = Stage(arc, centres, start_s, elements[:, 0], math.copysign(plan.length_s, limit_s))
            end_s = limit_s if abs(stage.end_s) > abs(limit_s) - 1e-6 else stage.end_s
            try:
                solver = Solver(stage, plan, parts)
                motion, end_state = solver.solve(end_s)
                break
            except NoConvergenceError:
                if plan.length_s > length_s:  # It is as short as it can be.
                    raise
                length_s /= 3.0
                lessons = replace(lessons, longest_s=length_s)

        decay_m_s = solver.averaged.decay_m_s if parts.has_averaged_air and height_m < AIRLESS_M else 0.0
        falling_s = _PERIGEE_DROP * height_m / (decay_m_s * (1.0 - shape.e) ** 3 + 1e-30)
        segment = Segment(start_s, end_s, end_state, False, motion)
        return segment, _Lessons(min(1.5 * lessons.longest_s, falling_s), decay_m_s)

    def _parts(self, shape: Shape, decay_m_s: float) -> tuple[Parts, float]:
        """Where smoothing the weather costs more than the tolerance, nothing else need meet it either."""
        arc = self.arc
        tolerance_m = _DRAG_PRECISION * 0.75 * shape.motion_rad_s * decay_m_s * arc.span_s**2
        if shape.e > 0.1:  # The Moon then sets the perigee's height, and drag is exponential in that.
            tolerance_m = min(tolerance_m, 1e5)
        if tolerance_m <= arc.tolerance_m:
            return self._parts_by_degree(None), arc.tolerance_m
        felt = field_strength_m_s2(self.forces) > arc.negligible_m_s2() * tolerance_m / arc.tolerance_m
        return self._parts_by_degree(int(np.flatnonzero(felt).max(initial=_FEWEST_DEGREES))), tolerance_m

    def _record_handover(self, piece: Piece, reason: str) -> None:
        if not self._numerical_s:
            start = iso_text(self.epoch.shifted(piece.start_s))
            warn(f"{self.identity.label}: the numerical integrator takes over at {start}, as {reason}.")
        if (piece.start_s, piece.end_s) in self._numerical_s:
            return  # It was dropped from memory, and has been computed again.
        end = self.epoch.shifted(piece.end_s)
        joined = [index for (_, end_s), index in self._numerical_s.items() if end_s == piece.start_s]
        if joined:
            self.handovers[joined[0]] = replace(self.handovers[joined[0]], end=end)
        else:
            self.handovers.append(Handover(self.epoch.shifted(piece.start_s), end, reason))
        self._numerical_s[piece.start_s, piece.end_s] = joined[0] if joined else len(self.handovers) - 1

    @cached_property
    def _numerical_s(self) -> dict[tuple[float, float], int]:
        """The numerical pieces' spans, each with the handover that it is part of."""
        return {}
