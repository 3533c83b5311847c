"""Signs that a table has a row for each variable, though nothing in it labels the samples."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from poi_core.reading.affixes import is_file
from poi_core.reading.blocks import PLAIN, find_blocks
from poi_core.reading.grid import ALL, Grid
from poi_core.reading.likeness import Profiles, marks, shared_marks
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
_PATIENT = re.compile(r"[OPQ]\d{5}|M\d+T\d")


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
        _describing([it for column, it in enumerate(names) if column not in block], heads),
        (SURE * lists_variables(body), "the rows are named like genes, proteins or metabolites"),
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
    return bool(named) and not (named == [0] and lists_variables(body))


def lists_variables(body: Grid) -> bool:
    """Whether one of the first two columns holds accessions, or well-known genes or metabolites."""
    rows = slice(None, None, max(body.height // 100, 1))
    for column in np.flatnonzero(body.is_text[rows, :2].mean(axis=0) > 0.5):
        cells = body.text(rows, column)
        if len(set(cells)) <= len(cells) / 2:
            continue
        # Patients are numbered like the protein P10001 too, but they all begin alike.
        patients = len({cell[0] for cell in cells if cell}) == 1 and mostly(_PATIENT, cells)
        names = pc.utf8_lower(body.arrow(slice(100_000), column))
        common = pc.sum(pc.is_in(pa.array(COMMON_VARIABLES, names.type), names)).as_py()
        if common >= 3 or (mostly(VARIABLE_ID, cells) and not patients):
            return True
    return False


def _describing(names: list[str], heads: list[str]) -> tuple[float, str]:
    strong = [name for name in names if OF_VARIABLES.fullmatch(worded(name))]
    weak = [name for name in names if OFTEN_OF_VARIABLES.fullmatch(worded(name))]
    # A mass and a length describe animals too, but then the other columns have unrelated names.
    counts = strong or shared_marks([marks(head) for head in heads])
    weight = 1.5 * len(strong) + 0.5 * min(len(weak), 3) * bool(counts)
    return weight, f"it has columns that describe variables ({listed([*strong, *weak], 3)})"


def _has_classes(names: list[str], body: Grid) -> bool:
    return any(
        says(CLASS_WORD, name) and not OF_VARIABLES.fullmatch(worded(name)) for name in names
    )
