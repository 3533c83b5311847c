"""Sparse sliced inverse regression and sliced average variance estimation."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils import Tags

from poi_core.arrays import Floats, Indices
from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.estimators.checks import checked_response, class_codes, distinct_classes
from poi_core.preparing.preprocess import Preprocessor
from poi_core.problems.sir import save, sir, slice_edges
from poi_core.selection.model import Grid, Measures, Sample
from poi_core.selection.scores import between_and_total, guarded_score, problem_score
from poi_core.solver.arguments import one_of, positive_count
from poi_core.solver.problem import Problem
from poi_core.solver.ridge import Ridge

_KERNELS = {"SIR": sir, "SAVE": save}
_NUMERIC = frozenset({"floating", "integer", "mixed-integer-float", "decimal"})


class SparseSIR(SparseEstimator):
    """Directions, using few variables, on which a response depends in any smooth way.

    A numeric response is cut into at most `n_slices` slices that never split a tie; any other
    response is sliced by its classes. ``kernel="SAVE"`` compares the slices' covariances instead of
    their means, and so also sees a symmetric link.
    """

    _least_held_out = 2  # one sample has no variance between slices

    def __init__(
        self,
        n_components: int | None = 2,
        *,
        method: str = "POI-C",
        penalty: Any = None,
        relative_penalty: Any = None,
        n_variables: Any = None,
        relax: bool | str = False,
        ridge: Ridge = "auto",
        n_slices: int = 10,
        kernel: str = "SIR",
        standardize: bool = True,
        preprocess: Preprocessor | None = None,
        cv: Any = 5,
        criterion: str = "score",
        rule: str = "best",
        grid: Grid = "relative",
        random_state: Any = 0,
        n_jobs: int | None = None,
    ) -> None:
        self._keep(locals())

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags

    def _with_response(self, X: Floats, y: Any, reset: bool) -> Sample:
        values = checked_response(self, y, len(X))
        if reset:
            one_of(self.kernel, "kernel", tuple(_KERNELS))
            positive_count(self.n_slices, "n_slices", least=2)
            is_categorical = isinstance(getattr(y, "dtype", None), pd.CategoricalDtype)
            is_numeric = not is_categorical and pd.api.types.infer_dtype(values) in _NUMERIC
            self.categories_ = None if is_numeric else distinct_classes(values)
            self._check_variety(values)
        if self.categories_ is None:
            return Sample((X,), values.astype(float))
        return Sample((X,), class_codes(values, self.categories_))

    def _check_variety(self, values: Any) -> None:
        distinct = len(pd.unique(values))
        if distinct == 1:
            raise InputError(f"The response is {values[0]} in every sample. Choose another column.")
        if self.categories_ is not None and distinct == len(values):
            raise InputError(
                "Every sample has a class of its own, as in a column of IDs. "
                "Choose a numeric column or a column of groups."
            )
        if self.categories_ is None and self._slice_count(len(values)) < min(
            self.n_slices, distinct
        ):
            self._note(
                f"{len(values)} samples are too few for {self.n_slices} slices, so "
                f"{self._slice_count(len(values))} are used."
            )

    def _slice_count(self, n_samples: int) -> int:
        return max(2, min(self.n_slices, n_samples // 2))

    def _learn(self, sample: Sample) -> tuple[Sample, tuple[Problem, ...]]:
        self.slice_edges_ = self._edges(sample)
        return super()._learn(sample)

    def _edges(self, sample: Sample) -> Floats:
        if self.categories_ is None:
            return slice_edges(sample.response, self._slice_count(len(sample)))
        return np.arange(0.5, len(self.categories_) - 1, dtype=float)

    def _prepare(self, sample: Sample) -> Sample:
        slices = np.searchsorted(self.slice_edges_, sample.response)
        return replace(super()._prepare(sample), response=slices)

    def _problems(self, prepared: Sample) -> tuple[Problem, ...]:
        return (_KERNELS[self.kernel](prepared.blocks[0], prepared.response, self.ridge),)

    def _measure(self, prepared: Sample) -> Measures:
        # Directions that only fill out the basis would be credited with what chance gives them.
        scores = self._found_scores(prepared.blocks[0])[:, self.solutions_[0].eigenvalues > 0]
        slices, freedom = prepared.response, len(prepared) - 1
        if self.kernel == "SIR" or scores.size == 0:
            return {"score": guarded_score(*between_and_total(scores, slices), freedom)}
        return {"score": problem_score(save(scores - scores.mean(axis=0), slices, 1e-9), freedom)}

    def _strata(self, sample: Sample) -> Indices:
        return np.searchsorted(self._edges(sample), sample.response)
