"""A supervised analysis that the library has never heard of, in one class."""

import numpy as np

from poi_core.estimators.base import Forecast, SparseEstimator
from poi_core.estimators.stored import floats
from poi_core.problems.cca import correlations
from poi_core.selection.measures import Measure, Predictions, Ratio, count_independent, joined
from poi_core.solver.operators import Factored
from poi_core.solver.problem import Problem


class SparsePLS(SparseEstimator):
    """The direction of greatest covariance with a response."""

    kind, title, needs = "PLS", "partial least squares", "any"
    saved_fields = {"line": floats}  # noqa: RUF012

    def most_components(self, sample):
        return 1, "one response"

    def problems(self, prepared):
        covariances = prepared.y.values @ prepared.blocks[0] / len(prepared)
        return (Problem.standard(Factored([covariances])),)

    def finish(self, training):
        scores = self.blocks_[0].scores(training.blocks[0])
        self.line_ = np.polyfit(scores[:, 0], training.y.values, 1)

    def forecast(self, scores):
        return Forecast(predictions=np.polyval(self.line_, scores[:, 0]))

    def measure_scores(self, scores, response):
        squared = correlations(scores[0], response.targets) ** 2
        return {"score": float(squared[0]), "eigenvalues": Ratio(squared, 1)}

    def predictions(self, prepared, units):
        predicted = self.forecast(self.blocks_[0].scores(prepared.blocks[0])).predictions
        return Predictions(units, prepared.y.values, predicted)

    def performance(self, splits):
        value = np.corrcoef(joined(splits, "actual"), joined(splits, "predicted"))[0, 1]
        return [Measure("Agreement", value, 0.0, count_independent(splits) ** -0.5)]

    def methods_sentences(self):
        return ["A line links the score to the response."]
