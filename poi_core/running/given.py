"""A result for a model that was fitted without a recipe, so that it gets the same figures."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.estimators.checks import in_order
from poi_core.estimators.matched import MatchedBlocks
from poi_core.estimators.multiblock import SparseBlocks
from poi_core.recipe.dataset import Dataset
from poi_core.recipe.recipe import Penalty
from poi_core.recipe.setup import Inputs
from poi_core.results.analysis import Analysis
from poi_core.results.interpretation import shown_rows
from poi_core.running.aligned import Fit, stop_of
from poi_core.running.fitting import Fitting
from poi_core.running.result import Result
from poi_core.running.slider import Slider
from poi_core.running.worker import Worker
from poi_core.selection.align import Alignment
from poi_core.selection.trainer import fully_stated
from poi_core.solver.stated_penalty import KINDS
from poi_core.tables.table import Table
from poi_core.wording import quoted

Fitted = Result | Analysis | SparseEstimator
_LABEL = "label"


def as_result(fitted: Fitted, X: Any = None, y: Any = None, *, with_folds: bool = True) -> Result:
    """With folds, the model's path is fitted again, so X and y must be its training data."""
    if isinstance(fitted, Result):
        return fitted
    analysis = fitted if isinstance(fitted, Analysis) else Analysis(fitted)
    model, inputs, worker = analysis.model, _inputs(analysis, X, y), Worker()
    estimator, (penalty, rule) = untuned(model), choice_of(analysis)
    alignment, names = Alignment(analysis.order, analysis.signs), analysis.component_names
    n_layers = len(inputs.blocks) + bool(inputs.names)
    scores = np.zeros((n_layers, 0, len(names)))
    if len(inputs.X):
        drawn = analysis.scores(inputs.X, inputs.y).to_numpy()[shown_rows(len(inputs.X))]
        scores = np.array(np.split(np.nan_to_num(drawn), n_layers, axis=1))
    stop = stop_of(model, penalty or ("penalty", model.penalty_), scores, alignment)
    slider = Slider([replace(stop, fit=Fit(model, alignment, scores))])
    result = Result(_dataset(analysis, inputs), inputs, estimator, slider, names, rule, worker, "")
    if not with_folds:
        return result
    needs_y = model.predicts if inputs.names else model.needs
    if not len(inputs.X) or (needs_y and y is None):
        raise InputError(f"This needs the training data: give X{' and y' if needs_y else ''}.")
    fitting = Fitting(estimator, inputs, "", worker)
    slider = fitting.slider(fully_stated(model, len(inputs.blocks)), rule)
    return replace(result, fitting=fitting, **shown_like(analysis, slider, names))


def untuned(model: SparseEstimator) -> SparseEstimator:
    """Its clone, without a penalty that leaves nothing to tune."""
    is_stated = fully_stated(model, len(model.solutions_))
    # Until it has seen the response, a model of blocks cannot tell its own criterion.
    known = {"criterion": model.criterion} if isinstance(model, SparseBlocks) else {}
    return clone(model).set_params(**dict.fromkeys(KINDS if is_stated else ()), **known)


def choice_of(analysis: Analysis) -> tuple[Penalty | None, str | None]:
    """The penalty if it was set by hand, and otherwise the rule that chose it."""
    model, recipe = analysis.model, analysis.recipe
    if recipe:
        return recipe.penalty, None if recipe.penalty else recipe.rule or model.rule
    penalty = fully_stated(model, len(model.solutions_))
    return penalty, None if penalty else model.rule


def shown_like(analysis: Analysis, slider: Slider[Fit], names: list[str]) -> dict[str, Any]:
    """The fields that give a result's components this analysis's names, order and signs."""
    own = slider.stop.fit.alignment
    if len(analysis.order) != len(names):
        return {"slider": slider}
    order = np.argsort(own.order)[analysis.order]
    turn = Alignment(order, own.signs[order] * analysis.signs)
    stops = [replace(stop, fit=stop.fit.turned(turn)) for stop in slider.stops]
    return {"slider": replace(slider, stops=stops), "component_names": analysis.component_names}


def _inputs(analysis: Analysis, X: Any, y: Any) -> Inputs:
    if isinstance(analysis.model, SparseBlocks):
        return _named_inputs(analysis, X, y)
    first, *others = analysis.variables
    X = _framed(X, first)
    if others and y is None and len(X):
        raise InputError("This analysis has two blocks. Give the second as y.")
    if others:
        y = _framed(y if y is None else in_order(X, y, "Y"), others[0]).set_axis(X.index)
    elif y is not None:
        y = in_order(X, y, "y")
        y = y if isinstance(y, pd.Series) else pd.Series(np.ravel(y))
        if len(y) != len(X):
            raise InputError(f"y has {len(y):,} values and X {len(X):,} rows. Give one for each.")
        y = y.set_axis(X.index).rename("response" if y.name is None else y.name)
    groups, covariates = analysis.design_for(X)
    return Inputs(
        X,
        y,
        None if groups is None else pd.DataFrame(groups).set_axis(X.index).iloc[:, 0],
        None if covariates is None else pd.DataFrame(covariates).set_axis(X.index),
    )


def _named_inputs(analysis: Analysis, blocks: Any, y: Any) -> Inputs:
    if blocks is None:
        return Inputs(pd.DataFrame(columns=analysis.loadings().index, dtype=float))
    matched, frames = MatchedBlocks.of(blocks), {}
    for block, names in zip(analysis.model.blocks_, analysis.variables, strict=True):
        if block.name not in matched.values:
            raise InputError(f"Give the blocks that it was fitted to, {quoted(block.name)} too.")
        values = np.where(matched.has[block.name][:, None], matched.values[block.name], np.nan)
        frame = pd.DataFrame(values, matched.ids, matched.variables[block.name])
        frames[block.name] = _framed(frame, names)
    y, groups, covariates = (
        None if each is None else pd.DataFrame(matched.in_order(each, name)).set_axis(matched.ids)
        for name, each in (
            ("y", y),
            ("groups", analysis.groups),
            ("covariates", analysis.covariates),
        )
    )
    response = None if y is None else y.iloc[:, 0].rename(analysis.response_name or "response")
    X = pd.concat(frames, axis=1)
    return Inputs(X, response, None if groups is None else groups.iloc[:, 0], covariates)


def _framed(block: Any, names: pd.Index) -> pd.DataFrame:
    frame = pd.DataFrame(np.zeros((0, len(names))) if block is None else block)
    if names.isin(frame.columns).all():
        return frame[names]
    if frame.shape[1] != len(names) or all(isinstance(each, str) for each in frame.columns):
        raise InputError(
            f"The data lack some of the model's {len(names):,} variables. Give the table that it "
            "was fitted to."
        )
    return frame.set_axis(names, axis=1)


def _dataset(analysis: Analysis, inputs: Inputs) -> Dataset:
    known = [each for each in (inputs.groups, inputs.covariates) if each is not None]
    annotations = pd.concat([pd.DataFrame(index=inputs.X.index), *known], axis=1)
    annotations = annotations.loc[:, ~annotations.columns.duplicated()]
    tables = (
        Table(block, annotations)
        if labels is None
        else Table(block, annotations, descriptions=pd.DataFrame({_LABEL: labels}), label=_LABEL)
        for block, labels in zip(inputs.blocks, analysis.block_labels, strict=True)
    )
    return Dataset(tuple(tables), all_annotations=annotations, names=tuple(inputs.names))
