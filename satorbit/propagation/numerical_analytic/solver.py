"""Solving one segment.

The forces fall into three parts. The ring is those that do not turn with the Earth, sampled over u alone. The torus
is whatever the ring leaves out, sampled over u and ψ at fewer nodes. The rough ones are integrated along the orbit.
A part is sampled on the best orbit so far, short-period terms included, so its first pass gives the first-order
theory and its second the second-order one. The part that may be the most out of date goes next, until none is.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from satorbit.core.arrays import Complexes, Floats
from satorbit.core.chebyshev import Lobatto
from satorbit.propagation.numerical.steps import rough_angle_rad
from satorbit.propagation.numerical_analytic.mean import (
    integrate,
    mean_start,
    periodic_sum,
    unperturbed_rates,
)
from satorbit.propagation.numerical_analytic.parts import Parts
from satorbit.propagation.numerical_analytic.plan import NotAveragedError, Plan
from satorbit.propagation.numerical_analytic.rough import Remainder, Track
from satorbit.propagation.numerical_analytic.sampling import Sampler
from satorbit.propagation.numerical_analytic.segment import Motion
from satorbit.propagation.numerical_analytic.stage import Stage
from satorbit.propagation.numerical_analytic.synthesis import Series
from satorbit.propagation.numerical_analytic.terms import Terms
from satorbit.propagation.track import track_edges_s

_PASSES = 40
_LOWEST_PERIGEE_M = 90e3
_FIELD_STEP_RAD = 110.0  # over the points a revolution that the field needs
_ROUGH_SLACK_M = 30.0
_FEEDBACK = 3.0
_PATH_ERROR_M = 0.3  # of the orbit along which the rough forces are integrated


class NoConvergenceError(NotAveragedError):
    """A shorter segment may do."""


@dataclass
class _Part:
    """The bookkeeping that says how far out of date a part may be."""

    update: Callable[[], float]
    gain: float  # how many times the relative change of the orbit its effect may change by
    allowed_m: float
    effect_m: float = 0.0
    sensitivity_m: float = np.inf
    moved_rad: float = 1.0  # how far the orbit has changed since the part was sampled

    @property
    def error_m(self) -> float:
        return self.sensitivity_m * self.moved_rad


class Solver:
    def __init__(self, stage: Stage, plan: Plan, parts: Parts) -> None:
        self._stage, self._plan, self._forces = stage, plan, parts
        self._grid = grid = Lobatto.of(plan.ring_nodes)
        self.ring, self._ring_sampler = Terms(stage, grid, 1, plan.ring_points), Sampler(stage, grid)
        self.torus = Terms(stage, Lobatto.of(plan.torus_nodes), plan.earth_points, plan.torus_points)
        self._torus_sampler = Sampler(stage, self.torus.grid)
        self._to_torus = grid.interpolation(self.torus.grid.nodes)
        self._from_torus = self.torus.grid.interpolation(grid.nodes)
        self._derivative = grid.derivative / stage.half_s
        self._integral_s = np.ascontiguousarray(grid.integral.T * stage.half_s)
        self._earth_rad = self._ring_sampler.earth_angle_rad
        self._earth_rate_rad_s = self._derivative @ (self._earth_rad - self._earth_rad[0])

        self.mean = np.repeat(stage.start_elements[:, None], plan.ring_nodes, axis=1)
        self._ring_forcing, self._smooth = np.zeros(self.mean.shape), np.zeros((6, 1))
        self._resonances = np.empty(0), np.empty((0, plan.ring_nodes)), np.empty((0, 2, 6, plan.ring_nodes))
        self._torus_ends = np.zeros((2, 6, 1), complex)
        self._rough_rates: tuple[Track, Floats] | None = None

        # What an error in each element at this segment's end costs at the span's, if every segment makes one.
        arc, a_m = stage.arc, stage.start_elements[0]
        after_s = max(arc.span_s - plan.length_s, 0.0)
        self._cost_m = np.sqrt(1.0 + after_s / plan.length_s) * a_m * np.array([1.0, 2, 2, 2, 2, 1]) / stage.units
        self._cost_m[0] *= 1.0 + arc.mean_motion_rad_s * after_s
        self._precision_rad = max(
            0.01 * plan.tolerance_m / self._cost_m[5], 3e-15 * abs(stage.half_s * stage.u_rate_rad_s)
        )

    def solve(self) -> tuple[Motion, Floats]:
        """The motion, and the state at its end from all terms, however small."""
        tolerance_m = self._plan.tolerance_m
        ring = _Part(self._update_ring, 5.0, 0.02 * tolerance_m)
        torus = _Part(self._update_torus, 10.0, 0.1 * tolerance_m)
        # The rough forces' smooth part need only be near: the remainder makes up the difference.
        rough = _Part(self._update_rough, 100.0, max(_ROUGH_SLACK_M, 0.1 * tolerance_m))
        parts = [ring] + [torus] * bool(self._forces.turning) + [rough] * bool(self._forces.rough)
        end = self._stage.start_elements
        for _ in range(_PASSES):
            stale = [part for part in parts if part.error_m > part.allowed_m and part.moved_rad > 1e-13]
            if not stale:
                break
            part = max(stale, key=lambda part: part.error_m)
            # The ring is cheap, so it is brought up to date before a costly part is sampled again.
            if part.effect_m and ring in stale and ring.error_m > 1e-3 * part.error_m:
                part = ring
            mean_before, end_before = self.mean.copy(), end
            periodic_rad = part.update()
            end = self._update_mean()
            change_m = float(self._cost_m @ np.abs(end - end_before)) + periodic_rad * self.mean[0, 0]
            if not part.effect_m:
                part.effect_m = change_m + 1e-30
                part.sensitivity_m = part.gain * change_m
            else:
                part.sensitivity_m = max(
                    min(0.5 * part.gain, 5.0) * change_m / max(part.moved_rad, 1e-12), 0.3 * part.effect_m
                )
            shifts_rad = np.abs(self.mean - mean_before).max(axis=1) / self._stage.units
            part.moved_rad = 0.0
            ring.moved_rad += shifts_rad[:5].max() + periodic_rad * (part is ring)
            torus.moved_rad += shifts_rad[:5].max() + periodic_rad
            rough.moved_rad += shifts_rad[:5].max() + periodic_rad + 0.01 * shifts_rad[5]
        else:
            raise NoConvergenceError("the orbit changes too fast to be averaged")
        motion = self._motion(0.07 * self._plan.tolerance_m)
        stage, end_s = self._stage, np.array([self._stage.end_s])
        if self._rough_rates is not None:
            remainder = self._remainder(*self._rough_rates, rough, ring.effect_m + torus.effect_m)
            motion, end = replace(motion, remainder=remainder), end + remainder.at(end_s)[:, 0]
        return motion, stage.states(end[:, None], end_s)[0]

    def _u_rate_rad_s(self) -> Floats:
        return self._stage.u_rate_rad_s + self._derivative @ (self.mean[5] - self.mean[5, 0])

    def _update_ring(self) -> float:
        elements = _about(self.mean, self.ring.on_grid(), self.ring.u_rad)
        rates = self._ring_sampler.rates(
            self._forces.still + self._forces.zonal + self._forces.averaged, elements, None
        )
        change_rad = self.ring.solve(rates, self._u_rate_rad_s(), self._earth_rate_rad_s)
        unperturbed = unperturbed_rates(self._stage.centres.constants, self._stage.rates_rad_s, self.mean)
        self._ring_forcing = self.ring.resonant_rates[:, :, 0].real - unperturbed
        return change_rad

    def _update_torus(self) -> float:
        torus, sampler, to_torus = self.torus, self._torus_sampler, self._to_torus
        harmonics = (to_torus @ self.ring.amplitudes[:, :, 0, : len(torus.j)])[:, :, None]
        ring = _about(self.mean @ to_torus.T, np.fft.irfft(harmonics, torus.orbit_points, norm="forward"), torus.u_rad)
        earth_rad = np.arange(len(torus.m))[:, None] * (2.0 * np.pi / len(torus.m))
        forces = self._forces
        if torus.resonant is None:
            rates = sampler.added_rates(forces.turning, forces.zonal, ring, earth_rad)
        else:
            elements = torus.on_grid()
            elements += ring
            rates = sampler.rates(forces.still + forces.turning, elements, earth_rad)
            rates -= sampler.rates(forces.still + forces.zonal, ring, None)
        change_rad = torus.solve(rates, to_torus @ self._u_rate_rad_s(), to_torus @ self._earth_rate_rad_s)

        rows, j = np.nonzero(torus.resonant)  # type: ignore[arg-type]
        phases_rad = np.outer(j, self._stage.u_rate_rad_s * self._ring_sampler.elapsed_s)
        phases_rad += np.outer(torus.m[rows], self._earth_rad)
        at_nodes = (self._from_torus @ torus.resonant_rates).transpose(2, 0, 1)
        self._resonances = (
            j.astype(float),
            phases_rad,
            np.ascontiguousarray(np.stack([at_nodes.real, at_nodes.imag], 1)),
        )
        self._torus_ends = np.array([torus.harmonics_at(node, self._earth_rad[node]) for node in (0, -1)])
        return change_rad

    def _update_rough(self) -> float:
        track, elements = self._track(rough_angle_rad(self._stage.arc))
        rates = track.forced_rates(self._forces.rough, elements)
        self._rough_rates, self._smooth = (track, rates), track.smooth_part(rates)
        return 0.0

    def _track(self, step_rad: float) -> tuple[Track, Floats]:
        stage, motion = self._stage, self._motion(_PATH_ERROR_M)
        shadowed = any(force.shadowed for force in self._forces.rough)
        edges_s = track_edges_s(stage.arc, motion.states, stage.start_s, stage.end_s, step_rad, shadowed)
        track = Track(stage, edges_s, self._plan.torus_nodes)
        return track, motion.elements(track.seconds)

    def _remainder(self, track: Track, rates: Floats, rough: _Part, others_m: float) -> Remainder:
        """The remainder moves the satellite through every force. Where that can matter, it is iterated to agreement."""
        remainder, allowed_m = track.remainder(rates, self._smooth), 0.1 * self._plan.tolerance_m
        size_rad = np.max(np.abs(remainder.at(track.seconds[::4])).max(axis=1) / self._stage.units)
        if rough.error_m + (_FEEDBACK * others_m + rough.sensitivity_m) * size_rad < allowed_m:
            return remainder
        track, elements = self._track(min(rough_angle_rad(self._stage.arc), _FIELD_STEP_RAD / self._plan.torus_points))
        smooth_forces = self._forces.still + self._forces.turning
        held = track.forced_rates(smooth_forces, elements, with_field=True)
        offsets, change_m = remainder.at(track.seconds), np.inf
        for _ in range(_PASSES // 4):
            rates = track.forced_rates(smooth_forces + self._forces.rough, elements + offsets, with_field=True)
            remainder = track.remainder(rates - held - self._stage.coupling @ offsets, self._smooth)
            before, offsets = offsets, remainder.at(track.seconds)
            last_m, change_m = change_m, float(self._cost_m @ np.abs(offsets - before).max(axis=1))
            if change_m * min(1.0, change_m / last_m if last_m < np.inf else 0.1) < allowed_m:
                return remainder
            if not change_m < last_m:
                break
        raise NoConvergenceError("drag or the shadow changes the orbit too abruptly to be averaged")

    def _update_mean(self) -> Floats:
        """Integrate the averaged equations again. Returns the osculating elements at the end."""
        stage = self._stage
        smooth = self._smooth @ self._grid.to_values[:, : self._smooth.shape[1]].T
        known = mean_start(stage.start_elements + smooth[:, 0], self._harmonics(0))[:, None] + (smooth - smooth[:, :1])
        settled = integrate(
            stage.centres.constants,
            stage.rates_rad_s,
            self._integral_s,
            known,
            self._ring_forcing,
            *self._resonances,
            self._precision_rad,
            self.mean,
        )
        perigee_m = np.min(self.mean[0] * (1.0 - np.hypot(self.mean[1], self.mean[2])))
        if not (settled and perigee_m > stage.arc.dynamics.gravity.radius_m + _LOWEST_PERIGEE_M):
            raise NoConvergenceError("the orbit decays too fast to be averaged")
        end = self.mean[:, -1]
        return end + periodic_sum(self._harmonics(-1), end[5] + (stage.end_s - stage.start_s) * stage.u_rate_rad_s)

    def _harmonics(self, end: int) -> Complexes:
        harmonics = self.ring.amplitudes[:, end, 0] * self.ring.weights
        harmonics[:, : self._torus_ends.shape[2]] += self._torus_ends[end]
        return harmonics

    def _motion(self, error_m: float) -> Motion:
        stage = self._stage
        mean = np.vstack([self.mean, self._earth_rad]) @ self._grid.to_series.T
        sets = [terms for terms in (self.ring, self.torus) if terms.resonant is not None]
        # An error in the elements shows most at perigee.
        error_rad = error_m / self.mean[0, 0] * (1.0 - np.hypot(self.mean[1, 0], self.mean[2, 0])) ** 1.5
        series = tuple(Series.of(terms, stage.units, error_rad) for terms in sets)
        return Motion(stage, mean[None], series)


def _about(mean: Floats, periodic: Floats, u_rad: Floats) -> Floats:
    """Short-period terms (6, node, ψ, u), moved in place onto the mean orbit."""
    periodic[:5] += mean[:5, :, None, None]
    periodic[5] += u_rad
    return periodic
