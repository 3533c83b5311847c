"""How each analysis is presented, and what it opens with where a recipe is silent."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from poi_core.errors import InputError
from poi_core.estimators.base import ESTIMATORS, SparseEstimator
from poi_core.estimators.block_goals import goal_for
from poi_core.response import Response
from poi_core.selection.measures import Quantity
from poi_core.wording import counted, listed, quoted

_UNEQUAL_CLASSES = 3
"""From this ratio of sizes on, always guessing the largest class looks like a good fit."""


@dataclass(frozen=True)
class Description:
    """An analysis that is not described here gets these defaults."""

    kind: str
    #: "PC" gives PC 1, PC 2, …
    component: str = "Component"
    #: Ends "With 20 of the 500 variables, …", given this fit and the unpenalised one.
    finding: Callable[[Any, Any], str] = lambda model, _: (
        f"the fit has {counted(model.rank_, 'direction')}"
    )
    #: The bar chart: its title, its axis, and the model's attribute that it shows.
    bars_title: str = "Eigenvalues"
    bars: Quantity = Quantity("Eigenvalue", "The strength of each direction.")  # noqa: RUF009
    bars_attribute: str = "eigenvalues_"
    #: POI is slow, and Fast POI advised, on a table that is wider than long with this many cells.
    fast_from_cells: float = math.inf
    #: Given the parameters so far and the response, all the parameters to use.
    complete: Callable[[dict[str, Any], Any], dict[str, Any]] = lambda chosen, _: chosen
    #: Whether the components rebuild the table, so that a scree and an outlier map apply.
    rebuilds_table: bool = False
    #: One of the estimator's criteria that is shown first, even if another one chooses λ.
    plainest_criterion: str | None = None
    #: None for any number, each under a name.
    n_blocks: int | None = 1

    @property
    def estimator(self) -> type[SparseEstimator]:
        return ESTIMATORS[self.kind]

    @property
    def has_response(self) -> bool:
        return self.estimator.needs in ("classes", "any", "blocks")

    @property
    def needs_response(self) -> bool:
        return self.estimator.needs in ("classes", "any")

    @property
    def needs_classes(self) -> bool:
        return self.estimator.needs == "classes"

    def component_names(self, count: int) -> list[str]:
        return [f"{self.component} {k + 1}" for k in range(count)]

    def is_slow(self, variables: pd.DataFrame) -> bool:
        n, p = variables.shape
        return p > n and n * p >= self.fast_from_cells


def describe(kind: str) -> Description:
    if kind not in ESTIMATORS:
        raise InputError(f"There is no analysis {quoted(kind)}. Choose {listed(ESTIMATORS, 10)}")
    return _DESCRIPTIONS.get(kind) or Description(kind)


def _pca_finding(model: Any, unpenalised: Any) -> str:
    kept, most = (each.explained_variance_ratio_.sum() for each in (model, unpenalised))
    text = f"the fit explains {kept:.1%} of the variance in {counted(model.rank_, 'component')}"
    if unpenalised.relative_penalty_:  # a large sparse table's path has no stop without a penalty
        return text
    return f"{text}; ordinary PCA explains {most:.1%}"


def _lda_finding(model: Any, _: Any) -> str:
    directions = counted(model.rank_, "direction")
    return f"the fit compares {len(model.classes_)} classes along {directions}"


def _lda_parameters(chosen: dict[str, Any], y: pd.Series) -> dict[str, Any]:
    """The paper's methods start as they always have, so that links keep their fits."""
    sizes = y.value_counts().loc[lambda sizes: sizes > 0]
    is_unequal = sizes.max() >= _UNEQUAL_CLASSES * sizes.min() and chosen["method"] == "POI-R"
    return {"priors": "equal" if is_unequal else None} | chosen


def _sir_finding(model: Any, _: Any) -> str:
    text = (
        f"the fit relates the response to {counted(int(sum(model.eigenvalues_ > 0)), 'direction')}"
    )
    if model.targets_ == "slices":
        text += f" over {len(model.slice_edges_) + 1} slices"
    return text


def _sir_parameters(chosen: dict[str, Any], _: Any) -> dict[str, Any]:
    if (chosen.get("kernel"), chosen["method"]) == ("SAVE", "POI-R"):  # no regression form
        chosen = chosen | {"method": "POI-C"}
    return {"criterion": "r2"} | chosen


def _cca_finding(model: Any, _: Any) -> str:
    pairs = "the pair of variates has a" if model.n_components_ == 1 else "the pairs have a mean"
    lost = ", a lost pair counting as 0" if model.rank_ < model.n_components_ else ""
    return f"{pairs} training correlation of {model.correlations_.mean():.3g}{lost}"


def _cca_parameters(chosen: dict[str, Any], _: Any) -> dict[str, Any]:
    """POI-R always allows for the correlation within a block."""
    idle = "covariance" if chosen["method"] == "POI-R" else None
    return {name: value for name, value in chosen.items() if name != idle}


def _blocks_finding(model: Any, _: Any) -> str:
    return (
        f"the blocks' scores have a mean training correlation of {model.correlations_.mean():.2f}"
    )


def _blocks_parameters(chosen: dict[str, Any], y: pd.Series | None) -> dict[str, Any]:
    """Choices for another kind of response wait in the recipe for one of that kind."""
    response = None if y is None else Response.of(y.dropna())
    goal, idle = goal_for(response), {"priors", "calibrate"}
    if chosen.get("criterion") not in goal.criteria:
        chosen = chosen | {"criterion": goal.criterion}
    if response is not None and response.has_classes:
        return _lda_parameters(chosen, y)
    return {name: value for name, value in chosen.items() if name not in idle}


def _ics_finding(model: Any, _: Any) -> str:
    text = f"the direction with the heaviest tails has eigenvalue {model.eigenvalues_.max():.3g}"
    if model.ridge_ == 0:
        return f"{text}, where normal data would give about 1"
    return (
        f"{text}; with a ridge, even plain outliers leave that near 1, so go by the picture and "
        "the held-out kurtosis"
    )


_DESCRIPTIONS: Mapping[str, Description] = {
    each.kind: each
    for each in (
        Description(
            "PCA",
            "PC",
            _pca_finding,
            bars=Quantity(
                "Variance explained",
                "Each component's eigenvalue over the total variance of all variables.",
                percent=True,
            ),
            bars_attribute="explained_variance_ratio_",
            rebuilds_table=True,
        ),
        Description(
            "LDA",
            "LD",
            _lda_finding,
            bars=Quantity("Eigenvalue", "Variance between the classes over variance within them."),
            complete=_lda_parameters,
            plainest_criterion="error",
        ),
        Description(
            "SIR",
            "Direction",
            _sir_finding,
            bars=Quantity("Eigenvalue", "How much the slices differ along each direction."),
            # With p > n every eigenvalue is close to 1, and the iteration creeps.
            fast_from_cells=50_000,
            complete=_sir_parameters,
        ),
        Description(
            "CCA",
            "Variate",
            _cca_finding,
            bars_title="Correlations",
            bars=Quantity("Correlation", "Trust the held-out bars."),
            complete=_cca_parameters,
            n_blocks=2,
        ),
        Description(
            "Blocks",
            finding=_blocks_finding,
            bars_title="Strength",
            bars=Quantity(
                "Strength",
                "Variance explained by the response over the rest; with none, correlation.",
            ),
            complete=_blocks_parameters,
            plainest_criterion="error",
            n_blocks=None,
        ),
        Description(
            "ICS",
            "IC",
            _ics_finding,
            bars=Quantity(
                "Eigenvalue", "Weight of the tails in each direction; normal data give about 1."
            ),
        ),
    )
}
