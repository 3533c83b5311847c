"""The stages from bytes to data frames, in order."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from poi_core.errors import InputError
from poi_core.reading import limits
from poi_core.reading.bounds import header as headers
from poi_core.reading.bounds.margins import filled_part, trim
from poi_core.reading.bounds.parts import Parts
from poi_core.reading.codes import is_axis
from poi_core.reading.decision import Decisions
from poi_core.reading.dialect.wrapped import Unwrapped
from poi_core.reading.evidence.affixes import quantity_affix, value_kind
from poi_core.reading.evidence.blocks import block_evidence, sample_blocks
from poi_core.reading.evidence.long_form import Columns, guess_long, stated
from poi_core.reading.evidence.orientation import orientation_evidence
from poi_core.reading.findings import Answer, Findings
from poi_core.reading.grid import ALL, Grid
from poi_core.reading.layouts import UNKNOWN, Layout, recognise, suited, title_height
from poi_core.reading.opening import open_grid
from poi_core.reading.options import Reading
from poi_core.reading.table import descriptions, frames
from poi_core.reading.table.checks import check_table
from poi_core.reading.table.corner import corner, edge_rows
from poi_core.reading.table.missing_codes import blank_missing_codes, offer_zeros
from poi_core.reading.table.pivot import pivoted
from poi_core.reading.table.records import Records, file_names
from poi_core.reading.table.roles import LINE_ROLES, assign_roles
from poi_core.reading.table.sample_columns import records_in_columns
from poi_core.reading.table.sample_rows import records_in_rows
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
@np.errstate(over="ignore", invalid="ignore", divide="ignore")
def parse(data: bytes, wanted: Reading) -> Parsed:
    findings = Findings()
    decisions = Decisions(findings)
    grid, opened = open_grid(data, wanted, findings, decisions)
    raw = edge_rows(grid := filled_part(grid, wanted.skip_rows, findings))
    reading, wrapper = opened.reading, opened.wrapper
    grid, header, layout = _bounds(grid, wrapper.layout, reading, findings, decisions)
    header_number = None if header is None else int(grid.row_numbers[header])
    reading = replace(reading, header=header is not None, layout=layout.name or None, long=False)
    reading = replace(reading, skip_rows=int(grid.row_numbers[0]) - 1)
    records, chosen = _long_records(grid, header, layout, wanted, findings, decisions), wanted.roles
    if records is None:
        records, chosen = _wide_records(grid, header, layout, wanted, findings, decisions)
    del grid
    reading = replace(reading, **records.found, decisions=tuple(decisions.made))
    parsed = _frames(records, chosen, reading, replace(wrapper, layout=layout), findings)
    roles = np.array(list(parsed.reading.roles.values()), object)
    return replace(
        parsed,
        annotations=frames.in_order(parsed.annotations, opened.orders),
        reading=replace(parsed.reading, corner=corner(raw, header_number, records, roles, reading)),
    )


def _bounds(
    grid: Grid, layout: Layout, wanted: Reading, findings: Findings, decisions: Decisions
) -> tuple[Grid, int | None, Layout]:
    """The grid without its margins, its row of names, and the layout that it follows."""
    row = 0
    if not layout.name and wanted.header is not False:
        layout, row = recognise(grid)
    overruled = wanted.transpose not in (None, layout.transpose) and not layout.long
    if wanted.header is False or (overruled and layout.signature) or (wanted.header and row):
        layout = UNKNOWN
    header: int | None = None
    if layout.name:
        number = grid.row_numbers[row]
        grid = trim(grid, title_height(grid, row), findings, keep=row)
        header = int(np.searchsorted(grid.row_numbers, number))
        findings.note("layout", name=layout.name)
    else:
        grid = trim(grid, None if wanted.skip_rows is None else 0, findings)
    if wanted.header is not False and not header:
        grid = headers.align_short_header(grid, findings)
    if wanted.header and header is None:
        header = 0
    elif wanted.header is None and header is None:
        row, numeric = headers.header_row(grid)
        header = row if decisions.header(headers.header_evidence(grid, numeric), numeric) else None
    headers.check_row_lengths(grid, header, findings)
    return grid, header, suited(layout, grid, header or 0)


def _long_records(
    grid: Grid,
    header: int | None,
    layout: Layout,
    wanted: Reading,
    findings: Findings,
    decisions: Decisions,
) -> Records | None:
    is_wide = header is None or wanted.block or layout.after or layout.beside
    if wanted.long is False or wanted.labels_only or (wanted.long is None and is_wide):
        return None
    names = file_names([""] * grid.width if header is None else grid.text(header, ALL), grid)
    columns = Columns(grid.part(rows=slice(0 if header is None else header + 1, None)), names)
    if not isinstance(wanted.long, bool | None):
        return pivoted(columns, stated(wanted.long, names), layout, wanted, findings)
    if (guess := guess_long(columns, layout)) is None and wanted.long:
        raise InputError(
            "The table does not look long: no two columns pair each sample with each variable. "
            "Name its columns of samples, variables and values."
        )
    if guess is None:
        return None
    # Roles for these columns, or a stated orientation, show that it is meant as it is.
    has_roles = any(names[it] in wanted.roles for it in (guess.variables[0], guess.values))
    is_meant = has_roles or (wanted.transpose is not None and not guess.sure)
    if wanted.long or (not is_meant and decisions.long(guess, names)):
        return pivoted(columns, guess, layout, wanted, findings)
    return None


def _wide_records(
    grid: Grid,
    header: int | None,
    layout: Layout,
    wanted: Reading,
    findings: Findings,
    decisions: Decisions,
) -> tuple[Records, Mapping[str, str]]:
    """The records, and the roles that the user chose for their columns."""
    limits.check_shape(grid.height, grid.width)
    grid = grid if layout.name else headers.names_first(grid, header)
    parts = Parts(grid, header, lenient=wanted.labels_only and not wanted.transpose)
    transpose = wanted.transpose
    if transpose is None:
        transpose = decisions.transpose(orientation_evidence(parts, layout))
    elif transpose:
        findings.note("turned")
    if transpose:
        blocks = sample_blocks(parts, layout)
        sizes = {name: len(columns) for name, columns in blocks.measured.items()}
        is_open = wanted.block is None and len(sizes) > 1
        block = decisions.block(sizes, block_evidence(blocks)) if is_open else wanted.block

    def arranged(lines: Mapping[str, str], findings: Findings) -> Records:
        if transpose:
            return records_in_columns(parts, layout, blocks, block, lines, findings)
        return records_in_rows(parts, layout, wanted, lines, findings)

    lines = _line_roles(lambda: arranged({}, Findings()), wanted.roles) if wanted.roles else {}
    chosen = {name: role for name, role in wanted.roles.items() if name not in lines}
    return arranged(lines, findings), chosen


def _line_roles(unchosen: Callable[[], Records], roles: Mapping[str, str]) -> dict[str, str]:
    """The roles that were chosen for the lines across the records: samples and descriptions."""
    records = unchosen()
    fields = set(frames.column_names(records, Findings()))
    names = {*records.found["line_roles"], *records.line_names()}
    lines = {
        name: role
        for name, role in roles.items()
        if name in names and (name not in fields or role in ("sample", "description"))
        if records.transposed or role != "id"
    }
    if wrong := set(lines.values()) - {*LINE_ROLES, "variable", "annotation"}:
        raise InputError(f"A role is one of {listed(LINE_ROLES)}, not {quoted(wrong.pop())}.")
    return lines


def _frames(
    records: Records,
    chosen: Mapping[str, str],
    reading: Reading,
    wrapper: Unwrapped,
    findings: Findings,
) -> Parsed:
    layout, names = wrapper.layout, frames.column_names(records, findings)
    roles = assign_roles(records, names, chosen, findings)
    ids = frames.sample_ids(records, roles)
    index = frames.sample_index(records, roles, ids, findings)
    is_variable = roles == "variable"
    columns = pd.Index(names)[is_variable]
    values = frames.variable_values(records, is_variable, names, index, findings)
    codes = [*reading.missing, *(it for it in layout.missing if (values == it).any())]
    blank_missing_codes(values, dict.fromkeys(codes), findings)
    quantity = " ".join(quantity_affix(ids[0]) or ()) if records.transposed and ids else ""
    if quantity.strip():
        offer_zeros(values, findings)
    annotations = frames.annotation_frame(
        records, roles == "annotation", names, index, layout.blanks, reading.missing, findings
    )
    facts = frames.stated_frame(wrapper.annotations, ids or [], index, layout.blanks)
    about = descriptions.description_frame(records.about, is_variable, columns)
    if wrapper.descriptions:
        keys = [name for name, kept in zip(records.names, is_variable, strict=True) if kept]
        about = frames.stated_frame(wrapper.descriptions, keys, columns, ("-",), False)
    about = descriptions.with_short_names(descriptions.notice_stacked_ranks(about, findings))
    variables = pd.DataFrame(values, index, columns, copy=False)
    if not reading.labels_only and values.size:
        settled = set(reading.roles)
        if (
            roles[0] == "variable"
            and not (ids or layout.name or names[0] in settled)
            and is_axis(values[:, 0])
        ):
            answer = Answer("It names the samples", {"roles": {names[0]: "id"}})
            findings.doubt("axis", Answer("It is a variable"), answer, name=names[0])
            settled.add(names[0])
        check_table(variables, annotations, settled, ids, findings)
        found = {"variables": len(names) - 1, "samples": len(index)}
        for noun, size in wrapper.sizes.items():
            if size != found[noun] and not (reading.roles or reading.block):
                findings.doubt("stated_size", noun=noun, stated=size, found=found[noun])
    if isinstance(reading.long, list):
        kind = value_kind(str(reading.long[2])) or layout.value_kind
    else:
        kind = value_kind(quantity) if quantity.strip() else layout.value_kind
    kind = "counts" if {"__no_feature", "N_noFeature"}.intersection(names) else kind
    reading = replace(reading, roles=dict(zip(names, roles, strict=True)), value_kind=kind)
    if not records.transposed and len(columns):
        reading = replace(reading, span=(columns[0], columns[-1]))
    annotations = frames.side_by_side(annotations, facts, columns)
    label = descriptions.best_label(about, records.named_by)
    return Parsed(variables, annotations, ids, reading, findings, about, label)
