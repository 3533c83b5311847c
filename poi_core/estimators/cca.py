"""Sparse canonical correlation analysis."""

from collections.abc import Sequence
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.utils import Tags

from poi_core.arrays import Floats, Indices, Mask
from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.estimators.checks import (
    checked_block,
    checked_design,
    column_names,
    in_order,
    require_target,
    same_columns,
    same_length,
)
from poi_core.estimators.reference import estimator
from poi_core.estimators.stored import floats
from poi_core.problems.cca import cca, correlations, mean_correlations, pair_up
from poi_core.problems.moments import mean_variance
from poi_core.selection.alternation import Alternation
from poi_core.selection.measures import (
    Measure,
    Measures,
    Predictions,
    Quantity,
    Splits,
    are_tiny,
    count_independent,
    joined,
)
from poi_core.selection.methods import BlockSolver, Candidate, RegressionForm, method_of
from poi_core.selection.sample import BLOCKS, Sample
from poi_core.selection.trainer import per_block
from poi_core.selection.tuning import all_scores
from poi_core.solver.arguments import one_of
from poi_core.solver.eigenpairs import signs
from poi_core.solver.problem import Problem
from poi_core.solver.regression import RegressionSolver

_PERFECT = 0.99
"""A training correlation above this shows that the ridge restrains nothing."""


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
    least_held_out = 3
    chance_note = (
        "Each split ranks the pairs by their training correlation, which need not be their order "
        "in the plot."
    )
    saved_fields: ClassVar = {"correlations": floats}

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
        prepared = self.prepared_blocks(X, _either(y, Y), groups, covariates)
        scores = tuple(
            block.scores(each) for block, each in zip(self.blocks_, prepared, strict=False)
        )
        return scores if len(scores) > 1 else scores[0]

    def prepared_blocks(self, X: Any, y: Any, groups: Any, covariates: Any) -> list[Floats]:
        first = self._prepare(X, groups, covariates)
        if y is None:
            return [first]
        Y, block = in_order(X, y, "Y"), self.blocks_[1]
        values = checked_block(Y)
        same_columns(Y, values, block.variables, block.size, "Y")
        same_length(len(first), values.shape[0], "Y")
        return [
            first,
            block.steps.apply(values, *checked_design(Y, len(first), groups, covariates)),
        ]

    def fit_transform(
        self,
        X: Any,
        y: Any = None,
        *,
        Y: Any = None,
        tuning: Any = None,
        groups: Any = None,
        covariates: Any = None,
    ) -> Floats:
        """`fit`, then the variates of X."""
        design = {"groups": groups, "covariates": covariates}
        return self.fit(X, y, Y=Y, tuning=tuning, **design).transform(X, **design)

    def score(
        self, X: Any, y: Any = None, *, Y: Any = None, groups: Any = None, covariates: Any = None
    ) -> float:
        """The mean correlation of the pairs of variates in these samples."""
        require_target(self, _either(y, Y))
        variates = self.transform(X, y, Y=Y, groups=groups, covariates=covariates)
        return float(correlations(*map(np.asarray, variates)).mean())

    @property
    def eigenvalues_(self) -> Floats:
        """The training correlations: each block's own eigenvalues are not comparable."""
        return self.correlations_

    @property
    def x_components_(self) -> Floats:
        return self.components_

    @property
    def y_components_(self) -> Floats:
        return self.blocks_[1].components

    @property
    def x_penalized_loadings_(self) -> Floats:
        return self.penalized_loadings_

    @property
    def y_penalized_loadings_(self) -> Floats:
        return self.blocks_[1].penalized_loadings

    @property
    def x_support_(self) -> Mask:
        return self.support_

    @property
    def y_support_(self) -> Mask:
        return self.blocks_[1].support

    @property
    def y_feature_names_in_(self) -> Any:
        return self.blocks_[1].variables

    @property
    def n_y_features_in_(self) -> int:
        return self.blocks_[1].size

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = True
        return tags

    @property
    def regression_form(self) -> type[RegressionForm[Any]]:
        return _Alternating

    def problems(self, prepared: Sample) -> tuple[Problem, ...]:
        return cca(
            prepared.blocks, prepared.covariances, self._uses_covariances, per_block(self.ridge, 2)
        )

    def finish(self, training: Sample) -> None:
        x_scores, y_scores = self._unpaired(training)
        first, second = pair_up(x_scores, y_scores)
        x, y = self.blocks_
        flips = signs(x.weights @ first)
        self.blocks_ = x.turned(first * flips), y.turned(second * flips)
        self.correlations_ = x.padded(correlations(x_scores @ first, y_scores @ second))
        kept = sum(len(solution.rows) for solution in self.solutions_)
        is_unchecked = not any(self.ridge_) or self.correlations_[0] > _PERFECT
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
            variates[:, : block.weights.shape[1]] @ np.linalg.pinv(np.asarray(block.turn))
            for variates, block in zip(scores, self.blocks_, strict=True)
        )
        return {
            "score": _squared_covariance(*unpaired),
            "correlation": float(each.mean()),
            "eigenvalues": each,
        }

    def chance(self) -> float | None:
        return 0.0 if self.criterion == "correlation" else None

    def predictions(self, prepared: Sample, units: Indices) -> Predictions:
        return Predictions(units, None, all_scores(self, prepared).swapaxes(0, 1))

    def performance(self, splits: Splits) -> list[Measure]:
        return correlation_measures(splits)

    def component_columns(self) -> dict[str, Floats]:
        return {"training_correlation": self.correlations_}

    def methods_sentences(self) -> list[str]:
        use = "used" if self._uses_covariances else "taken to be the identity"
        return [f"The covariance within each block was {use}."]

    @property
    def _uses_covariances(self) -> bool:
        return self.covariance == "full" or method_of(self).form(self) is not self

    def _checked(self, X: Any, y: Any, reset: bool) -> Sample:
        first, Y = super()._checked(X, None, reset), in_order(X, y, "y")
        require_target(self, Y)
        one_of(self.covariance, "covariance", ("identity", "full"))
        second, names = checked_block(Y), column_names(Y)
        if reset:
            self._second_columns = names, second.shape[1]
        else:
            same_columns(Y, second, *self._second_columns, "Y")
        same_length(len(first), second.shape[0], "Y")
        return Sample((*first.blocks, second), variables=first.variables | {BLOCKS[1]: names})

    def _unpaired(self, prepared: Sample) -> list[Floats]:
        """Each block's scores on its own B-orthonormal axes."""
        each = zip(prepared.blocks, self.solutions_, strict=True)
        return [block[:, solution.rows] @ solution.eigenvector_rows for block, solution in each]


class _Alternating(RegressionForm[SparseCCA]):
    criterion = "correlation"

    def coupled(self, solvers: Sequence[RegressionSolver], prepared: Sample) -> BlockSolver:
        return Alternation(solvers, prepared, self.model.max_iter)

    def candidates(self, prepared: Sample) -> list[Candidate]:
        return alternation_candidates(self.model.ridge, prepared)


def alternation_candidates(ridge: Any, prepared: Sample) -> list[Candidate]:
    """Neither ridge wins everywhere: the automatic one, or each block's mean variance."""
    return [{}, {"ridge": tuple(map(mean_variance, prepared.blocks))}] if ridge == "auto" else [{}]


def correlation_measures(splits: Splits) -> list[Measure]:
    """From `predicted` scores of samples × blocks × components."""
    if are_tiny([len(split.units) for split in splits]):
        # A pair's signs flip together from fold to fold, which products about zero ignore.
        scores = joined(splits, "predicted")
        each = mean_correlations(np.vstack([scores, -scores]).swapaxes(0, 1))
        freedom = float(count_independent(splits))
    else:
        each = np.mean([mean_correlations(s.predicted.swapaxes(0, 1)) for s in splits], axis=0)
        per_split = np.mean([len(set(split.units)) for split in splits])
        # Centring costs each split one of its samples.
        freedom = max(1.0, count_independent(splits) * (1 - 1 / per_split))
    noun = "pair" if splits[0].predicted.shape[1] == 2 else "component"
    names = [f"strongest {noun}", *(f"{noun} ranked {k}" for k in range(2, len(each) + 1))]
    return [
        Measure(f"Correlation of the {name}", r, 0.0, freedom**-0.5, limits=(-1, 1))
        for name, r in zip(names, each, strict=True)
    ]


def _either(y: Any, Y: Any) -> Any:
    if y is not None and Y is not None:
        raise InputError("y and Y both name the second block. Give only one of them.")
    return Y if y is None else y


def _squared_covariance(first: Floats, second: Floats) -> float:
    cross = (first - first.mean(axis=0)).T @ second / max(1, len(first) - 1)
    return float(np.vdot(cross, cross))
