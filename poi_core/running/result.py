"""A recipe that has been run: the fit at one stop, and all that can be said of it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from sklearn.base import clone

from poi_core.arrays import Floats, Indices
from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.preparing.pitfalls.pitfall import Pitfall
from poi_core.recipe.analyses import Description, describe
from poi_core.recipe.data import Data
from poi_core.recipe.dataset import Dataset
from poi_core.recipe.files import File
from poi_core.recipe.plain import digest_of
from poi_core.recipe.recipe import Recipe
from poi_core.recipe.samples import SAMPLES
from poi_core.recipe.setup import Inputs
from poi_core.results.analysis import Analysis
from poi_core.results.layouts import natural_layout
from poi_core.results.panel import Panel, lock_panel
from poi_core.running.aligned import Fit
from poi_core.running.catalogue import Catalogue, catalogue_of
from poi_core.running.findings import all_findings, answers_in_words, is_intended, list_finding
from poi_core.running.fitting import Fitting, Validation
from poi_core.running.predicting import NewSamples, examined, new_samples
from poi_core.running.slider import Slider
from poi_core.running.small_studies import evidence_verdict
from poi_core.running.worker import Task, Worker
from poi_core.selection.curve import Curve
from poi_core.validation.assessment import Assessment, assess
from poi_core.validation.contributions import block_contributions
from poi_core.validation.permutation import PermutationTest, permutation_test
from poi_core.validation.procedure import with_short_grid
from poi_core.validation.reliability import reliable_variables
from poi_core.validation.stability import selection_frequency
from poi_core.validation.verdict import Verdict, is_undecidable

T = TypeVar("T")


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What a page shows. Each check is made when it is first asked for."""

    dataset: Dataset
    inputs: Inputs
    #: Unfitted and without a stop, so that fitting it runs the whole tuning procedure.
    estimator: SparseEstimator
    slider: Slider[Fit]
    component_names: list[str]
    #: How cross-validation chose the stop: one of its rules. None if it did not.
    rule: str | None
    worker: Worker
    #: Stands for the data and every setting, but not the stop.
    key: str
    #: None for a model that is only drawn, and not fitted again.
    fitting: Fitting | None = None
    #: With every open choice made. None for a model that was fitted without one.
    recipe: Recipe | None = None
    #: A phrase for each choice that did not apply to these data.
    lapsed: tuple[str, ...] = ()
    #: A second cohort, for the report and the download.
    new_samples: tuple[File, ...] = ()

    def __repr__(self) -> str:
        return f"<Sparse {self.description.kind}: {len(self.selected):,} variables selected>"

    @property
    def description(self) -> Description:
        return describe(self.estimator.kind)

    @property
    def X(self) -> pd.DataFrame:
        return self.inputs.X

    @property
    def y(self) -> Any:
        return self.inputs.y

    @property
    def groups(self) -> pd.Series | None:
        return self.inputs.groups

    @property
    def layers(self) -> list[str]:
        """What each set of scores is of: any consensus, then each block. "" for a single block."""
        names = [f"{block.name} block" for block in self.slider.stop.fit.model.blocks_]
        return ["consensus", *names] if self.inputs.names else names if len(names) > 1 else [""]

    def layer_of(self, block: int) -> int:
        return block + bool(self.inputs.names)

    @property
    def plainest_criterion(self) -> str:
        """The one to state first, even if another one chooses λ."""
        name, model = self.description.plainest_criterion, self.slider.stop.fit.model
        return name if name and name in model.usable_criteria else self.estimator.criterion

    @property
    def curve(self) -> Curve | None:
        """None if these data cannot be cross-validated."""
        return self.fitting.curve if self.fitting else None

    @property
    def stop(self) -> int | None:
        """The model's place in the curve, or None for a typed penalty between stops."""
        return self.slider.current if self.slider.typed is None else None

    @cached_property
    def fit_key(self) -> str:
        """Stands for the stop too."""
        return digest_of(self.key, self.slider.stop.setting)

    @cached_property
    def validation(self) -> Validation | None:
        return self.fitting.validation(self.slider) if self.fitting else None

    @cached_property
    def model(self) -> SparseEstimator:
        """Fitted at the stop, and calibrated. Fitting a clone gives the same directions."""
        model = self.slider.stop.fit.model
        if self.validation is None:
            return model
        curve, row = self.validation.places[self.slider.current]
        return curve.calibrated(model, row)

    @cached_property
    def analysis(self) -> Analysis:
        """The fit as the figures show it, with all that a saved analysis holds."""
        alignment, tables = self.slider.stop.fit.alignment, self.dataset.tables
        each = zip(tables, self.dataset.labels, strict=True)
        labels = tuple(texts if table.label else None for table, texts in each)
        return Analysis(
            self.model,
            order=alignment.order,
            signs=alignment.signs,
            component_names=self.component_names,
            labels=labels if len(labels) > 1 else labels[0],
            recipe=self.recipe,
            **self.inputs.design,
        )

    @cached_property
    def selected(self) -> Indices:
        """The selected variables' places in the catalogue: strongest first, within each block."""
        analysis = self.analysis
        return analysis.loadings().index.get_indexer(analysis.selected().index)

    @cached_property
    def bar_values(self) -> Floats:
        """Stops × components: their strengths on the training data."""
        name, fits = self.description.bars_attribute, self.slider.fits
        return np.array([getattr(fit.model, name)[fit.alignment.order] for fit in fits])

    @cached_property
    def catalogue(self) -> Catalogue:
        recipe, own_list = self.recipe, list_finding(self.dataset)
        choices = {it: getattr(recipe, it) for it in ("test", "case", "reference") if recipe}
        given = choices, bool(own_list and recipe and not is_intended(own_list, recipe.data))
        key = self._about_data("catalogue", self.estimator.within_groups, digest_of(given))
        return self.worker.keep(
            key, lambda: catalogue_of(self.dataset, self.inputs, self.model, *given)
        )

    @cached_property
    def colour(self) -> pd.Series | None:
        if self.recipe is None:
            column = self.y if isinstance(self.y, pd.Series) else None
        elif (column := self.dataset.column(self.recipe.colour)) is not None:
            column = column.loc[self.X.index]
        return self.catalogue.colouring(self.dataset, column)

    @property
    def layout(self) -> str | None:
        """Whether the variables make an "image", a "curve", or neither."""
        if self.dataset.sample in SAMPLES:
            return SAMPLES[self.dataset.sample].layout
        return self.worker.keep(
            self._about_data("layout"), lambda: natural_layout(self.inputs.blocks[0])
        )

    @property
    def most_components(self) -> int:
        assert self.fitting
        return self.fitting.path.template.most_components(self.fitting.path.sample)[0]

    @cached_property
    def prepared(self) -> list[Floats]:
        """Each block as the model sees it: its usable variables only."""
        if self.fitting:
            return list(self.fitting.path.trainer.training.blocks)
        return self.analysis.prepared_blocks(self.X, self.y)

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
        return assessment.verdict(self.permutations, self.findings) if assessment else None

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
        return f"{self.key} {self.rule}" if self.rule else self.fit_key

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
        key, estimator = (self.procedure_key, "contributions"), with_short_grid(self.procedure)
        return self.task(key, "Withholding each block", block_contributions, estimator)

    @property
    def assessment_task(self) -> Task[Assessment]:
        key, estimator = (self.procedure_key, "assessment"), with_short_grid(self.procedure)
        return self.task(key, "Checking against chance", assess, estimator)

    @property
    def permutation_task(self) -> Task[PermutationTest] | None:
        if self.recipe is None or not (count := self.recipe.permutations):
            return None
        is_quick = self.recipe.quick_permutations
        estimator = with_short_grid(self.procedure) if is_quick else self.procedure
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

    def for_stops(self, name: str, make: Callable[[], T]) -> T:
        """Kept for as long as the slider has the same stops."""
        typed = self.slider.typed is not None and self.slider.stop.setting
        return self.worker.keep((self.key, name, typed), make)

    @property
    def _data(self) -> Data | None:
        """With the user's answers, which the data set's own copy may be too old to have."""
        return self.recipe.data if self.recipe else None

    @cached_property
    def _all_findings(self) -> list[Pitfall]:
        given = self.estimator, self._data, self.worker
        return all_findings(self.dataset, self.inputs, *given, self._about_data("findings"))

    def _about_data(self, *more: Any) -> tuple[Any, ...]:
        """A key for what the method and its penalty have no bearing on."""
        recipe = self.recipe
        design = recipe and (recipe.response, recipe.groups, recipe.covariates)
        return self.dataset.digest, self.estimator.kind, design, *more


def _frequencies(*data: Any, **options: Any) -> pd.DataFrame:
    return selection_frequency(*data, **options).to_frame()
