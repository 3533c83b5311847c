"""The names of a model's variables, as the index of a table."""

import pandas as pd

from poi_core.estimators.base import SparseEstimator
from poi_core.selection.sample import BLOCKS, Sample


def block_names(source: SparseEstimator | Sample) -> list[pd.Index]:
    """Each block's variables. Unnamed ones are x0, x1, … as in scikit-learn, and CCA's y0, …."""
    return list(_by_block(source).values())


def variable_index(source: SparseEstimator | Sample) -> pd.Index:
    """All variables, under their block if there are several, since blocks may share names."""
    names = _by_block(source)
    if tuple(names) == BLOCKS[:1]:
        return names[BLOCKS[0]]
    pairs = [(block, name) for block, each in names.items() for name in each]
    return pd.MultiIndex.from_tuples(pairs, names=["block", "variable"])


def _by_block(source: SparseEstimator | Sample) -> dict[str, pd.Index]:
    if isinstance(source, Sample):
        each = zip(source.variables.items(), source.blocks, strict=True)
        blocks = [(name, names, block.shape[1]) for (name, names), block in each]
    else:
        blocks = [(block.name, block.variables, block.size) for block in source.blocks_]
    found = {}
    for name, names, size in blocks:
        letter = "y" if name == BLOCKS[1] else "x"
        names = [f"{letter}{i}" for i in range(size)] if names is None else names
        found[name] = pd.Index(names, name="variable")
    return found
