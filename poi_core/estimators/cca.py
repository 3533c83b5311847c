"""Sparse canonical correlation analysis."""

from collections.abc import Sequence
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from sklearn.utils import Tags

from poi_core.arrays import Floats, Indices, Mask
from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.estimators.checks import checked_block, in_order, require_target, same_length
from poi_core.estimators.reference import estimator
from poi_core.estimators.stored import floats, matrix
from poi_core.problems.cca import cca, correlations, pair_up
from poi_core.problems.moments import mean_variance
from poi_core.selection.measures import (
    Measure,
    Measures,
    Predictions,
    Quantity,
    Splits,
    are_tiny,
    count_independent,
    joined,
    mean_of,
)
from poi_core.selection.sample import Sample
from poi_core.selection.trainer import per_block
from poi_core.solver.arguments import one_of
from poi_core.solver.eigenpairs import signs
from poi_core.solver.methods import REGRESSION
from poi_core.solver.problem import Problem
from poi_core.solver.solution import Solution


@estimator
class SparseCCA(SparseEstimator):
    """Pairs of correlated variates from two blocks of variables, using few of each.

    A penalty, `ridge` and `preprocess` may each be a pair, one for each block. A None in a pair of
    penalties is tuned while the other is held. A tuned "POI-R" tunes an automatic ridge too.

    Parameters
    ----------
    {parameters}
    covariance : {"identity", "full"}, default "identity"
        Whether the paper's methods ignore correlation within a block, or use it, which at no
        penalty and no ridge is classical CCA. "POI-R" always uses it.

    Attributes
    ----------
    {attributes}
    x_components_, y_components_, x_support_, y_support_
        Those of each block. `penalty_`, `relative_penalty_` and `ridge_` are pairs.
    correlations_ : ndarray of shape (n_components,)
        Of each pair of variates on the training samples. `eigenvalues_` repeats them.

    Examples
    --------
    >>> from poi_core import SparseCCA, read_table
    >>> genes = read_table("sample_data/nutrimouse_genes.csv").variables
    >>> lipids = read_table("sample_data/nutrimouse_lipids.csv").variables
    >>> model = SparseCCA(1, n_variables=(15, 5)).fit(genes, lipids)
    >>> int(model.x_support_.sum()), int(model.y_support_.sum())
    (15, 5)
    """

    kind = "CCA"
    title = "canonical correlation analysis"
    needs = "second block"
    criteria: ClassVar = {
        "correlation": Quantity("Held-out correlation", "Mean over the pairs; higher is better."),
        "score": Quantity(
            "Held-out score", "Squared covariance between the blocks; higher is better."
        ),
    }
    regression_criterion = "correlation"
    least_held_out = 3
    chance_note = (
        "Each split ranks the pairs by their training correlation, which need not be their order "
        "in the plot."
    )
    saved_fields: ClassVar = {"correlations": floats, "pairing": lambda x: tuple(map(matrix, x))}

    covariance: str = "identity"

    def fit(
        self,
        X: Any,
        y: Any = None,
        *more: Any,
        Y: Any = None,
        groups: Any = None,
        covariates: Any = None,
        tuning: Any = None,
    ) -> Self:
        """Fit to two blocks of the same samples. The second may be named `y` or `Y`.

        `groups` keeps rows with one label in one fold, both blocks are adjusted for `covariates`,
        and `tuning`, (X, Y), is a held-out set to use instead of folds.
        """
        second = [y, *more] if more else _either(y, Y)  # several are refused with a remedy
        return super().fit(X, second, groups=groups, covariates=covariates, tuning=tuning)

    def transform(
        self, X: Any, y: Any = None, *, Y: Any = None, groups: Any = None, covariates: Any = None
    ) -> Any:
        """The variates of X or, given the second block too, of both."""
        first, second = self.block_scores(self.prepared(X, 0, groups, covariates)), _either(y, Y)
        if second is None:
            return first
        prepared = self.prepared(in_order(X, second, "Y"), 1, groups, covariates)
        same_length(len(first), len(prepared), "Y")
        return first, self.block_scores(prepared, 1)

    def fit_transform(
        self, X: Any, y: Any = None, *, Y: Any = None, tuning: Any = None, **design: Any
    ) -> Floats:
        """`fit`, then the variates of X."""
        return self.fit(X, y, Y=Y, tuning=tuning, **design).transform(X, **design)

    def score(self, X: Any, y: Any = None, *, Y: Any = None, **design: Any) -> float:
        """The mean correlation of the pairs of variates in these samples."""
        require_target(self, _either(y, Y))
        return float(correlations(*map(np.asarray, self.transform(X, y, Y=Y, **design))).mean())

    @property
    def eigenvalues_(self) -> Floats:
        """The training correlations: each block's own eigenvalues are not comparable."""
        return self.correlations_

    @property
    def x_components_(self) -> Floats:
        return self.components_

    @property
    def y_components_(self) -> Floats:
        return self.in_full(1, self.weights(1))

    @property
    def x_penalized_loadings_(self) -> Floats:
        return self.penalized_loadings_

    @property
    def y_penalized_loadings_(self) -> Floats:
        return self.in_full(1, self.solutions_[1].loading_rows)

    @property
    def x_support_(self) -> Mask:
        return self.support_

    @property
    def y_support_(self) -> Mask:
        return self.support(1)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = True
        return tags

    def names(self, block: int) -> Any:
        return self.y_feature_names_in_ if block else super().names(0)

    def adopt_names(self, block: int, names: Any, size: int) -> None:
        if block:
            self.y_feature_names_in_, self.n_y_features_in_ = names, size
        else:
            super().adopt_names(0, names, size)

    def weights(self, block: int) -> Floats:
        return self.solutions_[block].eigenvector_rows @ self.pairing_[block]

    def with_response(self, X: Floats, y: Any, reset: bool) -> Sample:
        require_target(self, y)
        one_of(self.covariance, "covariance", ("identity", "full"))
        if reset:
            self.adopt_names(1, _column_names(y), checked_block(y).shape[1])
        block = self._checked_block(y, 1)
        same_length(len(X), len(block), "Y")
        return Sample((X, block))

    def problems(self, prepared: Sample) -> tuple[Problem, ...]:
        X, Y = prepared.blocks
        return cca(X, Y, self._uses_covariances, per_block(self.ridge, 2))

    @property
    def problem_settings(self) -> Any:
        return self.ridge, self._uses_covariances

    def regression_variants(self, prepared: Sample) -> list[dict[str, Any]]:
        """Neither ridge wins everywhere: the automatic one, or each block's mean variance."""
        if self.ridge != "auto":
            return [{}]
        return [{}, {"ridge": tuple(map(mean_variance, prepared.blocks))}]

    def adopt(self, solutions: tuple[Solution, ...], training: Sample) -> None:
        super().adopt(solutions, training)
        x_scores, y_scores = self._unpaired(training)
        first, second = pair_up(x_scores, y_scores)
        flips = signs(solutions[0].eigenvector_rows @ first)
        self.pairing_ = first * flips, second * flips
        self.correlations_ = self._padded(correlations(x_scores @ first, y_scores @ second))
        kept = sum(len(solution.rows) for solution in solutions)
        is_unchecked = not any(self.ridge_) or self.correlations_[0] > 0.99
        if self._uses_covariances and kept >= len(training) and is_unchecked:
            self._note(
                f"With {kept:,} variables for {len(training):,} samples, classical CCA must give a "
                "correlation of 1, even in noise. Go by the held-out correlation, or add a ridge "
                "or a penalty."
            )

    def measure(self, prepared: Sample) -> Measures:
        return super().measure(prepared) | {"score": _squared_covariance(*self._unpaired(prepared))}

    def measure_scores(self, scores: Sequence[Floats], response: Any) -> Measures:
        each = correlations(*scores)
        unpaired = (
            variates[:, : turn.shape[1]] @ np.linalg.pinv(turn)
            for variates, turn in zip(scores, self.pairing_, strict=True)
        )
        return {
            "score": _squared_covariance(*unpaired),
            "correlation": float(each.mean()),
            "eigenvalues": each,
        }

    def chance(self) -> float | None:
        return 0.0 if self.criterion == "correlation" else None

    def predictions(self, prepared: Sample, units: Indices) -> Predictions:
        X, Y = prepared.blocks
        return Predictions(units, self.block_scores(Y, 1), self.block_scores(X))

    def performance(self, splits: Splits) -> list[Measure]:
        if are_tiny([len(split.units) for split in splits]):
            # A pair's signs flip together from fold to fold, which products about zero ignore.
            first, second = (joined(splits, name) for name in ("actual", "predicted"))
            each = correlations(np.vstack([first, -first]), np.vstack([second, -second]))
            freedom = float(count_independent(splits))
        else:
            each = np.mean(
                [correlations(split.actual, split.predicted) for split in splits], axis=0
            )
            per_split = np.mean([len(set(split.units)) for split in splits])
            # Centring costs each split one of its samples.
            freedom = max(1.0, count_independent(splits) * (1 - 1 / per_split))
        pairs = ["strongest pair", *(f"pair ranked {k}" for k in range(2, len(each) + 1))]
        named = zip(pairs, each, strict=True)
        return [
            Measure(f"Correlation of the {pair}", r, 0.0, freedom**-0.5, limits=(-1, 1))
            for pair, r in named
        ]

    def permutation_statistic(self, held_out: Sequence[Measures]) -> tuple[str, float]:
        return "Cross-validated mean correlation", mean_of(held_out, "correlation")

    def component_columns(self) -> dict[str, Floats]:
        return {"training_correlation": self.correlations_}

    def methods_sentences(self) -> list[str]:
        use = "used" if self._uses_covariances else "taken to be the identity"
        return [f"The covariance within each block was {use}."]

    @property
    def _uses_covariances(self) -> bool:
        return self.covariance == "full" or self.method == REGRESSION

    def _checked_block(self, X: Any, block: int) -> Floats:
        if block == 0:
            return super()._checked_block(X, 0)
        values, names = checked_block(X), _column_names(X)
        if values.shape[1] != self.n_y_features_in_ or not (
            names is None or self.names(1) is None or np.array_equal(names, self.names(1))
        ):
            raise InputError(
                f"Y must have the {self.n_y_features_in_} columns it had in fit, in the same order."
            )
        return values

    def _unpaired(self, prepared: Sample) -> list[Floats]:
        """Each block's scores on its own B-orthonormal axes."""
        each = zip(prepared.blocks, self.solutions_, strict=True)
        return [block[:, solution.rows] @ solution.eigenvector_rows for block, solution in each]


def _either(y: Any, Y: Any) -> Any:
    if y is not None and Y is not None:
        raise InputError("y and Y both name the second block. Give only one of them.")
    return Y if y is None else y


def _column_names(Y: Any) -> Any:
    is_named = isinstance(Y, pd.DataFrame) and all(isinstance(name, str) for name in Y.columns)
    return Y.columns.to_numpy(dtype=object) if is_named else None


def _squared_covariance(first: Floats, second: Floats) -> float:
    cross = (first - first.mean(axis=0)).T @ second / max(1, len(first) - 1)
    return float(np.vdot(cross, cross))
