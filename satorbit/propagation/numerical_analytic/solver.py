"""Solving one segment.

The rates are sampled in four parts, each on the best orbit so far, short-period terms included:

    ring      the forces that do not turn with the Earth, over u alone
    tesseral  the field's other orders, on that ring: their first-order theory
    torus     all that those two miss, over u and ψ. It is of second order, so a few nodes in slow time will do.
    rough     shadow, weather and steps, along the orbit

After each pass the averaged equations are solved again. The part that may be the most out of date goes next, until
none can be worth a fraction of the tolerance.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from satorbit.core.arrays import Complexes, Floats
from satorbit.core.chebyshev import Lobatto, between
from satorbit.propagation.numerical.integrator import with_corners
from satorbit.propagation.numerical.steps import rough_angle_rad
from satorbit.propagation.numerical_analytic.mean import AveragedEquations
from satorbit.propagation.numerical_analytic.parts import Parts
from satorbit.propagation.numerical_analytic.plan import NoConvergenceError, Plan
from satorbit.propagation.numerical_analytic.rough import Remainder, Track
from satorbit.propagation.numerical_analytic.sampling import Sampler
from satorbit.propagation.numerical_analytic.segment import Motion
from satorbit.propagation.numerical_analytic.stage import Stage
from satorbit.propagation.numerical_analytic.synthesis import Series
from satorbit.propagation.numerical_analytic.terms import Terms, on_grid, spectrum_of
from satorbit.propagation.track import track_edges_s

_PASSES = 40
_LOCKED_SHARE = 0.01  # of a locked ring's forces, those that turn with the Earth: for them the phase counts too
# Rounding in Gauss's equations keeps the orbit moving by about this much, and by this share of the perturbations.
_NOISE_RAD, _NOISE = 3e-11, 3e-8
_FIELD_STEP_RAD = 110.0  # over the points a revolution that the field needs
_ROUGH_SLACK_M = 30.0
_FEEDBACK = 3.0  # a force's effect changes by this many times the remainder, in radians
_DECAY_SCALE_M = 5e13  # a drift of 10,000 km costs 2 m, in the sweeps of benchmarks/regimes.py
_SCALE_HEIGHT_M = 50e3  # of the air: drag feels an error in that orbit by their ratio
_PATH_ERROR_M = 0.3  # of the orbit along which the rough forces are integrated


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

    def record(self, change_m: float) -> None:
        """A pass has changed the result by so much. That and how far the orbit had moved give the sensitivity."""
        if self.effect_m:
            secant_m = change_m / max(self.moved_rad, 1e-12)
            self.sensitivity_m = max(min(0.5 * self.gain, 5.0) * secant_m, 0.3 * self.effect_m)
        else:
            self.effect_m, self.sensitivity_m = change_m + 1e-30, self.gain * change_m
        self.moved_rad = 0.0


class Solver:
    def __init__(self, stage: Stage, plan: Plan, parts: Parts) -> None:
        self._stage, self._plan, self._forces = stage, plan, parts.locked_to_the_earth() if plan.locked else parts
        self._ring, self._tesseral, self._torus = (
            Terms(stage, Lobatto.of(size.nodes), size.earth_points, size.orbit_points)
            for size in (plan.ring, plan.tesseral, plan.torus)
        )
        self._sampler = cache(partial(Sampler, stage))
        self._grid = self._ring.grid
        self.averaged = AveragedEquations(stage, self._sampler(self._grid))
        self._rough_rates: tuple[Track, Floats] | None = None

        # What an error in each element at this segment's end costs at the span's, if every segment makes one.
        arc, a_m = stage.arc, stage.start_elements[0]
        after_s = max(arc.span_s - plan.length_s, 0.0)
        self._cost_m = np.sqrt(1.0 + after_s / plan.length_s) * a_m * np.array([1.0, 2, 2, 2, 2, 1]) / stage.units
        self._cost_m[0] *= 1.0 + arc.mean_motion_rad_s * after_s

    def solve(self, stop_s: float) -> tuple[Motion, Floats]:
        """The motion, and the state at `stop_s`, its end or earlier, from all terms however small."""
        stage, forces, tolerance_m = self._stage, self._forces, self._plan.tolerance_m
        ring = _Part(self._update_ring, 5.0, 0.02 * tolerance_m)
        tesseral = _Part(self._update_tesseral, 10.0, 0.02 * tolerance_m)
        torus = _Part(self._update_torus, 10.0, 0.05 * tolerance_m)
        # The rough forces' smooth part need only be near: the remainder makes up the difference.
        rough = _Part(self._update_rough, 100.0, max(_ROUGH_SLACK_M, 0.1 * tolerance_m))
        wanted = True, forces.gravity, forces.rough, forces.turning
        parts = [part for part, needed in zip((ring, tesseral, rough, torus), wanted, strict=True) if needed]
        end, precision_rad = stage.start_elements, 0.01 * tolerance_m / self._cost_m[5]
        noise_rad = _NOISE_RAD
        for _ in range(_PASSES):
            stale = [part for part in parts if part.error_m > part.allowed_m and part.moved_rad > noise_rad]
            if not stale:
                break
            # Cheap parts come first in the list, and are brought well up to date before a costly one is sampled.
            worst_m = max(part.error_m for part in stale)
            part = next(part for part in stale if part.error_m >= 1e-3 * worst_m)
            mean_before, end_before = self.averaged.mean.copy(), end
            periodic_rad = part.update()
            end = self.averaged.solve(precision_rad)
            part.record(float(self._cost_m @ np.abs(end - end_before)) + periodic_rad * stage.units[0])

            shifts_rad = np.abs(self.averaged.mean - mean_before).max(axis=1) / stage.units
            shift_rad = shifts_rad[:5].max()
            if part is rough:
                self._check_decay(shifts_rad[5] * stage.units[0])
            noise_rad = max(noise_rad, _NOISE * shift_rad)
            for each in (ring, tesseral):
                each.moved_rad += shift_rad + periodic_rad * (part is ring)
            tesseral.moved_rad += 0.1 * periodic_rad * (part is tesseral)
            ring.moved_rad += _LOCKED_SHARE * shifts_rad[5] * forces.locked
            rough.moved_rad += shift_rad + periodic_rad + 0.01 * shifts_rad[5]
            torus.moved_rad += 1e-2 * shift_rad + periodic_rad * (1e-2 if part is ring else 1.0)
            if part is tesseral and not (torus.effect_m or forces.has_strong_torus):
                # Without a pass, the torus is as if sampled where these terms and polar motion were nil.
                torus.effect_m, torus.sensitivity_m = part.effect_m, 30.0 * part.effect_m
                torus.moved_rad = periodic_rad + 1e-5
        else:
            raise NoConvergenceError("the orbit changes too fast to be averaged")
        remainder, stop = None, np.array([stop_s])
        if self._rough_rates is not None:
            remainder = self._remainder(*self._rough_rates, rough, ring.effect_m + torus.effect_m)
        if stop_s != stage.end_s:
            end = replace(self._motion(1e-7 * tolerance_m), remainder=remainder).elements(stop)[:, 0]
        elif remainder:
            end = end + remainder.at(stop)[:, 0]
        motion = replace(self._motion(0.07 * tolerance_m), remainder=remainder)
        return motion.pinned(stop_s, end), stage.states(end[:, None], stop)[0]

    def _check_decay(self, drift_m: float) -> None:
        """Drag that moves the satellite far along its track sweeps the terms' frequencies too fast to follow."""
        segments = max(self._stage.arc.span_s / self._plan.length_s, 1.0)
        if drift_m**2 / _DECAY_SCALE_M * segments**1.5 > self._plan.tolerance_m:
            raise NoConvergenceError("drag is too strong to be averaged to that tolerance")

    def _update_ring(self) -> float:
        ring, forces = self._ring, self._forces
        orbit = self._about_the_mean(self._grid, on_grid(ring.amplitudes, ring.orbit_points))
        earth_rad = (
            self.averaged.earth_lead_rad()[:, None, None] + _circle_rad(ring.orbit_points) if forces.locked else None
        )
        rates = self._sampler(self._grid).rates(forces.still + forces.zonal + forces.averaged, orbit, earth_rad)
        return self._solve(ring, spectrum_of(rates))

    def _update_tesseral(self) -> float:
        return self._solve(self._tesseral, self._first_order(self._tesseral, self._ring_at(self._tesseral)))

    def _update_torus(self) -> float:
        torus, forces, ring = self._torus, self._forces, self._ring_at(self._torus)
        sampler, tesseral = self._sampler(torus.grid), self._tesseral.resampled(torus)
        orbit = on_grid(tesseral if torus.resonant is None else tesseral + torus.amplitudes, torus.orbit_points)
        orbit += ring
        spectrum = spectrum_of(sampler.rates(forces.still + forces.turning, orbit, _circle_rad(len(torus.m))[:, None]))
        spectrum[:, :, :1] -= spectrum_of(sampler.rates(forces.still + forces.zonal, ring))
        if forces.gravity:
            spectrum -= self._first_order(torus, ring)
            spectrum -= (
                (self._stage.coupling @ tesseral.view(float).reshape(6, -1)).view(complex).reshape(spectrum.shape)
            )
        return self._solve(torus, spectrum)

    def _first_order(self, terms: Terms, ring: Floats) -> Complexes:
        assert self._forces.gravity
        return self._sampler(terms.grid).tesseral_spectrum(self._forces.gravity, ring, len(terms.m))

    def _solve(self, terms: Terms, spectrum: Complexes) -> float:
        u_rate_rad_s, earth_rate_rad_s = self.averaged.fast_rates_rad_s() @ between(self._grid, terms.grid).T
        change_rad = terms.solve(spectrum, u_rate_rad_s, earth_rate_rad_s, felt=terms is not self._tesseral)
        self.averaged.take(terms, with_unperturbed=terms is self._ring)
        return change_rad

    def _ring_at(self, terms: Terms) -> Floats:
        """The mean orbit with the ring's terms, at the others' nodes and points."""
        harmonics = between(self._grid, terms.grid) @ self._ring.amplitudes[:, :, 0, : len(terms.j)]
        return self._about_the_mean(
            terms.grid, on_grid(harmonics[:, :, None].astype(complex, copy=False), terms.orbit_points)
        )

    def _about_the_mean(self, grid: Lobatto, periodic: Floats) -> Floats:
        periodic[:5] += (self.averaged.mean[:5] @ between(self._grid, grid).T)[:, :, None, None]
        periodic[5] += _circle_rad(periodic.shape[3])
        return periodic

    def _update_rough(self) -> float:
        track, elements = self._track(rough_angle_rad(self._stage.arc))
        rates = track.forced_rates(self._forces.rough, elements)
        self._rough_rates, self.averaged.smooth = (track, rates), track.smooth_part(rates)
        return 0.0

    def _track(self, step_rad: float, error_m: float = _PATH_ERROR_M) -> tuple[Track, Floats]:
        stage, motion = self._stage, self._motion(error_m)
        shadowed = any(force.shadowed for force in self._forces.rough)
        edges_s = track_edges_s(stage.arc, motion.states, stage.start_s, stage.end_s, step_rad, shadowed)
        track = Track(stage, with_corners(edges_s, self._forces.rough), self._plan.tesseral.nodes)
        return track, motion.elements(track.seconds)

    def _remainder(self, track: Track, rates: Floats, rough: _Part, others_m: float) -> Remainder:
        """The remainder moves the satellite through every force. Where that can matter, it is iterated to agreement."""
        remainder, allowed_m = track.remainder(rates, self.averaged.smooth), 0.1 * self._plan.tolerance_m
        size_rad = np.max(np.abs(remainder.at(track.seconds[::4])).max(axis=1) / self._stage.units)
        if rough.error_m + (_FEEDBACK * others_m + rough.sensitivity_m) * size_rad < allowed_m:
            return remainder
        step_rad = min(rough_angle_rad(self._stage.arc), _FIELD_STEP_RAD / self._plan.torus.orbit_points)
        path_error_m = min(_PATH_ERROR_M, self._plan.tolerance_m * _SCALE_HEIGHT_M / rough.effect_m)
        track, elements = self._track(step_rad, path_error_m)
        smooth_forces = self._forces.still + self._forces.turning
        held = track.forced_rates(smooth_forces, elements, with_field=True)
        offsets, change_m = remainder.at(track.seconds), np.inf
        for _ in range(_PASSES // 4):
            rates = track.forced_rates(smooth_forces + self._forces.rough, elements + offsets, with_field=True)
            remainder = track.remainder(rates - held - self._stage.coupling @ offsets, self.averaged.smooth)
            before, offsets = offsets, remainder.at(track.seconds)
            last_m, change_m = change_m, float(self._cost_m @ np.abs(offsets - before).max(axis=1))
            if change_m * min(1.0, change_m / last_m if last_m < np.inf else 0.1) < allowed_m:
                return remainder
            if not change_m < last_m:
                if change_m < 10.0 * _NOISE * others_m:
                    return remainder
                break
        raise NoConvergenceError("drag or the shadow changes the orbit too abruptly to be averaged")

    def _motion(self, error_m: float) -> Motion:
        stage, (big_a, k, h) = self._stage, self._stage.start_elements[:3]
        error_rad = error_m / big_a * (1.0 - np.hypot(k, h)) ** 1.5  # An error in the elements shows most at perigee.
        solved = [terms for terms in (self._ring, self._tesseral, self._torus) if terms.resonant is not None]
        return Motion(
            stage, self.averaged.series(), tuple(Series.of(terms, stage.units, error_rad) for terms in solved)
        )


def _circle_rad(points: int) -> Floats:
    return np.arange(points, dtype=float) * (2.0 * np.pi / points)
