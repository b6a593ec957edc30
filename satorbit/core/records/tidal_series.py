"""Tables of tidal waves for station motion and the Earth's rotation."""

from dataclasses import dataclass

from satorbit.core.arrays import Floats, Integers


@dataclass(frozen=True, eq=False)
class TidalSeries:
    """One row a wave. The table's user says what its columns mean."""

    doodson: Integers  # (waves, 6): the multipliers of τ, s, h, p, N′ and ps
    coefficients: Floats  # (waves, columns), in SI
