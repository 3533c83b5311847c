"""Which annotation is most likely the question of a study."""

import re

import pandas as pd

from poi_core.preparing.health import class_columns

_OUTCOME = re.compile(
    r"(?i)(?<![a-z])(diagnos[ei]s|disease|condition|phenotype|outcome|response|status|treatment"
    r"|class(es)?|groups?|case|label|subtype)(?![a-z])"
)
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


def _doubts(column: pd.Series, made: tuple[str, ...]) -> tuple[int, bool, bool]:
    name, sizes = str(column.name), column.value_counts()
    is_poor = sizes.max() >= _LOPSIDED * sizes.sum() or sizes.sum() <= _PATCHY * len(column)
    is_poor |= sizes[sizes > 0].median() <= 2 and len(sizes) > 3  # subjects, rather
    newest = -made.index(name) - 1 if name in made else 0
    return newest, bool(is_poor), not _OUTCOME.search(re.sub("(?<=[a-z])(?=[A-Z])", " ", name))
