"""The fit at one stop of a path, with its data."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from poi_core.arrays import Floats, Indices
from poi_core.estimators.base import SparseEstimator
from poi_core.recipe.analyses import Description, describe
from poi_core.recipe.dataset import Dataset
from poi_core.recipe.plain import digest_of
from poi_core.recipe.recipe import Recipe
from poi_core.recipe.samples import SAMPLES
from poi_core.recipe.setup import Inputs
from poi_core.results.analysis import Analysis
from poi_core.results.layouts import natural_layout
from poi_core.running.aligned import Fit
from poi_core.running.catalogue import Catalogue, catalogue_of
from poi_core.running.findings import is_intended, list_finding
from poi_core.running.fitting import Fitting, Validation
from poi_core.running.slider import Slider
from poi_core.running.worker import Worker
from poi_core.selection.curve import Curve

T = TypeVar("T")


@dataclass(frozen=True, eq=False, repr=False)
class ShownFit:
    """What the panel and the table of variables show. `Result` adds the checks."""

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
        """Stands for the stop too, and for the direction, which the signs follow."""
        return digest_of(self.key, self.slider.stop.setting, self._comparison)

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
        given = (
            self._comparison,
            bool(own_list and recipe and not is_intended(own_list, recipe.data)),
        )
        key = self.about_data("catalogue", self.estimator.within_groups, digest_of(given))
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
            self.about_data("layout"), lambda: natural_layout(self.inputs.blocks[0])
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

    def for_stops(self, name: str, make: Callable[[], T]) -> T:
        """Kept for as long as the slider has the same stops."""
        typed = self.slider.typed is not None and self.slider.stop.setting
        return self.worker.keep((self.key, name, typed, *self._comparison.values()), make)

    @property
    def _comparison(self) -> dict[str, Any]:
        names = ("test", "case", "reference") if self.recipe else ()
        return {name: getattr(self.recipe, name) for name in names}

    def about_data(self, *more: Any) -> tuple[Any, ...]:
        """A key for what the method and its penalty have no bearing on."""
        recipe = self.recipe
        design = recipe and (recipe.response, recipe.groups, recipe.covariates)
        return self.dataset.digest, self.estimator.kind, design, *more
