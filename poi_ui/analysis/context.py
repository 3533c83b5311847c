"""Everything about the fit on the screen, for the sections below the panel."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from poi_core.arrays import Floats, Indices
from poi_core.selection.path import Path
from poi_core.selection.tuning import Curve
from poi_ui.data.dataset import Dataset


@dataclass(frozen=True)
class Context:
    page: str
    """"PCA", "LDA", "SIR", "CCA" or "ICS"."""
    dataset: Dataset
    X: pd.DataFrame
    """Without the samples that lack a response, and without the response's own column."""
    y: Any
    """The response as a Series, CCA's second block as a DataFrame, or None."""
    groups: pd.Series | None
    colour: pd.Series | None
    code: str
    """Statements that follow `dataset.code` and define X, y and groups as they are here."""
    estimator: Any
    """Unfitted and without a stop, so that fitting it runs the whole tuning procedure."""
    model: Any
    """Fitted at the slider's stop. Fitting a clone gives the same result."""
    path: Path[Any]
    curve: Curve | None
    """None if these data cannot be cross-validated."""
    stop: int | None
    """The model's place in `path` and `curve`, or None for a typed penalty between stops."""
    order: Indices
    signs: Floats
    component_names: list[str]
    key: str
    """Stands for the data and every setting, but not the stop."""
    fit_key: str
    """Stands for the stop too."""

    def aligned(self, columns: Floats) -> Floats:
        """Scores, or loadings with a column a component, in the picture's order and signs.

        The picture follows each component along the path, whereas a model sorts by eigenvalue.
        For eigenvalues and the like, index with `order` alone.
        """
        return columns[:, self.order] * self.signs
