"""How often each variable is selected when the samples change."""

from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Indices, Mask
from poi_core.selection.folds import Folds, make_splits
from poi_core.selection.parallel import Progress, run_jobs
from poi_core.solver.arguments import positive_count
from poi_core.validation.labels import variable_index
from poi_core.validation.procedure import Procedure

_LEFT_OUT = 1 / 3


def selection_frequency(
    estimator: Any,
    X: Any,
    y: Any = None,
    *,
    groups: Any = None,
    n_resamples: int = 50,
    progress: Progress | None = None,
) -> pd.Series:
    """For each variable, the share of random two-thirds of the samples that select it.

    The subsets balance classes and keep groups whole. Without a stated penalty, each is tuned.
    """
    procedure = Procedure.of(estimator, X, y, groups)
    template = procedure.template
    subsets = Folds(repeats=positive_count(n_resamples, "n_resamples"), holdout=_LEFT_OUT)
    strata = template._strata(procedure.sample)
    splits, _ = make_splits(subsets, strata, procedure.groups, template.random_state)
    jobs = [(procedure, rows) for rows, _ in splits]
    selected = run_jobs(_selected, jobs, estimator.n_jobs, progress)
    return pd.Series(np.mean(selected, axis=0), variable_index(template), name="frequency")


def _selected(procedure: Procedure, rows: Indices, progress: Progress | None) -> Mask:
    model = procedure.on(rows).fit(progress)
    return np.concatenate([model._support(block) for block in range(len(model.solutions_))])
