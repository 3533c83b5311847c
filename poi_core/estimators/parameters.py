"""The parameters that all estimators share."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import BaseEstimator

from poi_core.estimators.reference import estimator
from poi_core.selection.measures import SCORE, Quantity
from poi_core.selection.methods import AUTO, method_names, method_of
from poi_core.selection.protocol import Grid, Model
from poi_core.solver.arguments import checked_limits, one_of
from poi_core.solver.base import MAX_STEPS, TOLERANCE
from poi_core.solver.ridge import Ridge


class _Criterion:
    """The parameter `criterion`: stored as given, and read as the one in force."""

    def __get__(self, model: Any, owner: type) -> Any:
        if model is None:
            return None  # the parameter's default
        given = vars(model)["criterion"]
        return method_of(model).criterion(model) if given is None else given

    def __set__(self, model: Any, value: str | None) -> None:
        model.__dict__["criterion"] = value


@estimator
class Parameters(BaseEstimator):
    criteria: ClassVar[Mapping[str, Quantity]] = {"score": SCORE}

    n_components: int | None = field(default=2, kw_only=False)
    method: str = "POI-C"
    penalty: Any = None
    relative_penalty: Any = None
    n_variables: Any = None
    relax: bool | str = False
    ridge: Ridge = "auto"
    standardize: bool = True
    preprocess: Any = None
    within_groups: bool = False
    cv: Any = 5
    criterion: _Criterion = _Criterion()
    rule: str = "best"
    grid: Grid = "relative"
    tol: float = TOLERANCE
    max_iter: int = MAX_STEPS
    random_state: Any = 0
    n_jobs: int | None = None

    def __copy__(self) -> Self:
        """Every stop of every fold is a copy, and scikit-learn's way, through pickling, is slow."""
        other = object.__new__(type(self))
        other.__dict__ = vars(self).copy()
        return other

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The parameters as they were given."""
        given = super().get_params(deep)
        return given | {"criterion": vars(self)["criterion"]} if "criterion" in given else given


def check_settings(model: Model) -> Grid:
    """Returns the grid as a name or a tuple."""
    one_of(model.method, "method", (*method_names(model), AUTO))
    one_of(model.relax, "relax", method_of(model).relaxations)
    one_of(model.rule, "rule", ("best", "1se", "steady"))
    one_of(model.criterion, "criterion", tuple(model.criteria))
    checked_limits(model.tol, model.max_iter)
    if np.ndim(model.grid) == 1 and len(model.grid):
        return tuple(np.asarray(model.grid).tolist())
    return one_of(model.grid, "grid", ("relative", "paper"))
