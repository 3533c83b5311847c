"""Everything about the fit on the screen, for the sections below the panel."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from poi_core import Analysis
from poi_core.estimators.base import SparseEstimator
from poi_core.selection.align import Alignment
from poi_core.selection.curve import Curve
from poi_core.selection.path import Path
from poi_ui.analysis.aligned import Fit
from poi_ui.analysis.catalogue import Catalogue
from poi_ui.analysis.description import Description
from poi_ui.analysis.inputs import Inputs
from poi_ui.analysis.work import Validation
from poi_ui.data.dataset import Dataset
from poi_ui.live import Slider
from poi_ui.visit.settings import page_settings


@dataclass(frozen=True)
class Context:
    description: Description
    dataset: Dataset
    inputs: Inputs
    catalogue: Catalogue
    colour: pd.Series | None
    estimator: SparseEstimator
    """Unfitted and without a stop, so that fitting it runs the whole tuning procedure."""
    model: SparseEstimator
    """Fitted at the slider's stop, and calibrated. Fitting a clone gives the same directions."""
    path: Path[SparseEstimator]
    curve: Curve | None
    """None if these data cannot be cross-validated."""
    slider: Slider[Fit]
    validation: Validation | None
    component_names: list[str]
    key: str
    """Stands for the data and every setting, but not the stop."""
    fit_key: str
    """Stands for the stop too."""

    @property
    def stop(self) -> int | None:
        """The model's place in `path` and `curve`, or None for a typed penalty between stops."""
        return self.slider.current if self.slider.typed is None else None

    @property
    def alignment(self) -> Alignment:
        """The picture follows each component along the path; a model sorts by eigenvalue."""
        return self.slider.stop.fit.alignment

    @property
    def page(self) -> str:
        return self.description.page

    @property
    def X(self) -> pd.DataFrame:
        return self.inputs.X

    @property
    def y(self) -> Any:
        return self.inputs.y

    @property
    def groups(self) -> pd.Series | None:
        return self.inputs.groups

    @cached_property
    def analysis(self) -> Analysis:
        """The fit as the picture shows it, with all that a saved analysis holds."""
        dataset = self.dataset
        labels = (
            dataset.labels if dataset.label else None,
            dataset.second_labels if dataset.second_label else None,
        )
        return Analysis(
            self.model,
            order=self.alignment.order,
            signs=self.alignment.signs,
            component_names=self.component_names,
            labels=labels if self.description.has_two_blocks else labels[0],
            settings={
                "page": page_settings(self.page),
                "data": dict(dataset.settings),
                "sample": dataset.sample,
                "data_name": dataset.name,
                "files": [] if dataset.sample else list(dataset.files),
            },
            **self.inputs.design,
        )
