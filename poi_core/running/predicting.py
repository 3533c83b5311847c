"""An analysis on a file of new samples."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from poi_core.errors import InputError
from poi_core.recipe.files import File
from poi_core.results.analysis import Analysis
from poi_core.results.external import ExternalValidation, compared
from poi_core.results.new_samples import Projection, read_new_samples
from poi_core.selection.folds import group_codes
from poi_core.selection.sample import BLOCKS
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


def likeliest_block(analysis: Analysis, file: File) -> int:
    """The one of which the file has the largest share of variables."""
    blocks = list(enumerate(analysis.variables))
    if len(blocks) == 1:
        return 0
    found = [
        names.isin(new_table(analysis, file, k).variables.columns).mean() for k, names in blocks
    ]
    return found.index(max(found))


def predict(analysis: Analysis, table: Table, block: int = 0) -> Projection:
    """The reader's doubts about the file come first among its notes."""
    projection = analysis.project(table.variables, block=BLOCKS[block], **_design(analysis, table))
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
