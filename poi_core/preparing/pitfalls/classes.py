"""Classes so unequal that guessing the largest is hard to beat."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from poi_core.preparing.pitfalls.pitfall import Pitfall
from poi_core.preparing.pitfalls.study import Study
from poi_core.wording import counted, quoted

_UNEQUAL = 4
"""The largest class over the smallest. From here, ignoring the rare one errs in only a fifth."""


def are_unequal(classes: ArrayLike) -> bool:
    sizes = pd.Series(np.asarray(classes)).value_counts()
    return bool(sizes.max() >= _UNEQUAL * sizes.min())


def unequal_classes(study: Study) -> Iterator[Pitfall]:
    if study.response is None or not study.has_classes or not are_unequal(study.response):
        return
    sizes = study.response.astype(object).value_counts()
    rarest, commonest = sizes.index[-1], sizes.index[0]
    yield Pitfall(
        "unequal classes",
        (rarest,),
        f"The sizes of {study.the_response} are very unequal: {quoted(rarest)} has "
        f"{counted(sizes.iloc[-1], 'sample')} and {quoted(commonest)} has {sizes.iloc[0]:,}, so a "
        "classifier may seldom predict the rare one.",
        "Use equal priors, and go by the balanced error.",
        {"priors": "equal"},
    )
