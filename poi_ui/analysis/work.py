"""The fitting behind a panel: the path first, then whatever needs the folds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from poi_core.arrays import Floats
from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.selection.curve import Curve
from poi_core.selection.parallel import Progress
from poi_core.selection.path import Path
from poi_core.selection.search import opening_path
from poi_core.selection.tuning import cross_validate, out_of_fold_scores
from poi_ui.analysis.aligned import AlignedPath, Fit, aligned_path
from poi_ui.analysis.inputs import Inputs
from poi_ui.live import Slider, Stop, place_slider
from poi_ui.live.slider import BEST, ONE_SE
from poi_ui.visit.jobs import background, is_finished, turn_to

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


class Work:
    """`key` stands for the data and every setting. Progress is shown in `place`."""

    def __init__(
        self, estimator: SparseEstimator, inputs: Inputs, key: str, place: DeltaGenerator
    ) -> None:
        turn_to(key)
        self.estimator, self.inputs, self.key, self._place = estimator, inputs, key, place
        text = "Trying the methods" if estimator.method == "auto" else "Fitting the path"
        self.aligned, self.curve = self._awaited("path", text, self._fit_path)
        #: Why there is no curve, if there never will be one.
        self.problem = ""
        if self.curve is None and is_finished("curve", (key, "curve")):
            self._await_curve()

    @property
    def path(self) -> Path[SparseEstimator]:
        return self.aligned.path

    @property
    def picked(self) -> list[str]:
        """What cross-validation chose besides the penalty, method and relaxation."""
        asked, used = (
            self.estimator.get_params(deep=False),
            self.path.template.get_params(deep=False),
        )
        return [
            f"Cross-validation also chose the {name}: {used[name]}."
            for name in sorted(asked.keys() - {"method", "relax", "criterion"})
            if isinstance(asked[name], str) and asked[name] == "auto" != used[name]
        ]

    @property
    def is_pending(self) -> bool:
        return self.curve is None and not self.problem

    @property
    def finds_no_gain(self) -> bool:
        """Whether variables could be dropped, and cross-validation would rather keep them all."""
        counts = self.path.counts
        return self.curve is not None and counts[self.curve.best] == counts[0] > counts[-1]

    def slider(self, page: str, identity: str) -> Slider[Fit]:
        marks = {BEST: self.curve.best, ONE_SE: self.curve.one_se} if self.curve else {}
        start, stops = marks[ONE_SE] if self.finds_no_gain else None, self.aligned.stops
        return place_slider(page, identity, stops, marks=marks, start=start, exact=self.exact)

    def validation(self, slider: Slider[Fit]) -> Validation | None:
        if self.curve is None:
            return None
        places = [(self.curve, row) for row in range(len(self.path.models))]
        if slider.typed is not None:
            typed = self._for_typed(slider, "curve", self._cross_validate)
            places = slider.spread(places, (typed, 0))
        return Validation(places)

    def out_of_fold(self, slider: Slider[Fit]) -> list[Floats]:
        """For each of the slider's stops, in the shape and alignment of `Fit.scores`."""
        text = "Placing held-out samples"
        scores = self._awaited("out of fold", text, lambda p: self._held_out(self.path, p))
        if slider.typed is not None:
            scores = slider.spread(scores, self._for_typed(slider, "scores", self._held_out)[0])
        return [fit.alignment.of(each) for fit, each in zip(slider.fits, scores, strict=True)]

    def finish(self) -> None:
        """Call last. The curve starts only now, so that it does not slow the first picture."""
        if self.is_pending:
            self._await_curve()
            st.rerun()

    def _await_curve(self) -> None:
        try:
            self.curve = self._awaited(
                "curve", "Cross-validating", lambda p: self._cross_validate(self.path, p)
            )
        except InputError as error:
            self.problem = str(error)

    def _fit_path(self, progress: Progress) -> tuple[AlignedPath, Curve | None]:
        inputs = self.inputs
        path, search = opening_path(self.estimator, inputs.X, inputs.y, progress, **inputs.design)
        curve = search.curve if search else None
        return aligned_path(path, curve.best if curve else 0), curve

    def _cross_validate(self, path: Path[SparseEstimator], progress: Progress) -> Curve:
        return cross_validate(path, progress=progress)

    def _held_out(self, path: Path[SparseEstimator], progress: Progress) -> list[Floats]:
        return list(out_of_fold_scores(path, progress)[:, :, self.aligned.rows])

    def exact(self, kind: str, value: Any) -> Stop[Fit]:
        return self._awaited(
            "typed fit",
            "Fitting",
            lambda _: self.aligned.exact(kind, value),
            kind,
            value,
        )

    def _for_typed(
        self, slider: Slider[Fit], what: str, job: Callable[[Path[SparseEstimator], Progress], T]
    ) -> T:
        (kind, value), path = slider.stop.setting, self.path.only(slider.stop.fit.model)
        return self._awaited(
            f"typed {what}", "Cross-validating", lambda p: job(path, p), kind, value
        )

    def _awaited(self, slot: str, text: str, job: Callable[[Progress], T], *detail: Any) -> T:
        return background(slot, (self.key, slot, *detail), job).wait(text, self._place)
