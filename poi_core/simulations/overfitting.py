"""How well a direction tells two classes apart, in its own samples and in new ones."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from poi_core.arrays import Floats


def two_class_errors(
    directions: Sequence[Floats],
    known: tuple[pd.DataFrame, pd.Series],
    new: tuple[pd.DataFrame, pd.Series],
) -> Floats:
    """For each direction, the error in `known` and in `new`, whose columns are matched by name.

    A sample goes to the class whose mean in `known` is nearer along the direction.
    """
    (X, y), weights = known, np.transpose(directions)
    is_first = (y == y.iloc[0]).to_numpy()
    scores = X.to_numpy() @ weights
    first, second = scores[is_first].mean(axis=0), scores[~is_first].mean(axis=0)

    def error(samples: pd.DataFrame, classes: pd.Series) -> Floats:
        along = samples[X.columns].to_numpy() @ weights
        says_first = np.abs(along - first) < np.abs(along - second)
        return np.mean(says_first != (classes == y.iloc[0]).to_numpy()[:, None], axis=0)

    return np.column_stack([error(*known), error(*new)])
