"""What `SparseBlocks` does with classes, with numbers, and with no response."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from scipy.linalg import block_diag

from poi_core.arrays import Floats, Indices
from poi_core.estimators.base import Forecast
from poi_core.estimators.calibration import class_forecast, class_measures, sharpness_from
from poi_core.estimators.cca import SparseCCA, alternation_candidates, correlation_measures
from poi_core.estimators.consensus import Consensus, trust_in
from poi_core.estimators.lda import SparseLDA, optimal_scoring
from poi_core.estimators.sir import SparseSIR
from poi_core.problems.cca import cca, matched_variates, mean_correlations
from poi_core.problems.lda import lda
from poi_core.problems.moments import column_squares, group_means
from poi_core.problems.sir import response_edges, smooth_sir
from poi_core.response import Response
from poi_core.selection.alternation import Alternation, ConsensusAlternation
from poi_core.selection.measures import (
    Measure,
    Measures,
    Predictions,
    Quantity,
    Ratio,
    Splits,
    response_measures,
)
from poi_core.selection.methods import BlockSolver, Candidate, Penalties, RegressionForm
from poi_core.selection.sample import Sample
from poi_core.selection.scores import between_and_total, variance_parts
from poi_core.selection.trainer import per_block
from poi_core.solver.eigenpairs import signs
from poi_core.solver.problem import Problem
from poi_core.solver.raw_solution import RawSolution
from poi_core.solver.regression import Regression, RegressionSolver

_STRATA = 10
"""The folds balance a numeric response over as many slices as SIR's do."""


class _ByTrust(BlockSolver):
    """One relative penalty ρ for all blocks is ρ to the power of each one's relative trust.

    The variables of noise all pull about equally, so at ρ itself most of them would enter.
    """

    def __init__(self, solvers: Sequence[RegressionSolver], trust: Floats) -> None:
        super().__init__(solvers)
        self._powers = (trust / trust.max()).round(2).clip(min=0.01).tolist()

    def solve(self, penalties: Penalties) -> list[RawSolution]:
        if len(set(penalties)) == 1 and penalties[0].kind == "relative_penalty":
            penalties = tuple(
                replace(penalties[0], value=penalties[0].value ** w) for w in self._powers
            )
        return super().solve(penalties)


class Goal(RegressionForm[Any]):
    """With no response: what the blocks share. The other goals say where they differ."""

    title = "multi-set canonical correlation analysis"
    sentence = "Each block's scores were fitted to the consensus of the other blocks."
    criterion = "correlation"
    criteria: ClassVar[Mapping[str, Quantity]] = {criterion: SparseCCA.criteria[criterion]}

    def problems(self, prepared: Sample, for_regression: bool = True) -> tuple[Problem, ...]:
        ridges = per_block(self.model.ridge, len(prepared.blocks))
        return cca(prepared.blocks, prepared.covariances, for_regression, ridges)

    def coupled(self, solvers: Sequence[RegressionSolver], prepared: Sample) -> BlockSolver:
        kind = Alternation if len(solvers) == 2 else ConsensusAlternation
        return kind(solvers, prepared, self.model.max_iter)

    def candidates(self, prepared: Sample) -> list[Candidate]:
        return alternation_candidates(self.model.ridge, prepared)

    def finish(self, training: Sample) -> None:
        model, found = self.model, self._own_scores(training)
        self._turn(matched_variates(found), found)
        model.consensus_ = model.axes_ = model.sharpness_ = None
        model.eigenvalues_ = model.correlations_

    def scores(self, prepared: Sample) -> Floats:
        return self._block_scores(prepared).sum(axis=0) / prepared.has.sum(axis=1).clip(1)[:, None]

    def forecast(self, prepared: Sample) -> Forecast:
        return Forecast()

    def strata(self, sample: Sample) -> Indices:
        return np.zeros(len(sample), dtype=np.intp)

    def measure(self, prepared: Sample) -> Measures:
        return self.measure_scores(self._block_scores(prepared))

    def measure_scores(self, scores: Any) -> Measures:
        each = mean_correlations(scores)
        return {"correlation": float(each.mean()), "eigenvalues": each}

    def chance(self) -> float:
        return 0.0

    def learn_from_folds(self, held_out: Sequence[Measures]) -> None:
        pass

    def predictions(self, prepared: Sample, units: Indices) -> Predictions:
        return Predictions(units, None, self._block_scores(prepared).swapaxes(0, 1))

    def performance(self, splits: Splits) -> list[Measure]:
        return correlation_measures(splits)

    def _block_scores(self, prepared: Sample) -> Floats:
        each = zip(self.model.blocks_, prepared.blocks, strict=True)
        return np.array([block.scores(X) for block, X in each])

    def _own_scores(self, prepared: Sample) -> list[Floats]:
        """Each block's, on its own B-orthonormal axes."""
        each = zip(self.model.blocks_, prepared.blocks, strict=True)
        return [block.selected(X) @ block.solution.eigenvector_rows for block, X in each]

    def _turn(self, turns: Sequence[Floats], found: Sequence[Floats]) -> Floats:
        """Put the blocks on common axes. Returns the signs that make the first one's positive."""
        model = self.model
        first = next((i for i, each in enumerate(found) if each.size), None)
        flips = np.ones(0) if first is None else signs(model.blocks_[first].weights @ turns[first])
        each = zip(model.blocks_, turns, strict=True)
        model.blocks_ = tuple(block.turned(turn * flips) for block, turn in each)
        scores = [own @ turn for own, turn in zip(found, turns, strict=True)]
        model.correlations_ = model.blocks_[0].padded(mean_correlations(scores))
        return flips


class Numbers(Goal):
    """Each block is regressed on the response by itself, so that none can drown another."""

    title = "multi-block regression"
    sentence = (
        "Each block was fitted to the response on the samples that have it, and their scores were "
        "combined under a joint normal model, with less weight on any block that could be noise."
    )
    criterion = "r2"
    criteria: ClassVar = {criterion: SparseSIR.criteria[criterion]}

    def problems(self, prepared: Sample, for_regression: bool = True) -> tuple[Problem, ...]:
        problems, trust = [], []
        for index, ridge in enumerate(per_block(self.model.ridge, len(prepared.blocks))):
            own = prepared.of_block(index)
            problems.append(replace(self._problem(own, ridge), fills_out=False))
            trust.append(trust_in(*self._explained(own)))
        self.model.block_trust_ = np.array(trust)
        return tuple(problems)

    def coupled(self, solvers: Sequence[RegressionSolver], prepared: Sample) -> BlockSolver:
        return _ByTrust(solvers, self.model.block_trust_)

    def candidates(self, prepared: Sample) -> list[Candidate]:
        return [{}]

    def finish(self, training: Sample) -> None:
        model, found = self.model, self._own_scores(training)
        model.consensus_ = consensus = self._consensus(found, training)
        axes = consensus.axes(model.n_components_)
        shared = consensus.completed(np.hstack(found), training.present) @ axes
        turns: list[Any] = [
            np.linalg.solve(_steadied(own.T @ own), own.T @ shared) for own in found
        ]
        model.axes_, model.sharpness_ = axes * self._turn(turns, found), None
        along = consensus.slopes @ axes
        model.eigenvalues_ = model.blocks_[0].padded(
            ((consensus.target_spread @ along) * along).sum(0)
        )

    def scores(self, prepared: Sample) -> Floats:
        model = self.model
        completed = model.consensus_.completed(self._side_by_side(prepared), prepared.present)
        return model.blocks_[0].padded(completed @ model.axes_)

    def forecast(self, prepared: Sample) -> Forecast:
        return Forecast(predictions=self._expected(prepared)[:, 0])

    def strata(self, sample: Sample) -> Indices:
        return np.searchsorted(response_edges(sample.y, _STRATA), sample.y.values)

    def measure(self, prepared: Sample) -> Measures:
        guesses = self._expected(prepared), self.model.consensus_.target_mean
        missed, total = (((prepared.y.targets - each) ** 2).sum() for each in guesses)
        odds = Ratio(np.array([total - missed]), np.array([missed]))
        return {"r2": Ratio(total - missed, total), "eigenvalues": odds}

    def measure_scores(self, scores: Any) -> Measures:
        return {}

    def predictions(self, prepared: Sample, units: Indices) -> Predictions:
        (mean,) = self.model.consensus_.target_mean
        return Predictions(units, prepared.y.values - mean, self._expected(prepared)[:, 0] - mean)

    def performance(self, splits: Splits) -> list[Measure]:
        return response_measures(self.model.response_, splits)

    def _problem(self, own: Sample, ridge: Any) -> Problem:
        return smooth_sir(own.blocks[0], own.y.values, 1, ridge, own.covariance)

    def _explained(self, own: Sample) -> tuple[Floats, int, int]:
        X, y = own.blocks[0], own.y.values - own.y.values.mean()
        return (y @ X) ** 2 / np.maximum(column_squares(X) * (y @ y), 1e-300), len(y), 1

    def _targets(self, y: Response) -> tuple[Floats, Floats]:
        """Their mean and their covariance."""
        return y.targets.mean(axis=0), np.atleast_2d(y.values.var())

    def _line(self, scores: Floats, y: Response, mean: Floats) -> tuple[Floats, Floats, Floats]:
        """A block's scores at the targets' `mean`, their slopes, and their residuals."""
        centred = y.targets - y.values.mean()
        slopes = centred.T @ scores / (np.vdot(centred, centred) or 1.0)
        return (mean - y.values.mean()) @ slopes, slopes, scores - centred @ slopes

    def _consensus(self, found: list[Floats], training: Sample) -> Consensus:
        mean, target_spread = self._targets(training.y)
        centres, slopes, residuals = [], [], []
        for scores, has in zip(found, training.has.T, strict=True):
            centre, slope, left = self._line(scores[has], training.y.take(has), mean)
            residuals.append(np.zeros(scores.shape))
            residuals[-1][has] = left / np.sqrt(len(left))
            centres.append(centre)
            slopes.append(slope)
        solutions, left = self.model.solutions_, np.hstack(residuals)
        ridges = (s.ridge * s.eigenvector_rows.T @ s.eigenvector_rows for s in solutions)
        owners = np.repeat(np.arange(len(found)), [each.shape[1] for each in found])
        spread = left.T @ left + block_diag(*ridges)
        trust = self.model.block_trust_
        return Consensus(
            owners, trust, np.hstack(centres), np.hstack(slopes), spread, mean, target_spread
        )

    def _side_by_side(self, prepared: Sample) -> Floats:
        return np.hstack(self._own_scores(prepared))

    def _expected(self, prepared: Sample) -> Floats:
        return self.model.consensus_.expected(self._side_by_side(prepared), prepared.present)


class Classes(Numbers):
    title = "multi-block discriminant analysis"
    criterion = "squared_error"
    criteria: ClassVar = {name: SparseLDA.criteria[name] for name in (criterion, "error")}

    def regression(self, prepared: Sample, problem: Problem) -> Regression:
        return optimal_scoring(problem, self.model.n_components_)

    def forecast(self, prepared: Sample) -> Forecast:
        odds = self._log_odds(prepared) * (self.model.sharpness_ or 1.0)
        return class_forecast(odds, self.model.response_)

    def measure(self, prepared: Sample) -> Measures:
        model, y, scores = self.model, prepared.y, self._side_by_side(prepared)
        consensus, present, weights = model.consensus_, prepared.present, model.class_weights_
        misses = consensus.expected(scores, present) - y.targets
        shared = model.blocks_[0].padded(consensus.completed(scores, present) @ model.axes_)
        parts = *between_and_total(shared, y.values), len(y), int(np.count_nonzero(y.sizes))
        return class_measures(consensus.log_odds(scores, present), y, weights) | {
            "squared_error": float(weights[y.values] @ (misses**2).sum(axis=1)) / len(y),
            "eigenvalues": Ratio(*variance_parts(*parts)),
        }

    def chance(self) -> float:
        priors = self.model.consensus_.target_mean
        return float(1 - (priors.max() if self.model.criterion == "error" else priors @ priors))

    def learn_from_folds(self, held_out: Sequence[Measures]) -> None:
        self.model.sharpness_ = sharpness_from(held_out, self.model.class_weights_)

    def predictions(self, prepared: Sample, units: Indices) -> Predictions:
        odds = self._log_odds(prepared)
        second = np.nan_to_num(odds[:, 1] - odds[:, 0])
        return Predictions(units, prepared.y.values, odds.argmax(axis=1), second)

    def _problem(self, own: Sample, ridge: Any) -> Problem:
        return lda(own.blocks[0], own.y.values, ridge, self.model.given_priors_)

    def _explained(self, own: Sample) -> tuple[Floats, int, int]:
        means, shares = group_means(own.blocks[0], own.y.values)
        variances = np.maximum(column_squares(own.blocks[0]) / len(own), 1e-300)
        return shares @ means**2 / variances, len(own), int(np.count_nonzero(shares)) - 1

    def _targets(self, y: Response) -> tuple[Floats, Floats]:
        given = self.model.given_priors_
        priors = y.sizes if given is None else given * (y.sizes > 0)
        priors = priors / priors.sum()
        return priors, np.diag(priors) - np.outer(priors, priors)

    def _line(self, scores: Floats, y: Response, mean: Floats) -> tuple[Floats, Floats, Floats]:
        """A class that the block has never seen is put at its centre."""
        means = group_means(scores, y.values, len(mean))[0]
        return mean @ means, means - mean @ means, scores - means[y.values]

    def _log_odds(self, prepared: Sample) -> Floats:
        return self.model.consensus_.log_odds(self._side_by_side(prepared), prepared.present)


GOALS = (Classes, Numbers, Goal)


def goal_for(response: Response | None) -> type[Goal]:
    if response is None:
        return Goal
    return Classes if response.has_classes else Numbers


def _steadied(products: Floats) -> Floats:
    return products + 1e-12 * (products.trace() or 1.0) * np.eye(len(products))
