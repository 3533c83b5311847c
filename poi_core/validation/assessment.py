"""Nested cross-validation: the penalty is chosen without the samples that judge it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from sklearn.pipeline import Pipeline

from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.preparing.pitfalls.pitfall import Pitfall
from poi_core.selection.blocks import prepare
from poi_core.selection.folds import Split
from poi_core.selection.measures import Measure, Predictions, Splits
from poi_core.selection.parallel import Progress, run_jobs
from poi_core.selection.trainer import count_variables
from poi_core.selection.tuning import splits_for
from poi_core.validation.covariates import Confounding, confounding_of
from poi_core.validation.intervals import INFLATION, interval, standard_errors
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
    confounding: Confounding | None = None
    """How the covariates, if any, bear on the response."""
    penalties: str = "the whole path"
    """What each training part was tuned over."""
    inflation: float = INFLATION
    """Of the variance behind the intervals; 1 for samples that trained no model."""
    held_out: Splits = field(default=(), repr=False, compare=False)
    """Each split's predictions."""

    @property
    def intervals(self) -> list[tuple[float, float]]:
        """For each measure, the ends of its 95% interval."""
        return [
            interval(*each, self.inflation)
            for each in zip(self.measures, self.standard_errors, strict=True)
        ]

    @property
    def table(self) -> pd.DataFrame:
        """A row for each measure, the headline first. `lower` to `upper` is a 95% interval."""
        lower, upper = zip(*self.intervals, strict=True)
        columns = {
            "held_out": [each.value for each in self.measures],
            "standard_error": self.standard_errors,
            "chance": [each.chance for each in self.measures],
            "lower": lower,
            "upper": upper,
        }
        return pd.DataFrame(
            columns, pd.Index([each.name for each in self.measures], name="measure")
        )

    def verdict(
        self, permutations: PermutationTest | None = None, findings: Sequence[Pitfall] = ()
    ) -> Verdict:
        """With `findings` from `check_study`, a result that beats chance is only "suspect"."""
        return give_verdict(
            self.measures[0],
            permutations.p_value if permutations else None,
            interval=self.intervals[0],
            second=next((each for each in self.measures if each.backs_verdict), None),
            confounding=self.confounding,
            findings=findings,
        )


def assess(
    estimator: SparseEstimator | Pipeline,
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
        With a `table` of held-out measures, their 95% intervals and chance, and a `verdict()`.
        With covariates, its `notes` say how well they alone predict the response.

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
    splits, notes = splits_for(procedure.template, procedure.sample)
    jobs = [(study, split) for split in splits]
    predictions, counts = zip(*run_jobs(_judge, jobs, estimator.n_jobs, progress), strict=True)
    return assessment_of(procedure, predictions, counts, notes)


def assessment_of(
    procedure: Procedure, predictions: Splits, counts: Sequence[int], notes: list[str]
) -> Assessment:
    template = procedure.template
    measures = template.performance(predictions)
    errors = standard_errors(template.performance, predictions, measures)
    confounding = confounding_of(procedure.sample)
    notes = notes + (confounding.sentences if confounding else [])
    about = list(counts), notes, confounding, procedure.penalties
    return Assessment(measures, errors, *about, held_out=predictions)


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
    held_out = prepare(model.steps_, procedure.sample.take(rows))
    return model.predictions(held_out, procedure.sample.units[rows]), count_variables(model)
