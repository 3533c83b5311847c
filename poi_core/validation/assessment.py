"""Nested cross-validation: the penalty is chosen without the samples that judge it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from poi_core.errors import InputError
from poi_core.selection.folds import Split
from poi_core.selection.parallel import Progress, run_jobs
from poi_core.selection.tuning import independent_splits, splits_for
from poi_core.validation.measures import Measure, measure
from poi_core.validation.permutation import PermutationTest
from poi_core.validation.predictions import Predictions, predict
from poi_core.validation.procedure import Procedure, count_variables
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
    estimator: Any, X: Any, y: Any = None, *, groups: Any = None, progress: Progress | None = None
) -> Assessment:
    """Fit the estimator, tuning and all, on each training part, and judge it on the rest.

    The estimator's `cv`, `random_state` and `n_jobs` set the splits and the parallelism. `groups`
    keeps rows with the same label together, in the inner folds too.
    """
    procedure = Procedure.of(estimator, X, y, groups)
    template = procedure.template
    splits, notes = splits_for(template, procedure.sample, procedure.groups)
    jobs = [(procedure, split) for split in splits]
    predictions, counts = zip(*run_jobs(_judge, jobs, estimator.n_jobs, progress), strict=True)
    by_split = pd.DataFrame([[m.value for m in measure(template, [each])] for each in predictions])
    errors = by_split.std() / np.sqrt(independent_splits(template, len(splits)))
    return Assessment(measure(template, predictions), errors.tolist(), list(counts), notes)


def _judge(
    procedure: Procedure, split: Split, progress: Progress | None
) -> tuple[Predictions, int]:
    training, rows = procedure.on(split[0]), split[1]
    if not training.stated and (len(training.sample) < 3 or training.units.max() == 0):
        raise InputError(
            "Nested cross-validation splits each training part again, and here one is too small "
            "for that. It needs more samples, or more groups if rows are kept together."
        )
    model = training.fit(progress)
    held_out = procedure.sample.take(rows)
    return predict(model, training.sample, held_out, procedure.units[rows]), count_variables(model)
