"""Normal equations: how arcs add up to one solution, and what that solution cannot determine."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from satorbit.core.arrays import Floats, Integers

_SINGULAR = 1e-14  # an eigenvalue this far below the largest is rounding error
_INSEPARABLE = 0.99  # a correlation
_UNDETERMINED = 0.95  # the share of its a-priori sigma that a parameter keeps


@dataclass(frozen=True)
class NormalEquations:
    """matrix · correction = vector."""

    matrix: Floats
    vector: Floats

    def plus(self, columns: Integers, design: Floats, residuals: Floats) -> NormalEquations:
        """With more equations, each already divided by its sigma, that involve the parameters numbered `columns`."""
        matrix, vector = self.matrix.copy(), self.vector.copy()
        matrix[np.ix_(columns, columns)] += design.T @ design
        vector[columns] += design.T @ residuals
        return NormalEquations(matrix, vector)

    @cached_property
    def _spectrum(self) -> tuple[Floats, Floats]:
        """Eigenvalues of the matrix scaled to a unit diagonal, and eigenvectors in the parameters' own units."""
        diagonal = np.diag(self.matrix)
        scale = 1.0 / np.sqrt(np.where(diagonal > 0.0, diagonal, 1.0))
        values, vectors = np.linalg.eigh(self.matrix * np.outer(scale, scale))
        return values, scale[:, None] * vectors

    @cached_property
    def correction(self) -> Floats:
        """A combination of parameters that nothing determines is left where it is."""
        values, vectors = self._spectrum
        known = values > _SINGULAR * values.max(initial=1.0)
        return vectors[:, known] @ (self.vector @ vectors[:, known] / values[known])

    @cached_property
    def covariance_root(self) -> Floats:
        """A combination that nothing determines gets a huge variance, not the zero of a pseudo-inverse."""
        values, vectors = self._spectrum
        return vectors / np.sqrt(np.maximum(values, _SINGULAR * values.max(initial=1.0)))

    @cached_property
    def covariance(self) -> Floats:
        return self.covariance_root @ self.covariance_root.T

    def inseparable(self, families: Sequence[str]) -> list[list[int]]:
        """Groups of parameters that stand in for each other, by each one's multiple correlation with each family.

        A family is a coefficient with its pieces, or a bias of every station. Correlations inside it are as they
        should be. Its member that is closest to the parameter speaks for it. A family without a name is passed over.
        """
        sigmas, family = np.sqrt(np.diag(self.covariance)), np.array(families)
        correlations, pairs = self.covariance / np.outer(sigmas, sigmas), []
        for name in set(families) - {""}:
            members = np.flatnonzero(family == name)
            across = correlations[members]
            explained = np.sum(across * np.linalg.lstsq(across[:, members], across, rcond=1e-10)[0], axis=0)
            for index in np.flatnonzero((explained > _INSEPARABLE**2) & ~np.isin(family, [name, ""])).tolist():
                pairs.append((index, int(members[np.abs(across[:, index]).argmax()])))
        groups: list[set[int]] = []
        for pair in pairs:
            joined = set(pair).union(*(group for group in groups if group & set(pair)))
            groups = [group for group in groups if not group & joined] + [joined]
        return sorted(sorted(group) for group in groups)

    def undetermined(self, prior_sigmas: Floats) -> list[int]:
        """Parameters known little better than before, or, with no a-priori sigma, not at all."""
        variances, diagonal = np.diag(self.covariance), np.diag(self.matrix)
        unknown = (diagonal <= 0.0) | (variances * diagonal > 0.01 / _SINGULAR / max(len(diagonal), 1))
        return np.flatnonzero(unknown | (variances > (_UNDETERMINED * prior_sigmas) ** 2)).tolist()
