"""Several blocks of variables on one cohort."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import field
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from sklearn.metrics import accuracy_score, r2_score
from sklearn.utils.validation import check_is_fitted

from poi_core.arrays import Floats, Indices, Mask
from poi_core.errors import FitWarning, InputError
from poi_core.estimators.base import Forecast, SparseEstimator
from poi_core.estimators.block_goals import GOALS, Goal, goal_for
from poi_core.estimators.checks import checked_design, checked_priors, require_target
from poi_core.estimators.consensus import Consensus
from poi_core.estimators.matched import MatchedBlocks
from poi_core.estimators.reference import estimator
from poi_core.estimators.stored import floats, matrix, optional
from poi_core.problems.cca import mean_correlations
from poi_core.selection.blocks import prepare
from poi_core.selection.measures import Measure, Measures, Predictions, Splits
from poi_core.selection.sample import Sample
from poi_core.solver.problem import Problem
from poi_core.wording import counted, listed, quoted

_FEWEST_SAMPLES = 3
"""Any two samples correlate perfectly."""
_BY_NAME = ("n_variables", "relative_penalty", "penalty", "ridge", "preprocess")


@estimator
class SparseBlocks(SparseEstimator):
    """A short list of variables in each of several blocks, and the blocks' consensus.

    With classes or a numeric response, each block finds the variables that predict it, and the
    blocks' scores predict it together. Without one, it finds what the blocks share: multi-set CCA,
    which for two blocks is `SparseCCA`. A sample may lack some blocks, in `fit` and afterwards.

    A penalty, `n_variables`, `ridge` and `preprocess` hold for each block, or are a dict by name.
    `n_components` is by default one fewer than the classes, 1 for numbers, and otherwise 2.

    Parameters
    ----------
    {parameters}
    priors : "equal", sequence or mapping, optional
        How likely each class is before the data are seen, as in `SparseLDA`.
    calibrate : bool, default False
        Calibrate the classes' probabilities on held-out folds at a stated penalty too.

    Attributes
    ----------
    {attributes}
    support_, components_, penalized_loadings_ : dict
        Here these hold an array for each block. `penalty_` and `ridge_` are in the blocks' order.
    selected_ : dict
        The names of each block's selected variables, or their places if they have none.
    correlations_ : ndarray of shape (n_components,)
        The mean correlation between two blocks' scores, on the training samples.
    trust_ : dict
        With a response: from 0 for a block that cannot be told from noise, to 1.

    Examples
    --------
    >>> from poi_core import SparseBlocks, read_table
    >>> mice = read_table("sample_data/nutrimouse_genes.csv")
    >>> lipids = read_table("sample_data/nutrimouse_lipids.csv").variables
    >>> blocks = {"genes": mice.variables, "lipids": lipids}
    >>> model = SparseBlocks(n_variables={"genes": 10, "lipids": 5})
    >>> len(model.fit(blocks, mice.annotations["diet"]).selected_["lipids"])
    5
    >>> model.predict({"lipids": lipids[:2]}).tolist()
    ['lin', 'sun']
    """

    kind = "Blocks"
    needs = "blocks"
    criteria: ClassVar = {name: q for goal in GOALS for name, q in goal.criteria.items()}
    saved_fields: ClassVar = {
        "correlations": floats,
        "consensus": optional(Consensus.from_saved),
        "axes": optional(matrix),
        "eigenvalues": floats,
        "sharpness": optional(float),
    }

    n_components: int | None = field(default=None, kw_only=False)
    method: str = "POI-R"
    priors: Any = None
    calibrate: bool = False

    def fit(
        self,
        blocks: Any,
        y: Any = None,
        *,
        groups: Any = None,
        covariates: Any = None,
        tuning: Any = None,
    ) -> Self:
        """Fit to a dict of DataFrames or arrays, or to a DataFrame with (block, variable) columns.

        DataFrames, and `y`, `groups` and `covariates` from pandas, are matched by sample ID. Arrays
        are matched by position, with a row of NaN where a sample lacks the block. Numbers in `y`
        are classes if they are any two values, or up to ten whole numbers that each recur.
        """
        return super().fit(blocks, y, groups=groups, covariates=covariates, tuning=tuning)

    def transform(self, blocks: Any, *, groups: Any = None, covariates: Any = None) -> Floats:
        """The consensus scores, with a row for each of `samples(blocks)`."""
        return self.consensus_scores(self.prepare_blocks(blocks, groups, covariates))

    def transform_blocks(
        self, blocks: Any, *, groups: Any = None, covariates: Any = None
    ) -> dict[str, Floats]:
        """Each block's own scores, on the consensus's axes; NaN for a sample that lacks it."""
        prepared = self.prepare_blocks(blocks, groups, covariates)
        return {
            block.name: np.where(has[:, None], block.scores(X), np.nan)
            for block, X, has in zip(self.blocks_, prepared.blocks, prepared.has.T, strict=True)
        }

    def predict(self, blocks: Any, *, groups: Any = None, covariates: Any = None) -> Any:
        """The class or the number of each of `samples(blocks)`, from the blocks that it has."""
        found = self.forecast_sample(self.prepare_blocks(blocks, groups, covariates))
        if self.response_ is None:
            raise InputError("This model has no response to predict. Fit it with y.")
        return found.classes if self.response_.has_classes else found.predictions

    def predict_proba(self, blocks: Any, *, groups: Any = None, covariates: Any = None) -> Floats:
        """The probability of each class in `classes_`."""
        found = self.forecast_sample(self.prepare_blocks(blocks, groups, covariates))
        if found.probabilities is None:
            raise InputError("This model has no classes. Fit it with classes as y.")
        return found.probabilities.iloc[:, np.argsort(self.response_.shown_order)].to_numpy()

    def score(
        self, blocks: Any, y: Any = None, *, groups: Any = None, covariates: Any = None
    ) -> float:
        """The share classified correctly, R², or the mean correlation of the blocks' scores."""
        matched, design = MatchedBlocks.of(blocks), {"groups": groups, "covariates": covariates}
        if self.response_ is None:
            scores = np.nan_to_num(list(self.transform_blocks(matched, **design).values()))
            return float(mean_correlations(scores).mean())
        require_target(self, y)
        metric = accuracy_score if self.response_.has_classes else r2_score
        return float(metric(matched.in_order(y, "y"), self.predict(matched, **design)))

    def samples(self, blocks: Any) -> pd.Index:
        """The IDs of the results' rows: the longest table's in its order, and then any others."""
        return MatchedBlocks.of(blocks).ids

    def selected_correlations(
        self, blocks: Any, *, groups: Any = None, covariates: Any = None
    ) -> pd.DataFrame:
        """Between all selected variables as prepared, over the samples that have both blocks."""
        prepared, frames = self.prepare_blocks(blocks, groups, covariates), {}
        for block, X, has in zip(self.blocks_, prepared.blocks, prepared.has.T, strict=True):
            values = np.where(has[:, None], np.asarray(block.selected(X)), np.nan)
            frames[block.name] = pd.DataFrame(values, columns=self.selected_[block.name])
        return pd.concat(frames, axis=1, names=["block", "variable"]).corr(min_periods=3)

    @property
    def classes_(self) -> Any:
        if self.response_ is None or not self.response_.has_classes:
            raise AttributeError("Only a model that was fitted to classes has classes_.")
        return self.response_.classes

    @property
    def support_(self) -> dict[str, Mask]:
        return {block.name: block.support for block in self.blocks_}

    @property
    def components_(self) -> dict[str, Floats]:
        return {block.name: block.components for block in self.blocks_}

    @property
    def penalized_loadings_(self) -> dict[str, Floats]:
        return {block.name: block.penalized_loadings for block in self.blocks_}

    @property
    def selected_(self) -> dict[str, list[Any]]:
        return {
            each.name: (np.arange(each.size) if each.variables is None else each.variables)[
                each.support
            ].tolist()
            for each in self.blocks_
        }

    @property
    def trust_(self) -> dict[str, float]:
        trust = () if self.consensus_ is None else self.consensus_.trust.tolist()
        return {block.name: each for block, each in zip(self.blocks_, trust, strict=False)}

    @property
    def eigenvalues_(self) -> Floats:
        return self._eigenvalues

    @eigenvalues_.setter
    def eigenvalues_(self, values: Floats) -> None:
        self._eigenvalues = values

    @property
    def rank_(self) -> int:
        return int(np.count_nonzero(self.eigenvalues_))

    def prepare_blocks(self, blocks: Any, groups: Any = None, covariates: Any = None) -> Sample:
        """The user's blocks, matched, checked and prepared."""
        check_is_fitted(self, "blocks_")
        matched = MatchedBlocks.of(blocks)
        for note in matched.notes if matched is not blocks else ():
            warnings.warn(note, FitWarning, stacklevel=3)
        columns = {block.name: (block.variables, block.size) for block in self.blocks_}
        given = matched.in_order(groups, "groups"), matched.in_order(covariates, "covariates")
        design = checked_design(None, len(matched.ids), *given)
        prepared = prepare(self.steps_, _sample(matched, columns, None, *design))
        adjustment = self.steps_[0].adjustment
        for doubt in adjustment.doubts(*design) if adjustment else ():
            warnings.warn(doubt, FitWarning, stacklevel=3)
        return prepared

    def prepared_blocks(self, X: Any, y: Any, groups: Any, covariates: Any) -> list[Floats]:
        return list(self.prepare_blocks(X, groups, covariates).blocks)

    def consensus_scores(self, prepared: Sample) -> Floats:
        return self._goal.scores(prepared)

    def forecast_sample(self, prepared: Sample) -> Forecast:
        return self._goal.forecast(prepared)

    def check_data(
        self, X: Any, y: Any, groups: Any = None, covariates: Any = None, *, reset: bool = True
    ) -> Sample:
        matched = MatchedBlocks.of(X)
        given = {"y": y, "groups": groups, "covariates": covariates}
        notes = _overlap_notes(matched, y is not None) if reset else []
        if reset:
            for name in _BY_NAME:
                setattr(
                    self, name, _in_block_order(name, getattr(self, name), list(matched.values))
                )
        is_default = self.n_components is None
        self.n_components = 2 if is_default and y is None else self.n_components
        data = (matched.in_order(each, name) for name, each in given.items())
        sample = super().check_data(matched, *data, reset=reset)
        self._note(*matched.notes, *notes)
        if self.criterion not in self._goal.criteria:
            raise InputError(
                f"With this response, criterion must be one of {listed(self._goal.criteria)}."
            )
        return sample

    @property
    def least_held_out(self) -> int:  # type: ignore[override]
        return 1 if self.predicts else _FEWEST_SAMPLES

    @property
    def title(self) -> str:
        return self._goal.title

    @property
    def predicts(self) -> bool:
        return getattr(self, "response_", None) is not None

    @property
    def shown_classes(self) -> list[Any]:
        return self.response_.shown_classes if self.predicts else []

    @property
    def usable_criteria(self) -> tuple[str, ...]:
        return tuple(self._goal.criteria if hasattr(self, "n_components_") else self.criteria)

    @property
    def regression_form(self) -> type[Goal]:
        return goal_for(getattr(self, "response_", None))

    def most_components(self, sample: Sample) -> tuple[int, str]:
        if sample.response is None:
            return super().most_components(sample)
        p = sum(block.shape[1] for block in sample.blocks)
        if not sample.y.has_classes:
            return 1, "a numeric response"
        count = len(sample.y.classes)
        return (count - 1, f"{count} classes") if count <= p else (p, counted(p, "variable"))

    def problems(self, prepared: Sample) -> tuple[Problem, ...]:
        return self._goal.problems(prepared, for_regression=False)

    def finish(self, training: Sample) -> None:
        self._goal.finish(training)

    def strata(self, sample: Sample) -> Indices:
        return self._goal.strata(sample)

    def measure(self, prepared: Sample) -> Measures:
        return self._goal.measure(prepared)

    def measure_scores(self, scores: Sequence[Floats], response: Any) -> Measures:
        return self._goal.measure_scores(scores)

    def chance(self) -> float | None:
        return self._goal.chance()

    def learn_from_folds(self, held_out: Sequence[Measures]) -> None:
        self._goal.learn_from_folds(held_out)

    def predictions(self, prepared: Sample, units: Indices) -> Predictions:
        return self._goal.predictions(prepared, units)

    def performance(self, splits: Splits) -> list[Measure]:
        return self._goal.performance(splits)

    def component_columns(self) -> dict[str, Floats]:
        shared = {"training_correlation": self.correlations_}
        return {"eigenvalue": self.eigenvalues_} | shared if self.predicts else shared

    def methods_sentences(self) -> list[str]:
        kept = [f"{len(names):,} of {quoted(name)}" for name, names in self.selected_.items()]
        return [self._goal.sentence, f"The variables kept were {', '.join(kept)}."]

    @property
    def _goal(self) -> Goal:
        return self.regression_form(self)

    def _block_title(self, name: str) -> str:
        return f"Block {quoted(name)}"

    def _response_kind(self, y: Any) -> str:
        return "auto"

    def _checked(self, X: MatchedBlocks, y: Any, reset: bool) -> Sample:
        response = None if y is None else self._response(y, len(X.ids), reset)
        if reset:
            self._columns = {n: (X.variables[n], each.shape[1]) for n, each in X.values.items()}
        if reset and response is not None and response.has_classes:
            shares = response.sizes / len(response)
            self.given_priors_ = checked_priors(self.priors, response.classes)
            self.class_weights_ = (
                shares if self.given_priors_ is None else self.given_priors_
            ) / shares
        return _sample(X, self._columns, response)


def _in_block_order(parameter: str, value: Any, names: list[str]) -> Any:
    if not isinstance(value, Mapping):
        return value
    if unknown := [name for name in value if name not in names]:
        raise InputError(
            f"{parameter} names {listed(unknown)}, but the blocks are {listed(names, 20)}."
        )
    if parameter == "n_variables" and (missing := [name for name in names if name not in value]):
        raise InputError(
            f"n_variables has no count for {listed(missing)}. Give one for each block."
        )
    each = tuple(value.get(name, "auto" if parameter == "ridge" else None) for name in names)
    return each if len(each) > 1 else each[0]


def _sample(matched: MatchedBlocks, columns: dict[str, Any], *rest: Any) -> Sample:
    """With every block of the fit, in its order and with its columns."""
    if unknown := [name for name in matched.values if name not in columns]:
        raise InputError(
            f"The model has no block {listed(unknown)}. Its blocks are {listed(columns, 20)}."
        )
    blocks = tuple(_as_in_fit(matched, name, *each) for name, each in columns.items())
    nobody = np.zeros(len(matched.ids), dtype=bool)
    present = np.column_stack([matched.has.get(name, nobody) for name in columns])
    if not present.any(axis=1).all():
        raise InputError(
            f"No block has a value for {listed(matched.ids[~present.any(axis=1)])}. "
            "Leave those samples out."
        )
    response, groups, covariates = (*rest, None, None)[:3]
    variables = {name: names for name, (names, _) in columns.items()}
    return Sample(
        blocks, response, groups, covariates, variables, None if present.all() else present
    )


def _as_in_fit(matched: MatchedBlocks, name: str, names: Any, size: int) -> Floats:
    if name not in matched.values:
        return np.broadcast_to(np.nan, (len(matched.ids), size))
    values, given = matched.values[name], matched.variables[name]
    if names is None or given is None or np.array_equal(names, given):
        if values.shape[1] != size:
            raise InputError(f"Block {quoted(name)} must have the {size:,} columns it had in fit.")
        return values
    if len(missing := pd.Index(names).difference(given)) or len(set(given)) < len(given):
        raise InputError(
            f"Block {quoted(name)} must have each column that it had in fit once"
            + (f", but it lacks {listed(missing)}." if len(missing) else ".")
        )
    return values[:, pd.Index(given).get_indexer(names)]


def _overlap_notes(matched: MatchedBlocks, has_response: bool) -> list[str]:
    """Refuses blocks that cannot be related."""
    present, names = np.column_stack(list(matched.has.values())), list(matched.values)
    if len(names) < 2 and not has_response:
        raise InputError("One block shares nothing with another. Give more, or a response y.")
    notes = []
    for index, name in enumerate(names):
        own, others = present[:, index], np.delete(present, index, axis=1).any(axis=1)
        if len(names) > 1 and (shared := int((own & others).sum())) < _FEWEST_SAMPLES:
            raise InputError(
                f"Block {quoted(name)} has {counted(shared, 'sample')} in common with the others: "
                f"its IDs are like {listed(matched.ids[own], 3)}, and theirs like "
                f"{listed(matched.ids[others], 3)}. Give the same IDs in each, and check that no "
                "table is transposed."
            )
        if not own.all():
            notes.append(
                f"Block {quoted(name)} lacks {(~own).sum():,} of the {len(own):,} samples, which "
                "count in the blocks that they have."
            )
    return notes
