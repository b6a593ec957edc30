"""Many satellites over one window, each propagated once and interpolated after that, so that searches are cheap."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from satorbit.core.arrays import Floats, Integers
from satorbit.core.errors import JobError, skip_record, warn
from satorbit.core.time import Time
from satorbit.earth.frames import convert_states
from satorbit.pointing.backdrop import Backdrop
from satorbit.pointing.observer import Observer
from satorbit.pointing.smooth import Interpolant, nodes_s
from satorbit.pointing.spans import CurveFunction, Spans
from satorbit.pointing.view import View
from satorbit.propagation.orbit import Orbit
from satorbit.propagation.reach import as_far_as_it_goes

NODE_STEP_S = 120.0  # good to 2 cm on a low circular orbit, and to 5 m at a transfer orbit's perigee
_CHUNK = 8192  # times at once: the working arrays then stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Tracks:
    """Curve k is `orbits[k]`. `reach` has a span for each orbit that exists in the window, and ends where it does."""

    orbits: Sequence[Orbit]
    observer: Observer
    backdrop: Backdrop
    span_s: float
    reach: Spans
    states_itrf: Interpolant

    def view(self, curve: Integers, seconds: Floats) -> View:
        return View(self.observer, self.backdrop, seconds, self.states_itrf(seconds, curve))

    def function(self, quantity: Callable[[View], Floats]) -> CurveFunction:
        def values(curve: Integers, seconds: Floats) -> Floats:
            chunks = (slice(first, first + _CHUNK) for first in range(0, len(curve), _CHUNK))
            return np.concatenate([np.empty(0), *(quantity(self.view(curve[k], seconds[k])) for k in chunks)])

        return values


def sample_tracks(
    orbits: Sequence[Orbit], observer: Observer, start: Time, span_s: float, alone: bool = False
) -> Tracks:
    """An orbit that ends early gets a warning. One that never starts does too, or raises JobError if it is `alone`."""
    nodes, earth = nodes_s(0.0, span_s, NODE_STEP_S), orbits[0].earth
    times = start.shifted(nodes)
    # A change of axes is linear in the state, so the same matrices serve every orbit.
    to_itrf = {
        frame: np.array(
            [convert_states(np.tile(one, (len(nodes), 1)), times, frame, "itrf", earth) for one in np.eye(6)]
        )
        for frame in {orbit.frame for orbit in orbits}
    }
    states = np.zeros((len(orbits), 6, len(nodes)))
    first, last = np.zeros((2, len(orbits)), dtype=np.int64)
    for k, orbit in enumerate(orbits):
        reached, own = _reached_states(orbit, times, alone)
        if len(own):
            states[k, :, reached] = np.einsum("jni,nj->in", to_itrf[orbit.frame][:, reached], own)
            first[k], last[k] = reached.start, reached.stop - 1
            Interpolant.continue_beyond(states[k], reached)
    whole = Spans(np.arange(len(orbits)), nodes[first], nodes[last])
    backdrop = Backdrop(start, span_s, earth, observer.sky)
    return Tracks(orbits, observer, backdrop, span_s, whole[last > first], Interpolant(nodes, states))


def _reached_states(orbit: Orbit, times: Time, alone: bool) -> tuple[slice, Floats]:
    """The longest run of times, from either end of the window, that the orbit reaches."""
    failures: list[JobError] = []
    for order in 1, -1:
        runs = list(as_far_as_it_goes(lambda at: orbit.states(at, orbit.frame), [times[::order]], failures.append))
        if runs and (count := len(runs[0])) >= Interpolant.POINTS:
            if failures:
                tell = warn if alone else skip_record
                tell(f"{failures[0]} Passes are given for the part of the window that the orbit reaches.")
            return slice(0, count) if order == 1 else slice(len(times) - count, len(times)), runs[0][::order]
    if alone:
        raise failures[0]
    skip_record(f"{failures[0]} It is left out.")
    return slice(0, 0), np.empty((0, 6))
