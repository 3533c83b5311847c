"""Signs that a table has a row for each variable, though nothing in it labels the samples."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from poi_core.reading.affixes import is_file
from poi_core.reading.blocks import PLAIN, find_blocks
from poi_core.reading.grid import ALL, Grid
from poi_core.reading.likeness import Profiles
from poi_core.reading.vocabulary import (
    CLASS_WORD,
    COMMON_VARIABLES,
    OF_SAMPLES,
    OF_VARIABLES,
    OFTEN_OF_VARIABLES,
    RUN_WORD,
    SAMPLE_NAME,
    SAMPLE_WORD,
    SHORT_SAMPLE_NAME,
    VARIABLE_ID,
    mostly,
    says,
    worded,
)
from poi_core.wording import listed

#: How much it takes to ask, to turn the table, and to be sure of that.
ASK, TURN, SURE = 1, 2, 3
_MOST_COLUMNS = 400


def signs_of_variables(grid: Grid, header: int) -> tuple[float, str]:
    """Their weight, and the strongest of them in words."""
    edges = np.arange(grid.width)
    part = grid.part(columns=(edges < _MOST_COLUMNS) | (edges >= grid.width - 50))
    names, body = part.text(header, ALL), part.part(rows=slice(header + 1, None))
    if body.height < 2 or _lists_samples(names, body):
        return 0, ""
    sample = body.part(rows=slice(None, None, max(body.height // 300, 1)))
    text = sample.is_text.sum(axis=0) > sample.is_number.sum(axis=0)
    numeric, profiles = ~text & sample.is_number.any(axis=0), Profiles.of(sample.values)
    name, block = next(iter(find_blocks(names, profiles, numeric, text).measured.items()))
    if len(block) < 2:
        return 0, ""
    heads = [names[column] for column in block]
    samples = sum(OF_SAMPLES.search(worded(head)) is not None for head in heads)
    tall = body.height > 5 * len(block) > 15 and not part.is_number[header, block].any()
    agreeing = tall and np.median(np.nan_to_num(profiles.agreement(block, block))) > 0.85
    signs = [
        (SURE * (sum(map(is_file, heads)) > len(heads) / 2), "the columns are named like files"),
        _describing([it for column, it in enumerate(names) if column not in block]),
        (SURE * _lists_variables(body), "the rows are named like genes, proteins or metabolites"),
        (name != PLAIN and len(block) > 2, "the columns are named for one quantity"),
        (samples > max(1, len(heads) / 4), "the columns are named like samples"),
        (agreeing and text.any(), "the columns rise and fall together, as samples do"),
    ]
    weight = sum(it for it, _ in signs) - _has_classes(names, body)
    # Samples hold values of one kind, whereas the variables of a plain table seldom do.
    if profiles.alike(block, profiles.typical(block)).mean() < 0.6 and not signs[0][0]:
        weight = min(weight - 1, ASK)
    return float(weight), max(signs, key=lambda sign: sign[0])[1]


def _lists_samples(names: list[str], body: Grid) -> bool:
    first = body.text(slice(200), 0)
    if any(mostly(word, first) for word in (SAMPLE_NAME, SHORT_SAMPLE_NAME)) or is_file(first[0]):
        return True
    named = [
        column
        for column, name in enumerate(names)
        if says(SAMPLE_WORD, name) or says(RUN_WORD, name)
    ]
    return bool(named) and not (named == [0] and _lists_variables(body))


def _lists_variables(body: Grid) -> bool:
    if mostly(VARIABLE_ID, body.text(slice(None, None, max(body.height // 100, 1)), 0)):
        # Wells and patients are numbered like P10001 too, but one after the other.
        first = body.text(slice(20), 0)
        return (
            len({cell[:4] for cell in first}) > 2
            or len(first[0]) != 6
            or first[0][0] not in "OPQ"
            or not first[0][1].isdigit()
        )
    first = pc.utf8_lower(body.arrow(slice(100_000), 0))
    return pc.sum(pc.is_in(pa.array(COMMON_VARIABLES, first.type), first)).as_py() >= 3


def _describing(names: list[str]) -> tuple[float, str]:
    strong = [name for name in names if OF_VARIABLES.fullmatch(worded(name))]
    weak = [name for name in names if OFTEN_OF_VARIABLES.fullmatch(worded(name))]
    weight = 1.5 * len(strong) + 0.5 * min(len(weak), 3)
    return weight, f"it has columns that describe variables ({listed([*strong, *weak], 3)})"


def _has_classes(names: list[str], body: Grid) -> bool:
    return any(
        says(CLASS_WORD, name) and not OF_VARIABLES.fullmatch(worded(name)) for name in names
    )
