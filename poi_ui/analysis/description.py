"""What sets one analysis page apart from the others."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from poi_ui.visit.settings import Form


@dataclass(frozen=True)
class Quantity:
    """A number that a page plots: its name on an axis and what it means."""

    name: str
    meaning: str
    percent: bool = False

    def text(self, value: float, digits: int = 3) -> str:
        return f"{value:.1%}" if self.percent else f"{float(f'{value:.{digits}g}'):g}"


SCORE = Quantity("Held-out score", "Sum of held-out eigenvalues; higher is better.")


@dataclass(frozen=True)
class Description:
    page: str
    title: str
    estimator: type
    sample: str
    #: "PC" gives PC 1, PC 2, …
    component: str
    #: Ends "With 20 of the 500 variables, …", given this fit and the unpenalised one.
    finding: Callable[[Any, Any], str]
    #: The bar chart: its title, its axis, and the model's attribute that it shows.
    bars_title: str
    bars: Quantity
    bars_attribute: str = "eigenvalues_"
    #: The estimator's criteria, its default first.
    criteria: Mapping[str, Quantity] = field(default_factory=lambda: {"score": SCORE})
    response: Literal["classes", "any", "second block"] | None = None
    #: The page starts with Fast POI on a table that is wider than long and has this many cells.
    fast_from_cells: float = math.inf
    #: Draws the page's own controls, given the response or None, and returns their parameters.
    own_settings: Callable[[Form, Any], dict[str, Any]] = lambda form, response: {}

    @property
    def has_two_blocks(self) -> bool:
        return self.response == "second block"
