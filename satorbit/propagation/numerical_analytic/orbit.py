"""The numerical-analytic method as an orbit: segments end to end, and the numerical integrator where averaging fails.

Each segment starts from the osculating state at the end of the last, so it can choose its own axes and resonances.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S
from satorbit.core.errors import warn
from satorbit.core.time_text import iso_text
from satorbit.forces.gravity import Gravity
from satorbit.forces.radiation import Radiation
from satorbit.propagation.dynamic import DynamicOrbit, Handover
from satorbit.propagation.intermediate.centres import Centres
from satorbit.propagation.numerical.integrator import Integrator
from satorbit.propagation.numerical_analytic.plan import NotAveragedError, Shape, longest_s, make_plan
from satorbit.propagation.numerical_analytic.rough import Unshadowed
from satorbit.propagation.numerical_analytic.segment import Segment
from satorbit.propagation.numerical_analytic.solver import NoConvergenceError, Parts, Solver
from satorbit.propagation.numerical_analytic.stage import Stage
from satorbit.propagation.pieces import Piece

# From this tolerance and span on, shadow and weather are averaged like everything else.
_AVERAGING_TOLERANCE_M = 100.0
_AVERAGING_SPAN_S = 30.0 * DAY_S
_DRAG_PRECISION = 0.01  # of its effect: what smoothing the weather leaves, so nothing else need be better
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
    def _averages_rough(self) -> bool:
        return self.arc.tolerance_m >= _AVERAGING_TOLERANCE_M and self.arc.span_s > _AVERAGING_SPAN_S

    def _segment(self, start_s: float, state: Floats, limit_s: float, lessons: _Lessons) -> tuple[Segment, _Lessons]:
        arc, radius_m = self.arc, self.dynamics.gravity.radius_m
        centres = Centres.of_date(arc, start_s, state)
        elements = centres.elements(state[:, None])
        a_m, e = float(elements[0, 0]), math.hypot(*elements[1:3, 0])
        if not a_m * (1.0 - e) > radius_m + _LOWEST_PERIGEE_M or e >= 1.0:
            raise NotAveragedError("the perigee is too low")
        longitude, perigee, node = centres.rates_rad_s(elements)[:, 0].tolist()
        shape = Shape(a_m, e, longitude - perigee, perigee - node, node)

        air = self._averages_rough and "drag" in arc.model.forces
        drift_m = 0.75 * shape.motion_rad_s * lessons.decay_m_s * arc.span_s**2 if air else 0.0
        tolerance_m = max(arc.tolerance_m, _DRAG_PRECISION * drift_m)
        parts, gravity = self._parts(start_s, tolerance_m)
        strength_m_s2, order = (gravity.strength_m_s2, gravity.order) if gravity else (np.zeros(1), 0)

        # Equal segments up to the span's end or the next manoeuvre, and after that as long as they may be.
        length_s = min(longest_s(arc, shape), lessons.longest_s)
        ahead_s = min(abs(limit_s), 1.002 * arc.span_s) - abs(start_s)
        ahead_s = ahead_s if ahead_s > 1e-3 * arc.span_s else min(abs(limit_s - start_s), arc.span_s)
        length_s = ahead_s / math.ceil(ahead_s / length_s)
        while True:
            plan = make_plan(arc, shape, length_s, tolerance_m, strength_m_s2, order, air)
            stage = Stage(arc, centres, start_s, elements[:, 0], math.copysign(plan.length_s, limit_s))
            try:
                solver = Solver(stage, plan, parts)
                motion, end = solver.solve()
                break
            except NoConvergenceError:
                if plan.length_s > length_s:
                    raise
                length_s /= 3.0
                lessons = replace(lessons, longest_s=length_s)

        end_s = start_s + 2.0 * stage.half_s
        end_state = centres.states_and_rates(stage.unturned(end[:, None], np.array([2.0 * stage.half_s])))[0][:, 0]
        if abs(end_s) > abs(limit_s) - 1e-6:
            end_s, end_state = (
                limit_s,
                end_state if abs(end_s - limit_s) < 1e-7 else motion.states(np.array([limit_s]))[0],
            )
        height_m = solver.mean[0] * (1.0 - np.hypot(solver.mean[1], solver.mean[2])) - radius_m
        next_s = 1.5 * lessons.longest_s
        if air:
            next_s = min(
                next_s, plan.length_s * _PERIGEE_DROP * height_m[-1] / (np.ptp(solver.mean[0]) * (1.0 - e) ** 3 + 1e-9)
            )
        decay_m_s = abs(solver.mean[0, -1] - solver.mean[0, 0]) / plan.length_s
        return Segment(start_s, end_s, end_state, False, motion), _Lessons(next_s, decay_m_s)

    def _parts(self, start_s: float, tolerance_m: float) -> tuple[Parts, Gravity | None]:
        still = [force for force in self.forces if force.character == "still"]
        turning = [force for force in self.forces if force.character == "turning"]
        rough = [force for force in self.forces if force.character == "rough"]
        averaged, rough = (rough, []) if self._averages_rough else ([], rough)
        for radiation in [force for force in rough if isinstance(force, Radiation)]:
            cr = float(radiation.cr.at(np.array([start_s]))[0])
            still.append(Unshadowed(radiation, cr))
            rough.append(Unshadowed(radiation, -cr))
        gravity = next((force for force in turning if isinstance(force, Gravity)), None)
        if gravity is None:
            return Parts(still, turning, [], averaged, rough), None
        turning.remove(gravity)
        felt = gravity.strength_m_s2 > self.arc.negligible_m_s2() * tolerance_m / self.arc.tolerance_m
        degree = max(int(np.flatnonzero(felt).max(initial=0)), min(gravity.degree, 8))
        gravity, zonal = self._field(degree, gravity.order), self._field(degree, 0)
        return Parts(still, [*turning, gravity], [zonal], averaged, rough), gravity

    @cached_property
    def _fields(self) -> dict[tuple[int, int], Gravity]:
        return {}

    def _field(self, degree: int, order: int) -> Gravity:
        if (degree, order) not in self._fields:
            self._fields[degree, order] = Gravity(self.arc, degree, order)
        return self._fields[degree, order]

    def _record_handover(self, piece: Piece, reason: str) -> None:
        start, end = self.epoch.shifted(piece.start_s), self.epoch.shifted(piece.end_s)
        for index, known in enumerate(self.handovers):
            reach_s = sorted(abs(self.arc.seconds_of(time, 0.0)) for time in (known.start, known.end))
            if (
                self.arc.seconds_of(known.end, 0.0) * piece.end_s > 0.0
                and reach_s[0] - 1e-3 < abs(piece.start_s) < reach_s[1] + 1e-3
            ):
                if abs(piece.end_s) > reach_s[1]:
                    self.handovers[index] = replace(known, end=end)
                return
        if not self.handovers:
            warn(f"{self.identity.label}: the numerical integrator takes over at {iso_text(start)}, as {reason}.")
        self.handovers.append(Handover(start, end, reason))
