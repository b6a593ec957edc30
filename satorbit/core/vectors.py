"""Three-vectors as tuples, for kernels. Their components may be numbers or lanes."""

from typing import TypeAlias

from satorbit.core.arrays import Floats
from satorbit.core.compiled import inline

Vector: TypeAlias = tuple[float, float, float]


@inline
def column(vectors: Floats, i: int) -> Vector:
    return vectors[0, i], vectors[1, i], vectors[2, i]


@inline
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
