"""How one block of variables is prepared for the solver."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

from poi_core.arrays import Floats, Indices
from poi_core.errors import InputError
from poi_core.preparing.adjustment import Adjustment
from poi_core.preparing.preprocess import Preprocessor
from poi_core.solver.arguments import check_magnitude

_LARGEST_VALUE = 1e20


@dataclass(frozen=True)
class BlockSteps:
    """A fitted preprocessor and, on the variables that it can use, any adjustment."""

    preprocessor: Preprocessor
    adjustment: Adjustment | None = None

    @classmethod
    def learn(
        cls,
        recipe: Preprocessor,
        block: Floats,
        names: Any,
        groups: Indices | None,
        covariates: pd.DataFrame | None,
    ) -> tuple[BlockSteps, Floats]:
        """The steps, and the block prepared by them."""
        if not isinstance(recipe, Preprocessor):
            raise InputError(
                "preprocess must be a Preprocessor or, for two blocks, a pair of them."
            )
        preprocessor = type(recipe)(**recipe.get_params()).set_output(transform="default")
        prepared = _usable(preprocessor, preprocessor.fit_transform(_named(block, names)))
        if not preprocessor.usable_.any():
            raise InputError("Every variable is constant or missing. Choose variables that vary.")
        if recipe.scale != "unit":
            check_magnitude(prepared, "the unscaled data", _LARGEST_VALUE)
        if groups is None and covariates is None:
            return cls(preprocessor), prepared
        adjustment = Adjustment.learn(prepared, groups, covariates, recipe.scale)
        return cls(preprocessor, adjustment), adjustment.apply(prepared, groups, covariates)

    def apply(
        self, block: Floats | pd.DataFrame, groups: Indices | None, covariates: pd.DataFrame | None
    ) -> Floats:
        steps = self.preprocessor
        named = _named(block, getattr(steps, "feature_names_in_", None))
        prepared = _usable(steps, steps.transform(named))
        return self.adjustment.apply(prepared, groups, covariates) if self.adjustment else prepared

    @property
    def adjusting(self) -> list[str]:
        """Sentences that say what the adjustment does."""
        return self.adjustment.sentences if self.adjustment else []


def _named(block: Floats | pd.DataFrame, names: Any) -> Any:
    """With its names, so that messages about it can use them."""
    if names is None or isinstance(block, pd.DataFrame):
        return block
    return pd.DataFrame(block, columns=pd.Index(names, dtype=object, copy=False), copy=False)


def _usable(steps: Preprocessor, prepared: Floats) -> Floats:
    return prepared if steps.usable_.all() else prepared[:, steps.usable_]
