"""Checked data, in the form that is folded and fitted."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Floats, Indices, Mask
from poi_core.problems.moments import covariance, group_means
from poi_core.response import Response
from poi_core.selection.folds import group_codes
from poi_core.solver.large_operators import FEW_VARIABLES, Gram
from poi_core.solver.operators import Dense, Factored
from poi_core.sparse import in_parts

BLOCKS = ("first", "second")
"""The names of blocks that come without one: X, and CCA's Y."""


@dataclass(frozen=True)
class Sample:
    """Blocks of variables on the same samples, and any response.

    Rows with the same code in `groups` are not independent. `covariates` are to be adjusted for.
    """

    blocks: tuple[Floats, ...]
    response: Response | None = None
    groups: Indices | None = None
    covariates: pd.DataFrame | None = None
    variables: dict[str, Any] = field(default_factory=dict)
    """For each block's name, its variables' names, or None if they came without."""
    present: Mask | None = None
    """Samples × blocks, if some sample lacks a block. Once prepared, such a row is all zeros."""

    def __len__(self) -> int:
        return self.blocks[0].shape[0]

    @property
    def units(self) -> Indices:
        """The groups as 0, 1, …; without groups, every sample is its own."""
        return group_codes(self.groups, len(self))

    @property
    def y(self) -> Response:
        """The response, in an analysis that has one."""
        assert self.response is not None
        return self.response

    @property
    def has(self) -> Mask:
        """Samples × blocks."""
        return (
            np.ones((len(self), len(self.blocks)), bool) if self.present is None else self.present
        )

    def of_block(self, index: int) -> Sample:
        """One block, on the samples that have it."""
        own = Sample((self.blocks[index],), self.response, self.groups, self.covariates)
        return own if self.has[:, index].all() else own.take(np.flatnonzero(self.has[:, index]))

    @property
    def firsts(self) -> Indices:
        """The first row of each unit."""
        return np.unique(self.units, return_index=True)[1]

    @cached_property
    def covariance(self) -> Factored:
        """Of the first block, once prepared. It is kept, for problems that differ in A or ridge."""
        if self.products is None:
            return covariance(self.blocks[0])
        return Gram(self.products / len(self))

    @cached_property
    def covariances(self) -> tuple[Factored, ...]:
        """Of each block, with n − 1 as CCA has it."""
        return tuple(covariance(block, ddof=1) for block in self.blocks)

    @cached_property
    def products(self) -> Floats | None:
        """The first block's cross-products, if it is so tall and wide that they are the cost."""
        X = self.blocks[0]
        return (
            X.T @ X if isinstance(X, np.ndarray) and FEW_VARIABLES < X.shape[1] < len(X) else None
        )

    @cached_property
    def class_means(self) -> tuple[Floats, Floats]:
        """Of the first block, with the classes' shares."""
        return group_means(self.blocks[0], self.y.values, len(self.y.classes))

    @cached_property
    def condensed(self) -> tuple[Floats, ...]:
        """Blocks with the same cross-products, and at most twice as many rows as variables."""
        sizes = [block.shape[1] for block in self.blocks]
        if len(self) <= 2 * sum(sizes) or any(
            getattr(each, "is_sparse", 0) for each in self.blocks
        ):
            return self.blocks
        products = np.zeros((sum(sizes), sum(sizes)))
        for rows in in_parts(len(self), len(products)):
            part = np.hstack([np.asarray(block[rows]) for block in self.blocks])
            products += part.T @ part
        # Each variable is put on one scale, or the large ones' rounding would drown the small.
        lengths = np.sqrt(products.diagonal())
        divisors = np.where(lengths > 0, lengths, 1.0)
        values, vectors = Dense(products / np.outer(divisors, divisors)).spectrum
        rows = np.sqrt(values.clip(min=0))[:, None] * vectors.T * lengths
        return tuple(map(np.ascontiguousarray, np.hsplit(rows, np.cumsum(sizes)[:-1])))

    def take(self, rows: Indices) -> Sample:
        return Sample(
            tuple(block[rows] for block in self.blocks),
            None if self.response is None else self.response.take(rows),
            None if self.groups is None else self.groups[rows],
            None if self.covariates is None else self.covariates.iloc[rows],
            self.variables,
            None if self.present is None else self.present[rows],
        )
