"""A scikit-learn Pipeline that ends in one of our estimators."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import issparse
from sklearn.base import clone
from sklearn.pipeline import Pipeline

from poi_core.arrays import Indices
from poi_core.estimators.checks import in_order
from poi_core.validation.procedure import Procedure


@dataclass(frozen=True)
class PipelineStudy:
    """The steps before the estimator are learnt on each training part too, so nothing leaks."""

    pipeline: Pipeline
    X: Any
    y: Any
    groups: Any
    covariates: Any

    @classmethod
    def of(
        cls, pipeline: Pipeline, X: Any, y: Any, groups: Any, covariates: Any
    ) -> "PipelineStudy":
        given = {"y": y, "groups": groups, "covariates": covariates}
        return cls(pipeline, X, *(in_order(X, each, name) for name, each in given.items()))

    def learnt_on(self, rows: Indices) -> Procedure:
        """The estimator's procedure on all samples, after the steps as these rows teach them."""
        X = self.X
        if len(self.pipeline) > 1:
            X = clone(self.pipeline[:-1]).fit(_rows(X, rows), _rows(self.y, rows)).transform(X)
        return Procedure.of(self.pipeline[-1], X, self.y, self.groups, self.covariates)


def _rows(data: Any, rows: Indices) -> Any:
    if data is None or hasattr(data, "iloc"):
        return None if data is None else data.iloc[rows]
    return data.tocsr()[rows] if issparse(data) else np.asarray(data)[rows]
