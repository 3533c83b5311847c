"""The paper's four methods, and the paper's penalty scale for each."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from poi_core.arrays import Floats
from poi_core.solver.arguments import one_of
from poi_core.solver.operators import Factored, Operator
from poi_core.solver.penalties import GROUP_LASSO, LASSO, Penalty

_BLOCK_CELLS = 2_000_000


@dataclass(frozen=True)
class PaperMethod:
    penalty: Penalty
    fast: bool


METHODS = {
    "POI-L": PaperMethod(LASSO, fast=False),
    "POI-C": PaperMethod(GROUP_LASSO, fast=False),
    "FastPOI-L": PaperMethod(LASSO, fast=True),
    "FastPOI-C": PaperMethod(GROUP_LASSO, fast=True),
}
REGRESSION = "POI-R"
"""Our fifth. It needs the data behind A and B, so it is not among those for bare matrices."""


def method_named(name: Any) -> PaperMethod:
    return METHODS[one_of(name, "method", tuple(METHODS))]


def paper_lambda_max(A: Operator, n_components: int, method: PaperMethod) -> float:
    if method.fast:
        return method.penalty.ceiling(A.leading_vectors(n_components))
    count = min(n_components, A.size) if method.penalty.grouped else 1
    if isinstance(A, Factored) and count == 1:
        return float(A.diagonal.max())  # a semidefinite matrix peaks on its diagonal
    height = max(1, min(_BLOCK_CELLS // A.size, A.size // 2))
    return max(
        _largest_norm(A.row_block(slice(top, top + height)), count)
        for top in range(0, A.size, height)
    )


def paper_grid(lambda_max: float) -> Floats:
    """0, then 0.75ⁱ·λ_max for i from 31 down to 0."""
    return np.concatenate([[0.0], lambda_max * 0.75 ** np.arange(31, -1, -1)])


def _largest_norm(block: Floats, count: int) -> float:
    """The largest norm that `count` entries of one row can have."""
    return float(np.sqrt(np.partition(block**2, -count, axis=1)[:, -count:].sum(axis=1).max()))
