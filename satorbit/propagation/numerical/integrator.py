"""The numerical integrator.

It takes a window of steps, about a revolution, at once. The central pull and J2 are integrated in a compiled sweep,
and the other forces, a thousand times weaker, are evaluated for all of the window's nodes in one batch between
sweeps. Two or three batches settle a window.
"""

from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Floats
from satorbit.core.constants import DAY_S, WGS84_FLATTENING, WGS84_RADIUS_M
from satorbit.core.errors import JobError
from satorbit.forces.arc import MOON, SUN, Arc
from satorbit.forces.catalogue import acceleration_m_s2, field_strength_m_s2
from satorbit.forces.force import Force
from satorbit.forces.gravity import Gravity
from satorbit.forces.shadow import shadow_breaks
from satorbit.propagation.numerical.collocation import NODES, dense_states, node_times, sweep
from satorbit.propagation.numerical.steps import plan_steps, rough_angle_rad, step_angle_rad
from satorbit.propagation.pieces import Piece

REENTRY_HEIGHT_M = 80e3  # from here a satellite is minutes from the ground

_WINDOWS_A_PIECE = 16
_BATCHES = 8
_HIGH_M = 2e7
_SHADOW_POINTS = 256  # a revolution, at the pace of the perigee


@dataclass(frozen=True)
class Steps(Piece):
    arc: Arc
    edges_s: Floats
    edge_states: Floats  # (edges, 6)
    acceleration_m_s2: Floats  # (3, nodes)

    def states(self, seconds: Floats) -> Floats:
        return dense_states(self.edges_s, self.edge_states, self.acceleration_m_s2, seconds)

    def mean_states(self, seconds: Floats) -> Floats:
        """The intermediate orbit's elements: rid of the terms of J2 and J3, but not of the smaller ones."""
        from satorbit.propagation.intermediate.centres import Centres

        centres = Centres.of_date(self.arc, self.start_s, self.edge_states[0])
        return centres.keplerian_states(centres.elements(self.states(seconds).T))

    @property
    def size_bytes(self) -> int:
        return self.edge_states.nbytes + self.acceleration_m_s2.nbytes


class Integrator:
    def __init__(self, arc: Arc, forces: list[Force]) -> None:
        self._arc = arc
        self._smooth = [force for force in forces if force.character != "rough"]
        self._rough = [force for force in forces if force.character == "rough"]
        self._shadowed = any(force.shadowed for force in forces)
        self._breaks_s = coefficient_steps_s(arc)
        gravity = next((force for force in forces if isinstance(force, Gravity)), None)
        self._angle_rad = min(step_angle_rad(arc, field_strength_m_s2(forces)), rough_angle_rad(arc))
        field = arc.dynamics.gravity
        self._oblateness_m2 = (
            -1.5 * 5**0.5 * field.c[2, 0] * field.radius_m**2 if gravity and gravity.degree > 1 else 0.0
        )
        # An error that every window repeats adds up in a, and a drifts along the track.
        self._allowed_m = max(arc.tolerance_m / (1.0 + arc.mean_motion_rad_s * arc.span_s) ** 2, 1e-15 * arc.a_m)

    def advance(self, start_s: float, state: Floats, limit_s: float, windows: int = _WINDOWS_A_PIECE) -> Steps:
        """Some revolutions towards `limit_s`, or less if the satellite comes down."""
        parts: list[tuple[Floats, Floats, Floats]] = []
        now_s, down, shortening = start_s, False, 1.0
        while len(parts) < windows and now_s != limit_s and not down:
            length_s = min(self._period_s(state), 4.0 * DAY_S) / shortening
            end_s = min(now_s + length_s, limit_s) if limit_s > now_s else max(now_s - length_s, limit_s)
            window = self._window(now_s, state, end_s)
            if window is None:
                shortening *= 4.0
                if length_s < 0.1:
                    raise JobError("the numerical integrator does not converge. Check the model's coefficients.")
                continue
            edges_s, edge_states, node_states, accelerations = window
            if (landing_s := _landing_s(edges_s, node_states)) is not None:
                down, state = True, dense_states(edges_s, edge_states, accelerations, np.array([landing_s]))[0]
                now_s = landing_s
            else:
                now_s, state, shortening = end_s, edge_states[-1], max(1.0, shortening / 1.5)
            parts.append((edges_s, edge_states, accelerations))
        return Steps(
            start_s,
            now_s,
            state,
            down,
            self._arc,
            np.concatenate([part[0][:-1] for part in parts] + [parts[-1][0][-1:]]),
            np.concatenate([part[1][:-1] for part in parts]),
            np.hstack([part[2] for part in parts]),
        )

    def _period_s(self, state: Floats) -> float:
        x, y, z, vx, vy, vz = state.tolist()
        inverse_a = 2.0 / (x * x + y * y + z * z) ** 0.5 - (vx * vx + vy * vy + vz * vz) / self._arc.gm_m3_s2
        if inverse_a <= 0.0:
            raise JobError("the satellite escapes from the Earth. Shorten the span.")
        return 2.0 * np.pi / (self._arc.gm_m3_s2 * inverse_a**3) ** 0.5

    def _window(self, start_s: float, state: Floats, end_s: float) -> tuple[Floats, Floats, Floats, Floats] | None:
        """Edges, states at edges and nodes, and accelerations; None if the window is too long to converge."""
        arc = self._arc
        edges_s = plan_steps(state, start_s, end_s - start_s, self._angle_rad, arc.gm_m3_s2)
        edges_s[-1] = end_s
        edges_s = with_corners(with_breaks(edges_s, self._breaks_s), self._rough)
        for breaks_known in (not self._shadowed, True):
            nodes = NODES * (len(edges_s) - 1)
            edge_states, node_states, total = np.zeros((len(edges_s), 6)), np.empty((6, nodes)), np.empty((3, nodes))
            edge_states[0] = state
            samples = arc.samples(node_times(edges_s), node_states[:3], node_states[3:])
            field = np.array([arc.gm_m3_s2, self._oblateness_m2, *samples.to_itrf[2, :, 0]])
            if sweep(edges_s, field, total, True, edge_states, node_states, total) == np.inf:
                return None
            if breaks_known:
                break
            if arc.a_m > _HIGH_M:  # Up there the Moon moves the shadow's edges by seconds.
                sweep(edges_s, field, acceleration_m_s2(self._smooth, samples), False, edge_states, node_states, total)
            seconds = np.linspace(start_s, end_s, int(_SHADOW_POINTS / max(1.0 - arc.e, 0.05) ** 1.5))
            path_m = np.ascontiguousarray(dense_states(edges_s, edge_states, total, seconds)[:, :3].T)
            slow = arc.slow(seconds)
            crossings_s = shadow_breaks(seconds, path_m, slow[SUN], slow[MOON])
            if len(crossings_s) == 0:
                break
            edges_s = with_breaks(edges_s, crossings_s)

        moved_m, rough_m_s2 = np.inf, np.zeros(1)
        for batch in range(_BATCHES):
            perturbation_m_s2 = acceleration_m_s2(self._smooth, samples)
            if self._rough:
                if moved_m > 1e-3:  # These are costly and weak, so they are held once the path has all but settled.
                    rough_m_s2 = acceleration_m_s2(self._rough, samples)
                perturbation_m_s2 += rough_m_s2
            before_m, moved_m = (
                moved_m,
                sweep(edges_s, field, perturbation_m_s2, False, edge_states, node_states, total),
            )
            if batch and (moved_m * moved_m <= self._allowed_m * before_m or moved_m < 1e-13 * arc.a_m):
                return (edges_s, edge_states, node_states, total) if moved_m < np.inf else None
            if moved_m > 0.3 * before_m or moved_m == np.inf:
                break
        return None


def coefficient_steps_s(arc: Arc) -> Floats:
    """The times at which some coefficient of the model changes."""
    times = [time for piece in arc.model.coefficients for time in (piece.start, piece.end) if time is not None]
    return np.unique([arc.seconds_of(time, 0.0) for time in times])


def with_breaks(edges_s: Floats, breaks_s: Floats) -> Floats:
    """The edges, rising or falling, and those of the breaks that lie between them."""
    if len(breaks_s) == 0:
        return edges_s
    direction = np.sign(edges_s[-1] - edges_s[0])
    inside = (direction * (breaks_s - edges_s[0]) > 1e-3) & (direction * (edges_s[-1] - breaks_s) > 1e-3)
    return direction * np.union1d(direction * edges_s, direction * breaks_s[inside]) if inside.any() else edges_s


def with_corners(edges_s: Floats, forces: list[Force]) -> Floats:
    for force in forces:
        edges_s = with_breaks(edges_s, force.corners_s(edges_s[0], edges_s[-1]))
    return edges_s


def _landing_s(edges_s: Floats, node_states: Floats) -> float | None:
    """The first node below the height of re-entry."""
    squared_m2 = np.einsum("an,an->n", node_states[:3], node_states[:3])
    if squared_m2.min() > (WGS84_RADIUS_M + REENTRY_HEIGHT_M) ** 2:
        return None
    ground_m = WGS84_RADIUS_M * (1.0 - WGS84_FLATTENING * node_states[2] ** 2 / squared_m2)
    low = np.flatnonzero(np.sqrt(squared_m2) - ground_m < REENTRY_HEIGHT_M)
    return float(node_times(edges_s)[low[0]]) if len(low) else None
