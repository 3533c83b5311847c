"""Names for a model's kind, blocks and variables."""

from typing import Any

import pandas as pd

from poi_core.estimators import SparseCCA, SparseICS, SparseLDA, SparsePCA, SparseSIR

ESTIMATORS: dict[str, Any] = {
    "PCA": SparsePCA,
    "LDA": SparseLDA,
    "SIR": SparseSIR,
    "CCA": SparseCCA,
    "ICS": SparseICS,
}
BLOCKS = ("first", "second")


def kind_of(model: Any) -> str:
    return next(kind for kind, estimator in ESTIMATORS.items() if isinstance(model, estimator))


def block_names(model: Any) -> list[pd.Index]:
    """Each block's variables. Unnamed ones are x0, x1, … as in scikit-learn, and y0, y1, …."""
    sizes = [model.n_features_in_] + ([model.n_y_features_in_] if kind_of(model) == "CCA" else [])
    blocks = []
    for block, size in enumerate(sizes):
        names = model._names(block)
        names = [f"{'xy'[block]}{i}" for i in range(size)] if names is None else names
        blocks.append(pd.Index(names, name="variable"))
    return blocks


def variable_index(model: Any) -> pd.Index:
    """All variables, under their block if there are two, since the blocks may share names."""
    names = block_names(model)
    if len(names) == 1:
        return names[0]
    pairs = [(block, name) for block, each in zip(BLOCKS, names, strict=True) for name in each]
    return pd.MultiIndex.from_tuples(pairs, names=["block", "variable"])
