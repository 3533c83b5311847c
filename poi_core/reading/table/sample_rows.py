"""Records from a file with a row for each sample."""

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd

from poi_core.arrays import Mask
from poi_core.reading.bounds.parts import NAME_COLUMNS, Parts
from poi_core.reading.evidence.affixes import quantity_affix
from poi_core.reading.evidence.likeness import spaced
from poi_core.reading.findings import Answer, Findings
from poi_core.reading.grid import ALL, Grid
from poi_core.reading.layouts import Layout, following, named, preferred
from poi_core.reading.options import Reading
from poi_core.reading.table.records import (
    Records,
    file_names,
    spanned,
    unique_names,
    without_summaries,
)
from poi_core.reading.vocabulary import (
    CLASS_WORD,
    COVARIATE_WORD,
    ID_WORD,
    LIMIT_WORD,
    VARIABLE_ID,
    says,
)

#: Rows of limits, and columns beside the measurements, stand among so many at either end.
_EDGE = 40
#: It takes so many variables, and this share of all, to set a pattern of names.
_SMALLEST_BLOCK, _PATTERNED = 10, 0.6
_ACCESSION, _QUANTITY = "<accession>", "<quantity>"


def records_in_rows(
    parts: Parts, layout: Layout, wanted: Reading, lines: Mapping[str, str], findings: Findings
) -> Records:
    """`lines` gives the user's roles for rows, by their names."""
    grid, names = parts.grid, [parts.heads[0].removeprefix("# "), *parts.heads[1:]]
    titles, start = _describing_rows(parts, layout)
    samples = parts.rows.copy()
    samples[list(titles)] = False
    _apply_roles(grid, samples, titles, lines)
    _explain(parts, samples, titles, findings)
    body = without_summaries(grid.part(rows=samples), "row", findings)
    columns, keys = file_names(names, grid), preferred(layout.ids, names)
    if not wanted.labels_only:
        body = _without_subject_rows(body, names, parts.numeric, findings)
    useless = np.zeros(grid.width, bool)
    if wanted.block is not None:
        block = spanned(wanted.block, columns)
    else:
        block = following(layout, names) & (np.arange(grid.width) >= start)
        useless = named(layout.useless, names) & block & ~parts.numeric
        useless[start - 1] |= start > 0 and not body.is_filled[:, start - 1].any()
        if not layout.name and not wanted.labels_only:
            block &= _patterned_block(body, columns, parts.numeric & block, wanted.roles, findings)
    if keys and names[keys[0]].casefold() == "assay":
        # In Olink's header that word names the row, and not the column of samples below it.
        names[keys[0]] = "sample"
    about = dict(zip(unique_names(list(titles.values()))[0], titles, strict=True))
    return Records(
        body,
        names,
        False,
        keys[0] if keys else None,
        annotated=np.flatnonzero(~block),
        useless=np.flatnonzero(useless),
        measured=np.flatnonzero(block & bool(layout.after or wanted.block)),
        about={name: grid.part(slice(row, row + 1)) for name, row in about.items()},
        found={
            "transpose": False,
            "columns": columns,
            "line_roles": dict.fromkeys(about, "description"),
        },
    )


def _describing_rows(parts: Parts, layout: Layout) -> tuple[dict[int, str], int]:
    """The rows at the top and the bottom that say something of each variable, with their names.

    Where such a name is indented, the variables begin just after it: that column comes second.
    """
    grid, place = parts.grid, np.arange(parts.grid.height)
    edge = place[((place < parts.start + _EDGE) | (place >= grid.height - _EDGE))]
    edge = edge[edge != parts.header]
    columns = {
        row: None if row == parts.headings else parts.title_column(row) for row in edge.tolist()
    }
    names = {row: "" if it is None else grid.cell(row, it) for row, it in columns.items()}
    limits = [row for row, name in names.items() if says(LIMIT_WORD, name)]
    # Where many samples are called so, it is a class.
    limits = [row for row in limits if len(limits) <= len(edge) / 2 or not grid.is_filled[row, 0]]
    # Words among the samples may be a sample gone wrong, but not above them or after the limits.
    last = min(
        (row for row in limits if not parts.rows[row + 1 :].sum() > len(limits)),
        default=grid.height,
    )
    titles, given = {}, iter(layout.rows)
    for row, name in names.items():
        is_outside = parts.labels[row] and not parts.start <= row < last
        is_full = 2 * (grid.is_filled[row] & parts.numeric).sum() > parts.numeric.sum()
        if row in limits or (is_outside and (is_full or (name and row > (parts.header or 0)))):
            titles[row] = next(given, name) or f"Row {grid.row_numbers[row]}"
    indents = [it for row in titles if (it := columns[row]) and not grid.is_filled[row, 0]]
    return titles, min(indents, default=-1) + 1


def _apply_roles(
    grid: Grid, samples: Mask, titles: dict[int, str], lines: Mapping[str, str]
) -> None:
    if not lines:
        return
    cells = np.reshape(grid.text(ALL, slice(NAME_COLUMNS)), (grid.height, -1)).tolist()
    names = {row: next((it for it in first if it in lines), "") for row, first in enumerate(cells)}
    names |= dict(zip(titles, unique_names(list(titles.values()))[0], strict=True))
    for row, name in names.items():
        if name in lines and (samples[row] or row in titles):
            samples[row] = lines[name] == "sample"
            titles.pop(row, None)
            titles |= {} if lines[name] in ("sample", "ignore") else {row: name}


def _explain(parts: Parts, samples: Mask, titles: dict[int, str], findings: Findings) -> None:
    grid, skipped = parts.grid, parts.labels & ~samples
    if titles:
        rows = grid.row_numbers[list(titles)]
        findings.note("describing_rows", rows=rows, names=list(titles.values()))
    skipped[[row for row in (*titles, parts.headings) if row is not None]] = False
    if skipped.any():
        example = " ".join(grid.text(int(np.argmax(skipped)), slice(NAME_COLUMNS)))
        sure = not skipped[np.argmax(samples) :].any()
        findings.add("worded_rows", sure=sure, rows=grid.row_numbers[skipped], example=example)


def _without_subject_rows(body: Grid, names: list[str], numeric: Mask, findings: Findings) -> Grid:
    """A database may give each subject a row of its own, in columns that its visits leave empty."""
    key = next((it for it, name in enumerate(names[:NAME_COLUMNS]) if says(ID_WORD, name)), None)
    if key is None or body.is_filled[:, -1].all():
        return body
    others = numeric & (np.arange(body.width) != key)
    visits = body.is_filled[:, np.argmax(body.is_filled.sum(axis=0) * others)]
    measured, ids = body.is_filled[visits].any(axis=0), pd.Index(body.text(ALL, key))
    subjects = ids[~visits]
    is_split = subjects.is_unique and len(subjects) > 1 and set(subjects) >= set(ids[visits])
    if not is_split or not visits.any() or body.is_filled[~visits][:, measured & others].any():
        return body
    source = np.flatnonzero(~visits)[subjects.get_indexer(ids[visits])]
    for layer in (body.places, body.values, body.kinds):
        layer[np.ix_(visits, ~measured)] = layer[np.ix_(source, ~measured)]
    findings.note("rows_of_subjects", rows=body.row_numbers[~visits], name=names[key])
    return body.part(rows=visits)


def _patterned_block(
    body: Grid, names: list[str], numeric: Mask, chosen: Mapping[str, str], findings: Findings
) -> Mask:
    """All but the few numeric columns that plainly lie beside a run named in one pattern."""
    block = np.ones(len(names), bool)
    columns = np.flatnonzero(numeric)
    if len(columns) < _SMALLEST_BLOCK / 2:
        return block
    inner = [names[column] for column in spaced(columns)]
    pattern, count = Counter(map(_pattern, inner)).most_common(1)[0]
    edges = np.unique(np.r_[columns[:_EDGE], columns[-_EDGE:]])
    inside = edges[[_pattern(names[column]) == pattern for column in edges]]
    if not pattern or count < _PATTERNED * len(inner) or not len(inside):
        return block
    beside = [it for it in edges if not inside[0] <= it <= inside[-1] and names[it] not in chosen]
    measures = pattern in (_ACCESSION, _QUANTITY)
    if measures or len(columns) - len(beside) >= _SMALLEST_BLOCK:
        block[[it for it in beside if measures or says(COVARIATE_WORD, names[it])]] = False
        _offer(body, {names[it]: it for it in beside if block[it]}, findings)
    return block


def _pattern(name: str) -> str:
    """The same for 'x_001' and 'x_002', or for 850 and 852; empty for a name of no pattern."""
    if VARIABLE_ID.fullmatch(name):
        return _ACCESSION
    if (affix := quantity_affix(name)) and re.search(
        r"(?i)intensit|abundance|peak", "".join(affix)
    ):
        return _QUANTITY
    return re.sub(r"\d[\d.,]*", "#", name) if re.search(r"\d", name) else ""


def _offer(body: Grid, beside: dict[str, int], findings: Findings) -> None:
    """A response or a covariate may be meant as a variable, so it stays one until told."""
    names = [
        name
        for name, column in beside.items()
        if not (says(CLASS_WORD, name) or _pattern(name))
        and (np.nan_to_num(body.values[:, column]) % 1).any()
    ]
    if names:
        answer = Answer("Make them annotations", {"roles": dict.fromkeys(names, "annotation")})
        findings.note("named_unlike", answer, names=names)
