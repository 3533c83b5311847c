"""Nested cross-validation: the penalty is chosen without the samples that judge it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.pipeline import Pipeline

from poi_core.errors import InputError
from poi_core.selection.curve import independent_splits
from poi_core.selection.folds import Split
from poi_core.selection.measures import Measure, Predictions
from poi_core.selection.parallel import Progress, run_jobs
from poi_core.selection.trainer import count_variables
from poi_core.selection.tuning import splits_for
from poi_core.validation.permutation import PermutationTest
from poi_core.validation.pipelines import PipelineStudy
from poi_core.validation.procedure import Procedure
from poi_core.validation.verdict import Verdict, give_verdict


@dataclass(frozen=True)
class Assessment:
    measures: list[Measure]
    standard_errors: list[float]
    n_variables: list[int]
    """How many variables each split's model kept."""
    notes: list[str]

    @property
    def table(self) -> pd.DataFrame:
        """A row for each measure, the headline first."""
        columns = {
            "held_out": [each.value for each in self.measures],
            "standard_error": self.standard_errors,
            "chance": [each.chance for each in self.measures],
        }
        return pd.DataFrame(
            columns, pd.Index([each.name for each in self.measures], name="measure")
        )

    def verdict(self, permutations: PermutationTest | None = None) -> Verdict:
        return give_verdict(self.measures[0], permutations.p_value if permutations else None)


def assess(
    estimator: Any,
    X: Any,
    y: Any = None,
    *,
    groups: Any = None,
    covariates: Any = None,
    progress: Progress | None = None,
) -> Assessment:
    """Fit the estimator, tuning and all, on each training part, and judge it on the rest.

    Parameters
    ----------
    estimator : one of our estimators, or a Pipeline that ends in one
        Its `cv`, `random_state` and `n_jobs` set the splits and the parallelism.
    X, y, groups, covariates
        As in the estimator's `fit`.
    progress : callable, optional
        Told the share of the work that is done. An exception raised in it abandons the work.

    Returns
    -------
    Assessment
        With a `table` of held-out measures beside chance, and a `verdict()`.

    Examples
    --------
    >>> from poi_core import SparseLDA, assess, read_table
    >>> wine = read_table("sample_data/wine.csv")
    >>> X, y = wine.variables, wine.annotations["cultivar"]
    >>> assess(SparseLDA(n_variables=4), X, y).verdict().level
    'real'
    """
    study: Procedure | PipelineStudy
    if isinstance(estimator, Pipeline):
        study, estimator = PipelineStudy.of(estimator, X, y, groups, covariates), estimator[-1]
        procedure = study.learnt_on(np.arange(np.shape(X)[0]))
    else:
        study = procedure = Procedure.of(estimator, X, y, groups, covariates)
    template = procedure.template
    splits, notes = splits_for(template, procedure.sample)
    jobs = [(study, split) for split in splits]
    predictions, counts = zip(*run_jobs(_judge, jobs, estimator.n_jobs, progress), strict=True)
    by_split = pd.DataFrame([[m.value for m in template.performance([p])] for p in predictions])
    errors = by_split.std() / np.sqrt(independent_splits(template, len(splits)))
    return Assessment(template.performance(predictions), errors.tolist(), list(counts), notes)


def _judge(
    study: Procedure | PipelineStudy, split: Split, progress: Progress | None
) -> tuple[Predictions, int]:
    procedure = study.learnt_on(split[0]) if isinstance(study, PipelineStudy) else study
    training, rows = procedure.on(split[0]), split[1]
    if not training.stated and (len(training.sample) < 3 or training.sample.units.max() == 0):
        raise InputError(
            "Nested cross-validation splits each training part again, and here one is too small "
            "for that. It needs more samples, or more groups if rows are kept together."
        )
    model = training.fit(progress)
    held_out = model.prepare(procedure.sample.take(rows))
    return model.predictions(held_out, procedure.sample.units[rows]), count_variables(model)
