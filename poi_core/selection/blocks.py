"""A named block of variables: how it is prepared, and what a fit found in it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import eye_array, issparse

from poi_core.arrays import Floats, Indices, Mask
from poi_core.errors import InputError
from poi_core.preparing.adjustment import Adjustment
from poi_core.preparing.options import LOW_FILLS
from poi_core.preparing.preprocess import Preprocessor
from poi_core.selection.sample import Sample
from poi_core.solver.arguments import check_magnitude
from poi_core.solver.centred import Centred
from poi_core.solver.solution import Solution
from poi_core.sparse import CELLS_AT_ONCE, Labelled, sparse_values
from poi_core.wording import quoted

_LARGEST_VALUE = 1e20
"""Fourth powers of larger numbers, summed, come close to overflowing."""


@dataclass(frozen=True)
class BlockSteps:
    """A fitted preprocessor and, on the variables that it can use, any adjustment."""

    preprocessor: Preprocessor
    adjustment: Adjustment | None = None

    @classmethod
    def fit(
        cls,
        steps: Preprocessor,
        block: Any,
        names: Any,
        groups: Indices | None,
        covariates: pd.DataFrame | None,
    ) -> tuple[BlockSteps, Floats]:
        """The steps, and the block prepared by them."""
        if not isinstance(steps, Preprocessor):
            raise InputError(
                "preprocess must be a Preprocessor or, for several blocks, one for each."
            )
        preprocessor = type(steps)(**steps.get_params()).set_output(transform="default")
        prepared = _scaled(preprocessor, preprocessor.unscaled(_named(block, names), learn=True))
        if not preprocessor.usable_.any():
            raise InputError("Every variable is constant or missing. Choose variables that vary.")
        if steps.scale != "unit":
            check_magnitude(_stored(prepared), "the unscaled data", _LARGEST_VALUE)
        if groups is None and covariates is None:
            return cls(preprocessor), prepared
        gaps = _gaps(preprocessor, block)
        adjustment, adjusted = Adjustment.learn(prepared, gaps, groups, covariates, steps)
        return cls(preprocessor, adjustment), adjusted

    def apply(
        self, block: Floats | pd.DataFrame, groups: Indices | None, covariates: pd.DataFrame | None
    ) -> Floats:
        steps = self.preprocessor
        named = _named(block, getattr(steps, "feature_names_in_", None))
        prepared = _scaled(steps, steps.unscaled(named))
        if not self.adjustment:
            return prepared
        return self.adjustment.apply(prepared, _gaps(steps, block), groups, covariates)

    @property
    def adjusting(self) -> list[str]:
        """Sentences that say what the adjustment does."""
        return self.adjustment.sentences if self.adjustment else []


class Block:
    """One block of a fit. `turn` takes the solution's eigenvectors to the reported directions."""

    def __init__(
        self,
        name: str,
        steps: BlockSteps,
        solution: Solution,
        n_components: int,
        turn: Floats | None = None,
    ) -> None:
        self.name, self.steps, self.solution = name, steps, solution
        self.n_components, self.turn = n_components, turn
        #: A row for each selected variable, and a column for each direction that was found.
        self.weights = (
            solution.eigenvector_rows if turn is None else solution.eigenvector_rows @ turn
        )

    @property
    def size(self) -> int:
        return self.steps.preprocessor.n_features_in_

    @property
    def variables(self) -> Any:
        """Their names, or None if they came without."""
        return getattr(self.steps.preprocessor, "feature_names_in_", None)

    @property
    def support(self) -> Mask:
        """Which of all the variables are selected."""
        support = self.steps.preprocessor.usable_.copy()
        support[support] = self.solution.support
        return support

    @property
    def components(self) -> Floats:
        """A row for each component, and a column for every variable."""
        return self._in_full(self.weights)

    @property
    def penalized_loadings(self) -> Floats:
        return self._in_full(self.solution.loading_rows)

    def turned(self, turn: Floats) -> Block:
        return Block(self.name, self.steps, self.solution, self.n_components, turn)

    def selected(self, prepared: Floats) -> Floats:
        rows = self.solution.rows
        return prepared if len(rows) == prepared.shape[1] else prepared.take(rows, 1)

    def found_scores(self, prepared: Floats) -> Floats:
        return self.selected(prepared) @ self.weights

    def scores(self, prepared: Floats) -> Floats:
        """A column for each component, zero for any that was lost."""
        return self.padded(self.found_scores(prepared))

    def padded(self, values: Floats) -> Floats:
        """With zeros for the components that were lost."""
        if values.shape[-1] == self.n_components:
            return values
        padded = np.zeros((*values.shape[:-1], self.n_components))
        padded[..., : values.shape[-1]] = values
        return padded

    def _in_full(self, selected: Floats) -> Floats:
        full = np.zeros((self.n_components, self.size))
        full[:, self.support] = self.padded(selected).T
        return full


def fit_steps(
    choices: Sequence[Preprocessor], sample: Sample, within_groups: bool
) -> tuple[tuple[BlockSteps, ...], Sample]:
    """Each block's steps, and the sample prepared by them."""
    steps, blocks = [], []
    for index, (name, variables) in enumerate(sample.variables.items()):
        own = sample.of_block(index)
        if len(own) < min(2, len(sample)):
            raise InputError(
                f"Block {quoted(name)} has too few samples for every fold. Leave it out."
            )
        groups = own.groups if within_groups else None
        found = BlockSteps.fit(choices[index], own.blocks[0], variables, groups, own.covariates)
        steps.append(found[0])
        blocks.append(_on_all_rows(found[1], sample.has[:, index]))
    return tuple(steps), replace(sample, blocks=tuple(blocks))


def prepare(steps: Sequence[BlockSteps], sample: Sample) -> Sample:
    """Other samples, prepared as the training samples were."""
    blocks = []
    for index, each in enumerate(steps):
        if len(own := sample.of_block(index)):
            prepared = each.apply(own.blocks[0], own.groups, own.covariates)
        else:
            prepared = np.empty((0, each.preprocessor.usable_.sum()))
        blocks.append(_on_all_rows(prepared, sample.has[:, index]))
    return replace(sample, blocks=tuple(blocks))


def _on_all_rows(prepared: Floats, has: Mask) -> Floats:
    if has.all():
        return prepared
    if isinstance(prepared, Centred):
        return prepared.with_rows_mixed(eye_array(len(has), format="csr")[:, np.flatnonzero(has)])
    whole = np.zeros((len(has), prepared.shape[1]))
    whole[has] = prepared
    return whole


def _named(block: Any, names: Any) -> Any:
    """With its names, so that messages about it can use them."""
    if names is None or isinstance(block, pd.DataFrame | Labelled):
        return block
    if issparse(block):
        return Labelled(block, pd.RangeIndex(1, block.shape[0] + 1), pd.Index(names, dtype=object))
    return pd.DataFrame(block, columns=pd.Index(names, dtype=object, copy=False), copy=False)


def _stored(prepared: Any) -> Floats:
    if not isinstance(prepared, Centred):
        return prepared
    return prepared.values.data if prepared.is_sparse else prepared.values


def _gaps(steps: Preprocessor, block: Any) -> Mask | None:
    """The cells of which nothing is known. One that is filled as too low to detect is known."""
    if steps.impute in LOW_FILLS:
        return None
    if (table := sparse_values(block)) is not None:
        if not np.isnan(table.data).any():
            return None
        block = table.toarray()
    gaps = np.isnan(np.asarray(block))[:, steps.usable_]
    return gaps if gaps.any() else None


def _scaled(steps: Preprocessor, unscaled: Any) -> Any:
    """The usable variables, centred and scaled: in place, or else inside the products."""
    usable, (n, p) = steps.usable_, unscaled.shape
    if issparse(unscaled) or unscaled.dtype == np.float32:
        whole = Centred(unscaled, np.ones(p), np.ones((n, 1)), steps.mean_[None]) / steps.scale_
        kept = whole if usable.all() else whole[:, usable]
        return kept if n * p > CELLS_AT_ONCE else np.asarray(kept)
    if steps.scale != "none":
        unscaled /= steps.scale_
    return unscaled if usable.all() else unscaled[:, usable]
