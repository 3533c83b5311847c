"""An analysis on a file of new samples."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from poi_core.errors import InputError
from poi_core.recipe.files import File
from poi_core.results.analysis import Analysis
from poi_core.results.external import ExternalValidation, compared
from poi_core.results.new_samples import Projection, block_holding, read_new_samples
from poi_core.selection.folds import group_codes
from poi_core.tables.sample_sheet import edit_annotation
from poi_core.tables.table import Table
from poi_core.wording import listed


@dataclass(frozen=True, eq=False)
class NewSamples:
    """What a model says of a file, and how that compares with the response if the file has it."""

    name: str
    analysis: Analysis
    projection: Projection
    validation: ExternalValidation | None = None
    #: Why there is no validation, although the file has the response's column.
    problem: str = ""

    @property
    def notes(self) -> list[str]:
        own = self.validation.assessment.notes if self.validation else [self.problem]
        return [note for note in (*self.projection.notes, *own) if note]


def examined(analysis: Analysis, table: Table, name: str, block: int = 0) -> NewSamples:
    found, column = (
        NewSamples(name, analysis, predict(analysis, table, block)),
        analysis.response_name,
    )
    frame = next((it for it in (table.annotations, table.variables) if column in it), None)
    if frame is None or not analysis.model.predicts:
        return found
    groups = table.annotations.get(analysis.groups_name)
    try:
        units = None if groups is None else group_codes(groups, len(groups))
        return replace(found, validation=compared(analysis, found.projection, frame[column], units))
    except InputError as error:
        return replace(found, problem=f"The predictions were not checked. {error}")


def new_table(analysis: Analysis, file: File, block: int = 0, sheets: Sequence[File] = ()) -> Table:
    """A number that stood for a missing cell in training does so here too, and the sample sheet's
    rules apply: groups from the names, and the classes' new names.
    """
    data = analysis.recipe.data if analysis.recipe else None
    source = data.tables[min(block, len(data.tables) - 1)] if data else None
    missing = source.options.get("missing", ()) if source else ()
    table = read_new_samples(file.read(), analysis.variables[block], missing=missing)
    for sheet in sheets:
        table = table.annotate(sheet.read())
    for edit in data.edits if data else ():
        if edit.name in table.annotations:
            table = edit_annotation(table, edit.name, rename=edit.rename)
        elif edit.name_parts and edit.name not in table.variables:
            table = edit_annotation(
                table, edit.name, name_parts=edit.name_parts, rename=edit.rename
            )
    return table


def new_samples(
    analysis: Analysis, files: Sequence[File], sheets: Sequence[File] = ()
) -> tuple[int, Table]:
    """The block that the last file holds, and its table. Named blocks take a file each, which
    then stand side by side.
    """
    held = {likeliest_block(analysis, file): file for file in files}
    if analysis.model.needs != "blocks":
        block, file = list(held.items())[-1]
        return block, new_table(analysis, file, block, sheets)
    tables = {analysis.model.blocks_[k].name: new_table(analysis, it, k) for k, it in held.items()}
    first, *others = tables
    for name in others:
        tables[first], tables[name] = tables[first].pair(tables[name], keep_all=True)
    table = tables[first]
    for sheet in sheets:
        table = table.annotate(sheet.read())
    variables = pd.concat({name: it.variables for name, it in tables.items()}, axis=1)
    doubts = [*table.doubts, *(doubt for name in others for doubt in tables[name].doubts)]
    return 0, Table(variables.loc[table.variables.index], table.annotations, doubts=doubts)


def is_block(analysis: Analysis, file: File) -> bool:
    """Whether a further file holds one of several named blocks, rather than a sample sheet."""
    with suppress(InputError):
        return analysis.model.needs == "blocks" and likeliest_block(analysis, file) >= 0
    return False


def likeliest_block(analysis: Analysis, file: File) -> int:
    """The one of which the file has the largest share of variables."""
    blocks = list(enumerate(analysis.variables))
    if len(blocks) == 1:
        return 0
    columns = [new_table(analysis, file, k).variables.columns for k, _ in blocks]
    found = [names.isin(columns[k]).mean() for k, names in blocks]
    if analysis.model.needs == "blocks" and (not any(found) or found.count(max(found)) > 1):
        name = block_holding(analysis.model, pd.DataFrame(columns=columns[found.index(max(found))]))
        return [block.name for block in analysis.model.blocks_].index(name)
    return found.index(max(found))


def predict(analysis: Analysis, table: Table, block: int = 0) -> Projection:
    """The reader's doubts about the file come first among its notes."""
    name = analysis.model.blocks_[block].name
    samples = table.variables
    if "panel" in analysis.settings:  # that it does without the other columns needs no note
        samples = samples.loc[:, samples.columns.isin(analysis.variables[0])]
    projection = analysis.project(
        samples if samples.size else table.variables, block=name, **_design(analysis, table)
    )
    return replace(projection, notes=[*table.doubts, *projection.notes])


def _design(analysis: Analysis, table: Table) -> dict[str, Any]:
    """An adjusted model needs the new samples' own batches and subjects."""
    if (adjustment := analysis.model.steps_[0].adjustment) is None:
        return {}
    group = analysis.groups_name or "subject"
    columns = {**table.variables.filter([group, *adjustment.levels]), **table.annotations}
    needed = [*([group] if adjustment.within_groups else []), *adjustment.levels]
    if missing := [name for name in needed if name not in columns]:
        raise InputError(
            f"This model takes out the effect of {listed(missing)}, so the new samples need "
            f"{'that column' if len(missing) == 1 else 'those columns'} in their file too."
        )
    covariates = pd.DataFrame({name: columns[name] for name in adjustment.levels})
    return {
        "groups": columns[group] if adjustment.within_groups else None,
        "covariates": covariates if adjustment.levels else None,
    }
