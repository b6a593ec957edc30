"""The tides' signals along an arc: slow envelopes from a table, turned by the Earth's rotation."""

import functools

import numpy as np

from satorbit.core.arrays import Floats, Integers
from satorbit.core.compiled import kernel
from satorbit.core.lanes import LANES, lanes_at
from satorbit.core.time import Time
from satorbit.core.trigonometry import sincos
from satorbit.earth.tides import Signals
from satorbit.forces.arc import Arc
from satorbit.forces.force import Samples
from satorbit.forces.slow import SlowTable


def signals_at(signals: Signals, arc: Arc, samples: Samples) -> Floats:
    """(2 · signals, n): the real parts, then the imaginary parts."""
    parts = _envelope_table(signals, arc.long).at(arc.days_since_j2000(samples.seconds))
    _turn(parts, signals.species, samples.rotation_angle_rad)
    return parts


@functools.lru_cache(maxsize=4)
def _envelope_table(signals: Signals, long: bool) -> SlowTable:
    def parts(times: Time) -> Floats:
        envelopes = signals.envelopes(times)
        return np.vstack([envelopes.real, envelopes.imag])

    # The quickest envelope has a period of 5.5 days, which these pieces hold to 1e-4.
    return SlowTable(parts, piece_days=4.0, terms=10, pieces_a_block=64 if long else 4)


@kernel
def _turn(parts: Floats, species: Integers, rotation_angle_rad: Floats) -> None:
    for start in range(0, parts.shape[1], LANES):
        i = lanes_at(start)
        sine, cosine = sincos(rotation_angle_rad[i])
        for row in range(len(species)):
            real, imaginary = parts[row, i], parts[len(species) + row, i]
            for _ in range(species[row]):
                real, imaginary = real * cosine - imaginary * sine, real * sine + imaginary * cosine
            parts[row, i], parts[len(species) + row, i] = real, imaginary
