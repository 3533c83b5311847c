"""What all estimators share: the parameters, the fit, and defaults for the `Model` protocol."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import field, replace
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin, clone
from sklearn.pipeline import Pipeline
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from poi_core.arrays import Floats, Indices, Mask
from poi_core.errors import FitWarning, InputError
from poi_core.estimators.blocks import BlockSteps
from poi_core.estimators.checks import check_settings, checked_design, checked_variables, in_order
from poi_core.estimators.reference import estimator
from poi_core.preparing.adjustment import with_batches_marked
from poi_core.preparing.preprocess import Preprocessor
from poi_core.selection.measures import SCORE, Measure, Measures, Predictions, Quantity, mean_of
from poi_core.selection.protocol import Forecast, Grid, Needs
from poi_core.selection.sample import BLOCKS, Sample
from poi_core.selection.search import search_sample
from poi_core.selection.trainer import Trainer, fully_stated, per_block
from poi_core.solver.arguments import positive_count
from poi_core.solver.methods import METHODS, REGRESSION
from poi_core.solver.problem import Problem
from poi_core.solver.regression import Regression
from poi_core.solver.ridge import Ridge
from poi_core.solver.solution import Solution
from poi_core.threads import one_blas_thread
from poi_core.wording import counted

ESTIMATORS: dict[str, type[SparseEstimator]] = {}
"""Every class that states a `kind` of its own."""


class _ByMethod:
    """The parameter `criterion`: stored as given, and read as the one in force."""

    def __get__(self, model: SparseEstimator | None, owner: type) -> Any:
        if model is None:
            return None  # the parameter's default
        if (given := vars(model)["criterion"]) is not None:
            return given
        usual = model.regression_criterion if str(model.method) == REGRESSION else None
        return usual or next(iter(model.criteria))

    def __set__(self, model: Any, value: str | None) -> None:
        model.__dict__["criterion"] = value


@estimator
class SparseEstimator(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """The base of every analysis. `selection.protocol.Model` documents what a subclass may say.

    It must give `kind`, `title`, `problems`, `measure_scores` or `measure`, `predictions` and
    `performance`; if it has a response, also `needs` and `with_response`.
    """

    kind: ClassVar[str]
    needs: ClassVar[Needs] = None
    criteria: ClassVar[Mapping[str, Quantity]] = {"score": SCORE}
    regression_criterion: ClassVar[str | None] = None
    """What "POI-R" is tuned by. None if the analysis has no regression form."""
    least_held_out: ClassVar[int] = 1
    chance_note: ClassVar[str] = "Chance is a guess that ignores the variables."
    saved_fields: ClassVar[Mapping[str, Callable[[Any], Any]]] = {}

    n_components: int | None = field(default=2, kw_only=False)
    method: str = "POI-C"
    penalty: Any = None
    relative_penalty: Any = None
    n_variables: Any = None
    relax: bool | str = False
    ridge: Ridge = "auto"
    standardize: bool = True
    preprocess: Preprocessor | tuple[Preprocessor, ...] | None = None
    within_groups: bool = False
    cv: Any = 5
    criterion: _ByMethod = _ByMethod()
    rule: str = "best"
    grid: Grid = "relative"
    random_state: Any = 0
    n_jobs: int | None = None

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "kind" in vars(cls):
            ESTIMATORS[cls.kind] = cls

    def __copy__(self) -> Self:
        """Every stop of every fold is a copy, and scikit-learn's way, through pickling, is slow."""
        other = object.__new__(type(self))
        other.__dict__ = vars(self).copy()
        return other

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.target_tags.required = self.needs is not None
        return tags

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The parameters as they were given."""
        given = super().get_params(deep)
        return given | {"criterion": vars(self)["criterion"]} if "criterion" in given else given

    def fit(
        self,
        X: Any,
        y: Any = None,
        *,
        groups: Any = None,
        covariates: Any = None,
        tuning: Any = None,
    ) -> Self:
        """Fit at the stated penalty or, if there is none, at the best one on held-out data.

        Parameters
        ----------
        X : array or DataFrame of shape (n_samples, n_features)
            Missing cells are NaN.
        y : array or Series, optional
            The response. Inputs from pandas are matched with X by their text IDs.
        groups : array or Series, optional
            Rows with the same label, such as a subject's, stay in one fold.
        covariates : DataFrame or Series, optional
            Batches and numbers to adjust the variables for; a few recurring whole numbers count as
            batches. The adjustment is learnt in each training fold, without the response.
        tuning : X or (X, y), optional
            A held-out set to tune on, instead of folds.

        Returns
        -------
        self
        """
        template = clone(self)
        sample = template.encode(X, y, groups, covariates)
        with one_blas_thread():
            if stated := fully_stated(template, len(sample.blocks)):
                fitted = Trainer(template, sample).fit(*stated)
            else:
                fitted = self._tuned(template, sample, tuning)
        self._become(fitted)
        for note in self._repairs():
            warnings.warn(note, FitWarning, stacklevel=2)
        return self

    def transform(self, X: Any, *, groups: Any = None, covariates: Any = None) -> Floats:
        """The scores of X: a column for each component, zero for any that was lost.

        A model that was fitted with `covariates`, or `within_groups`, needs them here too.
        """
        return self.block_scores(self.prepared(X, 0, groups, covariates))

    def fit_transform(self, X: Any, y: Any = None, *, tuning: Any = None, **design: Any) -> Floats:
        """`fit`, then `transform` the same samples."""
        return self.fit(X, y, tuning=tuning, **design).transform(X, **design)

    # What a fit tells. The class's docstring describes each.

    @property
    def components_(self) -> Floats:
        return self.in_full(0, self.weights(0))

    @property
    def penalized_loadings_(self) -> Floats:
        return self.in_full(0, self.solutions_[0].loading_rows)

    @property
    def support_(self) -> Mask:
        return self.support(0)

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
    def preprocessors_(self) -> tuple[Preprocessor, ...]:
        return tuple(each.preprocessor for each in self.steps_)

    @property
    def preprocessor_(self) -> Preprocessor:
        return self.steps_[0].preprocessor

    @property
    def notes_(self) -> list[str]:
        ridges = " and ".join(f"{s.ridge:.3g}" for s in self.solutions_ if s.ridge)
        note = f"A ridge of {ridges} was added to the diagonal of the covariance to steady it."
        return self._repairs() + self.steps_[0].adjusting + [note] * bool(ridges)

    # The `Model` protocol, which documents each.

    def names(self, block: int) -> Any:
        return getattr(self, "feature_names_in_", None)

    def adopt_names(self, block: int, names: Any, size: int) -> None:
        self.n_features_in_ = size
        if names is not None:
            self.feature_names_in_ = names

    def prepared(
        self, X: Any, block: int = 0, groups: Any = None, covariates: Any = None
    ) -> Floats:
        check_is_fitted(self, "solutions_")
        values = self._checked_block(X, block)
        design = checked_design(X, len(values), groups, covariates)
        return self.steps_[block].apply(values, *design)

    def weights(self, block: int) -> Floats:
        return self.solutions_[block].eigenvector_rows

    def block_scores(self, prepared: Floats, block: int = 0) -> Floats:
        return self._padded(self._found_scores(prepared, block))

    def support(self, block: int) -> Mask:
        support = self.steps_[block].preprocessor.usable_.copy()
        support[support] = self.solutions_[block].support
        return support

    def in_full(self, block: int, selected: Floats) -> Floats:
        support = self.support(block)
        full = np.zeros((self.n_components_, len(support)))
        full[:, support] = self._padded(selected).T
        return full

    @property
    def title(self) -> str:
        return self.kind

    @property
    def methods(self) -> tuple[str, ...]:
        return (*METHODS, REGRESSION) if self.regression_criterion else tuple(METHODS)

    @property
    def problem_settings(self) -> Any:
        return self.ridge

    @property
    def shown_classes(self) -> list[Any]:
        return []

    @property
    def has_ridge(self) -> bool:
        return True

    @property
    def predicts(self) -> bool:
        return self.needs in ("classes", "any")

    def encode(
        self, X: Any, y: Any, groups: Any = None, covariates: Any = None, *, reset: bool = True
    ) -> Sample:
        if reset:
            self.grid = check_settings(self)
            self.data_notes_: tuple[str, ...] = ()
        values = checked_variables(self, X, reset)
        sample = self.with_response(values, in_order(X, y, "y") if self.needs else None, reset)
        groups, covariates = checked_design(X, len(values), groups, covariates)
        if reset and covariates is not None:
            covariates = with_batches_marked(covariates)
        sample = replace(sample, groups=groups, covariates=covariates)
        if reset:
            self._check_groups(sample)
            self.block_sizes_ = tuple(block.shape[1] for block in sample.blocks)
            most, reason = self.most_components(sample)
            wanted = most if self.n_components is None else self.n_components
            self.n_components_ = min(positive_count(wanted, "n_components"), most)
            if wanted > most:
                self._note(f"With {reason}, only {most} of the {wanted} components can be fitted.")
        return sample

    def with_response(self, X: Floats, y: Any, reset: bool) -> Sample:
        """Check y, and put it into codes or numbers."""
        return Sample((X,))

    def most_components(self, sample: Sample) -> tuple[int, str]:
        n, p = len(sample), min(block.shape[1] for block in sample.blocks)
        return (p, counted(p, "variable")) if p < n else (n - 1, counted(n, "sample"))

    def learn(self, sample: Sample) -> Sample:
        plain = Preprocessor(scale="unit" if self.standardize else "none")
        recipes = per_block(self.preprocess, len(sample.blocks))
        groups = sample.groups if self.within_groups else None
        learnt = [
            BlockSteps.learn(recipe or plain, block, self.names(index), groups, sample.covariates)
            for index, (recipe, block) in enumerate(zip(recipes, sample.blocks, strict=True))
        ]
        self.steps_: tuple[BlockSteps, ...] = tuple(steps for steps, _ in learnt)
        return replace(sample, blocks=tuple(block for _, block in learnt))

    def prepare(self, sample: Sample) -> Sample:
        each = zip(self.steps_, sample.blocks, strict=True)
        blocks = (steps.apply(block, sample.groups, sample.covariates) for steps, block in each)
        return replace(sample, blocks=tuple(blocks))

    def problems(self, prepared: Sample) -> tuple[Problem, ...]:
        raise NotImplementedError

    def regressions(self, prepared: Sample, problems: Sequence[Problem]) -> Sequence[Regression]:
        """For problems whose B is the variables' own covariance."""
        return [Regression.of(problem, self.n_components_) for problem in problems]

    def regression_variants(self, prepared: Sample) -> list[dict[str, Any]]:
        return [{}]

    def adopt(self, solutions: tuple[Solution, ...], training: Sample) -> None:
        self.solutions_ = solutions
        self.method_, self.relax_ = self.method, self.relax

    def strata(self, sample: Sample) -> Indices:
        return np.zeros(len(sample), dtype=np.intp)

    def fold_notes(self, sample: Sample) -> list[str]:
        return []

    def measure(self, prepared: Sample) -> Measures:
        scores = [self.block_scores(block, index) for index, block in enumerate(prepared.blocks)]
        return self.measure_scores(scores, prepared.response)

    def measure_scores(self, scores: Sequence[Floats], response: Any) -> Measures:
        return {}

    def chance(self) -> float | None:
        return None

    def calibrate(self, held_out: Sequence[Measures]) -> None:
        pass

    def predictions(self, prepared: Sample, units: Indices) -> Predictions:
        raise NotImplementedError

    def performance(self, splits: Sequence[Predictions]) -> list[Measure]:
        raise NotImplementedError

    def permutation_statistic(self, held_out: Sequence[Measures]) -> tuple[str, float]:
        quantity = self.criteria[self.criterion]
        name = quantity.name.replace("Held-out", "Cross-validated") + ", negated" * (
            quantity.sign < 0
        )
        return name, quantity.sign * mean_of(held_out, self.criterion)

    def forecast(self, scores: Floats) -> Forecast:
        return Forecast()

    def component_columns(self) -> dict[str, Floats]:
        return {
            "eigenvalue": self.eigenvalues_,
            "regression_eigenvalue": self.regression_eigenvalues_,
        }

    def methods_sentences(self) -> list[str]:
        return []

    @property
    def _n_features_out(self) -> int:
        return self.n_components_

    def _checked_block(self, X: Any, block: int) -> Floats:
        return checked_variables(self, X, reset=False)

    def _check_groups(self, sample: Sample) -> None:
        if not self.within_groups:
            return
        if sample.groups is None:
            raise InputError("within_groups=True needs groups: give each sample's subject to fit.")
        units, response = sample.units, sample.response
        if response is not None and not np.any(response != response[sample.firsts][units]):
            raise InputError(
                "The response is the same within each group, so there is nothing to compare "
                "within them. Keep the groups together in the folds instead."
            )
        if alone := int((np.bincount(units) == 1).sum()):
            self._note(f"Nothing to compare with in {counted(alone, 'group')} of a single sample.")

    def _tuned(self, template: Self, sample: Sample, tuning: Any) -> Self:
        search = search_sample(template, sample, tuning)
        fitted, table = search.model, search.curve.table
        fitted.cv_results_ = table.assign(chosen=table.index == search.curve.chosen(self.rule))
        fitted.data_notes_ += tuple(search.curve.notes)
        return fitted

    def _become(self, fitted: Self) -> None:
        """Take over all that was learnt, and forget any earlier fit."""
        for name in [name for name in vars(self) if name.endswith("_") and name[0] != "_"]:
            delattr(self, name)
        for name in vars(fitted).keys() - self.get_params(deep=False).keys():
            setattr(self, name, vars(fitted)[name])

    def _note(self, *notes: str) -> None:
        self.data_notes_ = (*self.data_notes_, *notes)

    def _repairs(self) -> list[str]:
        notes = list(self.data_notes_)
        for block, steps, solution in zip(BLOCKS, self.steps_, self.solutions_, strict=False):
            label = f"{block.capitalize()} block: " * (len(self.steps_) > 1)
            notes += [label + note for note in (*steps.preprocessor.notes_, *solution.notes)]
        return notes

    def _found_scores(self, prepared: Floats, block: int = 0) -> Floats:
        rows = self.solutions_[block].rows
        selected = prepared if len(rows) == prepared.shape[1] else prepared.take(rows, 1)
        return selected @ self.weights(block)

    def _padded(self, values: Floats) -> Floats:
        if values.shape[-1] == self.n_components_:
            return values
        padded = np.zeros((*values.shape[:-1], self.n_components_))
        padded[..., : values.shape[-1]] = values
        return padded

    def _of_each_block(self, name: str) -> Any:
        values = tuple(getattr(solution, name) for solution in self.solutions_)
        return values if len(values) > 1 else values[0]


def checked_estimator(model: Any) -> SparseEstimator:
    if isinstance(model, SparseEstimator):
        return model
    remedy = (
        "its last step" if isinstance(model, Pipeline) else "SparsePCA, SparseLDA or their like"
    )
    raise InputError(f"A {type(model).__name__} is not one of our estimators. Give {remedy}.")
