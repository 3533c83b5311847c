"""What sets one analysis page apart from the others."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from poi_core.estimators.base import SparseEstimator
from poi_core.selection.measures import Quantity
from poi_core.selection.protocol import Needs
from poi_ui.visit.settings import Form


@dataclass(frozen=True)
class Description:
    title: str
    estimator: type[SparseEstimator]
    sample: str
    #: "PC" gives PC 1, PC 2, …
    component: str
    #: Ends "With 20 of the 500 variables, …", given this fit and the unpenalised one.
    finding: Callable[[Any, Any], str]
    #: The bar chart: its title, its axis, and the model's attribute that it shows.
    bars_title: str
    bars: Quantity
    bars_attribute: str = "eigenvalues_"
    #: POI is slow, and Fast POI advised, on a table that is wider than long with this many cells.
    fast_from_cells: float = math.inf
    #: Draws the page's own controls, given the response or None and the settings so far, and
    #: returns their parameters.
    own_settings: Callable[[Form, Any, dict[str, Any]], dict[str, Any]] = lambda *_: {}
    #: Whether the components rebuild the table, so that a scree, an outlier map and the noise
    #: study apply.
    rebuilds_table: bool = False
    #: One of the estimator's criteria that is shown first, even if another one chooses λ.
    plainest_criterion: str | None = None

    @property
    def page(self) -> str:
        return self.estimator.kind

    @property
    def response(self) -> Needs:
        return self.estimator.needs

    @property
    def has_two_blocks(self) -> bool:
        return self.response == "second block"
