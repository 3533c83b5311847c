"""The fitting behind a slider: the path first, then whatever needs the folds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from poi_core.arrays import Floats
from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.recipe.recipe import Penalty
from poi_core.recipe.setup import Inputs
from poi_core.running.aligned import AlignedPath, Fit, aligned_path
from poi_core.running.slider import MARKS, Slider, Stop
from poi_core.running.worker import Task, Worker
from poi_core.selection.curve import Curve
from poi_core.selection.parallel import Progress
from poi_core.selection.path import Path
from poi_core.selection.search import opening_path
from poi_core.selection.tuning import cross_validate, out_of_fold_scores

T = TypeVar("T")


@dataclass(frozen=True)
class Validation:
    """Cross-validation for each of the slider's stops, as a curve and a row in it."""

    places: list[tuple[Curve, int]]

    def column(self, name: str) -> Floats:
        return np.array([curve.table[name].iloc[row] for curve, row in self.places])

    def eigenvalues(self, fits: Sequence[Fit]) -> Floats:
        """Stops × components, held out, in the picture's order."""
        each = zip(self.places, fits, strict=True)
        return np.array(
            [curve.mean("eigenvalues", row)[fit.alignment.order] for (curve, row), fit in each]
        )


class Fitting:
    """`key` stands for the data and every setting."""

    def __init__(self, estimator: SparseEstimator, inputs: Inputs, key: str, worker: Worker):
        self.estimator, self.inputs, self.key, self._worker = estimator, inputs, key, worker
        text = "Trying the methods" if estimator.method == "auto" else "Fitting the path"
        self.aligned, self.curve = worker.wait(Task((key, "path"), text, self._fit_path))
        #: Why there is no curve, if there never will be one.
        self.problem = ""
        try:
            self.curve = self.curve or worker.outcome(self.curve_task)
        except InputError as error:
            self.problem = str(error)

    @property
    def path(self) -> Path[SparseEstimator]:
        return self.aligned.path

    @property
    def curve_task(self) -> Task[Curve]:
        path = self.path
        return Task((self.key, "curve"), "Cross-validating", lambda p: _curve(path, p))

    @property
    def is_pending(self) -> bool:
        """Whether the curve is still to come, as on a page that shows its first picture sooner."""
        return self.curve is None and not self.problem

    @property
    def chosen(self) -> int | None:
        """The stop that the estimator's rule picks."""
        return self.curve.chosen(self.estimator.rule) if self.curve else None

    @property
    def finds_no_gain(self) -> bool:
        """Whether variables could be dropped, and cross-validation would rather keep them all."""
        counts = self.path.counts
        return self.chosen is not None and counts[self.chosen] == counts[0] > counts[-1]

    @property
    def usual_rule(self) -> str:
        return "1se" if self.finds_no_gain else self.estimator.rule

    def slider(self, penalty: Penalty | None = None, rule: str | None = None) -> Slider[Fit]:
        """At the penalty, or else where the rule says; in the middle while there is no curve."""
        stops, curve = self.aligned.stops, self.curve
        rules = {each: MARKS[each] for each in (self.estimator.rule, "1se")}
        marks = {name: curve.chosen(each) for each, name in rules.items()} if curve else {}
        if curve and (rule or self.usual_rule) != "1se" and curve.one_se < (self.chosen or 0):
            del marks[MARKS["1se"]]  # it is offered as the shorter list, and here it is not
        start = marks.get(MARKS[rule or self.usual_rule], len(stops) // 2)
        return Slider(stops, start, marks).at(penalty, self.exact)

    def exact(self, kind: str, value: Any) -> Stop[Fit]:
        aligned, key = self.aligned, (self.key, "typed fit", kind, value)
        return self._worker.wait(Task(key, "Fitting", lambda _: aligned.exact(kind, value)))

    def validation(self, slider: Slider[Fit]) -> Validation | None:
        if self.curve is None:
            return None
        places = [(self.curve, row) for row in range(len(self.path.models))]
        if slider.typed is not None:
            places = slider.spread(places, (self._for_stop(slider, "curve", _curve), 0))
        return Validation(places)

    def out_of_fold(self, slider: Slider[Fit]) -> list[Floats]:
        """For each of the slider's stops, in the shape and alignment of `Fit.scores`."""
        path, text = self.path, "Placing held-out samples"
        task = Task((self.key, "out of fold"), text, lambda p: out_of_fold_scores(path, p))
        scores = list(self._worker.wait(task))
        if slider.typed is not None:
            scores = slider.spread(scores, self._for_stop(slider, "scores", out_of_fold_scores)[0])
        each = zip(slider.fits, scores, strict=True)
        return [fit.alignment.of(blocks[:, self.aligned.rows]) for fit, blocks in each]

    def _fit_path(self, progress: Progress) -> tuple[AlignedPath, Curve | None]:
        inputs = self.inputs
        path, search = opening_path(self.estimator, inputs.X, inputs.y, progress, **inputs.design)
        curve = search.curve if search else None
        return aligned_path(path, curve.best if curve else 0), curve

    def _for_stop(
        self, slider: Slider[Fit], what: str, job: Callable[[Path[SparseEstimator], Progress], T]
    ) -> T:
        key, path = (
            (self.key, f"typed {what}", *slider.stop.setting),
            self.path.only(slider.stop.fit.model),
        )
        return self._worker.wait(Task(key, "Cross-validating the stop", lambda p: job(path, p)))


def _curve(path: Path[SparseEstimator], progress: Progress) -> Curve:
    return cross_validate(path, progress=progress)
