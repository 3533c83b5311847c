"""Records from a file with a row for each variable and a column for each sample."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from poi_core.arrays import Mask
from poi_core.errors import InputError
from poi_core.reading.bounds.parts import LABEL_ROWS, Parts
from poi_core.reading.evidence.blocks import Blocks
from poi_core.reading.findings import Answer, Findings
from poi_core.reading.grid import ALL
from poi_core.reading.layouts import Layout, preferred
from poi_core.reading.table.records import Records, file_names, spanned, without_summaries
from poi_core.reading.table.roles import Roles
from poi_core.reading.table.variable_ids import id_column, variable_ids
from poi_core.reading.vocabulary import CLASS_WORD, SAMPLE_WORD, VARIABLE_WORD, says
from poi_core.wording import listed

_MOST_DESCRIPTIONS = 300
_SYNONYMS = {"variable": "sample", "annotation": "description"}


def records_in_columns(
    parts: Parts,
    layout: Layout,
    blocks: Blocks,
    block: str | Sequence[str] | None,
    lines: Mapping[str, str],
    findings: Findings,
) -> Records:
    """`lines` gives the user's roles for columns, by their names."""
    grid, header, names = parts.grid, parts.header, file_names(parts.heads, parts.grid)
    roles = _column_roles(blocks, block or next(iter(blocks.measured)), names, parts.text, lines)
    roles[_repeated(parts.heads, names, lines) & (roles == "description")] = "ignore"
    # A lone sample beside other numbers is more often one of several figures.
    is_lone = (roles == "sample").sum() == 1 and not layout.name
    beside = np.union1d(blocks.unsure, np.flatnonzero(parts.numeric & is_lone))
    unsure = [names[it] for it in beside if roles[it] == "description" and names[it] not in lines]
    if unsure and isinstance(block, str | None):
        answer = Answer("They are samples", {"roles": dict.fromkeys(unsure, "sample")})
        findings.doubt(
            "unlike_columns", Answer("They describe the variables"), answer, names=unsure
        )
    row_names, key = _row_names(parts, layout, roles)
    about, beyond = np.split(np.flatnonzero(roles == "description"), [_MOST_DESCRIPTIONS])
    if len(about):
        findings.note("descriptions", names=[names[it] for it in about])
    if len(beyond):
        left_out = [names[it] for it in beyond]
        findings.doubt("too_many_descriptions", limit=_MOST_DESCRIPTIONS, names=left_out)
    # Labels stand above or below the measurements, and not among them.
    enclosed = np.minimum(np.cumsum(parts.rows), np.cumsum(parts.rows[::-1])[::-1]) > 1
    if (inside := parts.labels & enclosed).any():
        findings.doubt("words_inside", rows=grid.row_numbers[inside])
    samples = without_summaries(
        grid.part(columns=roles == "sample").transposed(), "column", findings
    )
    useless = parts.labels & ~samples.is_filled.any(axis=0)
    useless[[row for row in parts.spread if len(set(samples.text(ALL, row))) == 1]] = True
    useless[[row for row in [parts.headings] if row and samples.is_number[:, row].all()]] = True
    described = np.count_nonzero(grid.is_filled[:, about[about != key]], axis=1) > 0
    return Records(
        samples,
        row_names,
        True,
        None if _heads_are_classes(parts, roles) else header,
        annotated=np.flatnonzero(_annotation_rows(parts, layout, described)),
        useless=np.flatnonzero(useless),
        measured=np.flatnonzero(parts.rows & (described | bool(layout.name))),
        about={names[it]: grid.part(columns=slice(it, it + 1)).transposed() for it in about},
        named_by="" if key is None else names[key],
        name_line=next(iter(grid.column_numbers[roles == "id"]), None),
        found={
            "transpose": True,
            "columns": names,
            "span": tuple(names[it] for it in np.flatnonzero(roles == "sample")[[0, -1]]),
            "block": block,
            "blocks": tuple(blocks.measured) if len(blocks.measured) > 1 else (),
            "line_roles": dict(zip(names, roles, strict=True)),
        },
    )


def _column_roles(
    blocks: Blocks,
    block: str | Sequence[str],
    names: list[str],
    text: Mask,
    lines: Mapping[str, str],
) -> Roles:
    roles = np.full(len(names), "description", object)
    roles[blocks.remarks] = "ignore"
    for columns in blocks.measured.values() if len(blocks.measured) > 1 else ():
        roles[columns] = "ignore"
    is_named = isinstance(block, str) and block in blocks.measured
    roles[blocks.measured[str(block)] if is_named else spanned(block, names) & ~text] = "sample"
    for name, role in lines.items():
        roles[names.index(name)] = _SYNONYMS.get(role, role)
    if (roles == "id").sum() > 1:
        raise InputError("Only one column can be the variable ID. Make the others descriptions.")
    if "sample" not in roles:
        raise InputError(
            f"No column of numbers was found among {listed(names)}. Check the separator, the "
            "sheet and the columns of measurements."
        )
    return roles


def _repeated(heads: list[str], names: list[str], lines: Mapping[str, str]) -> Mask:
    """A column such as 'Detection Pval' after each sample says nothing of the variable."""
    counts = Counter(heads)
    pairs = zip(heads, names, strict=True)
    return np.array([bool(head) and counts[head] > 2 and name not in lines for head, name in pairs])


def _row_names(parts: Parts, layout: Layout, roles: Roles) -> tuple[list[str], int | None]:
    """A name for each row, and the column that gave them. Marks that column in `roles`."""
    grid, header = parts.grid, parts.header
    describing = (roles == "description") | (roles == "id")
    keys = [*np.flatnonzero(roles == "id").tolist(), *preferred(layout.ids, parts.heads)]
    key = id_column(parts.body, parts.heads, describing, [it for it in keys if describing[it]])
    names = np.full(grid.height, "", object)
    names[parts.rows], is_exact = variable_ids(parts.body, parts.heads, describing, key)
    if key is not None:
        # With gaps or repeats it is not the IDs, and stays to say what the file said.
        roles[key] = "id" if is_exact else "description"
    for row in np.flatnonzero(~parts.rows)[: 2 * LABEL_ROWS]:
        column = key if key is not None and grid.is_filled[row, key] else parts.title_column(row)
        names[row] = "" if column is None or not describing[column] else grid.cell(row, column)
    for row, name in zip(range(header or 0), layout.rows, strict=False):
        names[row] = name
    if header is not None and not (
        says(SAMPLE_WORD, names[header]) or _heads_are_classes(parts, roles)
    ):
        # There the corner heads the variables' IDs, and not the samples'.
        of_variables = layout.name or (describing.sum() > 1 and parts.labels.sum() <= 1)
        names[header] = "" if of_variables or says(VARIABLE_WORD, names[header]) else names[header]
    return list(names), key


def _heads_are_classes(parts: Parts, roles: Roles) -> bool:
    """'Protein.Group' and 'Species' head variables too, but then the columns' names differ."""
    heads = [parts.heads[column] for column in np.flatnonzero(roles == "sample")]
    return says(CLASS_WORD, parts.heads[0]) and len(set(heads)) < len(heads)


def _annotation_rows(parts: Parts, layout: Layout, described: Mask) -> Mask:
    """Those above the header, and those that ClustVis leaves blank beside the descriptions."""
    place = np.arange(parts.grid.height)
    first = int(np.argmax(described[1:])) + 1 if len(place) > 1 else 0
    blank = (place < first) & (place > 0) & described[first:].all() & (not layout.name)
    return (blank | parts.labels) & (place != parts.header)
