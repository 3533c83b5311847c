"""Whether the samples are the file's rows or its columns: what names, labels and values say."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from poi_core.arrays import Floats, Indices
from poi_core.reading import vocabulary as words
from poi_core.reading.bounds.parts import LABEL_ROWS, NAME_COLUMNS, Parts
from poi_core.reading.codes import coded_edges, counters, few_levels, is_axis, repeats_like_classes
from poi_core.reading.evidence.affixes import is_file
from poi_core.reading.evidence.blocks import PLAIN, sample_blocks
from poi_core.reading.evidence.likeness import is_series, marks, shared_marks, spaced
from poi_core.reading.grid import ALL
from poi_core.reading.layouts import Layout
from poi_core.reading.vocabulary import mostly, says, worded
from poi_core.reading.weighing import CLEAREST, FORMAT, HINT, SIGN, STRONG, Evidence
from poi_core.wording import listed, quoted

ROWS, COLUMNS = False, True
#: A wider table shows all that it will in its first and last columns.
_FIRST_COLUMNS, _LAST_COLUMNS = 400, 50
#: Well-known genes and metabolites are looked for among so many names, and so many must turn up.
_MOST_NAMES, _FEWEST_KNOWN = 100_000, 3
#: The share of the ranks' variance that lies between variables: at least this much in a table of
#: unlike variables, and this much in one of genes or metabolites, which span orders of magnitude.
_UNLIKE_VARIABLES, _OMICS = 0.3, 0.5
#: Zeros blur that, so less will do where the largest values are this many times the usual ones.
_SPARSE_OMICS, _SPAN = 0.15, 10
#: From one wavelength to the next a spectrum changes by less than this share of its whole change.
_SMOOTH = 0.15
#: With fewer lines than this, their means may differ by chance.
_FEWEST_LINES = 8
#: So many times as many lines one way as the other is the shape of an omics table.
_OBLONG = 5
_PATIENT = re.compile(r"[OPQ]\d{5}|M\d+T\d")


def orientation_evidence(parts: Parts, layout: Layout) -> Iterator[Evidence]:
    yield Evidence(ROWS, HINT, "most tables have a row for each sample")
    if layout.name and not layout.long:
        yield Evidence(layout.transpose, FORMAT, f"it is {layout.name}")
    place, width = np.arange(parts.grid.width), parts.grid.width
    if width > _FIRST_COLUMNS + _LAST_COLUMNS:
        edges = (place < _FIRST_COLUMNS) | (place >= width - _LAST_COLUMNS)
        parts = Parts(parts.grid.part(columns=edges), parts.header)
    if not parts.body.is_number.any():
        yield Evidence(ROWS, HINT, "it holds no numbers")
        return
    blocks = sample_blocks(parts, layout).measured
    quantity, block = next(iter(blocks.items()))
    heads, key = [parts.heads[column] for column in block], _naming_column(parts)
    is_quantity = quantity != PLAIN and len(block) > 2
    weight = HINT if len(blocks) == 1 else STRONG
    yield Evidence(
        COLUMNS, weight * is_quantity, f"the columns share the quantity {quoted(quantity)}"
    )
    yield from _of_names(heads, COLUMNS)
    yield from _of_rows_names(parts, key)
    yield from _of_label_rows(parts, block)
    yield from _of_other_columns(parts, block, key)
    numeric = np.flatnonzero(parts.numeric & (np.arange(parts.grid.width) != key))
    yield from _of_values(
        parts, block if is_quantity or 2 * len(block) > len(numeric) else numeric, key
    )
    if key is not None and len(block) > parts.body.height and not is_series(heads):
        weight = HINT * is_series(parts.body.text(ALL, key))
        yield Evidence(ROWS, weight, "the rows are numbered, and the columns have names")
    if width > max(_FIRST_COLUMNS, _OBLONG * parts.body.height):
        yield Evidence(ROWS, SIGN, "there are far more columns than rows")


def _of_names(names: list[str], side: bool) -> Iterator[Evidence]:
    """`side` is the reading in which these are the samples' names."""
    lines, few = "columns" if side else "rows", [it for it in spaced(names) if it]
    if len(set(few)) < 2:
        return
    # Patients are numbered like the protein P10001 too, but they all begin alike.
    patients = len({name[0] for name in few}) == 1 and mostly(_PATIENT, few)
    known = len(words.COMMON_VARIABLES.intersection(map(str.lower, names)))
    grouped = sum(words.OF_SAMPLES.search(worded(name)) is not None for name in few)
    numbers = pd.to_numeric(pd.Series(few), errors="coerce").to_numpy(float)
    for found, favours, weight, kind in (
        (2 * sum(map(is_file, few)) > len(few), side, CLEAREST, "files"),
        (known >= _FEWEST_KNOWN, not side, CLEAREST, "well-known genes or metabolites"),
        (mostly(words.VARIABLE_ID, few) and not patients, not side, CLEAREST, "genes or proteins"),
        (mostly(words.SAMPLE_NAME, few), side, STRONG, "samples"),
        (mostly(words.VARIABLE_NAME, few), not side, STRONG, "variables"),
        (
            mostly(words.SHORT_SAMPLE_NAME, few) or grouped > max(1, len(few) / 4),
            side,
            SIGN,
            "samples",
        ),
        (side and is_axis(numbers) and numbers[0] > 1, not side, SIGN, "wavelengths or masses"),
        (mostly(words.SHORT_VARIABLE_NAME, few), not side, HINT, "variables"),
    ):
        if found:
            yield Evidence(favours, weight, f"the {lines} are named like {kind}")
            return


def _naming_column(parts: Parts) -> int | None:
    """The column that names the rows, with words or with numbers that measure nothing."""
    body = parts.body.part(spaced(np.arange(parts.body.height)))
    for column in np.flatnonzero(parts.text)[:NAME_COLUMNS]:
        cells = body.text(ALL, column)
        if len(set(cells)) > len(cells) / 2 and not mostly(words.DATE, cells):
            return int(column)
    corner, first = parts.heads[0], parts.body.values[:, 0]
    is_named = says(words.VARIABLE_WORD, corner) or (parts.header is not None and not corner)
    if is_axis(first) and not says(words.TIME_WORD, corner) and not counters(first[:, None])[0]:
        steps = set(np.abs(np.diff(first)).round(6))
        is_named |= says(words.ID_WORD, corner) and len(steps) == 1 and steps != {1}
        is_named |= _is_smooth(parts.body.values[:_FIRST_COLUMNS, parts.numeric][:, 1:].T)
    is_distinct = len(np.unique(first)) == len(first) and (corner or not counters(first[:, None]))
    is_key = says(words.ID_WORD, corner) or is_axis(first) or not corner
    return 0 if is_named and is_distinct and is_key else None


def _of_rows_names(parts: Parts, key: int | None) -> Iterator[Evidence]:
    for column in np.flatnonzero(parts.text)[:NAME_COLUMNS]:
        found = next(_of_names(parts.body.text(slice(_MOST_NAMES), column), ROWS), None)
        if found and (column == key or found.weight == CLEAREST):
            yield found
            break
    if key is None:
        if not any(words.OF_VARIABLES.fullmatch(worded(head)) for head in parts.heads):
            yield Evidence(ROWS, STRONG, "the rows have no names, as variables would")
    elif says(words.VARIABLE_WORD, corner := parts.heads[key]):
        # Compounds, proteins and the like may well be the samples.
        weight = SIGN if says(words.EITHER_WORD, corner) else STRONG
        if counters(parts.body.values[:, key : key + 1])[0]:
            yield Evidence(COLUMNS, weight - HINT, f"the rows are numbered under {quoted(corner)}")
        else:
            yield Evidence(COLUMNS, weight, f"the rows are named under {quoted(corner)}")


def _of_label_rows(parts: Parts, block: Indices) -> Iterator[Evidence]:
    grid, first = parts.grid, parts.start
    near = {*range(min(first + LABEL_ROWS, grid.height)), *range(grid.height)[-LABEL_ROWS:]}
    repeats = Counter(grid.text(np.array(sorted(near)), 0))
    found = []
    for row in sorted(near - {parts.headings, *parts.spread}) if len(block) > 1 else ():
        column = parts.title_column(row) if row < first else 0
        title = "" if column is None else grid.cell(row, column)
        is_class, values = says(words.CLASS_WORD, title), grid.values[row, block]
        sorts = f"row {grid.row_numbers[row]} sorts the columns into classes"
        if says(words.LIMIT_WORD, title):
            found.append(Evidence(ROWS, STRONG, f"the row {quoted(title)} describes the columns"))
        elif title and repeats[title] > 1:
            continue
        elif parts.rows[row]:
            is_gene = row > first + 1 and words.GENE_LIKE_A_ROLE.fullmatch(title)
            if is_class and few_levels(values) and not is_gene:
                found.append(Evidence(COLUMNS, CLEAREST + SIGN, sorts))
            elif row == first and title and coded_edges(parts.body.values[:LABEL_ROWS, block].T)[0]:
                found.append(Evidence(COLUMNS, CLEAREST, sorts))
        else:
            found += _of_labels(parts, row, title, grid.text(row, block), sorts)
    for side in (ROWS, COLUMNS):
        yield from sorted((it for it in found if it.favours == side), key=lambda it: it.weight)[-1:]


def _of_labels(parts: Parts, row: int, title: str, cells: list[str], sorts: str) -> list[Evidence]:
    is_class, is_full = says(words.CLASS_WORD, title), cells.count("") < len(cells) / 2
    if row == parts.header and (parts.headings or 0) <= row:
        return [Evidence(COLUMNS, CLEAREST * (is_class and repeats_like_classes(cells)), sorts)]
    if says(words.UNIT_WORD, title) or mostly(words.UNIT, cells):
        return [Evidence(ROWS, CLEAREST, f"row {parts.grid.row_numbers[row]} gives units or types")]
    if is_full and (says(words.SAMPLE_WORD, title) or says(words.RUN_WORD, title)):
        return [
            Evidence(COLUMNS, CLEAREST + SIGN, f"the columns are named in the row {quoted(title)}")
        ]
    if is_full and (is_class or repeats_like_classes(cells)):
        return [Evidence(COLUMNS, CLEAREST + SIGN * is_class - HINT * (not title), sorts)]
    return []


def _of_other_columns(parts: Parts, block: Indices, key: int | None) -> Iterator[Evidence]:
    others = np.setdiff1d(np.arange(parts.grid.width), block)
    heads = {int(column): parts.heads[column] for column in others}
    beside = [head for column, head in heads.items() if column != key]
    strong = [it for it in beside if words.OF_VARIABLES.fullmatch(worded(it))]
    weak = [it for it in beside if words.OFTEN_OF_VARIABLES.fullmatch(worded(it))]
    # A mass and a length describe animals too, but then the other columns have unrelated names.
    if strong or shared_marks([marks(parts.heads[column]) for column in block]):
        weight = min(SIGN * len(strong) + HINT * len(weak) / 2, CLEAREST + SIGN)
        yield Evidence(COLUMNS, weight, f"columns describe variables ({listed(strong + weak, 3)})")
    for column, head in heads.items():
        if says(words.SAMPLE_WORD, head) or says(words.RUN_WORD, head):
            # MetaboAnalyst writes "Sample" in the corner whichever way round the table is.
            yield Evidence(ROWS, STRONG if column else SIGN, f"a column is headed {quoted(head)}")
            break
    classes = [
        Evidence(ROWS, weight, f"the column {quoted(head)} sorts the rows into classes")
        for column, head in enumerate(parts.heads)
        if head not in strong + weak and (weight := _weight_as_classes(parts, column))
    ]
    yield from sorted(classes, key=lambda it: it.weight)[-1:]


def _weight_as_classes(parts: Parts, column: int) -> float:
    head, rows = parts.heads[column], spaced(np.arange(parts.body.height))
    is_named = says(words.CLASS_WORD, head)
    if parts.text[column]:
        cells = parts.body.text(rows, column)
        repeats = len(set(cells)) < len(cells) if is_named else repeats_like_classes(cells)
    else:
        values = parts.body.values[rows, column]
        repeats = is_named and few_levels(values) and np.nanmin(values) < np.nanmax(values)
    if not repeats or not is_named:
        return HINT * repeats
    return SIGN if says(words.EITHER_WORD, head) else CLEAREST


def _of_values(parts: Parts, columns: Indices, key: int | None) -> Iterator[Evidence]:
    """Variables differ from each other more than samples do, unless they are a curve's points."""
    values = parts.body.values[spaced(np.arange(parts.body.height))][:, columns]
    values = values[~np.isnan(values).all(axis=1)]
    if values.shape[1] < 2 or len(values) < 3 or not np.nanstd(values) > 0:
        return
    if _is_smooth(values):
        yield Evidence(ROWS, STRONG, "each row is a smooth curve, as a spectrum is")
        return
    if key is not None and _is_smooth(parts.body.values[:_FIRST_COLUMNS, columns].T):
        yield Evidence(COLUMNS, SIGN, "each column is a smooth curve, as a spectrum is")
        return
    ranks = pd.DataFrame(pd.Series(values.ravel()).rank().to_numpy().reshape(values.shape))
    rows, across = _between(ranks), _between(ranks.T)
    positive = values[values > 0]
    is_abundance = len(positive) and np.quantile(positive, 0.99) > _SPAN * np.median(positive)
    if across > max(_UNLIKE_VARIABLES, rows):
        weight = STRONG if across > max(_OMICS, 2 * rows) else SIGN
        yield Evidence(ROWS, weight, "each column has a scale of its own, as variables do")
    elif rows > max(_SPARSE_OMICS if is_abundance else _OMICS, 2 * across):
        is_tall = len(values) >= max(_FEWEST_LINES, len(columns)) and len(columns) > 2
        weight = (SIGN if is_tall else HINT) * (len(values) >= _FEWEST_LINES)
        yield Evidence(COLUMNS, weight, "the columns rise and fall together, as samples do")
        if is_tall and key is not None and parts.text[key]:
            heads, names = [parts.heads[it] for it in columns], parts.body.text(ALL, key)
            weight = HINT * (is_series(heads) and not is_series(spaced(names)))
            yield Evidence(COLUMNS, weight, "the columns are numbered, and the rows have names")
    if parts.body.height > max(_FIRST_COLUMNS, _OBLONG * len(columns)) and across < rows:
        yield Evidence(COLUMNS, HINT / 2, "there are far more rows than like columns")


def _between(ranks: pd.DataFrame) -> float:
    """The share of the variance that lies between the rows, less what chance would give."""
    within = np.nan_to_num(ranks.var(axis=1).mean())
    return float(1 - within / np.nanvar(ranks.to_numpy(), ddof=1))


def _is_smooth(values: Floats) -> bool:
    """Along the rows. A series in time takes small steps too, but in no steady direction."""
    if values.shape[1] < 2 * _FEWEST_LINES or not len(values):
        return False
    shapes = np.nan_to_num(values - np.nan_to_num(values).mean(axis=1, keepdims=True))
    size, steps, bends = (np.abs(np.diff(shapes, order, axis=1)).mean() for order in range(3))
    return bool(steps < _SMOOTH * size and bends < steps)
