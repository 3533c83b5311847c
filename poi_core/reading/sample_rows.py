"""Records from a file with a row for each sample."""

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np

from poi_core.arrays import Mask
from poi_core.reading.affixes import quantity_affix
from poi_core.reading.findings import Answer, Findings
from poi_core.reading.grid import ALL, Grid
from poi_core.reading.header import numeric_columns, text_rows
from poi_core.reading.layouts import Layout, following, named, preferred
from poi_core.reading.options import Reading
from poi_core.reading.records import (
    Records,
    spanned,
    tidy_names,
    unique_names,
    without_summaries,
)
from poi_core.reading.vocabulary import (
    CLASS_WORD,
    COVARIATE_WORD,
    LIMIT_WORD,
    UNIT,
    UNIT_WORD,
    VARIABLE_ID,
    says,
)
from poi_core.wording import listed, numbered, quoted

_EDGE, _LAST_ROWS = 40, 8
_SMALLEST_BLOCK = 10
_ACCESSION, _QUANTITY = "<accession>", "<quantity>"


def records_in_rows(
    grid: Grid,
    header: int | None,
    layout: Layout,
    wanted: Reading,
    lines: Mapping[str, str],
    findings: Findings,
) -> Records:
    """`lines` gives the user's roles for rows, by their names."""
    names = [""] * grid.width if header is None else grid.text(header, ALL)
    names[0] = names[0].removeprefix("# ")
    below = np.arange(grid.height) > (-1 if header is None else header)
    numeric = numeric_columns(grid.part(rows=below))
    worded = _worded_rows(grid, below, numeric, wanted.labels_only) & (
        np.arange(grid.height) != header
    )
    keys = preferred(layout.ids, names)
    titles = _describing_rows(grid, worded, below, numeric, layout, keys)
    samples = below & ~worded
    samples[list(titles)] = False
    _apply_roles(grid, samples, titles, lines)
    _explain(grid, worded & ~samples, samples, titles, findings)
    body = without_summaries(grid.part(rows=samples), "row", findings)
    columns = unique_names(tidy_names(names, "Column", grid.column_numbers))[0]
    if wanted.block is not None:
        block = spanned(wanted.block, columns)
    else:
        block = following(layout, names) & (np.arange(grid.width) >= _start(grid, titles, numeric))
        if not layout.name and not wanted.labels_only:
            block &= _patterned_block(body, columns, numeric, wanted.roles, findings)
    if keys and names[keys[0]].casefold() == "assay":
        # In Olink's header that word names the row, and not the column of samples below it.
        names[keys[0]] = "sample"
    about = unique_names(list(titles.values()))[0]
    return Records(
        body,
        names,
        False,
        keys[0] if keys else None,
        annotated=np.flatnonzero(~block),
        useless=np.flatnonzero(named(layout.useless, names) & block & ~numeric),
        measured=np.flatnonzero(block & bool(layout.after or wanted.block)),
        about={
            name: grid.part(slice(row, row + 1)) for name, row in zip(about, titles, strict=True)
        },
        found={"columns": columns, "line_roles": dict.fromkeys(about, "description")},
    )


def _worded_rows(grid: Grid, below: Mask, numeric: Mask, lenient: bool) -> Mask:
    """Rows above the header, and rows with words where the samples have numbers."""
    # One word alone is a stray cell, which is named later.
    wordy = text_rows(grid, numeric) & ((grid.is_text & numeric).sum(axis=1) >= 2)
    if lenient:
        wordy &= np.logical_and.accumulate(wordy | ~below)
    samples = below & ~wordy
    if samples.any() and _is_units_row(grid, first := int(np.argmax(samples)), numeric):
        samples[first] = False
    return ~samples


def _explain(
    grid: Grid, worded: Mask, samples: Mask, titles: dict[int, str], findings: Findings
) -> None:
    if titles:
        findings.notes.append(
            f"Read {numbered('row', grid.row_numbers[list(titles)])} as descriptions of the "
            f"variables, not as samples: {listed(titles.values())}."
        )
    if (skipped := worded & ~np.isin(np.arange(grid.height), list(titles))).any():
        example = " ".join(grid.text(int(np.argmax(skipped)), slice(6)))
        findings.add(
            f"Left out {numbered('row', grid.row_numbers[skipped])}: words, such as units or "
            f"headings, stand where numbers belong ({quoted(example)}).",
            sure=not skipped[np.argmax(samples) :].any(),
        )


def _is_units_row(grid: Grid, row: int, numeric: Mask) -> bool:
    """Units, or dashes for none, under a header."""
    if grid.is_number[row].any() or not grid.is_filled[row, numeric].any():
        return False
    cells = {cell for cell in grid.text(row, slice(200)) if cell.strip("-–")}
    return all(says(UNIT, cell) or says(UNIT_WORD, cell) for cell in cells)


def _describing_rows(
    grid: Grid, worded: Mask, below: Mask, numeric: Mask, layout: Layout, keys: list[int]
) -> dict[int, str]:
    """The rows at the top and the bottom that say something of each variable, with their names."""
    edge = np.unique(np.r_[:_EDGE, grid.height - _EDGE : grid.height].clip(0, grid.height - 1))
    part = grid.part(rows=edge)
    # A row's name stands where the samples have their IDs, or else comes first.
    naming = np.argmax(part.is_filled, axis=1)
    if keys:
        naming[part.is_filled[:, keys[0]]] = keys[0]
    names = part.text(np.arange(part.height), naming)
    limits = np.array([says(LIMIT_WORD, name) for name in names], bool) & below[edge]
    # Where many samples are called so, it is a class.
    limits &= (limits.sum() <= len(edge) / 2) | ~part.is_filled[:, 0]
    # Words among the samples may be a sample gone wrong, but not above them or after the limits.
    outside = ~np.logical_or.accumulate(below & ~worded)[edge]
    outside |= np.logical_or.accumulate(limits & (edge >= grid.height - _LAST_ROWS))
    full = (part.is_filled & numeric).sum(axis=1) > numeric.sum() / 2
    titles, given = {}, iter(layout.rows)
    for row in np.flatnonzero(limits | (worded[edge] & outside & full)):
        own = names[row] if limits[row] or not numeric[naming[row]] else ""
        titles[int(edge[row])] = next(given, own) or f"Row {part.row_numbers[row]}"
    return titles


def _apply_roles(
    grid: Grid, samples: Mask, titles: dict[int, str], lines: Mapping[str, str]
) -> None:
    if not lines:
        return
    names = dict(enumerate(grid.text(ALL, 0)))
    names |= dict(zip(titles, unique_names(list(titles.values()))[0], strict=True))
    for row, name in names.items():
        if name in lines and (samples[row] or row in titles):
            samples[row] = lines[name] == "sample"
            titles.pop(row, None)
            titles |= {} if lines[name] in ("sample", "ignore") else {row: name}


def _start(grid: Grid, titles: dict[int, str], numeric: Mask) -> int:
    """A row of limits that is indented has its name just before the first variable."""
    starts = [
        int(np.argmax(grid.is_filled[row])) + 1
        for row, title in titles.items()
        if says(LIMIT_WORD, title) and not grid.is_filled[row, 0]
    ]
    return min(starts, default=0)


def _patterned_block(
    body: Grid, names: list[str], numeric: Mask, chosen: Mapping[str, str], findings: Findings
) -> Mask:
    """All but the few numeric columns that plainly lie beside a run named in one pattern."""
    block = np.ones(len(names), bool)
    columns = np.flatnonzero(numeric)
    if len(columns) < 5:
        return block
    inner = [names[column] for column in columns[:: max(len(columns) // 50, 1)]]
    pattern, count = Counter(map(_pattern, inner)).most_common(1)[0]
    edges = np.unique(np.r_[columns[:_EDGE], columns[-_EDGE:]])
    inside = edges[[_pattern(names[column]) == pattern for column in edges]]
    if not pattern or count < 0.6 * len(inner) or not len(inside):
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
        and (np.nan_to_num(body.values[:200, column]) % 1).any()
    ]
    if names:
        findings.add(
            f"Read as variables, though named unlike the rest: {listed(names)}.",
            Answer("Make them annotations", {"roles": dict.fromkeys(names, "annotation")}),
            sure=True,
        )
