"""A methods paragraph for a paper, from what was really done."""

import re
from collections.abc import Iterator
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import numpy as np

from poi_core.estimators.base import SparseEstimator
from poi_core.exports import wording
from poi_core.exports.choices import choices_in_words
from poi_core.preparing.in_words import in_words
from poi_core.results.analysis import Analysis
from poi_core.running.given import Fitted, as_result
from poi_core.running.result import Result
from poi_core.running.summary import RELAXED, contribution_sentences, deciding_criterion, doubts
from poi_core.selection.folds import Folds
from poi_core.selection.trainer import count_variables
from poi_core.solver.methods import REGRESSION
from poi_core.validation.assessment import Assessment
from poi_core.validation.permutation import PermutationTest
from poi_core.wording import continued, counted, joined, quoted

CITATION = (
    "Jung, S., Ahn, J. and Jeon, Y. (2019). Penalized Orthogonal Iteration for Sparse Estimation "
    "of Generalized Eigenvalue Problem. Journal of Computational and Graphical Statistics, 28(3). "
    "arXiv:1711.03170."
)
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z])")


def methods_paragraph(analysis: Fitted, X: Any = None, y: Any = None) -> str:
    """A paragraph for a paper's methods section, from what was really done.

    Parameters
    ----------
    analysis : what `run` returns, an Analysis, or a fitted estimator
    X, y : optional
        The training data, as in `fit`; what `run` returns has its own. The check against
        chance, which the paragraph reports, is made on them.

    Returns
    -------
    str

    Examples
    --------
    >>> from poi_core import Recipe, methods_paragraph, run
    >>> text = methods_paragraph(run(Recipe.of("PCA", "sample_data/wine.csv", n_variables=6)))
    >>> "was set by hand, and kept 6 variables" in text
    True
    """
    result = as_result(analysis, X, y)
    model, assessment, test = result.model, result.assessment, result.permutations
    texts = [
        _fit(result.analysis, len(result.X)),
        *choices_in_words(result),
        *_preparation(result),
        *_options(model, result.estimator.method == "auto"),
        _penalty(model, result.rule, deciding_criterion(result)),
        *doubts(result.validation, result.slider),
    ]
    if result.rule or assessment or test:
        texts += [_folds(result), *(assessment.notes if assessment else ())]
    texts += [*_checks(assessment, test, is_tuned=bool(result.rule)), *result.answers]
    if (added := result.contributions) is not None:
        texts += [
            "Each block was withheld in turn, on the same folds.",
            *contribution_sentences(added),
        ]
    texts += [
        f"A check of the design was left open: {continued(it.trouble)}" for it in result.findings
    ]
    if result.catalogue.evidence is not None:
        texts.append(result.catalogue.method)
    texts += _beyond_the_fit(result)
    return " ".join(dict.fromkeys(each for text in texts for each in _SENTENCE_END.split(text)))


def _fit(analysis: Analysis, n_samples: int) -> str:
    model = analysis.model
    sizes = joined(f"{len(names):,}" for names in analysis.variables)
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


def _preparation(result: Result) -> Iterator[str]:
    model, done = result.model, [in_words(each) for each in result.model.preprocessors_]
    if len(set(done)) == 1:
        yield f"The values were {done[0]}."
    else:
        each = zip(model.blocks_, done, strict=True)
        yield from (f"The values of the {block.name} block were {text}." for block, text in each)
    if model.within_groups and result.groups is not None:
        yield f"The subjects, or groups, were those of the column {quoted(result.groups.name)}."
    yield from model.steps_[0].adjusting
    for each in model.preprocessors_:
        yield from (f"Preprocessing: {continued(note)}" for note in each.notes_)


def _options(model: SparseEstimator, was_auto: bool) -> Iterator[str]:
    if was_auto:
        yield "Cross-validation chose the method and whether to refit without the penalty."
    yield from model.methods_sentences()
    if np.any(model.ridge_):
        yield f"A ridge of {_numbers(model.ridge_)} was added to the covariance's diagonal."
    if model.relax_ == "pruned":
        yield "Twice as many variables were selected, and pruned by backward elimination."
    elif model.relax_ and model.method_ != REGRESSION:
        yield f"The directions were then refitted without a penalty {RELAXED[model.relax_]}."


def _penalty(model: SparseEstimator, rule: str | None, deciding: str) -> str:
    criterion = model.criteria[model.criterion].name.replace("Held-out", "cross-validated")
    enough = model.criteria[model.criterion].enough
    how = {
        "best": f"gave the best {criterion}",
        "steady": f"was the middle one of those within one standard error of the best {criterion}",
        "1se": f"was the strongest within one standard error of the best {criterion}",
        None: "was set by hand",
    }[rule]
    if enough and rule in ("best", "steady"):
        how = f"was the strongest with a {criterion} of {enough:.0%} or more"
    if rule == "steady" and deciding != model.criterion:
        how = "was the strongest that misclassified less than one sample in a round of folds"
    return (
        f"The penalty (λ = {_numbers(model.penalty_)}, relative penalty "
        f"{_numbers(model.relative_penalty_, 4)}) {how}, and kept "
        f"{counted(count_variables(model), 'variable')}."
    )


def describe_splits(model: SparseEstimator) -> str:
    folds = Folds(model.cv) if isinstance(model.cv, int) else model.cv
    if not isinstance(folds, Folds):
        return "splits given by the analyst"
    design = (
        f"{counted(folds.repeats, 'random split')} holding out {folds.holdout:.0%}"
        if folds.holdout
        else f"{folds.n_folds} folds, {counted(folds.repeats, 'repeat')}"
    )
    return f"{design}, seed {model.random_state}"


def _folds(result: Result) -> str:
    grouping = ""
    if result.groups is not None:
        grouping = f" kept samples with the same {quoted(result.groups.name)} together and"
    return (
        f"Cross-validation ({describe_splits(result.estimator)}){grouping} learnt all "
        "preprocessing on the training part alone."
    )


def _checks(
    assessment: Assessment | None, test: PermutationTest | None, is_tuned: bool
) -> Iterator[str]:
    if assessment:
        headline = assessment.measures[0]
        low, high = map(headline.show, assessment.intervals[0])
        how = "cross-validation at that penalty, with the variables selected anew"
        if is_tuned:
            how = f"nested cross-validation, which tried {assessment.penalties} anew"
        yield (
            f"In {how} inside each training part ({wording.kept(assessment)}), "
            f"the held-out {headline.name.lower()} was {headline.show(headline.value)} (95% "
            f"interval {low} to {high}; chance: {headline.show(headline.chance)})."
        )
    if test:
        ending = ""
        if test.stopped_early:
            ending = f", ended once {test.n_as_good} had matched the real data"
        yield (
            f"In a permutation test {test.shuffling}, and {wording.repeated(test)} were repeated "
            "each time "
            f"({counted(len(test.shuffled), 'permutation')}{ending}; p = {test.p_value:.2g})."
        )


def _beyond_the_fit(result: Result) -> Iterator[str]:
    if (table := result.reliability) is not None and "fdr" in table:
        yield (
            "The selection was repeated on 40 complementary halves of the samples, and alike on 16 "
            "shuffles, from which the share of false variables was estimated."
        )
        yield wording.reliability_sentence(result)
    if panel := result.panel:
        yield "The selected variables alone were then refitted without a penalty, and locked."
        yield panel.summary
    if (external := result.external) and external.validation:
        which = "locked panel" if panel else "model"
        yield f"The {which} was applied unchanged to {quoted(external.name)}. {external.validation}"


def _numbers(values: Any, digits: int = 3) -> str:
    return joined(dict.fromkeys(f"{value:.{digits}g}" for value in np.hstack([values])))
