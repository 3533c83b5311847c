"""What a fitted estimator tells: its solutions, on the user's variables."""

from typing import Any

import numpy as np

from poi_core.arrays import Floats, Mask
from poi_core.preparing.preprocess import Preprocessor
from poi_core.selection.model import Model


class Fitted(Model):
    preprocessors_: tuple[Preprocessor, ...]
    _data_notes: tuple[str, ...]

    @property
    def components_(self) -> Floats:
        """The directions, in rows, on the preprocessed scale."""
        return self._in_full(0, self._weights(0))

    @property
    def penalized_loadings_(self) -> Floats:
        """Zᵀ, the solution of the penalised step. Only here do the lasso's single zeros survive."""
        return self._in_full(0, self.solutions_[0].loading_rows)

    @property
    def support_(self) -> Mask:
        return self._support(0)

    @property
    def eigenvalues_(self) -> Floats:
        return self._padded(self.solutions_[0].eigenvalues)

    @property
    def regression_eigenvalues_(self) -> Floats:
        return self._padded(self.solutions_[0].regression_eigenvalues)

    @property
    def penalty_(self) -> Any:
        return self._of_each_block("penalty")

    @property
    def relative_penalty_(self) -> Any:
        return self._of_each_block("relative_penalty")

    @property
    def ridge_(self) -> Any:
        return self._of_each_block("ridge")

    @property
    def rank_(self) -> int:
        return min(solution.rank for solution in self.solutions_)

    @property
    def kkt_residual_(self) -> float:
        return max(solution.kkt_residual for solution in self.solutions_)

    @property
    def converged_(self) -> bool:
        return all(solution.converged for solution in self.solutions_)

    @property
    def preprocessor_(self) -> Preprocessor:
        return self.preprocessors_[0]

    @property
    def notes_(self) -> list[str]:
        """Everything that was assumed or repaired, as sentences."""
        ridges = " and ".join(f"{s.ridge:.3g}" for s in self.solutions_ if s.ridge)
        note = f"A ridge of {ridges} was added to the diagonal of the covariance to steady it."
        return self._repairs() + [note] * bool(ridges)

    def _note(self, *notes: str) -> None:
        self._data_notes = (*self._data_notes, *notes)

    def _repairs(self) -> list[str]:
        notes = list(self._data_notes)
        labels = ("",) if len(self.solutions_) == 1 else ("First block: ", "Second block: ")
        for label, steps, solution in zip(
            labels, self.preprocessors_, self.solutions_, strict=True
        ):
            notes += [label + note for note in (*steps.notes_, *solution.notes)]
        return notes

    def _weights(self, block: int) -> Floats:
        """The selected variables' weights, a column for each direction found."""
        return self.solutions_[block].eigenvector_rows

    def _found_scores(self, prepared: Floats, block: int = 0) -> Floats:
        rows = self.solutions_[block].rows
        selected = prepared if len(rows) == prepared.shape[1] else prepared[:, rows]
        return selected @ self._weights(block)

    def _scores(self, prepared: Floats, block: int = 0) -> Floats:
        return self._padded(self._found_scores(prepared, block))

    def _padded(self, values: Floats) -> Floats:
        padded = np.zeros((*values.shape[:-1], self.n_components_))
        padded[..., : values.shape[-1]] = values
        return padded

    def _support(self, block: int) -> Mask:
        support = self.preprocessors_[block].usable_.copy()
        support[support] = self.solutions_[block].support
        return support

    def _in_full(self, block: int, selected: Floats) -> Floats:
        support = self._support(block)
        full = np.zeros((self.n_components_, len(support)))
        full[:, support] = self._padded(selected).T
        return full

    def _of_each_block(self, name: str) -> Any:
        values = tuple(getattr(solution, name) for solution in self.solutions_)
        return values if len(values) > 1 else values[0]
