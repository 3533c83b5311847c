"""The names of a model's variables, as the index of a table."""

import pandas as pd

from poi_core.estimators.base import SparseEstimator
from poi_core.selection.sample import BLOCKS


def block_names(model: SparseEstimator) -> list[pd.Index]:
    """Each block's variables. Unnamed ones are x0, x1, … as in scikit-learn, and y0, y1, …."""
    blocks = []
    for block, size in enumerate(model.block_sizes_):
        names = model.names(block)
        names = [f"{'xy'[block]}{i}" for i in range(size)] if names is None else names
        blocks.append(pd.Index(names, name="variable"))
    return blocks


def variable_index(model: SparseEstimator) -> pd.Index:
    """All variables, under their block if there are two, since the blocks may share names."""
    names = block_names(model)
    if len(names) == 1:
        return names[0]
    pairs = [(block, name) for block, each in zip(BLOCKS, names, strict=True) for name in each]
    return pd.MultiIndex.from_tuples(pairs, names=["block", "variable"])
