"""A study in the form that the checks read."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Floats, Indices, Mask
from poi_core.errors import InputError
from poi_core.preparing.columns import as_numbers, indicators
from poi_core.preparing.filters import passing_filters
from poi_core.preparing.kinds import AMOUNTS, scale_of
from poi_core.preparing.preprocess import Preprocessor
from poi_core.wording import quoted

_MOST_CELLS, _FEWEST_COLUMNS, _MOST_COLUMNS, _MOST_ROWS = 2_000_000, 200, 6_000, 600
"""A fault that matters shows in this much of a table, and the checks stay within a second."""
_FARTHEST = 4.0
"""In standard deviations, which one normal cell in 16,000 passes."""


@dataclass(frozen=True, eq=False)
class Block:
    """One table of variables, and the steps that will be applied to it."""

    values: Floats
    samples: pd.Index
    variables: pd.Index
    steps: Preprocessor
    is_second: bool = False
    scale: str = "auto"
    #: A sparse table, as of single cells. `values` may then hold only its fullest variables.
    is_sparse: bool = False

    @cached_property
    def kind(self) -> str | None:
        return scale_of(self.values, self.scale).kind

    @cached_property
    def kept(self) -> Mask:
        return passing_filters(self.steps, self.values, has_gaps=True)[0]

    @cached_property
    def part(self) -> Floats:
        """Every sample, in evenly spaced variables that pass the filters and vary."""
        varies = np.fmax.reduce(self.values) > np.fmin.reduce(self.values)
        columns = np.flatnonzero(self.kept & varies)
        most = np.clip(_MOST_CELLS // len(self.values), _FEWEST_COLUMNS, _MOST_COLUMNS)
        return self.values[:, columns[:: 1 + len(columns) // (most + 1)]]

    @cached_property
    def standardised(self) -> Floats:
        """Amounts are logged in any case, so that a long tail does not pass for a fault."""
        if not self.part.size:
            return self.part
        chosen = self.steps.transformation
        plain = "log" if self.kind in AMOUNTS else "none"
        normalize = "sum" if self.steps.normalize == "rarefy" else self.steps.normalize
        steps = Preprocessor(
            normalize=normalize, transformation=plain if chosen == "none" else chosen
        )
        try:
            prepared = steps.fit_transform(self.part)
        except InputError:  # The analysis will say so itself, if it holds for all the variables.
            steps = Preprocessor(transformation=plain)
            prepared = steps.fit_transform(self.part)
        return np.asarray(prepared)[:, steps.usable_]

    @cached_property
    def winsorised(self) -> Floats:
        """With no cell so far out that it alone could make an association."""
        return np.clip(self.standardised, -_FARTHEST, _FARTHEST)

    def remedy(self, **steps: Any) -> dict[str, Any]:
        return {"second_preprocess" if self.is_second else "preprocess": steps}


@dataclass(frozen=True, eq=False)
class Study:
    block: Block
    annotations: pd.DataFrame
    #: Classes or numbers, with none missing.
    response: pd.Series | None = None
    has_classes: bool = False
    second: Block | None = None

    @cached_property
    def targets(self) -> Floats:
        """The response as columns: none, indicators, numbers, or the second block."""
        if self.second is not None:
            return self.second.winsorised
        if self.response is None:
            return np.empty((len(self.annotations), 0))
        return indicators(self.response) if self.has_classes else as_numbers(self.response)[:, None]

    @cached_property
    def explained(self) -> Floats:
        """What the response may explain of the data: class means, or a curve in its numbers."""
        if self.response is None:
            return self.targets[:, :0]
        if self.has_classes:
            return self.targets
        centred = self.targets - self.targets.mean()
        return np.column_stack([centred, centred**2, pd.Series(centred[:, 0]).rank()])

    @property
    def the_response(self) -> str:
        if self.response is None:
            return "the second block"
        if (name := self.response.name) is None:
            return "the classes" if self.has_classes else "the response"
        return f"{'the classes of' if self.has_classes else 'the response'} {quoted(name)}"


def some_rows(among: Mask) -> Indices:
    """Enough for a test. They are drawn at random, since a design may be periodic."""
    rows = np.flatnonzero(among)
    if len(rows) <= _MOST_ROWS:
        return rows
    return np.sort(np.random.default_rng(0).choice(rows, _MOST_ROWS, replace=False))


def leading_component(values: Floats) -> tuple[Floats, float]:
    """The first principal component's scores, of length 1, and its sum of squares."""
    centred = values - values.mean(axis=0)
    is_wide = centred.shape[0] < centred.shape[1]
    sizes, vectors = np.linalg.eigh(centred @ centred.T if is_wide else centred.T @ centred)
    scores = vectors[:, -1] if is_wide else centred @ vectors[:, -1]
    return scores / max(float(np.linalg.norm(scores)), 1e-300), float(sizes[-1])
