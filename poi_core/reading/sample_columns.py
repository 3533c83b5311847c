"""Records from a file with a row for each variable and a column for each sample."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from poi_core.arrays import Mask
from poi_core.errors import InputError
from poi_core.reading.blocks import Blocks
from poi_core.reading.findings import Answer, Findings
from poi_core.reading.grid import Grid
from poi_core.reading.layouts import Layout, preferred
from poi_core.reading.options import Reading
from poi_core.reading.records import Records, spanned, tidy_names, unique_names, without_summaries
from poi_core.reading.roles import Roles
from poi_core.reading.upright import Upright
from poi_core.reading.variable_ids import id_column, variable_ids
from poi_core.reading.vocabulary import CLASS_WORD, SAMPLE_WORD, VARIABLE_WORD, says
from poi_core.wording import counted, listed, quoted

_MOST_DESCRIPTIONS = 300
_SYNONYMS = {"variable": "sample", "annotation": "description"}


def records_in_columns(
    grid: Grid,
    header: int | None,
    layout: Layout,
    wanted: Reading,
    lines: Mapping[str, str],
    findings: Findings,
) -> Records:
    """`lines` gives the user's roles for columns, by their names."""
    file = Upright(grid, header, layout)
    names = unique_names(tidy_names(file.heads, "Column", grid.column_numbers))[0]
    blocks = file.blocks()
    block = wanted.block or next(iter(blocks.measured))
    if not wanted.block:
        _explain(blocks, names, lines, findings)
    roles = _column_roles(blocks, block, names, file.text, lines)
    roles[_repeated(file.heads, names, lines) & (roles == "description")] = "ignore"
    row_names, key = _row_names(file, roles)
    about = np.flatnonzero(roles == "description")[:_MOST_DESCRIPTIONS]
    if len(about):
        kept = listed(names[column] for column in about)
        findings.notes.append(f"Kept as descriptions of the variables: {kept}.")
    samples = grid.part(columns=roles == "sample").transposed()
    samples = without_summaries(samples, "column", findings)
    useless = file.labels & ~samples.is_filled.any(axis=0)
    useless[0] |= layout.spans and bool(header)
    described = np.count_nonzero(grid.is_filled[:, about[about != key]], axis=1) > 0
    several = len(blocks.measured) > 1
    return Records(
        samples,
        row_names,
        True,
        None if _heads_are_classes(file, roles) else header,
        annotated=np.flatnonzero(_annotation_rows(file, described)),
        useless=np.flatnonzero(useless),
        measured=np.flatnonzero(file.rows & (described | bool(layout.name))),
        about={names[it]: grid.part(columns=slice(it, it + 1)).transposed() for it in about},
        named_by="" if key is None else names[key],
        name_line=next(iter(grid.column_numbers[roles == "id"]), None),
        found={
            "columns": names,
            "span": tuple(names[it] for it in np.flatnonzero(roles == "sample")[[0, -1]]),
            "block": block if several else wanted.block,
            "blocks": tuple(blocks.measured) * several,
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


def _explain(
    blocks: Blocks, names: list[str], lines: Mapping[str, str], findings: Findings
) -> None:
    usual, *others = blocks.measured
    if others:
        count = counted(len(blocks.measured[usual]), "column")
        findings.notes.append(
            f"The measurements are the {count} of {quoted(usual)}. There is also {listed(others)}."
        )
    if unsure := [names[column] for column in blocks.unsure if names[column] not in lines]:
        findings.add(
            "These columns are unlike the samples, so they were read as descriptions of the "
            f"variables: {listed(unsure)}.",
            Answer("They describe the variables"),
            Answer("They are samples", {"roles": dict.fromkeys(unsure, "sample")}),
            sure=False,
        )


def _row_names(file: Upright, roles: Roles) -> tuple[list[str], int | None]:
    """A name for each row, and the column that gave them. Marks that column in `roles`."""
    grid, header = file.grid, file.header
    describing = (roles == "description") | (roles == "id")
    keys = [*np.flatnonzero(roles == "id").tolist(), *preferred(file.layout.ids, file.heads)]
    key = id_column(file.body, file.heads, describing, [it for it in keys if describing[it]])
    names = np.full(grid.height, "", object)
    names[file.rows], is_exact = variable_ids(file.body, file.heads, describing, key)
    if key is not None:
        # With gaps or repeats it is not the IDs, and stays to say what the file said.
        roles[key] = "id" if is_exact else "description"
    leading = describing & (np.arange(grid.width) < np.argmax(roles == "sample"))
    for row in np.flatnonzero(~file.rows)[:200]:
        beside = np.flatnonzero(leading & grid.is_filled[row])
        if key is not None and grid.is_filled[row, key]:
            names[row] = grid.cell(row, key)
        elif len(beside):
            names[row] = grid.cell(row, beside[0 if row > (header or 0) else -1])
    for row, name in zip(range(header or 0), file.layout.rows, strict=False):
        names[row] = name
    if header is not None and not (
        says(SAMPLE_WORD, names[header]) or _heads_are_classes(file, roles)
    ):
        # There the corner heads the variables' IDs, and not the samples'.
        of_variables = file.layout.name or (describing.sum() > 1 and file.labels.sum() <= 1)
        names[header] = "" if of_variables or says(VARIABLE_WORD, names[header]) else names[header]
    return list(names), key


def _heads_are_classes(file: Upright, roles: Roles) -> bool:
    """'Protein.Group' and 'Species' head variables too, but then the columns' names differ."""
    heads = [file.heads[column] for column in np.flatnonzero(roles == "sample")]
    return says(CLASS_WORD, file.heads[0]) and len(set(heads)) < len(heads)


def _annotation_rows(file: Upright, described: Mask) -> Mask:
    """Those above the header, and those that ClustVis leaves blank beside the descriptions."""
    place = np.arange(file.grid.height)
    first = int(np.argmax(described[1:])) + 1 if len(place) > 1 else 0
    blank = (place < first) & (place > 0) & described[first:].all() & (not file.layout.name)
    return (blank | file.labels) & (place != file.header)
