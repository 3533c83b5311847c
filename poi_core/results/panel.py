"""A locked panel: a model of a few variables, as a formula, with its own error."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Floats
from poi_core.errors import FitWarning, InputError
from poi_core.estimators.base import SparseEstimator, checked_estimator
from poi_core.estimators.lda import SparseLDA
from poi_core.estimators.sir import SparseSIR
from poi_core.preparing.in_words import FILLS
from poi_core.recipe.recipe import Recipe
from poi_core.results.analysis import Analysis
from poi_core.selection.parallel import Progress
from poi_core.solver.arguments import positive_count
from poi_core.validation.assessment import Assessment
from poi_core.validation.locking import locked
from poi_core.validation.procedure import Procedure
from poi_core.wording import counted, listed, quoted

CONSTANT = "(constant)"
_TERMS = {
    "none": "{}",
    "log": "ln({})",
    "log1p": "ln(1 + {})",
    "clr": "ln({} / R)",
    "snv": "({} − M) / S",
}


@dataclass(frozen=True, eq=False)
class Panel:
    """What `lock_panel` returns, and describes."""

    model: SparseEstimator
    assessment: Assessment
    case: Any = None
    """Of two classes, the one that a high score stands for."""
    recipe: Recipe | None = None
    """That of the page which locked it, so that new files are read alike."""

    @property
    def variables(self) -> list[str]:
        return self.model.feature_names_in_[self.model.support_].tolist()

    @property
    def references(self) -> list[str]:
        return list(self.model.preprocessor_.references or ())

    @property
    def analysis(self) -> Analysis:
        """To save, to project new samples with, and to validate."""
        return Analysis(
            self.model,
            settings={"panel": str(self), "case": None if self.case is None else str(self.case)},
            recipe=self.recipe,
        )

    def predict(self, X: Any, *, groups: Any = None, covariates: Any = None) -> Any:
        """X needs the panel's columns and its references, in any order and among any others."""
        found = self.analysis.project(_named(X), groups=groups, covariates=covariates)
        for doubt in found.doubts:
            warnings.warn(doubt, FitWarning, stacklevel=2)
        return (found.predictions if found.classes is None else found.classes).to_numpy()  # type: ignore[union-attr]

    @property
    def coefficients(self) -> pd.DataFrame:
        """A row for each term and for the constant; a column for the score, or for each class."""
        slopes, constant, names = _linear_map(self.model, self.case)
        steps, usable = self.model.steps_[0], self.model.preprocessor_.usable_
        centre, scale = steps.preprocessor.mean_[usable], steps.preprocessor.scale_[usable]
        terms, more = self.model.feature_names_in_[usable].tolist(), slopes[:0]
        if adjustment := steps.adjustment:
            slopes = slopes * adjustment.gain[:, None]
            more = -adjustment.effects @ slopes
            constant = constant - adjustment.centre @ more - adjustment.offset @ slopes
            terms += adjustment.terms
            centre = np.zeros_like(centre) if adjustment.within_groups else centre
        slopes = slopes / scale[:, None]
        return pd.DataFrame(
            np.vstack([slopes, more, constant - centre @ slopes]), [*terms, CONSTANT], names
        )

    @property
    def cutoff(self) -> float | None:
        """For two classes: the score, without the constant, above which a sample is the case."""
        return None if self.case is None else -float(self.coefficients.iloc[-1, 0])

    @property
    def sensitivity(self) -> float | None:
        return self._share_right(self.case)[0] if self.case is not None else None

    @property
    def specificity(self) -> float | None:
        return self._share_right(self._reference)[0] if self.case is not None else None

    @property
    def formula(self) -> str:
        """In the original units: a line for the score, or for each class."""
        table, steps = self.coefficients, self.model.preprocessor_
        form = "{} / T" if steps.normalize == "sum" else _TERMS[steps.transformation]
        count = int(steps.usable_.sum())
        terms = [
            *map(form.format, table.index[:count]),
            *(f"[{each}]" for each in table.index[count:-1]),
        ]
        lines = []
        for name, weights in table.items():
            parts = [
                f"{weight:+.6g} × {term}" for term, weight in zip(terms, weights, strict=False)
            ]
            if self.case is None:
                parts.insert(0, f"{weights.iloc[-1]:+.6g}")
            text = " ".join(f"{'−' if part[0] == '-' else '+'} {part[1:]}" for part in parts)
            lines.append(f"{name} = {text.removeprefix('+ ')}")
        return "\n".join(lines)

    @property
    def instructions(self) -> list[str]:
        """What the formula's letters stand for, and how to read its result."""
        steps, adjustment = self.model.preprocessor_, self.model.steps_[0].adjustment
        over = listed(self.references, 50) or "the panel's variables"
        letters = {
            "clr": f"R is the geometric mean of {over}.",
            "snv": f"M and S are the mean and the standard deviation of {over}.",
            "sum": f"T is the sum of {over}.",
        }
        sentences = [
            letters[key] for key in (steps.transformation, steps.normalize) if key in letters
        ]
        if adjustment and adjustment.within_groups:
            sentences.append("From every term, subtract its mean over the subject's samples.")
        if adjustment and adjustment.levels:
            sentences.append(
                "A term in brackets is that number (a date in days since 1970), or 1 if it holds "
                "and 0 if not."
            )
        if self.cutoff is not None:
            sentences.append(
                f"A score above the cut-off of {self.cutoff:.6g} means {quoted(self.case)}, and "
                f"otherwise {quoted(self._reference)}; the score less the cut-off is the log odds."
            )
        elif self.model.shown_classes:
            sentences.append("The class with the highest score is predicted.")
        zeros = ", and a zero by half its least training value" if len(steps.floor_) else ""
        return [*sentences, f"A missing value is replaced by {FILLS[steps.impute]}{zeros}."]

    @property
    def summary(self) -> str:
        """What it needs, and how well such a panel does."""
        needs = counted(len(self.variables), "variable")
        if self.references:
            needs += f" and {counted(len(self.references), 'reference variable')}"
        headline, (low, high) = self.assessment.measures[0], self.assessment.intervals[0]
        text = (
            f"The locked panel needs {needs}. With the selection and the locking repeated in each "
            f"fold, its {headline.name.lower()} is {headline.show(headline.value)} (95% interval "
            f"{headline.show(low)} to {headline.show(high)}), where chance gives "
            f"{headline.show(headline.chance)}."
        )
        if self.case is None:
            return text
        rates = (
            "{:.0%} ({:.0%} to {:.0%})".format(*self._share_right(k))
            for k in (self.case, self._reference)
        )
        return text + " At the cut-off, the sensitivity is {} and the specificity {}.".format(
            *rates
        )

    def __str__(self) -> str:
        return "\n\n".join([self.summary, self.formula, " ".join(self.instructions)])

    @property
    def _reference(self) -> Any:
        return next(each for each in self.model.shown_classes if each != self.case)

    def _share_right(self, label: Any) -> tuple[float, float, float]:
        row = self.assessment.table.loc[f"Error in class {label}"]
        return float(1 - row["held_out"]), float(1 - row["upper"]), float(1 - row["lower"])


def lock_panel(
    estimator: SparseEstimator,
    X: Any,
    y: Any,
    *,
    groups: Any = None,
    covariates: Any = None,
    case: Any = None,
    n_references: int = 5,
    progress: Progress | None = None,
) -> Panel:
    """Select variables, refit a model that needs only those, and estimate the error of doing so.

    Parameters
    ----------
    estimator : SparseLDA, or SparseSIR with a numeric response
        It selects the panel, at its stated penalty or a tuned one.
    X, y, groups, covariates
        As in the estimator's `fit`. Give all the variables, not those that were selected before:
        each fold must make its own selection, or the error will look too small.
    case : class, optional
        Of two classes, the one that a high score stands for. By default it is the second.
    n_references : int, default 5
        If the preprocessing normalises each sample over all variables, the panel does so over this
        many steady ones instead. Spectra take twice as many, evenly spaced.
    progress : callable, optional
        Told the share of the work that is done. An exception raised in it abandons the work.

    Returns
    -------
    Panel
        With its `variables` and `references`, `predict`, the `assessment` of the whole procedure,
        and a `formula` and `coefficients` in the original units. Two classes have a `cutoff`, with
        its held-out `sensitivity` and `specificity`. `analysis` is for `save_analysis` and
        `validate_externally`, and ``print(panel)`` tells it all.

    Examples
    --------
    >>> from poi_core import SparseLDA, lock_panel, read_table
    >>> wine = read_table("sample_data/wine.csv")
    >>> X, y = wine.variables, wine.annotations["cultivar"]
    >>> panel = lock_panel(SparseLDA(method="POI-R", n_variables=4), X, y)
    >>> bool((panel.predict(X[panel.variables]) == y).mean() > 0.9)
    True
    """
    if not isinstance(checked_estimator(estimator), SparseLDA | SparseSIR):
        raise InputError("A panel predicts a response. Use LDA for classes, or SIR for a number.")
    procedure = Procedure.of(estimator, X, y, groups, covariates)
    classes = procedure.sample.y.shown_classes
    if classes and isinstance(estimator, SparseSIR):
        raise InputError("A panel for classes is a discriminant. Use LDA to lock one.")
    matches = [each for each in classes if str(each) == str(case)]
    if case is not None and not (matches and len(classes) == 2):
        raise InputError(
            f"case must be one of two classes, and here there are {listed(classes) or 'none'}."
        )
    count = positive_count(n_references, "n_references")
    model, assessment = locked(procedure, count, estimator.n_jobs, progress)
    return Panel(model, assessment, (matches or classes)[-1] if len(classes) == 2 else None)


def _linear_map(model: SparseEstimator, case: Any) -> tuple[Floats, Floats, list[str]]:
    """From the prepared variables to the log odds, the classes' scores or the response."""
    block = model.blocks_[0]
    weights = block.scores(np.eye(int(model.preprocessor_.usable_.sum())))
    if isinstance(model, SparseSIR):
        assert model.link_ is not None
        plane = model.link_.plane
        return (
            weights / model.link_.scale @ plane[1:],
            plane[0],
            [model.response_.name or "response"],
        )
    assert isinstance(model, SparseLDA)
    directions, order = model.score_means_ @ model.score_precision_, model.response_.shown_order
    offsets = np.log(model.priors_) - (directions * model.score_means_).sum(axis=1) / 2
    mixing, names = np.eye(len(order))[:, order], [f"score of {k}" for k in model.shown_classes]
    if case is not None:
        mixing, names = np.where(model.classes_ == case, 1.0, -1.0)[:, None], ["score"]
    mixing = mixing * (model.sharpness_ or 1.0)
    return weights[:, : directions.shape[1]] @ directions.T @ mixing, offsets @ mixing, names


def _named(X: Any) -> pd.DataFrame:
    """An array has all the training variables, which were called x0, x1, …."""
    frame = pd.DataFrame(X)
    return (
        frame
        if frame.columns.inferred_type == "string"
        else frame.set_axis([f"x{k}" for k in range(frame.shape[1])], axis=1)
    )
