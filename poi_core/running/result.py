"""A recipe that has been run: the fit at one stop, and all that can be said of it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import pandas as pd
from sklearn.base import clone

from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.preparing.pitfalls.pitfall import Pitfall
from poi_core.recipe.data import Data
from poi_core.recipe.files import File
from poi_core.recipe.plain import digest_of
from poi_core.results.panel import Panel, lock_panel
from poi_core.running.findings import all_findings, answers_in_words, is_intended
from poi_core.running.predicting import NewSamples, examined, new_samples
from poi_core.running.shown_fit import ShownFit
from poi_core.running.small_studies import evidence_verdict
from poi_core.running.summary import doubts
from poi_core.running.worker import Task
from poi_core.validation.assessment import Assessment, assess
from poi_core.validation.contributions import block_contributions
from poi_core.validation.permutation import PermutationTest, permutation_test
from poi_core.validation.procedure import with_short_grid
from poi_core.validation.reliability import reliable_variables
from poi_core.validation.stability import selection_frequency
from poi_core.validation.verdict import Verdict, is_undecidable

T = TypeVar("T")


@dataclass(frozen=True, eq=False, repr=False)
class Result(ShownFit):
    """What a page shows. Each check is made when it is first asked for."""

    #: A second cohort, for the report and the download.
    new_samples: tuple[File, ...] = ()

    @cached_property
    def findings(self) -> list[Pitfall]:
        """The study's pitfalls that this analysis leaves open."""
        return [each for each in self._all_findings if not is_intended(each, self._data)]

    @property
    def answers(self) -> list[str]:
        """How the others were settled, in sentences."""
        intended = [each for each in self._all_findings if each not in self.findings]
        return list(answers_in_words(self._data, self.dataset, intended))

    @property
    def assessment(self) -> Assessment | None:
        """Of the fit on show, with its selection and any tuning repeated in each fold."""
        with suppress(InputError):  # too few samples to fold twice
            return self.worker.outcome(self.assessment_task, self.curve is not None)
        return None

    @property
    def is_too_small(self) -> bool:
        """Whether held-out samples could not show a real effect, so that the tests must."""
        if self.fitting is None or self.catalogue.evidence is None:
            return False
        try:
            assessment = self.worker.outcome(self.assessment_task, self.curve is not None)
        except InputError:
            return True
        return is_undecidable(assessment.measures[0]) if assessment else bool(self.fitting.problem)

    @property
    def verdict(self) -> Verdict | None:
        assessment = self.assessment
        if self.is_too_small:
            return evidence_verdict(self.catalogue, assessment, self.findings)
        verdict = assessment.verdict(self.permutations, self.findings) if assessment else None
        if verdict and verdict.level == "real" and doubts(self.validation, self.slider):
            rest = verdict.sentence.partition(": ")[2]
            return Verdict(
                "suspect", f"Better than chance, but by other variables than these: {rest}"
            )
        return verdict

    @property
    def permutations(self) -> PermutationTest | None:
        return self.worker.outcome(task) if (task := self.permutation_task) else None

    @property
    def reliability(self) -> pd.DataFrame | None:
        """From `reliable_variables`. Without a response, it has the frequencies alone."""
        with suppress(InputError):  # too few samples to halve
            is_wanted = bool(self.recipe and self.recipe.stability and self.curve)
            return self.worker.outcome(self.reliability_task, is_wanted)
        return None

    @property
    def can_lock(self) -> bool:
        model = self.model
        is_linear = model.kind == "LDA" or (model.kind == "SIR" and not model.response_.has_classes)
        return bool(is_linear and self.curve and model.rank_)

    @property
    def panel(self) -> Panel | None:
        if not (self.recipe and self.recipe.locked and self.can_lock):
            return None
        with suppress(InputError):  # the page says why
            panel = self.worker.outcome(self.panel_task)
            return panel and replace(panel, recipe=self.recipe)
        return None

    @cached_property
    def external(self) -> NewSamples | None:
        """The second cohort, by the panel if one is locked. None if it does not suit the model."""
        if not (files := self.new_samples):
            return None
        analysis = panel.analysis if (panel := self.panel) else self.analysis
        with suppress(InputError):
            block, table = new_samples(analysis, files)
            return examined(analysis, table, files[-1].name, block)
        return None

    @cached_property
    def procedure(self) -> SparseEstimator:
        """Unfitted, with the penalty if that was set by hand: what led to the fit on show."""
        if self.rule:
            return clone(self.estimator).set_params(rule=self.rule)
        return clone(self.slider.stop.fit.model)

    @property
    def procedure_key(self) -> str:
        return (
            f"{self.key} {self.rule}"
            if self.rule
            else digest_of(self.key, self.slider.stop.setting)
        )

    @property
    def contributions(self) -> pd.DataFrame | None:
        """What each of several blocks adds to the prediction."""
        with suppress(InputError):  # too few samples to fold twice
            return self.worker.outcome(task, True) if (task := self.contributions_task) else None
        return None

    @property
    def contributions_task(self) -> Task[pd.DataFrame] | None:
        if not self.inputs.names or self.y is None or self.curve is None:
            return None
        key, estimator = (
            (self.procedure_key, "contributions"),
            with_short_grid(self.procedure, self.X.shape),
        )
        return self.task(key, "Withholding each block", block_contributions, estimator)

    @property
    def assessment_task(self) -> Task[Assessment]:
        key, estimator = (
            (self.procedure_key, "assessment"),
            with_short_grid(self.procedure, self.X.shape),
        )
        return self.task(key, "Checking against chance", assess, estimator)

    @property
    def permutation_task(self) -> Task[PermutationTest] | None:
        if self.recipe is None or not (count := self.recipe.permutations):
            return None
        is_quick = self.recipe.quick_permutations
        estimator = with_short_grid(self.procedure, self.X.shape) if is_quick else self.procedure
        key = self.procedure_key, "permutations", count, is_quick
        return self.task(key, "Shuffling", permutation_test, estimator, n_permutations=count)

    @property
    def reliability_task(self) -> Task[pd.DataFrame]:
        if self.y is None:
            key, text = (self.fit_key, "reliability"), "Refitting on resamples"
            return self.task(key, text, _frequencies, self.model)
        text = "Refitting on halves and shuffles"
        return self.task((self.key, "reliability"), text, reliable_variables, self.estimator)

    @property
    def panel_task(self) -> Task[Panel]:
        case = (
            self.catalogue.case[0]
            if len(self.model.shown_classes) == 2 and self.catalogue.case
            else None
        )
        key = self.procedure_key, "panel", case
        return self.task(
            key, "Locking the panel in each fold", lock_panel, self.procedure, case=case
        )

    def task(
        self, key: tuple[Any, ...], text: str, function: Callable[..., T], model: Any, **more: Any
    ) -> Task[T]:
        """One of the library's resampling functions, on these data."""
        X, y, options = self.X, self.y, self.inputs.design | more
        return Task(key, text, lambda progress: function(model, X, y, progress=progress, **options))

    @property
    def _data(self) -> Data | None:
        """With the user's answers, which the data set's own copy may be too old to have."""
        return self.recipe.data if self.recipe else None

    @cached_property
    def _all_findings(self) -> list[Pitfall]:
        given = self.estimator, self._data, self.worker
        return all_findings(self.dataset, self.inputs, *given, self.about_data("findings"))


def _frequencies(*data: Any, **options: Any) -> pd.DataFrame:
    return selection_frequency(*data, **options).to_frame()
