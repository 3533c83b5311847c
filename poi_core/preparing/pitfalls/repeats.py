"""Rows that an annotation shows to be repeats or pairs."""

from typing import Any

import numpy as np
import pandas as pd

from poi_core.arrays import Indices
from poi_core.preparing.columns import as_numbers, indicators, is_categorical
from poi_core.preparing.pitfalls.association import association
from poi_core.preparing.pitfalls.pitfall import Pitfall
from poi_core.preparing.pitfalls.study import Study
from poi_core.reading.vocabulary import SAMPLE_WORD, says
from poi_core.wording import quoted

_LEVEL = 0.001
"""For each annotation; it is small because a sheet may have dozens."""
_FEWEST_UNITS, _MOST_ROWS, _MOST_OF_A_UNIT = 4, 600, 20
"""Fewer units are batches, not subjects; more rows only slow the test."""
_NEARLY_ALL, _MOST, _HARDLY_ANY = 0.9, 0.8, 0.15
"""Shares of the units or rows, which leave room for a few mislabelled or lost samples."""
_RECURRING = 0.7
"""Numbers name subjects only if this share of the rows has a companion; ages tie less often."""
_FAINT, _ALIKE, _NEAR_COPIES = 0.03, 0.3, 0.8
"""Shares of variance that lie between the units."""
_ROLES = ("subject", "biology")


def repeated_units(study: Study) -> Pitfall | None:
    """Of the annotations that could name subjects, the one whose samples are most alike.

    Where subjects lie within larger units that are alike too, the larger must be kept together.
    """
    if study.block.is_sparse and (donors := _donors(study)):
        return donors
    found = {name: _judged(study, name) for name in study.annotations}
    judged = {name: each for name, each in found.items() if each}
    if not judged:
        return None
    best = max(judged, key=lambda name: judged[name][0])
    for name, (share, pitfall) in judged.items():
        holds_best = study.annotations.groupby(best, observed=True)[name].nunique().max() == 1
        is_same_remedy = pitfall.kind == judged[best][1].kind == "repeats"
        if holds_best and is_same_remedy and share > _MOST * judged[best][0]:
            best = name
    return judged[best][1]


def _donors(study: Study) -> Pitfall | None:
    """Cells of one donor are never independent, however little of the variance shows it."""
    for name, column in study.annotations.items():
        if not (says(SAMPLE_WORD, str(name)) or name == "orig.ident"):
            continue
        count = column.nunique()
        by_class = (
            column.groupby(study.response.to_numpy())
            if study.response is not None and study.has_classes
            else None
        )
        can_be_split = by_class is None or by_class.nunique().min() > 1
        if can_be_split and 1 < count <= len(column) / _MOST_OF_A_UNIT:
            return _repeats(
                name, f"The {len(column):,} cells come from only {count:,} values of {quoted(name)}"
            )
    return None


def _judged(study: Study, name: Any) -> tuple[float, Pitfall] | None:
    column = study.annotations[name]
    codes = pd.factorize(column)[0]
    sizes = np.bincount(codes[codes >= 0])
    is_number = column.dtype.kind in "iuf" and not is_categorical(column)
    if len(sizes) < _FEWEST_UNITS or sizes[sizes > 1].sum() < max(
        4, _RECURRING * len(codes) if is_number else 0
    ):
        return None
    if is_number and (column.dropna() % 1).any():
        return None
    rows = _whole_units(codes, sizes)
    given = study.explained[rows]
    if is_number:  # Samples of one age are alike through age itself.
        numbers = as_numbers(column)[rows, None]
        given = np.column_stack([given, numbers, (numbers - numbers.mean()) ** 2])
    found = association(indicators(column.iloc[rows]), study.block.winsorised[rows], given, _FAINT)
    if found.p_value > _LEVEL or found.share < _FAINT:
        return None
    pitfall = _pitfall(study, name, codes, found.share)
    return (found.share, pitfall) if pitfall else None


def _whole_units(codes: Indices, sizes: Indices) -> Indices:
    """Enough rows for a test, with each unit's companions among them."""
    random = np.random.default_rng(0)
    rows = random.permutation(np.flatnonzero((codes >= 0) & (sizes[codes] > 1)))
    if len(rows) > _MOST_ROWS:
        rows = rows[pd.Series(rows).groupby(codes[rows]).cumcount().to_numpy() < _MOST_OF_A_UNIT]
    places = random.permutation(len(sizes))[codes[rows]]
    return rows[np.argsort(places, kind="stable")[:_MOST_ROWS]]


def _pitfall(study: Study, name: Any, codes: Indices, share: float) -> Pitfall | None:
    known = codes >= 0
    count = int(codes.max()) + 1
    is_many = count > max(known.sum() / count, 4)
    like_subjects = (is_many and share >= _ALIKE) or (count > 4 and share >= _NEAR_COPIES)
    alike = (
        f"Rows with the same {quoted(name)} are alike: its {count:,} values hold {share:.0%} of "
        "the variance"
    )
    if study.response is None:
        return _repeats(name, alike) if like_subjects else None
    cells = pd.DataFrame({"unit": codes, "y": study.response.to_numpy()})[known]
    kinds = cells.groupby("unit")["y"].nunique()[cells.groupby("unit").size() > 1]
    if (kinds == 1).mean() > _NEARLY_ALL:
        is_split = cells.groupby("y")["unit"].nunique().min() > 1
        return _repeats(name, alike) if is_many or like_subjects or is_split else None
    is_matched = cells.duplicated().mean() < _HARDLY_ANY and (kinds > 1).mean() > _MOST
    if (kinds > 1).mean() > 0.5 and (like_subjects or (is_matched and is_many)):
        return Pitfall(
            "pairs",
            (name,),
            f"{alike}, and they are paired across {study.the_response}. Those differences can "
            "hide a change within each.",
            f"Compare within each {quoted(name)}, keeping its rows in one fold.",
            {"groups": name, "within_groups": True},
            _ROLES,
        )
    return _repeats(name, alike) if like_subjects else None


def _repeats(name: Any, alike: str) -> Pitfall:
    return Pitfall(
        "repeats",
        (name,),
        f"{alike}. Such repeats are not independent, and make held-out results look better than "
        "they are.",
        f"Keep the rows of each {quoted(name)} together in one fold, as groups.",
        {"groups": name},
        _ROLES,
    )
