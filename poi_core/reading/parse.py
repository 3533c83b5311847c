"""The steps from bytes to data frames, in order."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from poi_core.errors import InputError
from poi_core.reading import descriptions, frames
from poi_core.reading.affixes import quantity_affix, value_kind
from poi_core.reading.corner import corner, edge_rows
from poi_core.reading.findings import Findings
from poi_core.reading.grid import ALL, Grid
from poi_core.reading.header import align_short_header, check_row_lengths, find_header
from poi_core.reading.layouts import UNKNOWN, Layout, recognise, suited, title_height
from poi_core.reading.margins import filled_part, trim
from poi_core.reading.missing_codes import blank_missing_codes, offer_zeros
from poi_core.reading.opening import open_grid
from poi_core.reading.options import Reading
from poi_core.reading.orientation import WAS_TRANSPOSED, is_transposed, names_first
from poi_core.reading.pivot import records_if_long
from poi_core.reading.records import Records
from poi_core.reading.roles import LINE_ROLES, assign_roles
from poi_core.reading.sample_columns import records_in_columns
from poi_core.reading.sample_rows import records_in_rows
from poi_core.wording import listed, quoted


@dataclass(frozen=True)
class Parsed:
    variables: pd.DataFrame
    annotations: pd.DataFrame
    #: The IDs as the file has them, repeats included; None if it has none.
    ids: list[str] | None
    reading: Reading
    findings: Findings
    descriptions: pd.DataFrame
    label: str | None


# The guesses take differences of whatever numbers a file holds, however large.
@np.errstate(over="ignore", invalid="ignore")
def parse(data: bytes, wanted: Reading) -> Parsed:
    findings = Findings()
    grid, opened = open_grid(data, wanted, findings)
    raw = edge_rows(grid := filled_part(grid, wanted.skip_rows, findings))
    grid, header, layout = _table(grid, opened.wrapper.layout, opened.reading, findings)
    header_number = None if header is None else int(grid.row_numbers[header])
    records, chosen, reading = _records(grid, header, layout, opened.reading, findings)
    del grid
    names = frames.column_names(records, findings)
    roles = assign_roles(records, names, chosen, findings)
    ids = frames.sample_ids(records, roles)
    index = frames.sample_index(records, roles, ids, findings)
    is_variable = roles == "variable"
    columns = pd.Index(names)[is_variable]
    values = frames.variable_values(records, is_variable, names, index, findings)
    blank_missing_codes(values, wanted.missing, findings)
    if records.transposed and ids and (affix := quantity_affix(ids[0])) and any(affix):
        offer_zeros(values, findings)
    annotations = frames.annotation_frame(
        records, roles == "annotation", names, index, layout.blanks, findings
    )
    stated = frames.stated_frame(opened.wrapper.annotations, ids or [], index, layout.blanks)
    about = descriptions.description_frame(records.about, is_variable, columns)
    if opened.wrapper.descriptions:
        keys = [name for name, kept in zip(records.names, is_variable, strict=True) if kept]
        about = frames.stated_frame(opened.wrapper.descriptions, keys, columns, ("-",), False)
    about = descriptions.with_short_names(descriptions.notice_stacked_ranks(about, findings))
    reading = replace(reading, roles=dict(zip(names, roles, strict=True)))
    reading = replace(reading, value_kind=_value_kind(records, ids, layout, reading))
    if not records.transposed and len(columns):
        reading = replace(reading, span=(columns[0], columns[-1]))
    return Parsed(
        pd.DataFrame(values, index, columns, copy=False),
        frames.in_order(frames.side_by_side(annotations, stated, columns), opened.orders),
        ids,
        replace(reading, corner=corner(raw, header_number, records, roles, reading)),
        findings,
        about,
        descriptions.best_label(about, records.named_by),
    )


def _value_kind(
    records: Records, ids: list[str] | None, layout: Layout, reading: Reading
) -> str | None:
    if isinstance(reading.long, list):
        return value_kind(str(reading.long[2])) or layout.value_kind
    if records.transposed and ids and any(affix := quantity_affix(ids[0]) or ()):
        return value_kind(" ".join(affix))
    unassigned = any(name in ("__no_feature", "N_noFeature") for name in reading.roles)
    return "counts" if unassigned else layout.value_kind


def _table(
    grid: Grid, layout: Layout, wanted: Reading, findings: Findings
) -> tuple[Grid, int | None, Layout]:
    """The grid without its margins, its row of names, and the layout that it follows."""
    row = 0
    if not layout.name and wanted.header is not False:
        layout, row = recognise(grid)
    overruled = wanted.transpose not in (None, layout.transpose) and not layout.long
    if wanted.header is False or (overruled and layout.signature) or (wanted.header and row):
        layout = UNKNOWN
    if layout.name:
        number = grid.row_numbers[row]
        grid = trim(grid, title_height(grid, row), findings, keep=row)
        header = int(np.searchsorted(grid.row_numbers, number))
        findings.notes.insert(0, f"Recognised as {layout.name}.")
    else:
        grid = trim(grid, None if wanted.skip_rows is None else 0, findings)
    if wanted.header is not False and not (layout.name and header):
        grid = align_short_header(grid, findings)
    found = header if layout.name else find_header(grid, wanted.header, findings)
    check_row_lengths(grid, found, findings)
    return grid, found, suited(layout, grid, found or 0)


def _records(
    grid: Grid, header: int | None, layout: Layout, wanted: Reading, findings: Findings
) -> tuple[Records, Mapping[str, str], Reading]:
    """The records, the roles that the user chose for their columns, and how they were found."""
    found: dict[str, Any] = {"header": header is not None, "layout": layout.name or None}
    found |= {"skip_rows": int(grid.row_numbers[0]) - 1, "long": False}
    if records := records_if_long(grid, header, layout, wanted, findings):
        return records, wanted.roles, replace(wanted, **found | dict(records.found))
    transpose = wanted.transpose
    if not layout.name:
        grid = names_first(grid, header)
    elif transpose is None and not layout.long:
        transpose = layout.transpose
    if transpose is None:
        transpose = is_transposed(grid, header, findings)
    elif transpose:
        findings.notes.append(f"{WAS_TRANSPOSED}.")
    arrange = records_in_columns if transpose else records_in_rows
    lines = _line_roles(
        lambda: arrange(grid, header, layout, wanted, {}, Findings()), grid, wanted.roles
    )
    records = arrange(grid, header, layout, wanted, lines, findings)
    chosen = {name: role for name, role in wanted.roles.items() if name not in lines}
    found |= {"transpose": bool(transpose), **records.found}
    return records, chosen, replace(wanted, **found)


def _line_roles(
    unchosen: Callable[[], Records], grid: Grid, roles: Mapping[str, str]
) -> dict[str, str]:
    """The roles that were chosen for the lines across the records: samples and descriptions."""
    if not roles:
        return {}
    records = unchosen()
    fields = set(frames.column_names(records, Findings()))
    names = {*records.found["line_roles"], *(() if records.transposed else grid.text(ALL, 0))}
    lines = {
        name: role
        for name, role in roles.items()
        if name in names and (name not in fields or role in ("sample", "description"))
    }
    if wrong := set(lines.values()) - {*LINE_ROLES, "variable", "annotation"}:
        raise InputError(f"A role is one of {listed(LINE_ROLES)}, not {quoted(wrong.pop())}.")
    return lines
