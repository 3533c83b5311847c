"""Sparse linear discriminant analysis."""

from typing import Any

import numpy as np
from scipy.special import softmax
from sklearn.base import ClassifierMixin

from poi_core.arrays import Floats, Indices
from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.estimators.checks import checked_response, class_codes, distinct_classes
from poi_core.preparing.preprocess import Preprocessor
from poi_core.problems.lda import lda
from poi_core.problems.moments import group_means
from poi_core.selection.folds import group_codes
from poi_core.selection.model import Grid, Measures, Sample
from poi_core.selection.scores import between_and_total, guarded_score
from poi_core.solver.problem import Problem
from poi_core.solver.ridge import Ridge
from poi_core.solver.solution import Solution
from poi_core.wording import counted

_LEAST_SPREAD = 1e-9
"""Keeps the classifier defined when a class collapses to a point. The scores' own scale is 1."""


class SparseLDA(ClassifierMixin, SparseEstimator):
    """Directions that separate classes with few variables, and ordinary LDA on the scores.

    `n_components` defaults to one fewer than the classes. Cross-validation goes by the error rate,
    or by the paper's eigenvalue score with ``criterion="score"``.
    """

    _criteria = ("error", "score")

    def __init__(
        self,
        n_components: int | None = None,
        *,
        method: str = "FastPOI-C",
        penalty: Any = None,
        relative_penalty: Any = None,
        n_variables: Any = None,
        relax: bool | str = False,
        ridge: Ridge = "auto",
        standardize: bool = True,
        preprocess: Preprocessor | None = None,
        cv: Any = 5,
        criterion: str = "error",
        rule: str = "best",
        grid: Grid = "relative",
        random_state: Any = 0,
        n_jobs: int | None = None,
    ) -> None:
        self._keep(locals())

    def predict(self, X: Any) -> Any:
        evidence = self._evidence(self._found_scores_of(X))
        return self.classes_[evidence.argmax(axis=1)]

    def predict_proba(self, X: Any) -> Floats:
        """Class probabilities. With more variables than samples they tend to be too confident."""
        return softmax(self._evidence(self._found_scores_of(X)), axis=1)

    def _found_scores_of(self, X: Any) -> Floats:
        return self._found_scores(self._prepared_variables(X))

    def _evidence(self, scores: Floats) -> Floats:
        with np.errstate(divide="ignore"):  # a class absent from a training fold is never chosen
            log_priors = np.log(self.priors_)
        slopes = self.score_means_ @ self.score_precision_
        return scores @ slopes.T - (slopes * self.score_means_).sum(axis=1) / 2 + log_priors

    def _with_response(self, X: Floats, y: Any, reset: bool) -> Sample:
        labels = checked_response(self, y, len(X))
        if labels.dtype.kind == "f" and (labels % 1).any():
            raise InputError(
                "Unknown label type: the response is continuous, and LDA needs classes. "
                "Use SIR, or choose another column."
            )
        if reset:
            self.classes_ = distinct_classes(labels)
        codes = class_codes(labels, self.classes_)
        if reset:
            self._check_class_sizes(np.bincount(codes))
        return Sample((X,), codes)

    def _check_class_sizes(self, sizes: Indices) -> None:
        if sizes.max() == 1:
            raise InputError(
                f"Each of the {len(sizes):,} classes has 1 sample, as in a column of IDs. "
                "Choose a column of groups, or use SIR for a numeric response."
            )
        if (sizes == 1).any():
            self._note(
                f"Only 1 sample in {self._listed(sizes == 1)}: its position is a guess, and "
                "cross-validation always counts it as an error. Consider leaving it out."
            )

    def _listed(self, chosen: Any) -> str:
        names = [f"'{name}'" for name in self.classes_[chosen]]
        more = f" and {len(names) - 5} more" if len(names) > 5 else ""
        return (
            f"{'class' if len(names) == 1 else 'each of the classes'} {', '.join(names[:5])}{more}"
        )

    def _most_components(self, sample: Sample) -> tuple[int, str]:
        by_classes = len(self.classes_) - 1, f"{len(self.classes_)} classes"
        return min(by_classes, super()._most_components(sample), key=lambda limit: limit[0])

    def _problems(self, prepared: Sample) -> tuple[Problem, ...]:
        return (lda(prepared.blocks[0], prepared.response, self.ridge),)

    def _adopt(self, solutions: tuple[Solution, ...], training: Sample) -> None:
        super()._adopt(solutions, training)
        scores, codes = self._found_scores(training.blocks[0]), training.response
        self.score_means_, self.priors_ = group_means(scores, codes, len(self.classes_))
        spread = scores - self.score_means_[codes]
        pooled = spread.T @ spread / len(scores)
        self.score_precision_ = np.linalg.inv(pooled + _LEAST_SPREAD * np.eye(len(pooled)))

    def _measure(self, prepared: Sample) -> Measures:
        scores, codes = self._found_scores(prepared.blocks[0]), prepared.response
        predicted, K = self._evidence(scores).argmax(axis=1), len(self.classes_)
        between, total = between_and_total(scores, codes)
        return {
            "score": guarded_score(between, total - between, len(codes) - len(set(codes.tolist()))),
            "error": float(np.mean(predicted != codes)),
            "confusion": np.bincount(codes * K + predicted, minlength=K * K).reshape(K, K),
        }

    def _strata(self, sample: Sample) -> Indices:
        return sample.response

    def _fold_notes(self, sample: Sample, groups: Any) -> list[str]:
        n_folds = getattr(self.cv, "n_folds", self.cv)
        sizes = np.bincount(sample.response, minlength=len(self.classes_))
        pairs = np.unique([sample.response, group_codes(groups, len(sample))], axis=1)
        confined = (np.bincount(pairs[0], minlength=len(sizes)) == 1) & (sizes > 1)
        if confined.all():
            raise InputError(
                "Each class is a single group, so a fold that holds one out has never seen its "
                "class. Keep together the rows of a subject or batch, not those of a class."
            )
        notes = []
        if confined.any():
            notes.append(
                f"Only 1 group in {self._listed(confined)}: cross-validation cannot both learn "
                "and test it, and always counts it as an error."
            )
        if isinstance(n_folds, int) and (small := (sizes > 1) & (sizes < n_folds)).any():
            notes.append(
                f"Fewer samples than the {counted(n_folds, 'fold')} in {self._listed(small)}: "
                "they are held out one at a time, so some folds have none."
            )
        return notes
