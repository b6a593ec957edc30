"""How the kernel's numbers lie in memory.

A block holds each quantity for LANES satellites side by side, at an offset that the compiler knows. That is what lets
it turn a loop over the lanes into vector instructions.
"""

import numpy as np

from satorbit.core.compiled import kernel  # noqa: F401  (ties the cache of compiled kernels to this file)

LANES = 32

_NEAR_EARTH: dict[str, tuple[int, ...]] = {
    **dict.fromkeys(["a0", "e0", "i0", "cos_i0", "sin_i0", "node0", "argp0", "anomaly0"], ()),
    **dict.fromkeys(["e_rate", "node_rate", "argp_rate", "anomaly_rate"], ()),
    "axis_drag": (4,),  # of t to t⁴
    "anomaly_drag": (4,),  # of t² to t⁵
    **dict.fromkeys(["node_drag", "c5", "sin_anomaly", "twist_rate", "twist", "eta", "epoch_cube"], ()),
}
_DEEP_SPACE: dict[str, tuple[int, ...]] = {"i_rate": (), "body_anomalies": (2,), "amplitudes": (2, 5, 3)}
_WORK: dict[str, tuple[int, ...]] = {
    **dict.fromkeys(["t0", "t", "a", "e", "i", "cos_i", "sin_i", "node", "argp", "anomaly"], ()),
    **dict.fromkeys(["ex", "ey", "u", "eccentric", "cos_eccentric", "sin_eccentric"], ()),
    "waves": (3,),
    "shifts": (5,),
    "state": (6,),
}

COEFFICIENTS = np.dtype([(name, "f8", shape) for name, shape in (_NEAR_EARTH | _DEEP_SPACE).items()])
NEAR_EARTH_COEFFICIENTS = sum(int(np.prod(shape)) for shape in _NEAR_EARTH.values())
BLOCK = np.dtype([(name, "f8", (*shape, LANES)) for name, shape in (_NEAR_EARTH | _DEEP_SPACE | _WORK).items()])
