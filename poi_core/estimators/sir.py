"""Sparse sliced inverse regression and sliced average variance estimation."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from sklearn.metrics import accuracy_score, r2_score

from poi_core.arrays import Floats, Indices
from poi_core.errors import InputError
from poi_core.estimators.base import Forecast, SparseEstimator
from poi_core.estimators.checks import in_order
from poi_core.estimators.link import Link
from poi_core.estimators.reference import estimator
from poi_core.estimators.stored import floats, optional
from poi_core.problems.moments import mean_variance
from poi_core.problems.sir import response_edges, save, sir, smooth_sir
from poi_core.response import Response
from poi_core.selection.measures import (
    SCORE,
    Measures,
    Predictions,
    Quantity,
    Ratio,
)
from poi_core.selection.methods import Candidate, RegressionForm
from poi_core.selection.sample import Sample
from poi_core.selection.scores import (
    between_and_total,
    guarded_score,
    problem_measures,
    variance_parts,
)
from poi_core.solver.arguments import one_of, positive_count
from poi_core.solver.penalties import row_norms
from poi_core.solver.problem import Problem
from poi_core.solver.ridge import ridge_amount

_KERNELS = {"SIR": sir, "SAVE": save}


@estimator
class SparseSIR(SparseEstimator):
    """Directions, using few variables, on which a response depends in any smooth way.

    Parameters
    ----------
    {parameters}
    n_slices : int, default 10
        A numeric response is cut into at most this many slices, never inside a tie. Any other
        response is sliced by its classes.
    kernel : {"SIR", "SAVE"}, default "SIR"
        Compare the slices' means, or their covariances, which also sees a symmetric link. SAVE
        has no regression form, so no "POI-R".
    targets : {"auto", "response", "slices"}, default "auto"
        What "POI-R" regresses on the variables, for a numeric response: the response itself,
        with smooth functions of it for further components, or the best scores for its slices, as
        in classical SIR. Slices need many samples for each variable, so "auto" takes them only
        if there is no ridge or, when a tall table is tuned, if they do better. Tuning also
        tries a second ridge, if that is automatic.

    Attributes
    ----------
    {attributes}

    Examples
    --------
    >>> from poi_core import SparseSIR, read_table
    >>> wine = read_table("sample_data/wine.csv").variables
    >>> X, y = wine.drop(columns="flavanoids"), wine["flavanoids"]
    >>> SparseSIR(1, n_variables=4).fit(X, y).score(X, y) > 0.8
    True
    """

    kind = "SIR"
    needs = "any"
    criteria: ClassVar = {
        "score": SCORE,
        "r2": Quantity(
            "Held-out R²", "The response's variance explained in unseen samples; 0 is chance."
        ),
    }
    least_held_out = 2  # one sample has no variance between slices
    chance_note = (
        "A held-out sample's response is predicted by a smooth function of its scores. Chance is "
        "a guess that ignores the variables."
    )
    saved_fields: ClassVar = {
        "slice_edges": floats,
        "targets": optional(str, "slices"),
        "link": optional(Link.from_saved),
    }

    n_slices: int = 10
    kernel: str = "SIR"
    targets: str = "auto"

    def predict(self, X: Any, *, groups: Any = None, covariates: Any = None) -> Any:
        """The response, by a smooth function of the scores. The rest is as in `transform`."""
        prepared = self._prepare(X, groups, covariates)
        if self.link_ is None:
            raise InputError("This model was saved before SIR could predict. Fit it again.")
        forecast = self.forecast(self.blocks_[0].scores(prepared))
        return forecast.classes if self.response_.has_classes else forecast.predictions

    def score(
        self,
        X: Any,
        y: Any,
        sample_weight: Any = None,
        *,
        groups: Any = None,
        covariates: Any = None,
    ) -> float:
        """R² for a numeric response, and the share classified correctly for classes."""
        predicted = self.predict(X, groups=groups, covariates=covariates)
        metric = accuracy_score if self.response_.has_classes else r2_score
        return float(metric(in_order(X, y, "y"), predicted, sample_weight=sample_weight))

    @property
    def categories_(self) -> Any:
        return self.response_.classes

    @property
    def title(self) -> str:
        is_save = self.kernel == "SAVE"
        return "sliced average variance estimation" if is_save else "sliced inverse regression"

    @property
    def regression_form(self) -> type[RegressionForm[Any]] | None:
        return None if self.kernel == "SAVE" else _LassoSIR

    def problems(self, prepared: Sample) -> tuple[Problem, ...]:
        self.targets_, self.slice_edges_ = "slices", response_edges(prepared.y, self.n_slices)
        slices = np.searchsorted(self.slice_edges_, prepared.y.values)
        return (_KERNELS[self.kernel](prepared.blocks[0], slices, self.ridge, prepared.covariance),)

    def finish(self, training: Sample, shrinkage: float = 1.0) -> None:
        scores, targets = self.blocks_[0].scores(training.blocks[0]), training.y.targets
        self.link_: Link | None = Link.fit(scores, targets, shrinkage)
        self._typical = targets.mean(axis=0)

    def strata(self, sample: Sample) -> Indices:
        return np.searchsorted(response_edges(sample.y, self.n_slices), sample.y.values)

    def measure(self, prepared: Sample) -> Measures:
        scores, actual = self.blocks_[0].scores(prepared.blocks[0]), prepared.y.targets
        measures = self.measure_scores([scores], prepared.y)
        if self.link_ and self.criterion == "r2":
            missed, total = (
                ((actual - at) ** 2).sum() for at in (self.link_(scores), self._typical)
            )
            measures["r2"] = Ratio(total - missed, total)
        return measures

    def measure_scores(self, scores: Sequence[Floats], response: Response) -> Measures:
        # Directions that only fill out the basis would be credited with what chance gives them.
        count = int((self.blocks_[0].solution.eigenvalues > 0).sum())
        slices = np.searchsorted(self.slice_edges_, response.values)
        if self.kernel == "SAVE":
            return problem_measures(lambda found: save(found, slices, 1e-9), scores[0], count)
        between, total = between_and_total(scores[0], slices)
        explained, left = variance_parts(between, total, len(slices), len(set(slices.tolist())))
        return {
            "score": guarded_score(between[:count, :count], total[:count, :count], len(slices) - 1),
            "eigenvalues": Ratio(explained, explained + left),
        }

    def chance(self) -> float | None:
        return 0.0 if self.criterion == "r2" else None

    def predictions(self, prepared: Sample, units: Indices) -> Predictions:
        assert self.link_ is not None
        linked = self.link_(self.blocks_[0].scores(prepared.blocks[0]))
        if self.categories_ is not None:
            return Predictions(units, prepared.y.values, linked.argmax(axis=1))
        # Both are measured from the training mean, which otherwise opposes the held-out one.
        predicted = (linked[:, 0] - self._typical) * (self.rank_ > 0)
        return Predictions(units, prepared.y.values - self._typical, predicted)

    def forecast(self, scores: Floats) -> Forecast:
        if self.link_ is None:
            return Forecast()
        if self.categories_ is None:
            return Forecast(predictions=self.link_(scores)[:, 0])
        return Forecast(self.categories_[self.link_(scores).argmax(axis=1)])

    def methods_sentences(self) -> list[str]:
        if self.targets_ == "response":
            more = " and polynomials in its rank" if self.n_components_ > 1 else ""
            return [f"The response itself{more} took the place of slices."]
        return [f"The response was divided into {len(self.slice_edges_) + 1} slices."]

    def _checked(self, X: Any, y: Any, reset: bool) -> Sample:
        sample = super()._checked(X, y, reset)
        if reset:
            one_of(self.kernel, "kernel", tuple(_KERNELS))
            one_of(self.targets, "targets", ("auto", "response", "slices"))
            wanted, most = positive_count(self.n_slices, "n_slices", 2), max(2, len(sample) // 2)
            if not sample.y.has_classes and most < min(wanted, len(np.unique(sample.y.values))):
                self._note(
                    f"{len(sample)} samples are too few for {wanted} slices, so {most} are used."
                )
        return sample


class _LassoSIR(RegressionForm[SparseSIR]):
    criterion = "r2"

    def problems(self, prepared: Sample) -> tuple[Problem, ...]:
        model, X, y = self.model, prepared.blocks[0], prepared.y
        if not y.has_classes and model.targets != "slices":
            problem = smooth_sir(X, y.values, model.n_components_, model.ridge, prepared.covariance)
            if problem.ridge or model.targets == "response":
                model.targets_, model.slice_edges_ = "response", response_edges(y, model.n_slices)
                return (problem,)
        return model.problems(prepared)

    def candidates(self, prepared: Sample) -> list[Candidate]:
        """A wide table may want more ridge; a tall one may want less, and can afford slices."""
        X, found = prepared.blocks[0], list[Candidate]([{}])
        is_tall = len(X) >= X.shape[1]
        if is_tall and not prepared.y.has_classes and self.model.targets == "auto":
            found = [{"targets": "response"}, {"targets": "slices"}]
        if self.model.ridge == "auto":
            automatic = ridge_amount(prepared.covariance, "auto", len(X))
            if other := automatic / 10 if is_tall else mean_variance(X):
                found.append(found[0] | {"ridge": float(f"{other:.3g}")})
        return found

    def finish(self, training: Sample) -> None:
        self.model.finish(training, self._shrinkage(training.blocks[0]))

    def _shrinkage(self, X: Floats) -> float:
        """How far the regression shrinks its predictions, which a free link would undo."""
        (block,), solution = self.model.blocks_, self.model.blocks_[0].solution
        Z, W, kept = solution.loading_rows, block.weights, block.selected(X)
        if not len(Z):
            return 1.0
        spread, penalized = (np.vdot(s, s) / len(X) for s in (kept @ W, kept @ Z))
        by_ridge = spread / (spread + solution.ridge * np.vdot(W, W))
        cost = solution.ridge * np.vdot(Z, Z) + solution.penalty * row_norms(Z).sum()
        by_penalty = penalized / (penalized + cost)
        return float(by_ridge if self.model.relax else (by_ridge + by_penalty) / 2)
