"""From a fit on all variables to one that needs only a few, and the error of doing so."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import issparse

from poi_core.arrays import Floats, Indices
from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.estimators.link import Link
from poi_core.estimators.names import block_names
from poi_core.estimators.sir import SparseSIR
from poi_core.preparing.options import LOGARITHMS, LOW_FILLS
from poi_core.preparing.preprocess import Preprocessor
from poi_core.selection.blocks import prepare
from poi_core.selection.folds import Split
from poi_core.selection.measures import Measures, Predictions
from poi_core.selection.parallel import Progress, run_jobs
from poi_core.selection.sample import BLOCKS, Sample
from poi_core.selection.trainer import Trainer, altered
from poi_core.selection.tuning import splits_for
from poi_core.sparse import as_dense
from poi_core.validation.assessment import Assessment, assessment_of
from poi_core.validation.procedure import Procedure

_FOR_A_SPREAD = 2
"""A standard normal variate needs a spread as well as a mean, so it takes twice the references."""


def locked(
    procedure: Procedure, n_references: int, n_jobs: int | None, progress: Progress | None
) -> tuple[SparseEstimator, Assessment]:
    """Each training part selects its own panel and references, and locks them alike."""
    model = _lock(procedure, n_references, is_final=True)[0]
    splits, notes = splits_for(procedure.template, procedure.sample)
    jobs = [(procedure, split, n_references) for split in splits]
    predictions, counts, measures = zip(*run_jobs(_judge, jobs, n_jobs, progress), strict=True)
    model.learn_from_folds(measures)
    return model, assessment_of(procedure, predictions, counts, notes)


def _judge(
    procedure: Procedure, split: Split, n_references: int, progress: Progress | None
) -> tuple[Predictions, int, Measures]:
    model, columns = _lock(procedure.on(split[0]), n_references, progress)
    held_out = prepare(model.steps_, _narrowed(procedure.sample.take(split[1]), columns))
    predictions = model.predictions(held_out, procedure.sample.units[split[1]])
    return predictions, int(model.support_.sum()), model.measure(held_out)


def _lock(
    procedure: Procedure,
    n_references: int,
    progress: Progress | None = None,
    is_final: bool = False,
) -> tuple[SparseEstimator, Indices]:
    sample, template = procedure.sample, procedure.template
    if is_final and procedure.stated:  # as exactly as the fit that the user saw
        wide = Trainer(template, sample).fit(*procedure.stated)
    else:
        wide = procedure.fit(progress)
    panel = np.flatnonzero(wide.support_)
    if not len(panel):
        raise InputError("The penalty keeps no variable, so there is no panel. Lower it.")
    references = _references(wide.preprocessor_, sample.blocks[0], panel, n_references)
    columns = np.concatenate([panel, references])
    narrow = _narrowed(sample, columns)
    names = narrow.variables[BLOCKS[0]]
    plain = altered(
        template,
        method=wide.method_,
        relax=False,
        preprocess=_own_steps(wide.preprocessor_, names[len(panel) :].tolist()),
        n_components_=min(template.n_components_, len(panel)),
        n_features_in_=len(columns),
        feature_names_in_=names,
    )
    trainer = Trainer(plain, narrow)
    model = trainer.fit("penalty", 0.0)
    if isinstance(model, SparseSIR):
        model.link_ = _straight(model, trainer.training)
    return model, columns


def _narrowed(sample: Sample, columns: Indices) -> Sample:
    names = block_names(sample)[0].to_numpy(dtype=object)[columns]
    X = sample.blocks[0][:, columns]
    X = as_dense(X, "Locking the panel", "Keep fewer variables.") if issparse(X) else X
    return replace(sample, blocks=(X,), variables={BLOCKS[0]: names})


def _references(steps: Preprocessor, X: Floats, panel: Indices, count: int) -> Indices:
    """The variables that best follow each sample's overall level. The response has no say."""
    others = np.setdiff1d(np.flatnonzero(steps.usable_), panel)
    if not (steps.evens_samples and len(others)):
        return others[:0]
    if steps.transformation == "snv":
        places = np.linspace(0, len(others) - 1, min(_FOR_A_SPREAD * count, len(others)))
        return others[places.round().astype(np.intp)] if len(others) > 1 else others[:0]
    spread = steps.deviation_[others]
    if steps.transformation not in LOGARITHMS:
        spread = spread / np.maximum(np.abs(steps.mean_[others]), 1e-300)
    detected = np.ravel((abs(X) > 0).sum(axis=0))[others]
    return others[np.lexsort((spread, -detected))[:count]]


def _own_steps(steps: Preprocessor, references: list[str]) -> Preprocessor:
    """The same steps, as far as they can do without the other variables."""
    own: dict[str, Any] = {"transformation": steps.transformation, "scale": steps.scale}
    if steps.impute in (*LOW_FILLS, "median"):
        own["impute"] = steps.impute
    if steps.evens_samples and steps.transformation in LOGARITHMS:
        own["transformation"] = "clr"
    elif steps.evens_samples and steps.transformation == "none":
        own["normalize"] = "sum"
    return Preprocessor(**own, references=references or None)


def _straight(model: SparseSIR, training: Sample) -> Link:
    """A formula has no room for bends."""
    assert model.link_ is not None
    scores = model.blocks_[0].scores(training.blocks[0]) / model.link_.scale
    columns = np.column_stack([np.ones(len(scores)), scores])
    plane = np.linalg.lstsq(columns, training.y.targets, rcond=None)[0]
    return Link(model.link_.scale, plane, np.zeros_like(model.link_.bumps))
