"""A methods paragraph for a paper, from what was really done."""

from collections.abc import Iterator, Sequence
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import numpy as np

from poi_core.estimators.base import SparseEstimator
from poi_core.preparing.in_words import in_words
from poi_core.results.analysis import Analysis
from poi_core.selection.folds import Folds
from poi_core.selection.trainer import count_variables
from poi_core.solver.methods import REGRESSION
from poi_core.validation.assessment import Assessment
from poi_core.validation.permutation import PermutationTest
from poi_core.wording import counted

CITATION = (
    "Jung, S., Ahn, J. and Jeon, Y. (2019). Penalized Orthogonal Iteration for Sparse Estimation "
    "of Generalized Eigenvalue Problem. Journal of Computational and Graphical Statistics, 28(3). "
    "arXiv:1711.03170."
)

_RELAXED = {
    True: "on the selected variables",
    "pattern": "on the nonzero loadings",
    "rotated": "on the loadings that stayed large after a rotation to simple structure",
}


def methods_paragraph(
    analysis: Analysis,
    n_samples: int,
    *,
    rule: str | None = None,
    group_name: str | None = None,
    left_out: Sequence[str] = (),
    was_auto: bool = False,
    assessment: Assessment | None = None,
    permutations: PermutationTest | None = None,
) -> str:
    """`rule` says how cross-validation chose the penalty, "best" or "1se"; None is by hand.

    `left_out` has a sentence for each kind of thing that was left out of the data.
    """
    model = analysis.model
    sentences = [
        _fit(analysis, n_samples),
        *left_out,
        *_preparation(model),
        *_options(analysis, was_auto),
        _penalty(model, rule),
    ]
    if rule or assessment or permutations:
        sentences.append(_folds(model, group_name))
        sentences += assessment.notes if assessment else []
    return " ".join([*sentences, *_checks(assessment, permutations)])


def _fit(analysis: Analysis, n_samples: int) -> str:
    model = analysis.model
    sizes = " and ".join(f"{len(names):,}" for names in analysis.variables)
    speed = "Fast " if model.method_.startswith("Fast") else ""
    penalty = "lasso" if model.method_.endswith("L") else "group lasso"
    how = f"{speed}Penalized Orthogonal Iteration with the {penalty} penalty ({model.method_}; "
    if model.method_ == REGRESSION:
        how = (
            f"group-lasso regression on target scores, with {'all' if model.relax_ else 'half'} of "
            "the shrinkage taken back (POI-R, a regression form of the method of "
        )
    return (
        f"Sparse {model.title} with "
        f"{counted(model.n_components_, 'component')} was fitted to {counted(n_samples, 'sample')} "
        f"and {sizes} variables by {how}Jung, Ahn and Jeon 2019), in POI Explorer{_version()}."
    )


def _version() -> str:
    try:
        return f" {version('poi-explorer')}"
    except PackageNotFoundError:
        return ""


def _preparation(model: SparseEstimator) -> Iterator[str]:
    done = [in_words(each) for each in model.preprocessors_]
    yield f"The values were {'; those of the second block were '.join(dict.fromkeys(done))}."
    yield from model.steps_[0].adjusting
    for each in model.preprocessors_:
        yield from (f"Preprocessing: {note[0].lower()}{note[1:]}" for note in each.notes_)


def _options(analysis: Analysis, was_auto: bool) -> Iterator[str]:
    model = analysis.model
    if was_auto:
        yield "Cross-validation chose the method and whether to refit without the penalty."
    yield from model.methods_sentences()
    if np.any(model.ridge_):
        yield f"A ridge of {_numbers(model.ridge_)} was added to the covariance's diagonal."
    if model.relax_ and model.method_ != REGRESSION:
        yield f"The directions were then refitted without a penalty {_RELAXED[model.relax_]}."


def _penalty(model: SparseEstimator, rule: str | None) -> str:
    criterion = model.criteria[model.criterion].name.replace("Held-out", "cross-validated")
    enough = model.criteria[model.criterion].enough
    how = {
        "best": f"was the strongest with a {criterion} of {enough:.0%} or more"
        if enough
        else f"gave the best {criterion}",
        "1se": f"was the strongest within one standard error of the best {criterion}",
        None: "was set by hand",
    }[rule]
    return (
        f"The penalty (λ = {_numbers(model.penalty_)}, relative penalty "
        f"{_numbers(model.relative_penalty_, 4)}) {how}, and kept "
        f"{counted(count_variables(model), 'variable')}."
    )


def describe_splits(model: SparseEstimator) -> str:
    folds = model.cv if isinstance(model.cv, Folds) else Folds(model.cv)
    design = (
        f"{counted(folds.repeats, 'random split')} holding out {folds.holdout:.0%}"
        if folds.holdout
        else f"{folds.n_folds} folds, {counted(folds.repeats, 'repeat')}"
    )
    return f"{design}, seed {model.random_state}"


def _folds(model: SparseEstimator, group_name: str | None) -> str:
    grouping = f" kept samples with the same '{group_name}' together and" if group_name else ""
    return (
        f"Cross-validation ({describe_splits(model)}){grouping} learnt all preprocessing on the "
        "training part alone."
    )


def _checks(assessment: Assessment | None, test: PermutationTest | None) -> Iterator[str]:
    if assessment:
        headline = assessment.measures[0]
        low, high = map(headline.show, assessment.intervals[0])
        yield (
            f"In nested cross-validation, which tried {assessment.penalties} anew inside each "
            "training part, "
            f"the held-out {headline.name.lower()} was {headline.show(headline.value)} (95% "
            f"interval {low} to {high}; chance: {headline.show(headline.chance)})."
        )
        yield from assessment.confounding.sentences if assessment.confounding else ()
    if test:
        ending = f", ended once {test.n_as_good} had matched the real data" * test.stopped_early
        yield (
            f"In a permutation test {test.shuffling}, and preprocessing, selection and tuning over "
            f"{test.penalties} were repeated each time "
            f"({counted(len(test.shuffled), 'permutation')}{ending}; p = {test.p_value:.2g})."
        )


def _numbers(values: Any, digits: int = 3) -> str:
    return " and ".join(dict.fromkeys(f"{value:.{digits}g}" for value in np.hstack([values])))
