"""Which annotation is most likely the question of a study."""

import re

import pandas as pd

from poi_core.preparing.health import class_columns

_OUTCOME = re.compile(
    r"(?i)(?<![a-z])(diagnos[ei]s|disease|condition|phenotype|outcome|response|status|treatment"
    r"|class(es)?|groups?|case|label|subtype)(?![a-z])"
)
_DESIGN = re.compile(
    r"(?i)(?<![a-z])(batch|plate|run|lane|site|sex|gender|subject|patient|donor|rep(licate)?)"
    r"(?![a-z])"
)
_FEW_CLASSES = 5
"""More than this, and than the root of the number of samples, are more likely to be subjects."""
_LOPSIDED, _PATCHY = 0.9, 0.5
"""A column with this share in one class, or known for no more samples than this, is seldom it."""


def likely_classes(annotations: pd.DataFrame, made: tuple[str, ...] = ()) -> list[str]:
    """The columns that could be the classes, the likeliest first. The user has `made` some."""
    return sorted(class_columns(annotations), key=lambda name: _doubts(annotations[name], made))


def rival_classes(annotations: pd.DataFrame, made: tuple[str, ...] = ()) -> list[str]:
    """Those that are as likely as the likeliest, with it; none if it stands alone."""
    doubts = {name: _doubts(annotations[name], made) for name in likely_classes(annotations, made)}
    rivals = [name for name, each in doubts.items() if each == min(doubts.values())]
    return rivals if len(rivals) > 1 else []


def _doubts(column: pd.Series, made: tuple[str, ...]) -> tuple[int, bool, bool, bool]:
    """What speaks against it, the weightiest first."""
    name, sizes = str(column.name), column.value_counts().loc[lambda sizes: sizes > 0]
    words = re.sub("(?<=[a-z])(?=[A-Z])", " ", name)
    is_named = bool(_OUTCOME.search(words))
    is_like_subjects = len(sizes) > max(_FEW_CLASSES, len(column) ** 0.5)
    is_design = not is_named and (is_like_subjects or bool(_DESIGN.search(words)))
    is_poor = sizes.max() >= _LOPSIDED * sizes.sum() or sizes.sum() <= _PATCHY * len(column)
    return -made.index(name) - 1 if name in made else 0, is_design, bool(is_poor), not is_named
