"""A generalized eigenproblem A u = λ B u and its unpenalised solution."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from poi_core.arrays import Floats, Indices
from poi_core.solver.operators import Dense, Factored, Operator, descending_eigh, rounding_level


@dataclass(frozen=True)
class Problem:
    """A symmetric A and a positive definite B, of which `ridge` was added by us."""

    A: Operator
    B: Factored
    ridge: float = 0.0
    notes: tuple[str, ...] = ()
    fills_out: bool = True
    """Whether directions beyond the rank of A are made up, so that there is a plane to plot."""

    @classmethod
    def standard(cls, A: Operator) -> Problem:
        return cls(A, Factored.identity(A.size))

    @property
    def size(self) -> int:
        return self.A.size

    def restrict(self, rows: Indices) -> Problem:
        return Problem(self.A.restrict(rows), self.B.restrict(rows), self.ridge)

    @cached_property
    def _whitened_spectrum(self) -> tuple[Floats, Floats]:
        """For a long factor of A, the vectors are only the weights of its columns."""
        A, B = self.A, self.B
        if not isinstance(A, Factored):
            return Dense(B.power(-0.5, B.power(-0.5, A.matrix).T)).spectrum
        if B.has_factor or A.depth >= self.size:
            return Factored(B.power(-0.5, A.G).T).gram_spectrum
        values, weights = descending_eigh(A.G.T @ self._solved)
        kept = values > rounding_level(values, len(values))
        return values[kept], weights[:, kept]

    @cached_property
    def _solved(self) -> Floats:
        assert isinstance(self.A, Factored)
        return self.B.solve(self.A.G)

    @cached_property
    def rank(self) -> int:
        """How many directions A tells apart: its rank, or all of them when it is indefinite."""
        own = len(self.A.eigenvalues)
        return min(own, len(self.eigenvalues)) if self.B.is_exact else own

    @property
    def eigenvalues(self) -> Floats:
        return self.A.eigenvalues / self.B.ridge if self.B.is_scalar else self._whitened_spectrum[0]

    def eigenvectors(self, count: int) -> Floats:
        """The leading unpenalised eigenvectors, B-orthonormal; no more than the rank."""
        count = min(count, self.rank)
        if self.B.is_scalar:
            return self.B.power(-0.5, self.A.leading_vectors(count))
        values, vectors = (each[..., :count] for each in self._whitened_spectrum)
        if not isinstance(self.A, Factored) or len(vectors) == self.size:
            return self.B.power(-0.5, vectors)
        weights = vectors / values**0.5
        return self.B.power(-1, self.A.G @ weights) if self.B.has_factor else self._solved @ weights

    def shifted_for(self, count: int) -> tuple[Problem, float]:
        """The problem (A + sB, B) and s, such that the wanted eigenvalues dominate in size.

        Orthogonal iteration seeks the eigenvalues of largest magnitude, so a negative one that
        rivals the last wanted one would draw it away. A shift leaves the eigenvectors as they are.
        """
        values = self.eigenvalues
        if count == 0 or values[-1] > 0 or -values[-1] < 0.9 * values[count - 1]:
            return self, 0.0
        shift = float(0.01 * (values[0] - values[-1]) - 1.01 * values[-1])
        everything = slice(None)
        A = Dense(self.A.row_block(everything) + shift * self.B.row_block(everything))
        return Problem(A, self.B, self.ridge), shift
